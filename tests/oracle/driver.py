"""Sends the oracle's operations to the service. Each method has the name of its operation."""

import secrets
from datetime import UTC, datetime, timedelta

from app.domain.ids import Kind
from tests.bulk.product import load_rows
from tests.oracle.callers import KEYS
from tests.oracle.join_driver import DIRECTORY_VERBS, JoinVerbs
from tests.oracle.operations.backend import OMITTED
from tests.oracle.operations.refusals import KEEP
from tests.oracle.team_driver import TEAM_BATCHES, TeamVerbs
from tests.oracle.things import DOMAINS, NEVER, CustomRole, Key, Person, Place, Team, base
from tests.support import client, lifecycle
from tests.support.cast import address
from tests.support.replies import Refused, only_row, unwrap_payload

_ROW = "error { code } member { email } invite { id email }"
_VERBS = {"invite": "Invite", "set_role": "SetRole", "remove": "Remove"}
BATCHED = {*_VERBS, "set_membership", *TEAM_BATCHES}
_PREFIXES = {"user": "usr", "organization": "org", "project": "prj", "team": "tem"}
_ENDS = {
    "organization_memberships": ["expires_at"],
    "project_memberships": ["expires_at"],
    "team_roles": ["expires_at"],
    "invites": ["expires_at", "membership_expires_at"],
    "invite_links": ["created_at", "expires_at", "membership_expires_at"],
    "departures": ["departed_at"],
    "project_offers": ["expires_at"],
}


class Driver(TeamVerbs, JoinVerbs):
    def __init__(self, roster, world):
        self.roster, self.world = roster, world
        self.clients = {}
        self.tokens = {}  # of directories and links
        self._game = secrets.token_hex(4)
        # Half a day off, so that the real time that a run takes never ends anything.
        self._today = datetime.now(UTC).replace(microsecond=0) - timedelta(hours=12)

    def moment(self, day):
        if day == NEVER:
            return None
        return (self._today + timedelta(days=day - self.world.today)).isoformat()

    def own_id(self, own_id):
        """Games share a database, so each has own ids of its own."""
        return own_id and f"{self._game}-{own_id}"

    def id(self, thing, manner):
        if manner.own_ids and thing.own_id:
            return f"{_PREFIXES[thing.kind]}:{self.own_id(thing.own_id)}"
        return thing.id

    def client(self, actor, manner):
        if manner.through:
            return self.clients[manner.through].acting_for(self.id(actor, manner))
        return self.clients.get(actor, self.roster.anonymous)

    async def add_keys(self):
        self.clients |= {key: await self.roster.service(*key.scopes) for key in KEYS}

    async def add_person(self, name, own_id=None):
        number = len(self.clients) - len(KEYS)
        domain = DOMAINS[number % len(DOMAINS)]
        email = address(self.domain(domain))
        new = await self.roster.sign_in(name, email, **self._external(own_id))
        person = Person(number, name, email, new.id, own_id, domain=domain)
        self.world.people.append(person)
        self.clients[person] = new

    def _external(self, own_id):
        return {"externalId": self.own_id(own_id)} if own_id else {}

    def _named(self, value, manner):
        """A thing as this call names it."""
        if isinstance(value, CustomRole):
            return value.id
        if isinstance(value, Person | Place | Team):
            return client.Place(value.kind, self.id(value, manner))
        return value

    async def send(self, name, rows):
        """For each row: its error's code, the id of what it made, and the reply."""
        try:
            if name == "set_membership":
                return [(r.error and r.error.code, None, r) for r in await self._memberships(rows)]
            if name in TEAM_BATCHES:
                replies = await self.team_batch(name, rows)
                return [(r.error and r.error.code, None, None) for r in replies]
            if name in BATCHED:
                replies = await self._batch(name, rows)
                return [(r.error and r.error.code, r.invite and r.invite.id, r) for r in replies]
            (arguments,) = rows
            rest = dict(arguments)
            actor, manner = rest.pop("actor", None), rest.pop("manner")
            if name == "sign_in":
                made = await self._sign_in(actor, manner, **rest)
            elif name in DIRECTORY_VERBS:
                made = await getattr(self, name)(**rest)
            else:
                if "owner" in rest and not isinstance(actor, Key):
                    rest["owner"] = None
                named = {key: self._named(value, manner) for key, value in rest.items()}
                callers = [self.client(actor, manner)] if actor else []
                made = await getattr(self, name)(*callers, **named)
        except Refused as refusal:
            return [(refusal.code, None, None)] * len(rows)
        return [(None, getattr(made, "id", None), None)]

    async def _batch(self, name, rows):
        manner = rows[0]["manner"]
        caller, place = self.client(rows[0]["actor"], manner), self._named(rows[0]["place"], manner)
        if name == "remove":
            input = {"userIds": [self.id(row["person"], row["manner"]) for row in rows]}
        else:
            input = {"rows": [self._row(**row) for row in rows]}
        mutation = f"{place.kind}Members{_VERBS[name]}"
        reply = await caller.send(
            f"""mutation ($input: {mutation[0].upper()}{mutation[1:]}Input!) {{
                payload: {mutation}(input: $input) {{ results {{ {_ROW} }} userErrors {{ code }} }}
            }}""",
            input=place.input | input,
        )
        reply.errors = [error for error in reply.errors if error.get("path", [""])[-1] != "email"]
        return unwrap_payload(reply).results

    async def _memberships(self, rows):
        caller = self.client(rows[0]["actor"], rows[0]["manner"])
        rows = [{"resourceId": self.id(r["place"], r["manner"]), **self._row(**r)} for r in rows]
        return await caller.batch("membershipsSet", rows=rows)

    def _row(self, person, role, until, manner, typed=False, **_):
        who = {"email": person.email} if typed else {"userId": self.id(person, manner)}
        what = {} if role == OMITTED else {"role": self._named(role, manner)}
        return who | what | self._expiry(until)

    def _expiry(self, until):
        return {} if until == KEEP else {"expiresAt": self.moment(until)}

    async def make_guest(self, caller, place, person):
        only_row(await caller.remove_all(place, [person], keepProjectRoles=True))

    async def leave(self, caller, place):
        await caller.leave(place)

    async def hand_over(self, caller, place, person):
        await lifecycle.hand_over(caller, place, person)

    async def accept(self, caller, invite):
        await caller.accept(invite)

    async def decline(self, caller, invite):
        await caller.decline(invite)

    async def cancel(self, caller, invite):
        only_row(await caller.batch("invitesCancel", inviteIds=[invite.id]))

    async def resend(self, caller, invite):
        only_row(await caller.batch("invitesResend", inviteIds=[invite.id]))

    async def _sign_in(self, person, manner, name):
        own_id = self._external(manner.own_ids and person.own_id)
        # Beside an own id, the address would replace theirs, in its new spelling.
        email = person.email if own_id else person.email.upper()
        session = await self.roster.sign_in(name, email, **own_id)
        assert session.id == person.id
        self.clients[person].token = session.token

    async def ask(self, caller, place, role):
        return await caller.ask(place, role)

    async def withdraw(self, caller, request):
        await caller.withdraw(request)

    async def deny(self, caller, request):
        await caller.deny(request)

    async def approve(self, caller, request, until):
        row = {"accessRequestId": request.id, "decision": "APPROVE", **self._expiry(until)}
        (result,) = await caller.batch("accessRequestsResolve", rows=[row])
        if result.error:
            raise Refused(**result.error)

    async def create_organization(self, caller, name, owner, own_id):
        input = {"ownerId": owner and owner.id, **self._external(own_id)}
        return await caller.create_organization(name, roleModel=self.world.model.key, **input)

    async def create_project(self, caller, place, name, owner, own_id):
        owner = owner if self.world.model.creator_role else None
        input = {"ownerId": owner and owner.id, **self._external(own_id)}
        return await caller.create_project(place, name, **input)

    async def set_place_id(self, caller, place, own_id):
        await caller.update(place, **self._external(own_id))

    async def set_account_id(self, caller, person, own_id):
        row = {"id": person.id, **self._external(own_id)}
        only_row(await caller.batch("accountsSet", rows=[row]))

    async def set_suspended(self, caller, person, suspended):
        row = {"id": person.id, "suspended": suspended}
        only_row(await caller.batch("accountsSet", rows=[row]))

    async def merge(self, caller, person, into):
        await caller.mutate("accountsMerge", userId=person.id, intoUserId=into.id)

    async def delete_project(self, caller, place):
        await caller.delete(place)

    async def set_visibility(self, caller, place, visibility):
        await caller.update(place, visibility=visibility)

    async def rename_place(self, caller, place, name):
        await caller.update(place, name=name)

    async def rename(self, caller, name):
        await caller.mutate("viewerUpdate", name=name)

    async def set_plan(self, place, plan):
        await lifecycle.set_plan(self.roster.host, place, plan)

    async def offer(self, caller, place, target):
        return await lifecycle.offer(caller, place, target)

    async def accept_offer(self, caller, offer):
        await lifecycle.answer(caller, "Accept", offer)

    async def load(self, files):
        """What the load reported."""

        def id(thing):
            return self.own_id(thing.own_id) or thing.id

        def roles(rows, holder):
            return [
                {holder: id(who), f"{place.kind}_id": id(place), "role": base(grant.role)}
                | {"custom_role": getattr(grant.role, "name", None)}
                | {"expires_at": self.moment(grant.until)}
                for (place, who), grant in rows.items()
            ]

        organization = files.organization
        rows = {
            "organizations": [{"id": id(organization), "name": organization.name}],
            "projects": [
                {"id": id(project), "organization_id": id(organization), "name": project.name}
                for project in self.world.projects(organization)
            ],
            "memberships": roles(files.memberships, "user_id"),
        }
        if files.team_roles is not None:
            rows["team_roles"] = roles(files.team_roles, "team_id")
        if files.team_members is not None:
            rows["team_members"] = [
                {"team_id": id(team), "user_id": id(person), "maintainer": maintains}
                for (team, person), maintains in files.team_members.items()
            ]
        return await load_rows(self.roster, prune=files.prune, **rows)

    async def wait(self, days):
        """Time passes by every end coming nearer. No job runs."""
        ids = [Kind.ORGANIZATION.parse(each.id) for each in self.world.organizations]
        for table, columns in _ENDS.items():
            changes = ", ".join(f"{column} = {column} - :passed::interval" for column in columns)
            await self.roster.db.execute(
                f"UPDATE {table} SET {changes} WHERE organization_id = ANY(:ids)",
                passed=timedelta(hours=24 * days),
                ids=ids,
            )
