"""Making a limited session, and what it leaves behind. tests/backend walks the whole schema."""

import asyncio
from datetime import UTC, datetime, timedelta
from itertools import cycle

import pytest

from app.domain.ids import Kind
from tests.support import joining
from tests.support.cast import address
from tests.support.client import Client
from tests.support.console_links import console_token
from tests.support.limited import GROUPS, session_of
from tests.support.sockets import open_socket

SESSION = "session { expiresAt organizationId writes }"


async def test_a_session_says_what_it_is_limited_to(roster, workspaces):
    founder, organization = workspaces.founder, workspaces.organization
    limited = await session_of(
        roster, founder, organization, writes=["ACCOUNT", "MEMBERS"], expiresInSeconds=600
    )
    session = (await limited.viewer(SESSION)).session
    assert (session.organizationId, session.writes) == (organization.id, ["MEMBERS", "ACCOUNT"])
    assert datetime.fromisoformat(session.expiresAt) <= datetime.now(UTC) + timedelta(minutes=10)
    whole = (await founder.viewer(SESSION)).session
    assert (whole.organizationId, whole.writes) == (None, GROUPS)
    assert (await roster.backend.acting_for(founder).viewer(SESSION)).session is None


@pytest.mark.parametrize(
    "input",
    [
        {"expiresInSeconds": 59},
        {"expiresInSeconds": 31 * 86400},
        {"email": "ada@example.com"},
        {"userId": None},
        {"externalId": "7"},
        {"writes": [], "name": "Ada"},
        {"writes": ["MEMBERS"], "userId": None, "email": "ada@example.com"},
    ],
)
async def test_bad_input_makes_no_session(roster, refused, input):
    person = await roster.sign_in()
    async with refused("INVALID_INPUT"):
        await roster.backend.mutate("sessionCreate", **{"userId": person.id, **input})


async def test_checks_answer_for_the_role_but_only_in_the_organization(roster, fieldwork):
    founder = fieldwork.founder
    other = await founder.create_organization(roleModel="fieldwork")
    public = await founder.create_project(other, visibility="PUBLIC")
    limited = await session_of(roster, founder, fieldwork.organization, writes=[])
    assert await limited.can(fieldwork.project, "project.delete")
    assert await roster.anonymous.node(public.id)
    assert await limited.node(public.id) is None


async def test_only_its_own_notifications_are_marked_as_read(roster, workspaces):
    member = await workspaces.member(direct="viewer")
    other = await workspaces.founder.create_organization(roleModel="workspaces")
    await workspaces.founder.add(other, member, "member")
    await workspaces.founder.add(await workspaces.founder.create_project(other), member, "viewer")
    limited = await session_of(roster, member, workspaces.organization)
    own = (await limited.viewer("unreadNotificationCount")).unreadNotificationCount
    every = (await member.viewer("unreadNotificationCount")).unreadNotificationCount
    assert 0 < own < every
    await limited.mutate("notificationsMarkRead")
    assert (await member.viewer("unreadNotificationCount")).unreadNotificationCount == every - own


async def test_changes_of_access_elsewhere_are_not_streamed(roster, workspaces):
    founder, member = workspaces.founder, await workspaces.member(direct="viewer")
    other = await founder.create_organization(roleModel="workspaces")
    await founder.add(other, member, "member")
    async with open_socket(await session_of(roster, member, workspaces.organization)) as socket:
        stream = await socket.subscribe("subscription { viewerAccessChanged { resourceId } }")
        first = asyncio.create_task(socket.receive(stream.id))
        for role in cycle(["admin", "member"]):  # Nothing says when a stream has begun.
            await founder.set_role(other, member, role)
            await founder.set_role(workspaces.organization, member, role)
            if (await asyncio.wait([first], timeout=0.05))[0]:
                break
        seen = [first.result().payload["data"]["viewerAccessChanged"]["resourceId"]]
        await founder.remove(other, member)
        last = await founder.create_project(workspaces.organization)
        await roster.backend.add(last, member, "admin")
        while seen[-1] != last.id:
            message = await socket.receive(stream.id)
            seen.append(message.payload["data"]["viewerAccessChanged"]["resourceId"])
    assert other.id not in seen


async def test_a_session_without_account_is_no_sign_in(roster, workspaces):
    founder, organization = workspaces.founder, workspaces.organization
    domain, open_one = joining.own_domain(), await founder.create_organization()
    await joining.set_domains(roster.backend, open_one, domain)
    await joining.set_policy(founder, open_one, domainJoin="AUTOMATIC")
    email = address(domain)
    user = (await founder.add(organization, email, "member")).member.user
    user.email = email

    looking = await session_of(roster, user, writes=[])
    await looking.read(organization, "name")
    await roster.services.activity.flush()
    placeholder = "SELECT is_placeholder FROM users WHERE id = :id"
    assert await roster.db.fetchval(placeholder, id=Kind.USER.parse(user.id))
    assert (await founder.members(organization, "lastActiveAt"))[user.id].lastActiveAt is None

    await session_of(roster, user, organization)
    assert not await roster.db.fetchval(placeholder, id=Kind.USER.parse(user.id))
    assert user.id not in await founder.members(open_one)
    await session_of(roster, user)
    assert user.id in await founder.members(open_one)


async def test_a_key_repeated_under_other_limits_is_a_mismatch(roster, workspaces, refused):
    founder, organization = workspaces.founder, workspaces.organization
    await founder.update(organization, name="First", idempotencyKey="rename")
    for limits in ({"writes": ["SETTINGS"]}, {"writes": []}, organization.input):
        limited = await session_of(roster, founder, **limits)
        async with refused("IDEMPOTENCY_MISMATCH"):
            await limited.update(organization, name="First", idempotencyKey="rename")


async def test_the_log_names_the_key_behind_a_limited_session_or_a_link(
    roster, workspaces, refused
):
    founder, organization = workspaces.founder, workspaces.organization
    await (await session_of(roster, founder, expiresInSeconds=60)).update(organization, name="One")
    link = await roster.backend.mutate(
        "consoleLinkCreate", "url", userId=founder.id, writes=["SETTINGS"], **organization.input
    )
    made = await roster.anonymous.mutate("signInWithLink", "token", token=link.url.split("=")[-1])
    linked = Client(roster._http, roster.url, made.token)
    await linked.update(organization, name="Two")
    async with refused("FORBIDDEN"):
        await linked.leave(organization)
    await (await session_of(roster, founder)).update(organization, name="Three")

    entries = await founder.nodes(organization, "auditEvents", "sessionKeyName serviceKeyName")
    assert [bool(each.sessionKeyName) for each in entries[:3]] == [False, True, True]
    assert [each.serviceKeyName for each in entries[:3]] == [None] * 3


async def test_whoever_signs_in_reads_their_own_id(roster):
    person = await roster.sign_in(externalId=address())
    token = await console_token(roster.backend, person)
    made = await roster.anonymous.mutate("signInWithLink", "user { externalId }", token=token)
    assert made.user.externalId == (await person.viewer("user { externalId }")).user.externalId


async def test_a_link_leads_nowhere_outside_its_organization(roster, workspaces, refused):
    founder = workspaces.founder
    other = await founder.create_organization()
    async with refused("INVALID_INPUT"):
        await roster.backend.mutate(
            "consoleLinkCreate", userId=founder.id, resourceId=workspaces.project.id, **other.input
        )
