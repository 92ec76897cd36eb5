"""The operations of a host's back end."""

from dataclasses import replace

from tests.oracle import effects
from tests.oracle.operations.refusals import codes, expiry, gate, grant_codes, is_last_owner
from tests.oracle.things import base

OMITTED = "omitted"  # a row with no role at all, as against a null one


def stands_so(world, place, person, role, until):
    """Whether a row of membershipsSet says what is so already."""
    grant = world.direct(person, place)
    if not grant or not role:
        return not grant and not role
    return (grant.role, grant.until) == (role, expiry(world, person, place, until))


def set_membership(world, actor, place, person, role, until):
    if role == OMITTED:
        yield {"INVALID_INPUT"}
    elif stands_so(world, place, person, role, until):
        yield set()
    elif role:
        until = expiry(world, person, place, until)
        outside = place.parent and not world.model.guests and not world.direct(person, place.parent)
        yield grant_codes(world, actor, place, person, role, until) | codes(
            NOT_IN_ORGANIZATION=outside
        )
        effects.give(world, person, place, role, until)
    else:
        yield codes(
            OWNER_PROTECTED=world.is_sole_owner(person, place),
            LAST_OWNER=is_last_owner(world, person, place),
        )
        (effects.take if place.parent else effects.depart)(world, person, place)


def set_place_id(world, actor, place, own_id):
    yield gate(world, actor, place, "project.edit" if place.parent else "org.edit") or codes(
        ALREADY_TAKEN=world.holder(place.kind, own_id) not in (None, place)
    )
    place.own_id = own_id


def set_account_id(world, actor, person, own_id):
    yield codes(ALREADY_TAKEN=world.holder(person.kind, own_id) not in (None, person))
    person.own_id = own_id


def set_suspended(world, actor, person, suspended):
    yield set()
    person.suspended = suspended
    person.signed_in &= not suspended


def merge(world, actor, person, into):
    active = [each for each in (person, into) if not each.suspended]
    barring = [place for place in world.organizations if _stays_barred(place, {person, into})]
    yield codes(
        INVALID_INPUT=person is into,
        LAST_OWNER=any(_are_last_owners(world, place, {person, into}) for place in barring)
        or (
            len(active) == 1
            and any(is_last_owner(world, *active, place) for place in world.organizations)
        ),
    )
    higher = {at: max(world.standing(each, at) for each in (person, into)) for at in world.places}
    for team in world.teams:
        if person in team.members:
            team.members[into] = team.members.pop(person) or team.members.get(into, False)
    for place in world.organizations + world.projects():
        if grant := place.grants.pop(person, None):
            _keep_higher(world, into, place, grant)
        if world.standing(into, place) < higher[place]:  # a direct role would hold them down
            place.grants.pop(into, None)
            effects.role_changed(world, into, place)
        _merge_history(place, person, into)
    for request in world.requests:
        if request.sender is person:
            request.sender = into
    for things in (
        world.invites,
        world.offers,
        world.links,
    ):  # all closed by now: see `merge_is_settled`
        things[:] = [thing for thing in things if person not in (thing.sender, thing.person)]
    into.own_id = into.own_id or person.own_id
    into.suspended |= person.suspended
    into.signed_in &= not into.suspended
    person.own_id = None
    world.people.remove(person)
    world.gone.append(person)
    for place in barring:
        effects.bar(world, into, place)


def _stays_barred(place, pair):
    active = any(record.active for who, record in place.records.items() if who in pair)
    return bool(pair & place.barred) and not active


def _are_last_owners(world, place, pair):
    owners = set(world.lasting_owners(place))
    active = {each for each in owners if not each.suspended}
    return (active or owners) <= pair


def _merge_history(place, person, into):
    place.barred -= {person, into}
    if record := place.records.pop(person, None):
        record.person, record.merged = into, True
        place.records[into] = record
    if gone := place.departures.pop(person, None):
        place.departures[into] = max(gone, place.departures.get(into, gone), key=lambda d: d.order)


def _keep_higher(world, person, place, grant):
    def worth(each):
        return world.rank(place, each.role), each.until, -each.since

    own = place.grants.get(person)
    # What was typed is the address of the account that goes, and uncovers no other.
    typed = bool(own and own.typed)
    place.grants[person] = replace(max(filter(None, (own, grant)), key=worth), typed=typed)
    effects.cancel_invite(world, person, place)


def merge_is_settled(world, person, into):
    """The rules leave open what becomes of open invites, links and offers, of two like requests,
    of two different roles that have the same rank and the same end, and of a lifted bar.
    The oracle also holds only one record for a person."""
    for place in world.organizations:
        records = [place.records[each] for each in {person, into} if each in place.records]
        if len(records) > 1 or any(not r.active and r.person not in place.barred for r in records):
            return False
    for place in world.projects():
        one, other = world.direct(person, place), world.direct(into, place)
        alike = one and other and (base(one.role), one.until) == (base(other.role), other.until)
        if alike and one.role != other.role:
            return False
    waiting = [each for each in world.invites + world.offers + world.links if world.is_open(each)]
    asked = [r.place for r in world.requests if world.is_open(r) and r.sender in (person, into)]
    involved = any(person in (each.sender, each.person) for each in waiting)
    return not involved and len(asked) == len(set(asked))
