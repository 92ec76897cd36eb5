"""Kills servers, workers and PostgreSQL under load, and then looks for what was acknowledged."""

import asyncio
import time
from collections import Counter
from contextlib import ExitStack, suppress
from itertools import cycle, islice
from random import Random

import httpx

from tests.drills.deployment import Deployment, until
from tests.drills.programs import Cluster
from tests.operations.processes import PATIENCE
from tests.soak.customers import Customer
from tests.soak.forks import ForkedInstance
from tests.soak.promises import Promises
from tests.soak.retrying import Retrying
from tests.support import webhooks
from tests.support.client import Client
from tests.support.feed import Follower

WRITERS = 3
WRITES_BETWEEN_KILLS = 10  # at least
VICTIMS = ["server", "worker", "PostgreSQL", "server", "worker"]
_QUEUED = "SELECT FROM webhook_deliveries UNION ALL SELECT FROM pgqueuer LIMIT 1"
# An endpoint waits 20 seconds for a worker that was killed, in which no kill would meet a webhook.
_END_TURNS = "UPDATE webhooks SET next_turn_at = now() WHERE turn_id IS NOT NULL"


class DurableCluster(Cluster):
    fsync = "on"


class KillRun:
    def __init__(self, deployment, seed):
        self.deployment = deployment
        self.random = Random(seed)
        self.servers = [deployment.new(ForkedInstance) for _ in range(2)]
        self.workers = [deployment.new(ForkedInstance) for _ in range(2)]
        self.http = Retrying(deployment.http, self.servers, self.random)
        self.customers, self.accepted = [], {}
        self.killed = Counter()
        self._has_webhook = asyncio.Event()
        self._ending = False

    async def begin(self, endpoint):
        self.deployment.settings |= {"worker": False, "rate_limits": "off"}
        for setting in ("fsync", "synchronous_commit", "full_page_writes"):
            assert self.deployment.postgres.sql(f"SHOW {setting}") == "on", f"{setting} is off"
        for server in self.servers:
            await server.serve(self.deployment.settings)
        for worker in self.workers:
            await worker.work(self.deployment.settings)
        self.host = Client(self.http, "", (await self.deployment.host(self.servers[0])).token)
        self.follower = Follower(self.host)
        self._secret = (await webhooks.create(self.host, endpoint.url)).secret
        endpoint.reply = self._receive

    async def run(self, kills):
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self._follow())
            for _ in range(WRITERS):
                tasks.create_task(self._write())
            for number, victim in enumerate(islice(cycle(VICTIMS), kills), 1):
                await self._writes_go_on()
                await self._kill(victim)
                self.killed[victim] += 1
                if number % 20 == 0:
                    print(f"  {number} kills, {self.http.acknowledged:,} writes", flush=True)
            await self._writes_go_on()
            self._ending = True
        await self.follower.news()
        await self._queues_drain()
        return Promises(self.deployment, self.host, self.customers, self.follower, self.accepted)

    async def _kill(self, victim):
        """While a webhook or a write is under way. Returns when its successor is ready."""
        settings = self.deployment.settings
        if victim == "worker":
            worker = self.random.choice(self.workers)
            await self.deployment.sql(_END_TURNS)
            self._has_webhook.clear()
            await asyncio.wait_for(self._has_webhook.wait(), PATIENCE)
            await asyncio.to_thread(worker.kill)
            await worker.work(settings)
            return
        server = self.random.choice(self.servers)

        async def is_writing():
            return self.http.writing[server]

        await until(is_writing)
        if victim == "server":
            await asyncio.to_thread(server.kill)
            await server.serve(settings)
        else:
            await asyncio.to_thread(self.deployment.postgres.kill)
            await asyncio.to_thread(self.deployment.postgres.start)

    async def _writes_go_on(self):
        wanted = self.http.acknowledged + WRITES_BETWEEN_KILLS

        async def are_acknowledged():
            return self.http.acknowledged >= wanted

        await until(are_acknowledged)

    async def _queues_drain(self):
        """By the real clock, and for as long as anything still arrives."""

        def arrived():
            return len(self.accepted) + len(self.deployment.mail.received)

        async def has_moved():
            return arrived() > before or not await self.deployment.sql(_QUEUED)

        with suppress(TimeoutError):  # The promises will tell what is missing.
            while await self.deployment.sql(_QUEUED):
                before = arrived()
                await until(has_moved)

    async def _write(self):
        while not self._ending:
            self.customers.append(customer := Customer(self.host))
            await customer.live(self.random)

    async def _follow(self):
        while not self._ending:
            await self.follower.news()
            await asyncio.sleep(0.1)

    async def _receive(self, request, writer):
        self._has_webhook.set()
        self.accepted[request.id] = request.verified(self._secret)
        await asyncio.sleep(0.02)  # so that a kill can fall between a webhook and its answer
        webhooks.answer(writer, 204)


async def soak(kills, seed):
    """Whether every promise held."""
    started = time.monotonic()
    async with (
        httpx.AsyncClient(timeout=PATIENCE, trust_env=False) as http,
        webhooks.listening() as endpoint,
    ):
        with ExitStack() as stack:
            deployment = Deployment(stack, http, DurableCluster)
            await deployment.mail.start()
            kill_run = KillRun(deployment, seed)
            try:
                await kill_run.begin(endpoint)
                promises = await kill_run.run(kills)
            except Exception:
                print(*deployment.logs(), sep="\n")
                raise
            _report(kill_run, endpoint, time.monotonic() - started)
            return await _judge(promises)


def _report(kill_run, endpoint, seconds):
    def listed(counter):
        return ", ".join(f"{name} {count:,}" for name, count in counter.items())

    print(f"{kill_run.killed.total()} kills in {seconds:.0f} s: {listed(kill_run.killed)}")
    print(
        f"{kill_run.http.acknowledged:,} writes answered for {len(kill_run.customers):,} customers"
    )
    print(f"Tries that left a write in doubt: {listed(kill_run.http.in_doubt)}")
    repeats = len(endpoint.requests) - len(kill_run.accepted)
    print(f"{len(kill_run.follower.seen):,} events followed; {repeats:,} webhooks came again")


async def _judge(promises):
    found = await promises.breaches()
    for promise, breaches in found.items():
        verdict = f"FAILED, {len(breaches)} wrong" if breaches else "ok"
        print(f"  {promise}: {verdict}", *breaches[:10], sep="\n    ")
    if any(found.values()):
        return False
    await promises.do_damage()
    blind = [promise for promise, breaches in (await promises.breaches()).items() if not breaches]
    print(
        f"FAILED: damage went unnoticed in {blind}" if blind else "Each check noticed its damage."
    )
    return not blind
