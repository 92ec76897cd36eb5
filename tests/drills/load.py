"""A steady, bounded load that remembers each answer, and the promises to hold those against."""

import asyncio
import time
from collections import Counter
from contextlib import asynccontextmanager

import httpx

from tests.drills.deployment import until
from tests.support.cast import address
from tests.support.client import Client

WRITERS = 2
MOST_BATCHES = 300  # for each writer
PAUSE_SECONDS = 0.5
OK, UNAVAILABLE, CUT_OFF = "ok", "UNAVAILABLE", "cut off"

INVITE = """mutation ($input: OrganizationMembersInviteInput!) {
    organizationMembersInvite(input: $input) { results { status } userErrors { code } }
}"""
CHECK = "query ($checks: [CheckInput!]!) { check(checks: $checks) { allowed error { code } } }"


async def sign_in(http, host):
    email = address()
    session = await host.mutate("sessionCreate", "token user { id }", email=email, name="Robin")
    return Client(http, host.url, session.token, id=session.user.id, email=email)


class Load:
    """Writers invite three people a batch, while the host asks about someone who has no access."""

    def __init__(self, deployment):
        self.deployment = deployment
        self.batches = {}  # the outcome for each tuple of addresses
        self.outcomes = Counter()
        self.longest_wait = 0
        self._tasks = []
        self._ending = False

    @classmethod
    @asynccontextmanager
    async def on(cls, deployment, front):
        load = cls(deployment)
        load.host = await deployment.host(front)
        load.founder = await sign_in(deployment.http, load.host)
        load.outsider = await sign_in(deployment.http, load.host)
        load.organization = await load.founder.create_organization()
        load.project = await load.founder.create_project(load.organization)
        jobs = [load._write() for _ in range(WRITERS)] + [load._check()]
        load._tasks = [asyncio.create_task(job) for job in jobs]
        try:
            await load.meets(OK)
            yield load
            await load.end()
        finally:
            for task in load._tasks:
                task.cancel()

    async def member(self):
        person = await sign_in(self.deployment.http, self.host)
        await person.accept(await self.founder.invite(self.organization, person, "member"))
        return person

    async def check(self, person, host=None):
        """True, False, or why there was no answer."""
        check = {"resourceId": self.project.id, "permission": "project.view", "userId": person.id}
        outcome, data = await self._send(host or self.host, CHECK, checks=[check])
        if outcome != OK:
            return outcome
        assert data.check[0].error is None, data
        return data.check[0].allowed

    async def meets(self, outcome, times=4):
        """Waits until so many more batches have had this outcome."""

        def count():
            return list(self.batches.values()).count(outcome)

        async def has_met():
            for task in self._tasks:
                assert not task.done(), task.result() or "the load has run out"
            return count() >= wanted

        wanted = count() + times
        await until(has_met)

    async def end(self):
        self._ending = True
        await asyncio.gather(*self._tasks)

    async def verify(self, *, hurry=True):
        """`hurry` skips the wait after which a lost worker's mail counts as abandoned."""
        await self.end()
        stored = await self._stored()
        for batch, outcome in self.batches.items():
            counts = [stored[email] for email in batch]
            assert counts == [1, 1, 1] or (counts == [0, 0, 0] and outcome != OK), (outcome, counts)

        # Whether or not it had been applied, a batch in doubt may be sent again.
        for batch in [batch for batch, outcome in self.batches.items() if outcome != OK]:
            assert await self._invite(batch) == OK
        everyone = Counter(email for batch in self.batches for email in batch)
        assert await self._stored() == everyone
        audited = await self.deployment.sql(
            "SELECT subject_email FROM audit_events WHERE action = 'member.invited'"
        )
        assert Counter(row[0] for row in audited if row[0] in everyone) == everyone

        async def queue_is_empty():
            return not await self.deployment.sql("SELECT FROM pgqueuer LIMIT 1")

        if hurry:
            await self.deployment.sql("UPDATE pgqueuer SET heartbeat = heartbeat - interval '1h'")
        await until(queue_is_empty)
        mailed = {mail.recipients[0] for mail in self.deployment.mail.received}
        assert set(everyone) - mailed == set()

    async def _stored(self):
        invites = await self.founder.nodes(self.organization, "invites", "email")
        return Counter(invite.email for invite in invites if invite.email.endswith("@example.org"))

    async def _write(self):
        for _ in range(MOST_BATCHES):
            if self._ending:
                return
            batch = tuple(address("example.org") for _ in range(3))
            self.batches[batch] = await self._invite(batch)
            await asyncio.sleep(PAUSE_SECONDS)

    async def _check(self):
        while not self._ending:
            assert await self.check(self.outsider) is not True
            await asyncio.sleep(PAUSE_SECONDS / 10)

    async def _invite(self, batch):
        rows = [{"email": email, "role": "member"} for email in batch]
        input = {**self.organization.input, "rows": rows, "idempotencyKey": batch[0]}
        outcome, data = await self._send(self.founder, INVITE, input=input)
        if outcome == OK:
            payload = data.organizationMembersInvite
            assert payload == {"results": [{"status": "APPLIED"}] * 3, "userErrors": []}
        return outcome

    async def _send(self, caller, document, **variables):
        started, outcome, data = time.monotonic(), CUT_OFF, None
        try:
            reply = await caller.send(document, **variables)
        except (httpx.NetworkError, httpx.RemoteProtocolError):
            pass
        else:
            assert set(reply.codes) <= {UNAVAILABLE}, reply
            outcome, data = UNAVAILABLE if reply.errors else OK, reply.data
        self.outcomes[outcome] += 1
        self.longest_wait = max(self.longest_wait, time.monotonic() - started)
        return outcome, data
