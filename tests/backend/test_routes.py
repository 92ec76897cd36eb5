"""Own ids, keys and Roster-User in the export, /api/admin/members and `roster import`."""

import asyncio
import csv
import io
from urllib.parse import quote

import pytest

from tests.operations import processes
from tests.support.cast import address
from tests.support.client import Place

places = pytest.mark.parametrize("kind", ["organization", "project"])


def headers_of(caller):
    return {"Authorization": f"Bearer {caller.token}", **caller.headers}


@pytest.fixture
def export(http):
    async def export(caller, place, safe=":"):
        url = f"{caller.url}/api/{place.kind}s/{quote(place.id, safe=safe)}/members.csv"
        return await http.get(url, headers=headers_of(caller))

    return export


@pytest.fixture
def add(http):
    async def add(caller, **body):
        url = f"{caller.url}/api/admin/members"
        return await http.post(url, json={"email": address(), **body}, headers=headers_of(caller))

    return add


def column(response, name):
    assert response.status_code == 200, response.text
    return [row[name] for row in csv.DictReader(io.StringIO(response.content.decode("utf-8-sig")))]


def refusal(response):
    return response.status_code, response.json()["error"]["code"]


@places
@pytest.mark.parametrize("own_id", ["7/harbour", "a b?#%2F/members.csv", "Zoë"])
async def test_the_export_takes_an_own_id(scene, backend, keys, export, kind, own_id):
    owner, member, place = await scene.get("owner", "member", kind)
    named = Place(kind, f"{place.id[:3]}:{own_id}")
    await backend.update(place, externalId=own_id)
    for caller in (owner, keys["read"], backend.acting_for(owner)):
        expected = column(await export(caller, place), "User ID")
        assert set(expected) == {owner.id, member.id}
        for unescaped in (":/", ""):
            assert column(await export(caller, named, unescaped), "User ID") == expected
    await backend.delete(place)
    assert refusal(await export(backend, named)) == (404, "NOT_FOUND")


@places
async def test_a_key_exports_with_read_or_manage(scene, keys, export, kind):
    owner, place = await scene.get("owner", kind)
    await scene.get("project")
    for scope, key in keys.items():
        response = await export(key, place)
        if scope in ("read", "manage"):
            assert set(column(response, "Email")) == {owner.email}
        else:
            assert refusal(response) == (403, "FORBIDDEN")


async def test_an_export_for_someone_holds_what_they_see(scene, backend, export):
    member, outsider, project = await scene.get("member", "outsider", "project")
    assert column(await export(backend.acting_for(member), project), "Email") == [member.email, ""]
    assert refusal(await export(backend.acting_for(outsider), project)) == (404, "NOT_FOUND")
    assert refusal(await export(backend.acting_for(""), project)) == (401, "UNAUTHENTICATED")


async def test_the_export_does_not_confirm_a_guess_at_a_public_project(scene, backend, export):
    outsider, project = await scene.get("outsider", "project")
    await backend.update(project, visibility="PUBLIC")
    assert refusal(await export(outsider, await scene.named("project"))) == (404, "NOT_FOUND")


async def test_a_script_adds_a_member_by_the_organizations_own_id(scene, backend, keys, add):
    owner, organization = await scene.get("owner", "organization")
    own = await scene.own("organization")
    for caller in (owner, backend.acting_for(await scene.own("owner")), keys["manage"]):
        response = await add(caller, organizationId=own)
        assert (response.status_code, response.json()["organizationId"]) == (201, organization.id)
        assert refusal(await add(caller, organizationId=f"{own}?")) == (404, "NOT_FOUND")
    assert len(await owner.ids(organization, "invites")) == 3


async def test_a_script_is_refused_as_the_mutation_would_be(roster, scene, backend, keys, add):
    member, outsider = await scene.get("member", "outsider")
    own = await scene.own("organization")
    async with roster.nothing_written():
        for caller in (keys["read"], roster.host, backend.acting_for(member)):
            assert refusal(await add(caller, organizationId=own)) == (403, "FORBIDDEN")
        assert refusal(await add(outsider, organizationId=own)) == (404, "NOT_FOUND")
        assert refusal(await add(backend)) == (422, "INVALID_INPUT")
        assert refusal(await add(backend.acting_for(""))) == (401, "UNAUTHENTICATED")


@pytest.fixture
def run_import(roster, tmp_path):
    async def run(email, into, actor):
        file = tmp_path / "people.csv"
        file.write_text(f"{email},reader", "utf-8")
        arguments = ("import", file, "--into", into, "--as", actor)
        return await asyncio.to_thread(
            processes.roster, tmp_path, *arguments, database_url=roster.database_url
        )

    return run


@places
async def test_the_import_command_takes_own_ids(scene, run_import, kind):
    owner, place, email = *await scene.get("owner", kind), address()
    result = await run_import(email, await scene.own(kind), await scene.own("owner"))
    assert result.returncode == 0, result.stderr
    invites = await owner.nodes(place, "invites", "email invitedBy { id }")
    assert invites == [{"email": email, "invitedBy": {"id": owner.id}}]


async def test_the_import_command_says_when_an_own_id_names_nothing(scene, run_import):
    project, owner = await scene.own("project"), await scene.own("owner")
    assert "project" in processes.only_error(await run_import(address(), "prj:none", owner))
    assert "usr:none" in processes.only_error(await run_import(address(), project, "usr:none"))
