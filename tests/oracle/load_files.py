"""Chooses the files of a load, and sorts what it reports into kinds."""

from typing import NamedTuple

from tests.oracle.operations import loads
from tests.oracle.things import NEVER, Grant

# For each kind, words by which its messages are known.
_MISTAKES = {
    "no owner": ["needs a member with the role"],
    "one owner": ["needs one member with the role", "can have only one owner", "cannot expire"],
    "guest": ["has no guests"],
    "still held": ["expiry has passed"],
    "stranger in a team": ["is no member of"],
    "team as owner": ["no team can hold"],
}
_WARNINGS = {
    "expired": ["has expired"],
    "unlisted": ["The files do not hold"],
    "deactivated": ["has deactivated"],
    "domains": ["outside the domains"],
    "seats": ["seats"],
    "suspended": ["suspended"],
    "below": ["below the one that they inherit"],
}


class Kinds(NamedTuple):
    mistakes: set
    warnings: set


def kinds(found):
    """A message of no known kind stands for itself, so it is never what was expected."""

    def kind(line, known):
        return next((k for k, words in known.items() if any(w in line for w in words)), line)

    return Kinds(
        {kind(line, _MISTAKES) for line in found if ": warning: " not in line},
        {kind(line, _WARNINGS) for line in found if ": warning: " in line},
    )


def choose(world, random):
    """What an organization holds, with a few edits. Most are tried again until they would load."""
    organization, must_load = random.choice(world.organizations), random.random() < 0.6
    while True:
        files = loads.Files.of(world, organization, prune=random.random() < 0.6)
        for _ in range(random.randint(1, 4)):
            _edit(world, random, files)
        for name in ("team_roles", "team_members"):
            if random.random() < 0.3:
                setattr(files, name, None)
        if _is_settled(world, files) and not (must_load and loads.mistakes(world, files)):
            return files


def _edit(world, random, files):
    home = files.organization
    projects, teams = world.projects(home), world.teams_of(home)

    def grant(place):
        roles = world.ladder(place).roles + (world.roles_of(home) if place.parent else [])
        ends = [NEVER] * 4 + [world.today + days for days in (-1, 2, 5)]
        return Grant(random.choice(roles), random.choice(ends))

    rows = random.choice([files.memberships] * 3 + [files.team_roles, files.team_members])
    if rows and random.random() < 0.4:
        del rows[random.choice(list(rows))]
    elif rows is files.memberships:
        place = random.choice([home, *projects])
        rows[place, random.choice(world.people)] = grant(place)
    elif teams and rows is files.team_members:
        rows[random.choice(teams), random.choice(world.people)] = random.random() < 0.5
    elif teams and projects:
        place = random.choice(projects)
        rows[place, random.choice(teams)] = grant(place)


def _is_settled(world, files):
    """Of two who become owners in one load, the rules don't say who has been one for longer."""
    top, home = world.model.organization.top, files.organization
    owners = [who for (at, who), g in files.memberships.items() if (at, g.role) == (home, top)]
    return sum(world.role(person, home) != top for person in owners) < 2
