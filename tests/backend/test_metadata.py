"""The host's metadata on organizations and projects."""

from datetime import datetime

import pytest

from tests.bulk.product import Product
from tests.support.feed import Follower

KINDS = pytest.mark.parametrize("kind", ["organization", "project"])
ODD = {"slug": "é;=1", "logo": {"sizes": [1, 2.5, None, True]}, "note": 'a "b",\n\\N'}


async def metadata(caller, place):
    return (await caller.read(place, "metadata")).metadata


async def test_it_is_set_with_a_new_place_and_read_in_lists(roster):
    owner, key = await roster.sign_in(), roster.backend
    organization = await key.create_organization(ownerId=owner.id, metadata=ODD)
    await key.acting_for(owner).create_project(organization, metadata={"n": 1})

    listed = await owner.nodes(None, "projects", "metadata organization { metadata }")

    assert listed == [{"metadata": {"n": 1}, "organization": {"metadata": ODD}}]


@KINDS
async def test_it_is_replaced_whole_and_events_only_name_it(roster, collaborative, kind):
    place, key = getattr(collaborative, kind), roster.backend
    assert await metadata(key, place) is None
    feed = await Follower.from_now(key, types=[f"{kind}.updated"])
    for value in ({"a": "tell-tale", "b": 1}, {"b": 1}, {"b": True}, {}, None):
        await key.update(place, metadata=value)
        await key.update(place, metadata=value)
        assert repr(await metadata(key, place)) == repr(value)

    events = await feed.news()
    assert [event.data["fields"] for event in events] == [["metadata"]] * 5
    assert await roster.tables_holding("tell-tale") == []


@KINDS
async def test_only_a_manage_key_sets_it_and_only_insiders_read_it(fieldwork, refused, kind):
    place, founder = getattr(fieldwork, kind), fieldwork.founder
    async with refused("FORBIDDEN"):
        await founder.update(place, metadata={})
    async with refused("FORBIDDEN"):
        await founder.create_project(fieldwork.organization, metadata={})
    async with refused("FORBIDDEN"):
        await founder.create_organization(metadata={})
    await fieldwork.roster.backend.update(place, metadata=ODD)
    await founder.update(place, name="Renamed")
    await founder.update(fieldwork.project, visibility="PUBLIC")
    selection = "metadata" if kind == "project" else "organization { metadata }"
    guest, stranger = await fieldwork.guest(), await fieldwork.outsider()

    seen = await guest.read(fieldwork.project, selection)

    assert seen.get("organization", seen).metadata == ODD
    async with refused("FORBIDDEN"):
        await stranger.read(fieldwork.project, selection)


async def test_it_is_an_object_of_at_most_8_kb(roster, collaborative, refused):
    await roster.backend.update(collaborative.project, metadata={"a": "é" * 4092})
    for bad in ([], "{}", 1, {"a": "é" * 4093}, {"a": "\0"}, {"\0": 1}, {"a": 1e30}):
        async with refused("INVALID_INPUT"):
            await roster.backend.update(collaborative.project, metadata=bad)


async def test_an_organization_tells_its_members_when_it_was_created(collaborative):
    selection = "createdAt organization { createdAt }"
    project = await collaborative.founder.read(collaborative.project, selection)
    made = datetime.fromisoformat(project.organization.createdAt)
    assert made < datetime.fromisoformat(project.createdAt)


async def test_dump_and_load_keep_it(start_roster, tmp_path):
    first, second = [Product(await start_roster(worker=False), tmp_path / name) for name in "ab"]
    await first.load()
    plain = await first.dump()
    assert "metadata" not in plain["organizations"] + plain["projects"]
    await first.roster.backend.mutate("organizationUpdate", organizationId="org:acme", metadata=ODD)
    await first.roster.backend.mutate("projectUpdate", projectId="prj:map", metadata=ODD)
    dumped = await first.dump()

    async def stored_after(files):
        second.write(**files)
        await second.load()
        document = '{ project(id: "prj:map") { metadata organization { metadata } } }'
        project = (await second.roster.backend.query(document)).project
        return [project.metadata, project.organization.metadata]

    assert await stored_after(dumped) == [ODD, ODD]
    assert await second.dump() == dumped
    assert await stored_after(plain) == [ODD, ODD]
    edits = {
        "organizations": "id,name,metadata\nacme,Acme,\n",
        "projects": "id,organization_id,name,metadata\nmap,acme,Map,{}\n",
    }
    assert await stored_after(edits) == [{}, None]
    second.write(organizations="id,name,metadata\nacme,Acme,{slug\n")
    assert "organizations.csv:2: Write a JSON object" in (await second.load())[-1]
