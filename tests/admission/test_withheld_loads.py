"""With any one of its loads left out, a write fails and stores nothing. It never sees "nobody"."""

import pytest

from app.actions.transaction import facts
from app.actions.transaction.loader import Loader
from tests.support import lifecycle, teams
from tests.support.cast import address

LOADS = {name: load for name, load in vars(facts).items() if isinstance(load, facts.Load)}


async def inviting(cast):
    return lambda: cast.founder.invite(cast.project, address(), "viewer")


async def limit_seats(cast):
    await lifecycle.set_plan(cast.roster.host, cast.organization, "free")


async def taking_a_seat(cast):
    await cast.member(direct="viewer")
    team = await teams.create_team(cast.founder, cast.organization, "Survey", cast.founder)
    await teams.grant(cast.founder, cast.project, team, "viewer")  # So a quick count won't do.
    await limit_seats(cast)
    return await inviting(cast)


async def renaming_oneself(cast):
    return lambda: cast.founder.mutate("viewerUpdate", name="Fay Anew")


async def changing_a_role(cast):
    member = await cast.member(direct="viewer")
    return lambda: cast.founder.set_role(cast.project, member, "editor")


async def demoting_an_owner(cast):
    other = await cast.member("owner")
    return lambda: other.set_role(cast.organization, cast.founder, "admin")


async def removing_a_member(cast):
    member = await cast.member(direct="viewer")
    return lambda: cast.founder.remove(cast.organization, member)


async def giving_a_team_a_role(cast):
    team = await teams.create_team(cast.founder, cast.organization, "Survey", await cast.member())
    await limit_seats(cast)
    return lambda: teams.grant(cast.founder, cast.project, team, "viewer")


async def adding_to_a_team(cast):
    team, member = await teams.create_team(cast.founder, cast.organization), await cast.member()
    await teams.grant(cast.founder, cast.project, team, "viewer")
    return lambda: teams.add_to_team(cast.founder, team, member)


async def inviting_a_guest(cast):
    guest, other = await cast.guest(), await cast.founder.create_project(cast.organization, "Lake")
    return lambda: cast.founder.add(other, guest, "viewer")


# For each kind of load, a write that needs it.
NEEDED_FOR = {
    inviting: "USERS CUSTOM_ROLES PROJECTS INVITES",
    taking_a_seat: "SEATED INVITED INVITEES",
    renaming_oneself: "USERS_TO_CHANGE",
    changing_a_role: "LOCKED_USERS MEMBERSHIPS DIRECT_ROLES REQUESTS OFFERS LINKS",
    demoting_an_owner: "OWNERS SUSPENSIONS",
    removing_a_member: "ALL_DIRECT_ROLES TEAM_MEMBERSHIPS",
    giving_a_team_a_role: """TEAMS TEAM_ROLES TEAM_MEMBERS ALL_INVITES ALL_REQUESTS ALL_OFFERS
        ALL_LINKS""",
    adding_to_a_team: "TEAM_PROJECTS",
    inviting_a_guest: "GUESTS DEACTIVATIONS",
}


def test_every_kind_of_load_is_withheld():
    assert sorted(" ".join(NEEDED_FOR.values()).split()) == sorted(LOADS)


@pytest.mark.parametrize("prepare", NEEDED_FOR)
async def test_it_fails_without_each_load_and_succeeds_with_all(
    roster, engineering, prepare, caplog
):
    write = await prepare(engineering)
    run_once = Loader.run_once
    for name in NEEDED_FOR[prepare].split():

        async def without_it(self, loads, columns, values, withheld=LOADS[name]):
            return await run_once(
                self, [each for each in loads if each != withheld], columns, values
            )

        caplog.clear()
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(Loader, "run_once", without_it)
            async with roster.nothing_written():
                with pytest.raises(AssertionError, match="INTERNAL"):  # as the tests' client does
                    await write()
        assert any(f"NotLoaded: {fact.name} was" in caplog.text for fact in LOADS[name].facts), name
    await write()
