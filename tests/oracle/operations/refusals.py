"""The reasons for a refusal that several operations share."""

from tests.oracle.effects import exceeds
from tests.oracle.things import NEVER, Key, added

KEEP = "keep"  # no expiry is given


def codes(**conditions):
    if conditions.get("OWNER_PROTECTED"):
        return {"OWNER_PROTECTED"}
    return {code for code, holds in conditions.items() if holds}


def gate(world, actor, place, permission=None):
    if not world.sees(actor, place):
        return {"NOT_FOUND"}
    return codes(FORBIDDEN=permission and not world.can(actor, place, permission))


def outside_domains(world, person, organization, as_member):
    """Whether they would be a new member, or a new guest, whom the policy keeps out."""
    if as_member:
        kept = organization.policy.members_only and not world.direct(person, organization)
    else:
        kept = organization.policy.guests_only and not world.belongs(person, organization)
    return kept and person.domain not in organization.domains


def entry_codes(world, granter, place, person, organization=None):
    """What holds for every way in. `organization` is the one to which a project would move."""
    organization = organization or place.organization
    return codes(DEACTIVATED=person in organization.barred) or codes(
        DOMAIN_NOT_ALLOWED=not isinstance(granter, Key)
        and outside_domains(world, person, organization, as_member=not place.parent)
    )


def below_inherited(world, person, place, role):
    inherited = world.rank(place, world.inherited(person, place))
    return not world.model.overrides and world.rank(place, role) < inherited


def is_top(world, person, place):
    return world.role(person, place.organization) == world.model.organization.top


def uncovers(world, actor, person, place, day=0):
    """Whether the end of this person's direct role would leave them above the actor."""
    rises = False
    for source in world.sources(person, place, day):
        if source.kind in ("ORGANIZATION", "TEAM"):
            rises |= world.rank(place, source.role) > world.standing(actor, place)
            if world.would_gain(person, place, source.role):
                rises |= actor is person or exceeds(world, actor, place, source.role, source.until)
    return rises and not (actor is person and is_top(world, actor, place))


def is_last_owner(world, person, place):
    """A suspended owner stands in for nobody who is active."""
    owners = [] if place.parent else world.lasting_owners(place)
    return owners == [person] or [each for each in owners if not each.suspended] == [person]


def expiry(world, person, place, until):
    grant = world.direct(person, place)
    return until if until != KEEP else grant.until if grant else NEVER


def outlives(world, actor, place, role, until):
    grant = world.direct(actor, place)
    ends = world.holds_until(actor, place), grant.until if grant else NEVER
    return until > min(*ends, world.keeps_until(actor, place, added(role)))


def grant_codes(world, actor, place, person, role, until):
    own, grant = world.standing(actor, place), world.direct(person, place)
    rising = actor is person and world.would_gain(person, place, role)
    sooner = until < (grant.until if grant else NEVER)
    uncovering = sooner and uncovers(world, actor, person, place, until)
    never_own = bool(place.parent) and not world.model.changes_own_role
    changes = not grant or (grant.role, grant.until) != (role, until)
    return codes(
        **dict.fromkeys(entry_codes(world, actor, place, person), True),
        OWNER_PROTECTED=world.is_sole_role(place, role) or world.is_sole_owner(person, place),
        OWN_MEMBERSHIP=actor is person
        and (never_own or rising or uncovering or outlives(world, actor, place, role, until)),
        ROLE_ABOVE_OWN=(changes and exceeds(world, actor, place, role, until))
        or world.standing(person, place) > own
        or uncovering,
        ROLE_BELOW_INHERITED=changes and below_inherited(world, person, place, role),
        LAST_OWNER=is_last_owner(world, person, place)
        and (role, until) != (world.model.organization.top, NEVER),
        MEMBER_LIMIT=world.lacks_seats(place, [person]),
    )
