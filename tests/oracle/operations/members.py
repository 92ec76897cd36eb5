"""Bringing people in, changing their roles, and removing them."""

from tests.oracle import effects
from tests.oracle.effects import exceeds
from tests.oracle.operations.refusals import (
    below_inherited,
    codes,
    entry_codes,
    expiry,
    gate,
    grant_codes,
    is_last_owner,
    outlives,
    uncovers,
)
from tests.oracle.things import PENDING_DAYS, Key, Pending


def invite(world, actor, place, person, role, until, typed):
    model, inside = world.model, world.belongs(person, place.organization)
    if place.parent:
        in_organization = world.direct(person, place.parent)
        at_once = inside and ("members" if in_organization else "guests") in model.at_once
    else:
        in_organization, at_once = True, not model.invites_to_organization
    named = typed or inside or isinstance(actor, Key)
    invited = any(each.person is person for each in world.open(world.invites, place))
    rising = actor is person and world.would_gain(person, place, role)
    outlasting = exceeds(world, actor, place, role, until)
    outranks = world.standing(person, place) > world.standing(actor, place)
    yield gate(world, actor, place, place.to_invite) or codes(
        **dict.fromkeys(entry_codes(world, actor, place, person) if named else (), True),
        OWNER_PROTECTED=world.is_sole_role(place, role) and named,
        NOT_FOUND=not named,
        NOT_IN_ORGANIZATION=not model.guests and not in_organization,
        NOT_SUPPORTED=at_once and not place.parent and role != model.organization.lowest,
        ALREADY_MEMBER=world.direct(person, place),
        ALREADY_INVITED=invited and not at_once,
        ROLE_ABOVE_OWN=outlasting or (at_once and outranks),
        OWN_MEMBERSHIP=actor is person and (rising or outlives(world, actor, place, role, until)),
        ROLE_BELOW_INHERITED=at_once and below_inherited(world, person, place, role),
        MEMBER_LIMIT=world.lacks_seats(place, [person]),
    )
    if at_once:
        return effects.give(world, person, place, role, until, typed)
    ends = min(world.today + PENDING_DAYS, until)
    world.invites.append(Pending(place, actor, ends, person, role, until, typed))
    return world.invites[-1]


def set_role(world, actor, place, person, role, until):
    until = expiry(world, person, place, until)
    refusals = grant_codes(world, actor, place, person, role, until)
    if not world.member_role(person, place):
        refusals |= {"NOT_FOUND"}
    yield gate(world, actor, place, place.to_manage) or refusals
    effects.give(world, person, place, role, until)


def remove(world, actor, place, person):
    if actor is person:
        leaving = leave(world, actor, place)
        refusals = next(leaving)
        if place.parent and not world.model.changes_own_role and "OWNER_PROTECTED" not in refusals:
            refusals |= {"OWN_MEMBERSHIP"}
        yield gate(world, actor, place) or refusals
        return next(leaving, None)
    present = world.member_role(person, place) if place.parent else world.belongs(person, place)
    yield gate(world, actor, place, place.to_manage) or codes(
        OWNER_PROTECTED=world.is_sole_owner(person, place),
        NOT_FOUND=not present,
        INHERITED_ACCESS=place.parent and present and not world.direct(person, place),
        ROLE_ABOVE_OWN=world.standing(person, place) > world.standing(actor, place)
        or uncovers(world, actor, person, place),
        LAST_OWNER=is_last_owner(world, person, place),
    )
    return (effects.take if place.parent else effects.depart)(world, person, place)


def make_guest(world, actor, place, person):
    """A removal with keepProjectRoles."""
    removal = remove(world, actor, place, person)
    refusals = next(removal)
    needs = None if actor is person else place.to_manage
    yield (
        gate(world, actor, place, needs) or codes(NOT_SUPPORTED=not world.model.guests) or refusals
    )
    if not any(world.direct(person, project) for project in world.projects(place)):
        next(removal, None)
    elif world.direct(person, place):
        effects.take(world, person, place, by_choice=actor is person)


def leave(world, actor, place):
    if place.parent:
        yield gate(world, actor, place) or codes(
            OWNER_PROTECTED=world.is_sole_owner(actor, place),
            NOT_FOUND=not world.member_role(actor, place),
            INHERITED_ACCESS=not world.direct(actor, place),
            OWN_MEMBERSHIP=uncovers(world, actor, actor, place),
        )
        effects.take(world, actor, place)
    else:
        yield codes(
            NOT_FOUND=not world.belongs(actor, place), LAST_OWNER=is_last_owner(world, actor, place)
        )
        effects.depart(world, actor, place, by_choice=True)


def hand_over(world, actor, place, person):
    yield gate(world, actor, place, "project.transfer_ownership") or codes(
        NOT_FOUND=not world.member_role(person, place),
        INVALID_INPUT=world.member_role(person, place) and not world.direct(person, place),
    )
    *_, second, top = world.model.project.roles
    (owner,) = (each for each in world.people if world.is_sole_owner(each, place))
    effects.give(world, owner, place, second)
    effects.give(world, person, place, top)
