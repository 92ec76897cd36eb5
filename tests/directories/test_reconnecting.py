"""Real directories' dialects, groups that take their teams back, and owners who connect one."""

import pytest

from tests.directories.directory import ENTERPRISE, operation
from tests.directories.scim import Scim
from tests.expiry.limits import END, set_until
from tests.support import merging, teams
from tests.support.cast import address
from tests.support.client import Place
from tests.support.joining import own_domain, set_domains


async def test_onelogins_body_is_read_as_a_user(scim):
    older = "urn:scim:schemas:extension:enterprise:2.0"
    body = {
        "schemas": ["urn:scim:schemas:core:2.0", older],
        "userName": "ivo",
        "title": "",
        "profileUrl": "",
        "emails": [{"primary": True, "type": "work", "value": address()}],
        older: {"department": "Maps", "manager": {"managerId": "", "displayName": " "}},
    }
    made = await scim.call("POST", "/Users", body, 201, {"Content-Type": "application/json"})
    assert (made["active"], made[ENTERPRISE]) == (True, {"department": "Maps"})
    assert "profileUrl" not in await scim.patch(made, operation("replace", "profileUrl", ""))


async def test_entra_can_ask_for_someones_manager(scim):
    boss = (await scim.user())["id"]
    record = await scim.patch(await scim.user(), operation("add", "manager", [{"value": boss}]))
    for manager, found in ((boss, [record["id"]]), ("manager eq x", [])):
        assert (
            await scim.find("/Users", f'id eq "{record["id"]}" and manager eq "{manager}"') == found
        )


async def test_a_groups_name_is_kept_as_sent(scim):
    for name in ("Survey ", "x" * 250 + "a", "x" * 250 + "b"):
        group = await scim.group(name)
        assert group["displayName"] == name
        assert await scim.find("/Groups", f'displayName eq "{name}"') == [group["id"]]


@pytest.mark.parametrize("meanwhile", ["nothing", "lowered", "raised", "added"])
async def test_a_group_takes_back_its_team_unless_it_gives_more(fieldwork, scim, meanwhile):
    founder, project, organization = fieldwork.founder, fieldwork.project, fieldwork.organization
    before, after = await fieldwork.member(), await fieldwork.member()
    group = await scim.group("Survey", await scim.user(before), externalId="g1")
    team = Place("team", group["id"])
    await teams.grant(founder, project, team, "editor")
    await fieldwork.roster.backend.mutate("directoryDisconnect", **organization.input)
    if meanwhile == "added":
        await teams.add_to_team(founder, team, after)
    elif meanwhile != "nothing":
        await teams.grant(founder, project, team, "reader" if meanwhile == "lowered" else "writer")
    scim = await Scim.connect(fieldwork.roster, organization)
    is_refused = meanwhile in ("raised", "added")

    again = await scim.group(
        "Renamed", await scim.user(after), externalId="g1", status=409 if is_refused else 201
    )

    if not is_refused:
        assert again["id"] == group["id"]
        assert [await each.ids(None, "teams") for each in (before, after)] == [[], [team.id]]


@pytest.mark.parametrize("cause", ["demoted", "given an end", "suspended", "turned off"])
async def test_an_owners_token_lasts_only_while_they_could_make_one(fieldwork, refused, cause):
    roster, organization, founder = fieldwork.roster, fieldwork.organization, fieldwork.founder
    owner, admin = await fieldwork.member("owner"), await fieldwork.member("admin")
    first, later = own_domain(), own_domain()
    async with refused("FORBIDDEN"):
        await owner.mutate("directoryTokenCreate", **organization.input)
    await set_domains(roster.backend, organization, first, directorySelfService=True)
    hosts = await Scim.connect(roster, organization)
    async with refused("FORBIDDEN"):
        await admin.mutate("directoryTokenCreate", **organization.input)
    async with refused("FORBIDDEN"):
        await owner.mutate("directoryTokenRotate", directoryTokenId=hosts.id)
    scim = Scim(
        roster, (await owner.mutate("directoryTokenCreate", "token", **organization.input)).token
    )
    await set_domains(roster.backend, organization, later)
    await scim.user(address(first), 400)
    await scim.user(address(later))

    if cause == "demoted":
        await founder.set_role(organization, owner, "admin")
    elif cause == "given an end":
        await set_until(founder, organization, owner, "owner", END)
    elif cause == "suspended":
        await merging.suspend(roster.backend, owner)
    else:
        await set_domains(roster.backend, organization, later, directorySelfService=False)

    await scim.user(address(later), 401)
    await hosts.user()
    assert (
        "revoked"
        in (await founder.read(organization, "directory { lastError }")).directory.lastError
    )
