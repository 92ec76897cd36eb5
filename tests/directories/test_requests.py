"""Filters, pages and errors. `Directory.send` checks that each error is in SCIM's form."""

import asyncio
import sys

import pytest

from tests.directories.directory import GROUP, PATCH, SEARCH, USER, operation
from tests.support.cast import address
from tests.support.statements import statements

NAMED = 'userName eq "ada@example.com"'
REFUSED_FILTERS = {
    "contains": 'userName co "ada"',
    "ends with": 'userName ew "example.com"',
    "differs": 'userName ne "ada@example.com"',
    "negated": f"not ({NAMED})",
    "no index": 'title eq "Planner"',
    "no index on one side": f'{NAMED} or title eq "Planner"',
    "present": "title pr",
    "unknown attribute": 'shoeSize eq "9"',
    "unfinished": "userName eq",
    "too deep": "(" * 200 + NAMED + ")" * 200,
    "too many terms": " or ".join([NAMED] * 200),
    "too long": f'userName eq "{"a" * 8000}"',
}


@pytest.mark.parametrize("filter", REFUSED_FILTERS.values(), ids=REFUSED_FILTERS)
async def test_a_costly_filter_is_refused_before_any_record_is_read(directory, filter):
    with statements() as seen:
        by_get = await directory.send("GET", "/Users", filter=filter, status=400)
        search = {"schemas": [SEARCH], "filter": filter}
        by_post = await directory.send("POST", "/Users/.search", search, status=400)

    assert (by_get.scimType, by_post.scimType) == ("invalidFilter", "invalidFilter")
    assert [sql for sql in seen if "directory_users" in sql] == []


async def test_a_filter_in_a_patch_has_the_same_bounds(directory):
    user, group = await directory.add_user(), await directory.add_group("Survey")
    for resource, attribute in ((user, "emails"), (group, "members")):
        for filter in ("(" * 5000 + 'value eq "a"' + ")" * 5000, " or ".join(["value pr"] * 5000)):
            removal = operation("remove", f"{attribute}[{filter}]")
            refusal = await directory.patch(resource, removal, status=400)
            assert refusal.scimType in ("invalidFilter", "invalidPath")


async def test_a_filter_compares_as_the_schema_says(directory):
    name = 'O\'Neil "100%"_\\'
    emails = [{"value": address(), "type": "work", "primary": True}]
    user = await directory.add_user(name, emails=emails, externalId="Ab")
    quoted = 'o\'neil \\"100%\\"_\\\\'

    assert await directory.find("/Users", f'USERNAME Eq "{quoted}"') == [user.id]
    assert await directory.find("/Users", f'{USER}:userName eq "{quoted}"') == [user.id]
    assert await directory.find("/Users", 'userName eq "%"') == []
    assert await directory.find("/Users", 'externalId eq "Ab"') == [user.id]
    assert await directory.find("/Users", 'externalId eq "ab"') == []
    assert await directory.find("/Users", 'externalId eq "Ab" and userName eq "other"') == []
    home = f'emails[type eq "home"].value eq "{emails[0]["value"]}"'
    assert await directory.find("/Users", home) == []


def user(**attributes):
    return {"schemas": [USER], "userName": "ada@example.com", **attributes}


BAD_REQUESTS = {
    "no such path": ("GET", "/Nothing", None, 404),
    "no such id": ("GET", "/Users/nobody", None, 404),
    "NUL in an id": ("GET", "/Groups/%00", None, 404),
    "no such method": ("DELETE", "/Users", None, 405),
    "count is no number": ("GET", "/Users?count=many", None, 400),
    "no body": ("POST", "/Users", b"", 400),
    "not JSON": ("POST", "/Users", b"{", 400),
    "not UTF-8": ("POST", "/Users", b'{"userName": "\xff"}', 400),
    "not an object": ("POST", "/Users", [], 400),
    "nested too deep": ("POST", "/Users", b"[" * 50_000 + b"]" * 50_000, 400),
    "too large": ("POST", "/Users", b" " * 20_000_000, 413),
    "no userName": ("POST", "/Users", {"schemas": [USER]}, 400),
    "no address": ("POST", "/Users", user(userName="ada"), 400),
    "wrong type": ("POST", "/Users", user(active="perhaps"), 400),
    "NUL in a value": ("POST", "/Users", user(title="a\0b"), 400),
    "lone surrogate": ("POST", "/Users", user(title="\ud800"), 400),
    "long externalId": ("POST", "/Users", user(externalId="".join(map(str, range(3000)))), 400),
    "no group name": ("POST", "/Groups", {"schemas": [GROUP]}, 400),
    "blank group name": ("POST", "/Groups", {"schemas": [GROUP], "displayName": " "}, 400),
    "long group name": ("POST", "/Groups", {"schemas": [GROUP], "displayName": "a" * 5000}, 400),
    "bulk": ("POST", "/Bulk", {}, 501),
}


@pytest.mark.parametrize("case", BAD_REQUESTS)
async def test_a_bad_request_gets_scims_error_and_makes_nothing(directory, case):
    method, path, body, status = BAD_REQUESTS[case]

    await directory.send(method, path, body, status=status)

    assert await directory.find("/Users") == await directory.find("/Groups") == []


async def test_a_patch_that_fails_in_part_changes_nothing(directory):
    user = await directory.add_user()
    group = await directory.add_group("Survey", user)
    user = await directory.get(user)

    for resource, first in (
        (user, operation("replace", "title", "Planner")),
        (group, operation("remove", "members")),
    ):
        for second in (operation("move", "displayName", "A"), operation("replace", "id", "mine")):
            await directory.patch(resource, first, second, status=400)
        path = f"/{resource.meta.resourceType}s/{resource.id}"
        await directory.send("PATCH", path, {"schemas": [PATCH], "Operations": 7}, status=400)
        assert await directory.get(resource) == resource


async def test_changes_sent_at_once_are_all_kept(directory):
    users = await asyncio.gather(*(directory.add_user() for _ in range(4)))
    group = await directory.add_group("Survey")
    changes = {"title": "Planner", "nickName": "Ada", "active": False}

    await asyncio.gather(
        *(directory.patch(group, operation("add", "members", [{"value": u.id}])) for u in users),
        *(directory.patch(users[0], operation("replace", *each)) for each in changes.items()),
    )

    assert await directory.members_of(group) == {user.id for user in users}
    stored = await directory.get(users[0])
    assert {name: stored.get(name) for name in changes} == changes


FIRST_USE = """
import asyncio, sys
import httpx
import app.cli
from app.main import create_app
from app.settings import Settings

async def main(database_url, data_dir, token):
    app = create_app(Settings(data_dir=data_dir, worker=False), database_url)
    transport, headers = httpx.ASGITransport(app), {"Authorization": f"Bearer {token}"}
    async with (
        app.router.lifespan_context(app),
        httpx.AsyncClient(transport=transport, base_url="http://127.0.0.1") as client,
    ):
        for reply in (
            client.post("/graphql", json={"query": "{ roleModels { key } }"}),
            client.get("/scim/v2/Users", headers=headers),
        ):
            print((await reply).status_code, any(name.startswith("scim2") for name in sys.modules))

asyncio.run(main(*sys.argv[1:]))
"""


async def test_the_library_is_imported_when_the_route_is_first_used(roster, directory, tmp_path):
    process = await asyncio.create_subprocess_exec(
        *(sys.executable, "-c", FIRST_USE, roster.database_url, tmp_path, directory.token),
        stdout=asyncio.subprocess.PIPE,
    )
    printed, _ = await process.communicate()

    assert printed.decode().splitlines() == ["200 False", "200 True"]
