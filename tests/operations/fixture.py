"""Fills a database through the API, and records what it answers."""

from contextlib import asynccontextmanager
from dataclasses import dataclass
from pathlib import Path
from unittest.mock import patch

from tests.directories.scim import Scim
from tests.sign_in.provider import running_provider
from tests.support import lifecycle, teams, webhooks
from tests.support.console_links import console_token
from tests.support.joining import make_link
from tests.support.mailbox import Mail
from tests.support.role_tables import MODELS
from tests.support.server import Roster, serve

FIXTURES = Path(__file__).with_name("fixtures")

# No field here may depend on the time of asking, or on wording that a later version may improve.
_HISTORY = """auditEvents(first: 100) { totalCount nodes {
    id action details createdAt projectName subjectEmail actor { id } subject { id } } }"""
_INVITES = "invites(first: 20) { nodes { id email role status createdAt expiresAt } }"
_MEMBER = "user { id name jobTitle } email role addedAt expiresAt"
ORGANIZATION = f"""query ($id: ID!) {{ organization(id: $id) {{
    name plan roleModel {{ key }} usage {{ members guests projects }} {_INVITES} {_HISTORY}
    members(first: 20) {{ totalCount nodes {{ {_MEMBER} }} }}
    billingLinks(first: 20) {{ nodes {{ id label revokedAt }} }}
    outgoingOffers(first: 20) {{ nodes {{ id status targetOrganizationName }} }} }} }}"""
PROJECT = f"""query ($id: ID!) {{ project(id: $id) {{
    name description visibility memberCount {_INVITES}
    members(first: 20) {{ totalCount nodes {{ {_MEMBER} directRole isGuest }} }}
    accessRequests(first: 20) {{ nodes {{ id role status message }} }} }} }}"""
TEAM = """query ($id: ID!) { team(id: $id) { name
    members(first: 20) { nodes { user { id } isMaintainer addedAt } }
    projects(first: 20) { nodes {
        project { id } role customRole { name addedPermissions } } } } }"""
VIEWER = """{ viewer { email user { id name jobTitle } unreadNotificationCount
    projects(first: 20) { nodes { id viewerAccess { role } } }
    notifications(first: 20) { nodes { id kind createdAt } } } }"""
CHECK = """query ($id: ID!, $user: ID!) {
    check(checks: [{resourceId: $id, userId: $user, permission: "project.view"}]) {
        allowed role } }"""
PREVIEW = "query ($token: String!) { invitePreview(token: $token) { role status projectName } }"
BILLING = "query ($token: String!) { billingSummary(token: $token) { organizationName plan } }"
CONSOLE_LINK = "query ($token: String!) { consoleLinkPreview(token: $token) { name } }"
RETRY = """mutation ($id: ID!) { projectCreate(input:
    {organizationId: $id, name: "Once", idempotencyKey: "once"}) { project { id } } }"""


@dataclass
class Filled:
    roster: Roster
    exchanges: list
    awaiting_mail: str


@asynccontextmanager
async def filled(http, database_url, data_dir):
    with patch.dict("os.environ", no_proxy="*"):
        async with running_provider() as provider:
            settings = {"data_dir": data_dir, "mail_codes": True, **provider.settings}
            async with serve(http, database_url, **settings) as roster:
                await roster.client(provider.token(email="ida@example.com")).viewer("email")
                questions = await _fill(roster)
                await _add_directory(roster)
                await _add_webhook(roster)
                await _add_link_and_leaver(roster)
                # Only an upgrade writes this table.
                await roster.db.execute(
                    "INSERT INTO kept_defaults VALUES ('oidc_linking', 'any-subject')"
                )
                await roster.db.execute(
                    "INSERT INTO chore_failures "
                    "SELECT id, 'expiry', now() FROM organizations LIMIT 1"
                )
                await roster.db.execute("INSERT INTO feed_starts VALUES (0)")
                await roster.mailbox.settle()
    async with serve(http, database_url, data_dir=data_dir, worker=False) as roster:
        await roster.anonymous.mutate("signInStart", email="waiting@example.com")
        await postpone_expiries(roster.db)
        exchanges = await answers(roster, questions)
        await roster.services.activity.flush()
        yield Filled(roster, exchanges, "waiting@example.com")


async def _add_link_and_leaver(roster):
    cast = await roster.cast("standard")
    await make_link(cast.founder, cast.project, "viewer")
    await (await cast.member()).mutate("viewerDelete")


async def _fill(roster):
    questions = []
    for model in MODELS:
        cast = await roster.cast(model)
        founder, organization, project = cast.founder, cast.organization, cast.project
        lowest = cast.model.project.lowest
        awkward = 'Zoë "Z" O\'Neil \\N \\. 名前 🌿'
        member = await cast.member(direct=lowest, name=awkward, jobTitle="Surveyor")
        await founder.update(project, description="Two\nlines,\ta tab and a \\")
        await founder.remove(organization, await cast.member(direct=lowest, name="Lee Leaver"))
        await lifecycle.prefer(member, "calculation.finished", mail=False)
        await lifecycle.notify(roster.host, project, [member])
        await lifecycle.report(roster.host, project, details={"cells": [1, 2.5, None]})
        if cast.model.guests:
            await cast.guest()
        if model == "collaborative":
            await member.ask(project, message="Please")
            await founder.invite(project, "invited@example.com", lowest)
            token = await roster.mailbox.token("invited@example.com")
            questions += [(roster.anonymous, PREVIEW, {"token": token})]
            token = await console_token(roster.host, member, returnUrl="https://app.example.com/")
            questions += [(roster.anonymous, CONSOLE_LINK, {"token": token})]
            await founder.query(RETRY, id=organization.id)
            questions += [(founder, RETRY, {"id": organization.id})]
        if model == "engineering":
            link = await lifecycle.issue_link(founder, organization, label="Accounts")
            questions += [(roster.anonymous, BILLING, {"token": link.token})]
            role = await teams.create_role(founder, organization, lowest, "calculations.run")
            team = await teams.create_team(founder, organization, "Survey", await cast.member())
            await teams.grant(founder, project, team, role)
            questions += [(founder, TEAM, {"id": team.id})]
        if "project.transfer" in (await founder.access(project)).permissions:
            target = await member.create_organization("Kestrel Labs", roleModel=model)
            await lifecycle.offer(founder, project, target)
        questions += [
            (founder, ORGANIZATION, {"id": organization.id}),
            (founder, PROJECT, {"id": project.id}),
            (member, VIEWER, {}),
            (roster.host, CHECK, {"id": project.id, "user": member.id}),
        ]
    await lifecycle.delete_account(await roster.sign_in("Gone Again"))
    return questions


async def _add_directory(roster):
    scim = await Scim.connect(roster, (await roster.cast("fieldwork")).organization)
    await scim.group("Survey", await scim.user())


async def _add_webhook(roster):
    """It ends up disabled, with an attempt and a backlog, so a restored copy sends nothing."""
    async with webhooks.listening(410) as endpoint:
        hook = await webhooks.create(roster.backend, endpoint.url)
        await roster.cast("collaborative")
        await webhooks.state(roster, hook, lambda it: not it.enabled)


async def answers(roster, questions):
    return [
        {"token": caller.token, "query": query, "variables": variables}
        | {"data": await caller.on(roster).query(query, **variables)}
        for caller, query, variables in questions
    ]


async def assert_answers(roster, exchanges):
    for each in exchanges:
        data = await roster.client(each["token"]).query(each["query"], **each["variables"])
        assert data == each["data"], each["query"]


async def recipients(roster):
    """Of each mail that this server wrote, once the queue is empty."""
    await roster.mailbox.settle()
    files = (roster.settings.data_dir / "mail").glob("*.eml")
    return sorted(Mail(file).message["To"].addresses[0].addr_spec for file in files)


async def postpone_expiries(db):
    """Sessions, invites and links would expire, and the answers change, as the fixture ages."""
    tables = await db.fetch(
        """SELECT table_name FROM information_schema.columns
        WHERE table_schema = current_schema() AND column_name = 'expires_at'"""
    )
    for (table,) in tables:
        later = "expires_at = expires_at + interval '100 years'"
        soon = "expires_at BETWEEN now() AND now() + interval '50 years'"
        await db.execute(f"UPDATE {table} SET {later} WHERE {soon}")
