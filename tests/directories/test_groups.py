"""A directory's groups, and the teams that follow them."""

from unittest.mock import patch

import pytest

from tests.directories.scim import Scim, on_members, values
from tests.role_models import newsroom
from tests.support import lifecycle, teams
from tests.support.client import Place


def team_of(group):
    return Place("team", group["id"])


async def in_team(cast, group):
    members = await cast.founder.nodes(team_of(group), "members", "user { id }")
    return {each.user.id for each in members}


@pytest.fixture
async def people(fieldwork):
    return [await fieldwork.outsider() for _ in range(3)]


@pytest.fixture
async def records(scim, people):
    return [await scim.user(person) for person in people]


async def test_people_give_a_group_its_roles(roster, fieldwork, scim, people, records):
    group = await scim.group("Survey", records[0])
    await teams.grant(fieldwork.founder, fieldwork.project, team_of(group), "editor")
    await scim.patch(group, on_members("Add", records[1]))
    assert [await each.role(fieldwork.project) for each in people] == ["editor", "editor", "reader"]

    await scim.delete(group)
    assert await people[0].role(fieldwork.project) == "reader"
    await scim.get(group, 404)


@pytest.mark.parametrize(
    ("operations", "left"),
    [
        (lambda r: [on_members("Remove", r[0])], [1]),
        (lambda r: [on_members("remove")], [0, 1]),
        (lambda r: [on_members("remove", {"id": "unknown"})], [0, 1]),
        (lambda r: [{"op": "remove", "path": f'members[value eq "{r[1]["id"]}"]'}], [0]),
        (lambda r: [{"op": "remove", "path": "members"}], []),
        (lambda r: [on_members("replace", r[1], r[2])], [1, 2]),
        (lambda r: [{"op": "add", "value": {"Members": values(r[2])}}], [0, 1, 2]),
        (lambda r: [on_members("add", r[2]), on_members("remove", r[2], r[0])], [1]),
        (lambda r: [{"op": "remove", "path": "members"}, on_members("add", r[0])], [0]),
        (lambda r: [{"op": "replace", "value": {"displayName": "Maps"}}], [0, 1]),
    ],
)
async def test_a_patch_changes_only_whom_it_names(
    fieldwork, scim, people, records, operations, left
):
    group = await scim.group("Survey", *records[:2])
    patched = await scim.patch(group, *operations(records))
    assert {each["value"] for each in patched["members"]} == {records[n]["id"] for n in left}
    assert await in_team(fieldwork, group) == {people[n].id for n in left}


@pytest.mark.parametrize(
    "operation",
    [
        {"op": "remove", "path": "members", "value": [{"display": "Ada"}]},
        {"op": "remove", "path": "members", "value": "Ada"},
        {"op": "remove", "path": 'members[value ne "x"]'},
        {"op": "replace", "path": "members"},
        {"op": "replace", "path": "members.value", "value": "x"},
        {"op": "move", "path": "members"},
        {"op": "remove", "path": "displayName"},
    ],
)
async def test_a_bad_patch_changes_nothing(scim, records, operation):
    group = await scim.group("Survey", records[0])
    await scim.patch(group, on_members("add", records[1]), operation, status=400)
    assert await scim.members(group) == {records[0]["id"]}


async def test_put_renames_and_replaces(fieldwork, scim, people, records):
    group = await scim.group("Survey", *records[:2], externalId="g-1")
    await scim.put(group, displayName="Maps", members=values(*records[1:]))
    team = await fieldwork.founder.read(team_of(group), "name externalId")
    assert (team.name, team.externalId) == ("Maps", None)
    assert await in_team(fieldwork, group) == {people[1].id, people[2].id}


async def test_a_large_group_is_not_listed_after_a_patch(scim, records):
    group, add = await scim.group("Survey", *records[:2]), on_members("add", records[2])
    with patch("app.web.scim.handler.MAX_MEMBERS_AFTER_PATCH", 2):
        await scim.patch(group, add, status=204)
        assert "members" not in await scim.patch(group, add, query="?excludedAttributes=members")
        asked = await scim.patch(group, add, query="?attributes=members.value")
    assert asked["members"] == values(*records)


async def test_an_inactive_record_keeps_its_groups(fieldwork, scim, people, records):
    first = await scim.group("Survey", records[0])
    await scim.set(records[0], active=False)
    second = await scim.group("Maps", records[0])
    for group in (first, second):
        assert await scim.members(group) == {records[0]["id"]}
        assert await in_team(fieldwork, group) == set()

    served = await scim.set(records[0], active=True)
    assert [each["display"] for each in served["groups"]] == ["Survey", "Maps"]
    for group in (first, second):
        assert await in_team(fieldwork, group) == {people[0].id}


async def test_a_team_that_exists_is_never_adopted(fieldwork, scim):
    team = await teams.create_team(fieldwork.founder, fieldwork.organization, "Survey")
    assert (await scim.group("survey", status=409))["scimType"] == "uniqueness"
    await scim.set(await scim.group("Maps"), 409, displayName="Survey")
    for method in ("GET", "DELETE"):
        await scim.call(method, f"/Groups/{team.id}", status=404)
    assert await scim.find("/Groups", 'displayName eq "Survey"') == []


async def test_only_the_directory_changes_its_team(roster, fieldwork, scim, people, records):
    team = team_of(await scim.group("Survey", records[0]))
    flags = "viewerCanManage viewerCanChangeMembers viewerCanAddMembers"
    for caller in (fieldwork.founder, roster.backend):
        assert not any((await caller.read(team, flags)).values())
        for change in (
            caller.update(team, name="Maps"),
            caller.delete(team),
            teams.add_to_team(caller, team, people[1]),
            teams.remove_from_team(caller, team, people[0]),
        ):
            async with roster.refused("FORBIDDEN"):
                await change

    await roster.backend.mutate("directoryDisconnect", **fieldwork.organization.input)
    await teams.remove_from_team(fieldwork.founder, team, people[0])
    await scim.search("/Users", 401)


async def test_seats_bind_a_group(roster, engineering):
    scim = await Scim.connect(roster, engineering.organization)
    await lifecycle.set_plan(roster.host, engineering.organization, "free")
    group = await scim.group("Survey")
    await teams.grant(
        engineering.founder, engineering.project, team_of(group), engineering.model.project.lowest
    )
    records = [await scim.user() for _ in range(3)]
    refused = await scim.patch(group, on_members("add", *records), status=409)
    assert "MEMBER_LIMIT" in refused["detail"]
    assert await scim.members(group) == set()

    await scim.patch(group, on_members("add", *records[:2]))
    await scim.patch(group, on_members("add", records[2]), on_members("remove", records[0]))


async def test_a_model_without_teams_has_no_groups(start_roster, tmp_path):
    path = newsroom.edited(tmp_path, {"[organization]": "[organization]\nteams = false"})
    roster = await start_roster(role_models_dir=path.parent, worker=False)
    scim = await Scim.connect(roster, (await newsroom.found(roster)).organization)
    assert "NOT_SUPPORTED" in (await scim.group(status=400))["detail"]
    assert (await scim.search("/Groups"))["totalResults"] == 0
