"""Organizations and projects themselves, and the passing of time."""

from tests.oracle import effects
from tests.oracle.operations.refusals import codes, entry_codes, gate
from tests.oracle.things import NEVER, PENDING_DAYS, SEATS, Grant, Key, Pending, Place


def creator(actor, owner):
    """Who gets a creator's role: a key names someone."""
    return owner if isinstance(actor, Key) else actor


def create_organization(world, actor, name, owner, own_id):
    owner = creator(actor, owner)
    yield codes(INVALID_INPUT=not owner, ALREADY_TAKEN=world.holder("organization", own_id))
    grants = {owner: Grant(world.model.organization.top)}
    world.places.append(Place(name, grants=grants, own_id=own_id))
    return world.places[-1]


def create_project(world, actor, place, name, owner, own_id):
    owner = creator(actor, owner)
    yield gate(world, actor, place, "org.projects.create") or codes(
        INVALID_INPUT=world.model.single_owner and not owner,
        ALREADY_TAKEN=world.holder("project", own_id),
        DEACTIVATED=world.model.creator_role and owner in place.barred,
    )
    world.places.append(Place(name, place, own_id=own_id))
    if world.model.single_owner:
        effects.give(world, owner, world.places[-1], world.model.project.top)
    elif owner and world.model.creator_role:
        inside = world.direct(owner, place)
        until = inside.until if inside else NEVER
        effects.give(world, owner, world.places[-1], world.model.creator_role, until)
    return world.places[-1]


def delete_project(world, actor, place):
    yield gate(world, actor, place, "project.delete")
    world.places.remove(place)
    for things in (world.invites, world.requests, world.offers, world.links):
        things[:] = [thing for thing in things if thing.place is not place]


def set_visibility(world, actor, place, visibility):
    yield gate(world, actor, place, "project.settings") or codes(
        NOT_SUPPORTED=visibility not in world.model.visibilities
    )
    place.visibility = visibility


def rename_place(world, actor, place, name):
    yield gate(world, actor, place, "project.edit" if place.parent else "org.edit")
    place.name = name


def rename(world, actor, name):
    yield set()
    actor.name = name


def set_plan(world, place, plan):
    yield set()
    place.plan = plan


def _move_codes(world, actor, project, target):
    """Those who would remain must be let in, and fit the plan. Teams and invites don't move."""
    held = [person for person in world.people if world.direct(person, project)]
    remaining = [person for person in held if world.model.guests or world.direct(person, target)]
    too_many = codes(MEMBER_LIMIT=world.model.has_seats and len(remaining) > SEATS[target.plan])
    return too_many.union(*(entry_codes(world, actor, project, each, target) for each in remaining))


def offer(world, actor, place, target):
    at_once = world.can(actor, target, "org.projects.create")
    moving = _move_codes(world, actor, place, target) if at_once else set()
    yield gate(world, actor, place, "project.transfer") or moving | codes(
        INVALID_INPUT=target is place.parent,
        ALREADY_REQUESTED=world.open(world.offers, place),
        ROLE_ABOVE_OWN=not effects.could_offer(world, actor, place),
    )
    world.offers.append(made := Pending(place, actor, world.today + PENDING_DAYS, target=target))
    if at_once:
        made.status = "ACCEPTED"
        effects.move(world, place, target)
    return made


def accept_offer(world, actor, offer):
    allowed = world.can(actor, offer.target, "org.projects.create")
    again = offer.status == "ACCEPTED"
    moving = _move_codes(world, actor, offer.place, offer.target) if world.is_open(offer) else set()
    yield codes(NOT_FOUND=not allowed, FORBIDDEN=not allowed) or moving | codes(
        ALREADY_RESOLVED=offer.status == "LAPSED",
        EXPIRED=not again and offer.ends <= world.today,
    )
    if not again:
        offer.status = "ACCEPTED"
        effects.move(world, offer.place, offer.target)


def wait(world, days):
    yield set()
    waiting = [each for each in world.invites + world.links + world.requests if world.is_open(each)]
    for _ in range(days):
        world.today += 1
        effects.settle(world)
    # The rules let these read as pending, or expire, until the next write to their organization.
    world.lapsed |= {each.id for each in waiting if each.status != "PENDING"}
