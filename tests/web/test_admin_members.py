"""POST /api/admin/members"""

import pytest

from tests.support.cast import address, unused


@pytest.fixture
def post(http, roster):
    async def send(caller, body=None, **options):
        headers = {"Authorization": f"Bearer {caller.token}"} if caller.token else {}
        url = f"{roster.url}/api/admin/members"
        return await http.post(url, json=body, headers=headers, **options)

    return send


def refusal(response):
    return response.status_code, response.json()["error"]["code"]


async def test_it_adds_at_once_where_the_model_does(workspaces, post, mailbox):
    email = address()
    response = await post(workspaces.founder, {"email": email, "name": "Dee"})

    assert (response.status_code, response.json()["status"]) == (201, "added")
    members = await workspaces.founder.members(workspaces.organization, "role user { name }")
    added = members[response.json()["userId"]]
    assert (added.role, added.user.name) == ("member", "Dee")
    assert [mail.subject for mail in await mailbox.to(email)] == ["Welcome to Heron Works"]
    assert refusal(await post(workspaces.founder, {"email": email})) == (409, "ALREADY_MEMBER")


async def test_it_invites_in_the_lowest_role_elsewhere(fieldwork, post):
    body = {"email": address(), "organizationId": fieldwork.organization.id}
    response = await post(fieldwork.founder, body)

    assert (response.status_code, response.json()["status"]) == (201, "invited")
    invites = await fieldwork.founder.nodes(fieldwork.organization, "invites", "id role")
    assert invites == [{"id": response.json()["inviteId"], "role": "reader"}]
    assert refusal(await post(fieldwork.founder, body)) == (409, "ALREADY_INVITED")


async def test_only_a_manager_may_call_it(workspaces, roster, post):
    member, outsider = await workspaces.member(), await workspaces.outsider()
    unnamed = {"email": address()}
    named = {**unnamed, "organizationId": workspaces.organization.id}
    missing = {**unnamed, "organizationId": unused(workspaces.organization.id)}
    async with roster.nothing_written():
        assert refusal(await post(roster.anonymous, named)) == (401, "UNAUTHENTICATED")
        assert refusal(await post(roster.client("rss_x"), named)) == (401, "UNAUTHENTICATED")
        assert refusal(await post(roster.host, named)) == (403, "FORBIDDEN")
        assert refusal(await post(member, named)) == (403, "FORBIDDEN")
        assert refusal(await post(member, unnamed)) == (403, "FORBIDDEN")
        hidden, absent = await post(outsider, named), await post(outsider, missing)
    assert refusal(hidden) == (404, "NOT_FOUND")
    assert hidden.json() == absent.json()


async def test_a_manager_of_two_must_say_which(workspaces, post):
    await workspaces.founder.create_organization()
    assert refusal(await post(workspaces.founder, {"email": address()})) == (422, "INVALID_INPUT")


@pytest.mark.parametrize(
    ("body", "code"),
    [
        ({"email": "nobody"}, "INVALID_EMAIL"),
        ({}, "INVALID_INPUT"),
        ([], "INVALID_INPUT"),
        (None, "INVALID_INPUT"),
        ({"email": 5}, "INVALID_INPUT"),
        ({"email": "a@example.com", "role": "admin"}, "INVALID_INPUT"),
        ({"email": "a@example.com", "name": "a\x00"}, "INVALID_INPUT"),
        ({"email": "a@example.com", "organizationId": "7"}, "INVALID_INPUT"),
    ],
)
async def test_bad_input_changes_nothing(workspaces, roster, post, body, code):
    async with roster.nothing_written():
        assert refusal(await post(workspaces.founder, body)) == (422, code)
