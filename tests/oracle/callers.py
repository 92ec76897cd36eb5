"""Who calls and in what manner, and what that settles before any operation's own rules."""

from dataclasses import dataclass

from tests.oracle.things import Key, Person

RELEASED = Key("check", "sessions", "plans", "events")  # as made before `read` and `manage`
READ, MANAGE = Key("read"), Key("manage")
EVERY = Key(*RELEASED.scopes, "read", "manage")
KEYS = [RELEASED, READ, MANAGE, EVERY]

UNKNOWN = Person(-1, "", "", "usr_" + "0" * 32, own_id="unknown")
BLANK = Person(-2, "", "", "")  # as the header: an empty one

_FOR_PEOPLE = {"leave", "accept", "decline", "ask", "withdraw", "rename"}
_FOR_PEOPLE |= {"use_link", "join", "leave_team"}
FOR_KEYS = {"set_membership", "set_suspended", "set_account_id", "merge", "set_domains"}


@dataclass(frozen=True)
class Manner:
    through: Key | None = None  # the key that acts for a person, in place of their session
    own_ids: bool = False  # whether all that has an own id is named by it


PLAIN = Manner()


def key_of(actor, manner):
    """The key that the request carries, if any."""
    return actor if isinstance(actor, Key) else manner.through


def turned_away(world, actor, manner):
    """The codes with which the caller is refused, whatever they ask."""
    if not isinstance(actor, Person):
        return set()
    if manner.through and "sessions" not in manner.through.scopes:
        return {"UNAUTHENTICATED", "FORBIDDEN"}
    known = actor in world.people and not actor.suspended
    return set() if known and (manner.through or actor.signed_in) else {"UNAUTHENTICATED"}


def knows_own_id(world, actor, manner, place):
    """Whether the place's own id resolves for this caller, and whether they may read it."""
    if key_of(actor, manner):
        return True
    if not place.parent:
        return world.belongs(actor, place)
    opened = place.visibility == "ORGANIZATION" and world.direct(actor, place.parent)
    return bool(world.member_role(actor, place) or opened)


def finds(world, actor, manner, place):
    return not (manner.own_ids and place.own_id) or knows_own_id(world, actor, manner, place)


def may_not_find_person(world, actor=None, manner=PLAIN, person=None, **_):
    """Whether a person's own id may name nothing for this caller.

    It resolves if anything that they see names the person. Of that, the oracle knows only lists of
    members, and not the audit log, for example.
    """
    if not (person and person.own_id and manner.own_ids) or key_of(actor, manner):
        return False
    return actor is not person and not any(
        world.member_role(person, place) and world.can(actor, place, place.to_list)
        for place in world.places
    )


def verdict(world, name, manner, arguments, refusals):
    """The codes for a whole call, given the `refusals` of the operation's own rules."""
    actor = arguments.get("actor")
    if not actor or name == "sign_in":
        return refusals
    if away := turned_away(world, actor, manner):
        return away
    key = key_of(actor, manner)
    manages = bool(key) and "manage" in key.scopes
    if actor is key:
        if name in _FOR_PEOPLE or (key.reads and not manages):
            return {"FORBIDDEN"}
        if not manages:
            return {"FORBIDDEN"} if name in FOR_KEYS else {"FORBIDDEN", "NOT_FOUND"}
    elif name in FOR_KEYS:
        return {"FORBIDDEN"}
    found = {
        each: finds(world, actor, manner, arguments[each])
        for each in ("place", "target")
        if each in arguments
    }
    if not found.get("place", True):
        refusals = {"NOT_FOUND"}
    elif not found.get("target", True):
        refusals = refusals | {"NOT_FOUND"}
    if arguments.get("own_id") and not manages:
        # Never ALREADY_TAKEN, which would tell them what the host's ids are.
        return {"FORBIDDEN"} | (refusals & {"NOT_FOUND"})
    return refusals
