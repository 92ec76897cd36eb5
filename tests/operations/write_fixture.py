"""Writes the present migration revision's files to fixtures/. docs/database.md describes them.

python -m tests.operations.write_fixture
"""

import asyncio
import json
import tempfile
from pathlib import Path

import httpx

from app.actions.chores import attend_to_expiries
from app.db.backup import back_up
from app.db.embedded import embedded_postgres
from app.db.migrate import migrate
from tests.directories.scim import Scim
from tests.expiry import limits
from tests.operations import fixture, processes
from tests.operations.fixture import FIXTURES, ORGANIZATION, PROJECT, TEAM
from tests.support import lifecycle, teams, webhooks
from tests.support.feed import Follower
from tests.support.host_accounts import set_account
from tests.support.server import serve

PAGE = """query ($id: ID!, $after: String) { organization(id: $id) {
    page: LIST(first: 2, after: $after) { nodes { id } pageInfo { hasNextPage endCursor } } } }"""
CHECKS = "query ($checks: [CheckInput!]!) { check(checks: $checks) { allowed role } }"
INVITE_ONCE = """mutation ($id: ID!) { projectMembersInvite(input: {projectId: $id,
    rows: [{email: "once@example.com", role: "reader"}, {email: "no address", role: "reader"}],
    idempotencyKey: "invite"}) { results { status error { code } invite { id } } } }"""
LINK_ONCE = """mutation ($id: ID!) { billingLinkCreate(input:
    {organizationId: $id, label: "Once", idempotencyKey: "link"}) { token } }"""
TEAM_ONCE = """mutation ($id: ID!) { teamCreate(input:
    {organizationId: $id, name: "Once", idempotencyKey: "team"}) { team { id } } }"""


class Scene:
    """An organization with a past. No worker runs, so all of its mail stays in the queue."""

    def __init__(self, cast):
        self.cast, self.roster, self.founder = cast, cast.roster, cast.founder
        self.organization, self.project = cast.organization, cast.project
        self.questions = [
            (self.founder, ORGANIZATION, {"id": self.organization.id}),
            (self.founder, PROJECT, {"id": self.project.id}),
        ]
        self.people = [self.founder]
        self.kept = {
            "key": self.roster.backend.token,
            "founder": self.founder.token,
            "organization": self.organization.id,
            "project": self.project.id,
        }

    async def member(self, name, role=None, **options):
        self.people.append(await self.cast.member(role, name=name, **options))
        return self.people[-1]

    async def add_members(self):
        cast, founder, project = self.cast, self.founder, self.project
        promoted = await self.member("Pat Promoted", direct="editor")
        await founder.set_role(self.organization, promoted, "admin")
        await founder.remove(self.organization, await self.member("Rae Removed", direct="editor"))
        await (await self.member("Lee Left")).leave(self.organization)
        suspended = await self.member("Sue Suspended", direct="editor")
        await set_account(self.roster.backend, id=suspended.id, externalId="sue", suspended=True)
        self.people += [await cast.guest(), await cast.guest(name="Tim Temporary")]
        await limits.set_until(founder, project, self.people[-1], "editor", limits.END)
        await self.expire(await self.member("Eve Expired", direct="editor"))
        await attend_to_expiries(self.roster.services)

    async def expire(self, person):
        await limits.set_until(self.founder, self.project, person, "writer", limits.END)
        await limits.end(self.roster, self.project, person)

    async def add_pending(self):
        cast, founder, project = self.cast, self.founder, self.project
        await founder.cancel(await founder.invite(project, "cancelled@example.com", "reader"))
        await self.roster.expire(await founder.invite(project, "late@example.com", "reader"))
        invited = await cast.outsider("Ivy Invited")
        await invited.decline(await founder.invite(project, invited, "reader"))
        invite = await founder.invite(project, invited, "editor")

        asker = await self.member("Ash Asker")
        await asker.withdraw(await asker.ask(project))
        await founder.deny(await asker.ask(project))
        await founder.approve(await asker.ask(project, "editor"))
        request = await asker.ask(project, "writer", message="Please")

        offered = await founder.create_project(self.organization, "Lake Survey")
        target = await asker.create_organization("Kestrel Labs", roleModel="fieldwork")
        await lifecycle.answer(asker, "Decline", await lifecycle.offer(founder, offered, target))
        await lifecycle.answer(founder, "Withdraw", await lifecycle.offer(founder, offered, target))
        offer = await lifecycle.offer(founder, offered, target)
        self.kept |= {
            "invite": {"id": invite.id, "token": invited.token},
            "request": {"id": request.id, "token": asker.token},
            "offer": {"id": offer.id, "token": asker.token},
        }

    async def add_teams(self):
        founder, organization = self.founder, self.organization
        role = await teams.create_role(founder, organization, "editor", "layers.add")
        await founder.set_role(self.project, await self.member("Cy Custom", direct="editor"), role)
        member = await self.member("Tess Team")
        team = await teams.create_team(founder, organization, "Field", member)
        await teams.add_to_team(founder, team, await self.member("May Keeper"), isMaintainer=True)
        await teams.grant(founder, self.project, team, role, expiresAt=limits.END)
        self.questions += [(founder, TEAM, {"id": team.id})]
        self.kept["team"] = {"id": team.id, "token": member.token}

    async def add_directory(self):
        scim = await Scim.connect(self.roster, self.organization)
        active = await scim.user(externalId="a-1", displayName="Ada Active")
        inactive = await scim.user(externalId="a-2", displayName="Dee Deactivated")
        await scim.group("Office", active, inactive, externalId="g-1")
        await scim.set(inactive, active=False)
        await scim.user(active=False)
        await scim.group("Empty")
        lists = {path: (await scim.search(path))["Resources"] for path in ("/Users", "/Groups")}
        self.kept["directory"] = {"token": scim.token, "lists": lists}

    async def add_retries(self):
        for caller, mutation, place in [
            (self.founder, INVITE_ONCE, self.project),
            (self.founder, LINK_ONCE, self.organization),
            (self.roster.backend, TEAM_ONCE, self.organization),
        ]:
            await caller.query(mutation, id=place.id)
            self.questions += [(caller, mutation, {"id": place.id})]

    async def ask_for_pages_and_roles(self):
        for name in ("members", "projects", "teams", "auditEvents"):
            query, id = PAGE.replace("LIST", name), self.organization.id
            first = await self.founder.query(query.replace("first: 2", "first: 1"), id=id)
            after = first.organization.page.pageInfo.endCursor
            self.questions += [(self.founder, query, {"id": id, "after": after})]
        checks = [
            {"resourceId": self.project.id, "userId": person.id, "permission": permission}
            for person in self.people
            for permission in ("project.view", "layers.add")
        ]
        self.questions += [(self.roster.backend, CHECKS, {"checks": checks})]


async def _write(http, url, data_dir):
    async with fixture.filled(http, url, data_dir) as full, webhooks.listening() as endpoint:
        roster = full.roster
        revision = await roster.db.fetchval("SELECT version_num FROM alembic_version")
        stem = FIXTURES / revision
        assert not stem.with_suffix(".zip").exists(), f"{revision} has its fixture already."
        scene = Scene(await roster.cast("fieldwork"))
        await scene.add_members()
        await scene.add_pending()
        await scene.add_directory()
        welcoming = await roster.cast("workspaces")
        await welcoming.member(name="Wes Welcome")
        follower = await Follower.from_now(roster.backend)
        hook = await webhooks.create(roster.backend, endpoint.url)
        await scene.add_teams()
        await scene.add_retries()
        await scene.expire(await scene.member("Una Unswept", direct="editor"))
        await scene.ask_for_pages_and_roles()
        await fixture.postpone_expiries(roster.db)
        exchanges = full.exchanges + await fixture.answers(roster, scene.questions)
        await roster.services.activity.flush()

        # A restored copy must not call this port, which will be someone else's by then.
        await roster.db.execute("UPDATE webhooks SET next_turn_at = now() + interval '100 years'")
        await back_up(url, stem.with_suffix(".zip"))
        dumped = processes.roster(data_dir, "dump", stem.with_suffix(".dump"), database_url=url)
        assert dumped.returncode == 0, dumped.stderr
        await roster.db.execute("UPDATE webhooks SET next_turn_at = now()")

        kept = scene.kept | {"feed": {"cursor": follower.cursor, "events": await follower.news()}}
        async with serve(http, url, data_dir=data_dir / "later") as working:
            await webhooks.drained(working, hook)
            kept["mail"] = await fixture.recipients(working)
        bodies = {each.id: json.loads(each.body) for each in endpoint.requests}
        kept["webhook"] = {"id": hook.id, "secret": hook.secret, "bodies": bodies}

    lines = (json.dumps(each, ensure_ascii=False) + "\n" for each in exchanges)
    stem.with_suffix(".jsonl").write_text("".join(lines), encoding="utf-8")
    stem.with_suffix(".json").write_text(json.dumps(kept) + "\n")


async def _main(url, data_dir):
    await migrate(url)
    async with httpx.AsyncClient(timeout=60, trust_env=False) as http:
        await _write(http, url, data_dir)


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory(prefix="roster-fixture-") as folder,
        embedded_postgres(Path(folder)) as database_url,
    ):
        asyncio.run(_main(database_url, Path(folder)))
