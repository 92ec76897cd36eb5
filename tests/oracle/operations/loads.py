"""`roster load`, for one organization: its mistakes, its warnings, and what it changes.

It is judged by the state that it would produce, so it is no generator like the other operations.
"""

from dataclasses import dataclass

from tests.oracle import effects
from tests.oracle.operations.refusals import outside_domains
from tests.oracle.things import NEVER, Place, base


@dataclass
class Files:
    organization: Place
    prune: bool
    memberships: dict  # a grant for each (place, person)
    team_roles: dict | None  # a grant for each (project, team); None if there is no such file
    team_members: dict | None  # for each (team, person), whether they maintain it

    @classmethod
    def of(cls, world, organization, prune=False):
        """Files that say what is so already."""
        places, teams = [organization, *world.projects(organization)], world.teams_of(organization)
        return cls(
            organization,
            prune,
            {(at, who): grant for at in places for who, grant in at.grants.items()},
            {(at, team): grant for at in places for team, grant in at.team_grants.items()},
            {(team, who): maintains for team in teams for who, maintains in team.members.items()},
        )


def _ended(world, rows):
    return {key for key, grant in (rows or {}).items() if grant.until <= world.today}


def _outcome(world, files):
    """All that the organization holds before the load, and after it."""
    before = Files.of(world, files.organization)

    def merged(held, rows, skipped):
        kept = {} if files.prune and rows is not None else held
        return kept | {key: row for key, row in (rows or {}).items() if key not in skipped}

    memberships = merged(before.memberships, files.memberships, _ended(world, files.memberships))
    team_roles = merged(before.team_roles, files.team_roles, _ended(world, files.team_roles))
    team_members = {
        (team, person): maintains
        for (team, person), maintains in merged(before.team_members, files.team_members, ()).items()
        if (files.organization, person) in memberships
    }
    return before, Files(files.organization, files.prune, memberships, team_roles, team_members)


def _holders(rows, place, role=None):
    return {who: g for (at, who), g in rows.items() if at is place and role in (None, g.role)}


def _lasting_owners(world, after):
    owners = _holders(after.memberships, after.organization, world.model.organization.top)
    return [person for person, grant in owners.items() if grant.until == NEVER]


def _kinds(conditions):
    return {kind for kind, holds in conditions.items() if holds}


def mistakes(world, files):
    (before, after), model, home = _outcome(world, files), world.model, files.organization
    members, ended = _holders(after.memberships, home), _ended(world, files.memberships)
    owners = [_holders(after.memberships, at, model.project.top) for at in world.projects(home)]
    return _kinds(
        {
            "no owner": not _lasting_owners(world, after),
            "one owner": model.single_owner
            and any([grant.until for grant in held.values()] != [NEVER] for held in owners),
            "guest": not model.guests and any(who not in members for _, who in after.memberships),
            "still held": not files.prune
            and (
                ended & set(before.memberships)
                or _ended(world, files.team_roles) & set(before.team_roles)
            ),
            "stranger in a team": any(
                who not in members and (home, who) not in ended
                for _, who in files.team_members or ()
            ),
            "team as owner": any(
                world.is_sole_role(at, grant.role) for (at, _), grant in after.team_roles.items()
            ),
        }
    )


def warnings(world, files):
    (before, after), model, home = _outcome(world, files), world.model, files.organization

    def seated(project):
        teams = _holders(after.team_roles, project)
        by_teams = {person for team, person in after.team_members if team in teams}
        return by_teams | set(_holders(after.memberships, project))

    def put_below(place, person, role):
        inside, old = after.memberships.get((home, person)), before.memberships.get((place, person))
        if model.overrides or not place.parent or not inside or (old and old.role == role):
            return False
        return world.rank(place, base(role)) < world.rank(place, model.inherited[inside.role])

    def kept_out(place, person):
        as_guest = (home, person) not in after.memberships
        checked = place is home or as_guest
        return checked and outside_domains(world, person, home, as_member=place is home)

    def lacks(held, rows, skipped=frozenset()):
        return rows is not None and held.keys() - (rows.keys() - skipped)

    ended, ended_for_teams = _ended(world, files.memberships), _ended(world, files.team_roles)
    return _kinds(
        {
            "expired": ended or ended_for_teams,
            "unlisted": lacks(before.memberships, files.memberships, ended)
            or lacks(before.team_roles, files.team_roles, ended_for_teams)
            or lacks(before.team_members, files.team_members),
            "seats": any(len(seated(at)) > world.seat_limit(at) for at in world.projects(home)),
            "deactivated": any(who in home.barred for _, who in after.memberships),
            "domains": any(kept_out(*key) for key in after.memberships),
            "suspended": all(owner.suspended for owner in _lasting_owners(world, after)),
            "below": any(put_below(*key, grant.role) for key, grant in after.memberships.items()),
        }
    )


def apply(world, files):
    """What is given comes first, so that nobody is without access for a moment."""
    (before, after), home = _outcome(world, files), files.organization
    for (team, person), maintains in after.team_members.items():
        team.members[person] = maintains
    for (project, team), grant in after.team_roles.items():
        project.team_grants[team] = grant
    for (place, person), grant in after.memberships.items():
        old = before.memberships.get((place, person))
        if not old or (old.role, old.until) != (grant.role, grant.until):
            effects.give(world, person, place, grant.role, grant.until)
    for project, team in before.team_roles.keys() - after.team_roles.keys():
        effects.take_team_role(world, team, project)
    for team, person in before.team_members.keys() - after.team_members.keys():
        effects.take_from_team(world, team, person)
    pruned = before.memberships.keys() - after.memberships.keys()
    for place, person in pruned:
        effects.take(world, person, place)
    for place, person in pruned:
        if place is home and not world.belongs(person, home):
            effects.depart(world, person, home)
    effects.settle(world)
