"""Standbys that take reads, and what Roster says of them."""

import asyncio
from contextlib import asynccontextmanager

from prometheus_client.parser import text_string_to_metric_families

from app.db.connection import open_database
from app.db.replicas import FreshReads, Replicas
from app.settings import Settings
from tests.drills.deployment import until
from tests.drills.programs import Cluster
from tests.operations.processes import wait_until

METRICS_TOKEN = "a-token-for-the-drills"


def add_replicas(deployment, count=1):
    standbys = [deployment.new(Cluster) for _ in range(count)]
    for standby in standbys:
        standby.follow(deployment.postgres, synchronously=False)
    urls = ",".join(standby.url for standby in standbys)
    deployment.settings |= {"database_replica_urls": urls, "metrics_token": METRICS_TOKEN}
    return standbys


def configure(cluster, name, value):
    before = cluster.sql("SELECT pg_conf_load_time()")
    cluster.sql(f"ALTER SYSTEM SET {name} = {value}")
    cluster.sql("SELECT pg_reload_conf()")
    wait_until(lambda: cluster.sql("SELECT pg_conf_load_time()") != before)


def pause(standby):
    standby.sql("SELECT pg_wal_replay_pause()")
    wait_until(lambda: standby.sql("SELECT pg_get_wal_replay_pause_state()") == "paused")


def resume(standby):
    standby.sql("SELECT pg_wal_replay_resume()")


class Gauges:
    """An instance's metrics."""

    def __init__(self, deployment, instance):
        self._http, self._url = deployment.http, f"{instance.url}/metrics"

    async def value(self, name, **labels):
        headers = {"Authorization": f"Bearer {METRICS_TOKEN}"}
        text = (await self._http.get(self._url, headers=headers)).text
        samples = (s for family in text_string_to_metric_families(text) for s in family.samples)
        return sum(s.value for s in samples if s.name == name and s.labels == labels)

    async def reads(self, route):
        return await self.value("roster_replica_reads_total", route=route)

    async def show(self, standby, state):
        name = f"127.0.0.1:{standby.port}/roster"
        await until(lambda: self.value("roster_replica_state", replica=name, state=state))

    async def count_more(self, route, read=None):
        """Waits until more reads have taken this route, calling `read` meanwhile."""
        await asyncio.sleep(1.1)  # Earlier ones are counted by the next sample.
        before = await self.reads(route)

        async def has_grown():
            if read:
                await read()
            return await self.reads(route) > before

        await until(has_grown)


@asynccontextmanager
async def watched(primary, *urls, **settings):
    """The routing by itself, for statements that no request sends."""
    settings = Settings(
        database_url=primary.url, database_replica_urls=",".join(urls), pool_size=2, **settings
    )
    stop = asyncio.Event()

    async def watch(standby):
        while not stop.is_set():
            await standby.watch(stop)
            await asyncio.sleep(0.1)

    async with open_database(primary.url, settings) as db, asyncio.TaskGroup() as tasks:
        replicas = Replicas(db, settings)
        for standby in replicas.standbys:
            tasks.create_task(watch(standby))
        try:
            yield replicas
        finally:
            stop.set()


async def on_standby(replicas):
    """The reads of a request that has been given a standby."""

    async def try_one():
        reads = FreshReads(replicas)
        return await reads.fetchval("SELECT pg_is_in_recovery()") and reads

    return await until(try_one)


async def becomes(standby, state):
    async def has_become():
        return standby.state == state

    await until(has_become)
