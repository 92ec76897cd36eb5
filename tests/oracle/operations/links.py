"""Invite links."""

from dataclasses import replace

from tests.oracle import effects
from tests.oracle.operations.refusals import codes, entry_codes, gate, outlives
from tests.oracle.things import PENDING_DAYS, Link


def create_link(world, actor, place, role, until, uses):
    roles = world.model.organization
    only_lowest = not place.parent and not world.model.invites_to_organization
    owns = world.is_sole_role(place, role) if place.parent else role == roles.top
    yield gate(world, actor, place, place.to_invite) or codes(OWNER_PROTECTED=owns) | codes(
        NOT_SUPPORTED=only_lowest and role != roles.lowest,
        ROLE_ABOVE_OWN=effects.exceeds(world, actor, place, role, until),
    )
    ends = min(world.today + PENDING_DAYS, until)
    world.links.append(Link(place, actor, ends, role=role, until=until, most_uses=uses))
    return world.links[-1]


def revoke_link(world, actor, link):
    place = link.place
    yield codes(NOT_FOUND=not world.can(actor, place, place.to_invite)) or codes(
        ROLE_ABOVE_OWN=world.rank(place, link.role) > world.standing(actor, place)
    )
    link.status = "CANCELLED"


def use_link(world, actor, link):
    place = link.place
    if not world.is_open(link) or world.direct(actor, place):
        yield codes(EXPIRED=not world.is_open(link))
        return
    departures = [at.departures.get(actor) for at in (place, place.organization)]
    lowers = effects.would_lower(world, replace(link, person=actor))
    outside = place.parent and not world.model.guests and not world.direct(actor, place.parent)
    yield entry_codes(world, None, place, actor) | codes(
        FORBIDDEN=any(each and each.order > link.order for each in departures),
        NOT_IN_ORGANIZATION=outside,
        OWN_MEMBERSHIP=actor is link.sender
        and not lowers
        and outlives(world, actor, place, link.role, link.until),
        MEMBER_LIMIT=not lowers and world.lacks_seats(place, [actor]),
    )
    if not lowers:
        effects.give(world, actor, place, link.role, link.until)
        link.uses += 1
        if link.uses == link.most_uses:
            link.status = "ACCEPTED"
