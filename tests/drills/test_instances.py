"""Several instances, a proxy, a pooler and a standby, set up as docs/scaling.md says."""

import asyncio

from tests.drills.deployment import until
from tests.drills.load import OK, UNAVAILABLE, Load
from tests.drills.programs import Cluster, Nginx, PgBouncer
from tests.operations.processes import only_error, roster
from tests.support.sockets import open_socket

ACCESS = "subscription { viewerAccessChanged { role } }"


def add_pooler(deployment):
    pooler = deployment.new(PgBouncer)
    pooler.start(deployment.postgres)
    direct_url = deployment.settings["database_url"]
    deployment.settings |= {"database_url": pooler.url, "database_direct_url": direct_url}
    return pooler


def add_standby(deployment):
    primary, standby = deployment.postgres, deployment.new(Cluster)
    standby.follow(primary)
    hosts = f"127.0.0.1:{primary.port},127.0.0.1:{standby.port}"
    url = f"postgresql://roster@{hosts}/roster?target_session_attrs=read-write"
    deployment.settings["database_url"] = url
    return standby


async def revoke_unseen_by(standby, load):
    """Someone who has been removed, though the standby still has them as a member."""
    person = await load.member()
    members = "SELECT count(*) FROM organization_memberships"
    await until(lambda: asyncio.to_thread(lambda: standby.sql(members) == "2"))
    standby.sql("SELECT pg_wal_replay_pause()")
    state = "SELECT pg_get_wal_replay_pause_state()"
    await until(lambda: asyncio.to_thread(lambda: standby.sql(state) == "paused"))
    await load.founder.remove(load.organization, person)
    assert standby.sql(members) == "2"
    return person


async def promote(standby, deployment):
    await asyncio.to_thread(standby.promote)
    deployment.postgres = standby


async def test_two_instances_start_at_once_agree_and_restart_in_turn(deployment):
    add_pooler(deployment)
    deployment.settings["lame_duck_seconds"] = 2
    instances = await asyncio.gather(deployment.serve(), deployment.serve())
    proxy = deployment.new(Nginx)
    proxy.start(*instances)

    async with Load.on(deployment, proxy) as load:
        for one, other in [instances, instances[::-1]] * 3:
            person = await load.member()
            assert await load.check(person, load.host.on(other)) is True
            await load.founder.on(one).remove(load.organization, person)
            assert await load.check(person, load.host.on(other)) is False

        async with open_socket(load.founder) as socket:
            stream = await socket.subscribe(ACCESS)
            heard = asyncio.create_task(stream.next())
            while not (await asyncio.wait([heard], timeout=0.3))[0]:
                await load.founder.create_project(load.organization)
            assert heard.result().role == "owner"

        for instance in instances:
            await instance.stop()
            await load.meets(OK)
            await instance.serve(deployment.settings)
            await load.meets(OK)
        await load.verify()
        assert set(load.outcomes) == {OK}


async def test_the_standby_is_promoted_when_the_primary_falls_silent(deployment):
    standby = add_standby(deployment)
    service = await deployment.serve()
    async with Load.on(deployment, service) as load:
        removed = await revoke_unseen_by(standby, load)
        deployment.postgres.freeze()
        assert await load.check(removed) == UNAVAILABLE
        await load.meets(UNAVAILABLE, times=2)
        assert await load.check(removed) == UNAVAILABLE

        await promote(standby, deployment)
        await load.meets(OK)
        assert await load.check(removed) is False
        await load.verify()
        assert set(load.outcomes) == {OK, UNAVAILABLE}


async def test_a_pooler_that_leads_to_the_standby_gets_no_answer_out_of_it(deployment):
    standby = add_standby(deployment)
    pooler = add_pooler(deployment)
    service = await deployment.serve()
    async with Load.on(deployment, service) as load:
        removed = await revoke_unseen_by(standby, load)
        await asyncio.gather(*(load.check(removed) for _ in range(20)))  # Fills Roster's pool.
        pooler.point_at(standby)
        await load.meets(UNAVAILABLE, times=1)
        for _ in range(20):
            assert await load.check(removed) is not True

        deployment.postgres.crash()
        await promote(standby, deployment)
        await load.meets(OK)
        assert await load.check(removed) is False
        await load.verify()
        assert set(load.outcomes) == {OK, UNAVAILABLE}


async def test_a_standby_is_refused_at_the_start(deployment):
    standby = add_standby(deployment)
    for url in (standby.url, f"{standby.url}?target_session_attrs=read-write"):
        refusal = only_error(roster(standby.folder, "migrate", database_url=url))
        assert "Cannot connect to the database" in refusal


async def test_an_instance_that_is_lost_with_a_lock_does_not_keep_it(deployment):
    lost, other = await asyncio.gather(
        deployment.serve(statement_timeout_seconds=5), deployment.serve()
    )
    async with Load.on(deployment, other) as load:
        await load.end()
        cut_short = asyncio.create_task(
            load.founder.on(lost).send(
                """mutation ($id: ID!) {
                    projectUpdate(input: {projectId: $id, name: "Lost"}) { userErrors { code } }
                }""",
                id=load.project.id,
            )
        )
        async with deployment.writes_stalled("SELECT FROM organizations FOR NO KEY UPDATE"):
            lost.freeze()
        holding = "SELECT FROM pg_stat_activity WHERE backend_xid IS NOT NULL AND state ~ '^idle'"
        await until(lambda: deployment.sql(holding))

        async def is_released():
            return not await deployment.sql(holding)

        await until(is_released)
        await load.founder.update(load.project, name="Found")
        lost.thaw()
        assert (await cut_short).codes == [UNAVAILABLE]
        assert (await load.founder.on(lost).read(load.project, "name")).name == "Found"
