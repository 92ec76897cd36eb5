"""Teams, their members, and their roles on projects."""

from tests.oracle import effects
from tests.oracle.effects import exceeds
from tests.oracle.operations.refusals import KEEP, codes, gate
from tests.oracle.things import NEVER, Grant, Team


def team_gate(world, actor, team, maintainers_too=False):
    if not team.organization:
        return {"NOT_FOUND"}
    maintains = maintainers_too and team.members.get(actor)
    return gate(world, actor, team.organization, None if maintains else "org.members.manage")


def _name_is_taken(world, organization, name, team=None):
    others = [each for each in world.teams_of(organization) if each is not team]
    return any(each.name.lower() == name.lower() for each in others)


def create_team(world, actor, place, name, own_id):
    yield gate(world, actor, place, "org.members.manage") or codes(
        ALREADY_TAKEN=_name_is_taken(world, place, name) or world.holder("team", own_id)
    )
    world.teams.append(Team(place, name, own_id))
    return world.teams[-1]


def rename_team(world, actor, team, name):
    yield team_gate(world, actor, team) or codes(
        ALREADY_TAKEN=_name_is_taken(world, team.organization, name, team)
    )
    team.name = name


def set_team_id(world, actor, team, own_id):
    yield team_gate(world, actor, team) or codes(
        ALREADY_TAKEN=world.holder("team", own_id) not in (None, team)
    )
    team.own_id = own_id


def delete_team(world, actor, team):
    yield team_gate(world, actor, team)
    for project in world.grants_of(team):
        effects.take_team_role(world, team, project)
    team.organization, team.own_id, team.members = None, None, {}


def holds_all_of(world, actor, team, until=NEVER):
    """Whether the actor has all that the team would give to a member who stays until then."""
    grants = world.grants_of(team).items()
    return all(world.holds(actor, at, held.role, min(held.until, until)) for at, held in grants)


def _newcomer_codes(world, actor, team, person):
    if not (inside := world.direct(person, team.organization)):
        known = world.belongs(person, team.organization)
        barred = codes(DEACTIVATED=person in team.organization.barred)
        return barred | {"NOT_IN_ORGANIZATION" if known else "NOT_FOUND"}
    above = not holds_all_of(world, actor, team, inside.until)
    return codes(
        OWN_MEMBERSHIP=above and actor is person,
        ROLE_ABOVE_OWN=above and actor is not person,
        MEMBER_LIMIT=any(world.lacks_seats(at, [person]) for at in world.grants_of(team)),
    )


def add_to_team(world, actor, team, person, maintainer):
    yield team_gate(world, actor, team, maintainers_too=True) or (
        set() if person in team.members else _newcomer_codes(world, actor, team, person)
    )
    team.members[person] = team.members.get(person, False) if maintainer == KEEP else maintainer


def remove_from_team(world, actor, team, person):
    yield team_gate(world, actor, team, maintainers_too=True) or codes(
        NOT_FOUND=person not in team.members
    )
    effects.take_from_team(world, team, person)


def leave_team(world, actor, team):
    yield codes(NOT_FOUND=actor not in team.members)
    effects.take_from_team(world, team, actor)


def grant_gate(world, actor, place):
    return gate(world, actor, place, "members.manage") or codes(
        FORBIDDEN=not world.can(actor, place.parent, "org.view")
    )


def _is_above(world, actor, place, held):
    return held and world.rank(place, held.role) > world.standing(actor, place)


def grant_team(world, actor, place, team, role, until):
    held = place.team_grants.get(team)
    if until == KEEP:
        until = held.until if held else NEVER
    changes = not held or (held.role, held.until) != (role, until)
    inside = world.direct(actor, place.parent)
    theirs = inside and actor in team.members
    yield (
        grant_gate(world, actor, place)
        or codes(NOT_FOUND=team.organization is not place.parent)
        or codes(
            OWNER_PROTECTED=world.is_sole_role(place, role),
            OWN_MEMBERSHIP=changes
            and theirs
            and not world.holds(actor, place, role, min(until, inside.until)),
            ROLE_ABOVE_OWN=(changes and exceeds(world, actor, place, role, until))
            or _is_above(world, actor, place, held),
            MEMBER_LIMIT=world.lacks_seats(place, team.members),
        )
    )
    place.team_grants[team] = Grant(role, until)


def take_team_role(world, actor, place, team):
    held = place.team_grants.get(team)
    yield grant_gate(world, actor, place) or codes(
        NOT_FOUND=not held, ROLE_ABOVE_OWN=_is_above(world, actor, place, held)
    )
    effects.take_team_role(world, team, place)
