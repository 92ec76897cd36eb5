"""Roster refuses to start on data that its role models no longer explain."""

import pytest

from app.db.model_fit import check_data_fits
from app.domain.errors import SetupError
from app.services import load_models
from app.settings import Settings
from tests.operations import processes
from tests.role_models.newsroom import edited, found
from tests.support.cast import address
from tests.support.teams import create_role, create_team, grant

MANY_OWNERS = {
    "one_owner = true": "",
    '"project.transfer_ownership",': "",
    "owner_takes_seat = false": "",
}
NEW_TOP_ROLE = {
    "[project]": """[[organization.roles]]
        key = "baron"
        name = "Baron"
        project_role = "lead"
        [project]"""
}


@pytest.fixture
def start(start_roster, tmp_path):
    async def start(changes=None):
        folder = edited(tmp_path, changes).parent
        return await found(await start_roster(role_models_dir=folder, worker=False))

    return start


@pytest.fixture
def misfit(tmp_path):
    async def misfit(cast, changes):
        models = load_models(Settings(role_models_dir=edited(tmp_path, changes).parent))
        try:
            await check_data_fits(cast.roster.database_url, models)
        except SetupError as error:
            return str(error)

    return misfit


@pytest.mark.parametrize("command", [["serve", "--port", "0"], ["worker"]], ids=lambda c: c[0])
async def test_a_command_refuses_in_one_line_when_a_model_is_gone(start, tmp_path, command):
    cast = await start()
    result = processes.roster(tmp_path, *command, database_url=cast.roster.database_url)
    assert "newsroom is gone (organizations that use it: 1)" in processes.only_error(result)


async def test_a_role_may_go_only_while_no_row_of_any_status_names_it(start, misfit):
    cast, renamed = await start(), {'"reporter"': '"writer"', '"chief"': '"head"'}
    assert await misfit(cast, renamed) is None

    member = await cast.member("staff")
    await member.withdraw(await member.ask(cast.project))
    await cast.founder.cancel(await cast.founder.invite(cast.organization, address(), "chief"))
    await cast.founder.set_role(cast.project, member, "reporter")

    assert await misfit(cast, {}) is None
    refusal = await misfit(cast, renamed)
    assert "newsroom has no project role reporter (access requests that use it: 1)" in refusal
    assert "newsroom has no project role reporter (memberships that use it: 1)" in refusal
    assert "newsroom has no organization role chief (invites that use it: 1)" in refusal
    assert "organization role staff (memberships" in await misfit(cast, {'"staff"': '"crew"'})


async def test_the_top_roles_keep_their_holders(start, misfit):
    cast = await start()
    assert "no one_owner (projects with a sole owner: 1)" in await misfit(cast, MANY_OWNERS)
    assert "baron (organizations with no lasting holder: 1)" in await misfit(cast, NEW_TOP_ROLE)
    above_lead = {
        'creator_role = "lead"': 'creator_role = "star"',
        '"project.transfer_ownership",': "",
        "[invites]": '[[project.roles]]\nkey = "star"\nname = "Star"\n[invites]',
    }
    assert "without one star as sole owner: 1" in await misfit(cast, above_lead)


async def test_one_owner_cannot_be_switched_on_over_projects_without_one(start, misfit):
    cast = await start(MANY_OWNERS)
    await cast.member(direct="lead")
    await cast.founder.leave(await cast.founder.create_project(cast.organization, "Ownerless"))
    assert await misfit(cast, MANY_OWNERS) is None
    assert "has one_owner (projects without one lead as sole owner: 2)" in await misfit(cast, {})


async def test_teams_and_custom_roles_keep_what_they_rest_on(start, misfit):
    cast, no_teams = await start(MANY_OWNERS), {"[organization]": "[organization]\nteams = false"}
    founder, organization = cast.founder, cast.organization
    assert await misfit(cast, MANY_OWNERS | no_teams) is None
    for base in ("reporter", "lead"):
        await create_role(founder, organization, base, name=f"Senior {base}")
        await grant(founder, cast.project, await create_team(founder, organization, base), base)
    assert await misfit(cast, MANY_OWNERS) is None

    gone, one_owner = await misfit(cast, {'"reporter"': '"writer"'}), await misfit(cast, {})
    for noun in ("teams", "custom roles"):
        assert f"has no project role reporter ({noun} that use it: 1)" in gone
        assert f"has one_owner ({noun} that use the role lead: 1)" in one_owner
    switched_off = await misfit(cast, MANY_OWNERS | no_teams)
    assert "newsroom has teams = false (teams in its organizations: 2)" in switched_off
    clash = await misfit(cast, MANY_OWNERS | {'name = "Reporter"': 'name = "Senior Reporter"'})
    assert "has a role called senior reporter (custom roles with that name: 1)" in clash
