"""No field, mutation, subscription or route escapes the limits of a session."""

import re

import pytest

from app.domain.session_limits import GROUP_OF
from app.main import create_app
from tests.backend.calls import CALLS, MUTATIONS, SIGNING_IN
from tests.backend.crawl import crawl
from tests.backend.scene import Scene
from tests.backend.walking import SCHEMA, assert_refused, assert_worked, operation_of
from tests.support.cast import address
from tests.support.limited import GROUPS, session_of

# From the manual's table. The first pattern that fits a name decides.
PATTERNS = {
    "NOTIFICATIONS": "notification",
    "ACCOUNT": "viewer|sessionsEnd|inviteAccept|inviteDecline|inviteLinkAccept|organizationJoin$",
    "SETTINGS": "(organization|project)(Create|Update|Delete|Offer)|billing|directory",
    "MEMBERS": "",
}
BEYOND_ONE_ORGANIZATION = "viewer|sessionsEnd|organizationCreate|projectOffer|notificationPref"
FOR_PEOPLE = [name for name, call in MUTATIONS.items() if call.person and name != "signOut"]


def group_of(name):
    return next(group for group, pattern in PATTERNS.items() if re.match(pattern, name))


def test_every_mutation_that_a_person_can_send_is_in_its_group():
    for_people = {
        name
        for name, field in SCHEMA.mutation_type.fields.items()
        if "Needs a service key" not in field.description
    }
    assert {name: group_of(name) for name in for_people - SIGNING_IN - {"signOut"}} == GROUP_OF


@pytest.fixture(scope="module")
async def full_scene(roster):
    scene = Scene(roster)
    await scene.everything()
    return scene


async def test_a_read_only_session_sends_nothing_but_sign_out(roster, full_scene):
    owner = await session_of(roster, await full_scene.get("owner"), writes=[])
    for name in MUTATIONS.keys() - {"signOut"}:
        operation = operation_of(f"Mutation.{name}")
        reply = await operation.send(owner, full_scene, await operation.values(full_scene.value))
        assert reply.codes == ["FORBIDDEN"], name
    await owner.mutate("signOut")


@pytest.mark.parametrize("name", FOR_PEOPLE)
async def test_a_mutation_needs_its_group_and_its_organization(roster, scene, name):
    operation, person = operation_of(f"Mutation.{name}"), await scene.get(MUTATIONS[name].person)
    values, group = await operation.values(scene.value), group_of(name)
    others = await session_of(roster, person, writes=[each for each in GROUPS if each != group])
    assert (await operation.send(others, scene, values)).codes == ["FORBIDDEN"]

    if name != "notificationsMarkRead":  # It passes over what it doesn't see.
        elsewhere = await session_of(roster, person, await scene.get("partner"))
        assert_refused(await operation.send(elsewhere, scene, values), elsewhere)

    place = {"organizationJoin": "open", "projectOwnershipTransfer": "works"}.get(name)
    here = await scene.get(place or "organization")
    confined = await session_of(roster, person, here, writes=[group])
    reply = await operation.send(confined, scene, values)
    if re.match(BEYOND_ONE_ORGANIZATION, name):
        assert reply.codes == ["FORBIDDEN"]
        reply = await operation.send(
            await session_of(roster, person, writes=[group]), scene, values
        )
    assert_worked(reply)


async def test_what_names_another_organization_finds_nothing(roster, full_scene):
    owner = await full_scene.get("owner")
    elsewhere = await session_of(roster, owner, await owner.create_organization())
    for name in CALLS:
        operation = operation_of(name)
        of_account = name.startswith("Viewer.") or name == "Query.consoleLinkPreview"
        if operation.variables and not of_account:
            values = await operation.values(full_scene.value)
            assert_refused(await operation.send(elsewhere, full_scene, values), name)


@pytest.mark.parametrize("who", ["owner", "member", "guest", "outsider", "local"])
async def test_no_field_shows_another_organization(roster, full_scene, who):
    person = await full_scene.get(who)
    empty = await roster.backend.create_organization(ownerId=(await roster.sign_in()).id)
    met = await crawl(await session_of(roster, person, empty), full_scene)

    others = [thing.id for thing in full_scene.made.values() if getattr(thing, "id", None)]
    assert [id for id in others if id != person.id and id in met.text] == []
    assert not re.search(r'"(totalCount|unreadNotificationCount)": [1-9]', met.text)
    assert '"nodes": [{' not in met.text


async def test_a_read_only_session_reads_all_and_is_offered_nothing(roster, full_scene):
    owner, organization = await full_scene.get("owner", "organization")
    whole = await crawl(owner, full_scene)
    limited = await crawl(await session_of(roster, owner, organization, writes=[]), full_scene)

    offers = r'"(viewerCan\w+|canCreate\w+)": true|"(\w+ableRoles|grantableCustomRoles)": \[[^\]]'
    assert re.search(offers, whole.text)
    assert re.findall(offers, limited.text) == []
    assert limited.refused - limited.given <= whole.refused - whole.given
    assert {"Project.members", "Organization.auditEvents", "Team.members"} <= limited.given


async def test_every_route_keeps_the_limits(roster, http, full_scene):
    routes = {getattr(route, "path", "") for route in create_app(roster.settings, "").routes}
    assert {path for path in routes if path.startswith("/api")} == {
        "/api/admin/members",
        "/api/projects/{id:path}/members.csv",
        "/api/organizations/{id:path}/members.csv",
    }, "Try the new route here."
    owner, organization, project = await full_scene.get("owner", "organization", "project")

    async def statuses(caller):
        headers = {"Authorization": f"Bearer {caller.token}"}
        body = {"email": address(), "name": "Ada", **organization.input}
        added = await http.post(f"{roster.url}/api/admin/members", json=body, headers=headers)
        files = [
            await http.get(
                f"{roster.url}/api/{place.kind}s/{place.id}/members.csv", headers=headers
            )
            for place in (organization, project)
        ]
        return [each.status_code for each in (added, *files)]

    elsewhere = await session_of(roster, owner, await full_scene.get("works"))
    assert await statuses(elsewhere) == [404, 404, 404]
    assert await statuses(await session_of(roster, owner, writes=[])) == [403, 200, 200]
