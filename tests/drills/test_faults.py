"""One instance under load, while one part after another fails."""

import asyncio

import pytest

from tests.drills.deployment import Instance, until
from tests.drills.load import CUT_OFF, OK, PAUSE_SECONDS, UNAVAILABLE, Load
from tests.drills.programs import is_listening
from tests.support.sockets import open_socket

# With so long a limit on statements, a request that is refused in time did not wait for it.
PATIENT = {"statement_timeout_seconds": 600}
IN_TIME_SECONDS = 15
CHANGES = "subscription ($id: ID!) { projectChanged(projectId: $id) { action } }"


async def hears(stream, action):
    while (await stream.next()).action != action:
        pass


async def follow(socket, load):
    """A stream of the project's changes that is known to have begun."""
    stream = await socket.subscribe(CHANGES, id=load.project.id)
    heard = asyncio.create_task(hears(stream, "project.updated"))
    for number in range(100):
        await load.founder.update(load.project, name=f"Survey {number}")
        if (await asyncio.wait([heard], timeout=0.3))[0]:
            break
    await heard
    return stream


async def test_the_service_is_killed_in_the_middle_of_a_write(deployment):
    service = await deployment.serve()
    async with Load.on(deployment, service) as load:
        async with deployment.writes_stalled():
            service.kill()
        await load.meets(CUT_OFF)
        await service.serve(deployment.settings)
        await load.meets(OK)
        await load.verify()


@pytest.mark.parametrize("ending", ["killed", "stopped"])
async def test_the_worker_ends_with_mail_in_hand(deployment, ending):
    service, worker = await deployment.serve(worker=False), deployment.new(Instance)
    await worker.work(deployment.settings)
    async with Load.on(deployment, service) as load:
        deployment.mail.is_answering.clear()
        await deployment.mail.kept_waiting.wait()
        await load.meets(OK)
        await load.end()
        if ending == "killed":
            worker.kill()
        else:
            await worker.stop()
        deployment.mail.is_answering.set()
        await worker.work(deployment.settings)
        await load.verify(hurry=ending == "stopped")


@pytest.mark.parametrize(
    ("fault", "repair"), [("stop", "start"), ("crash", "start"), ("freeze", "thaw")]
)
async def test_the_database_goes_away_and_comes_back(deployment, fault, repair):
    service, worker = await deployment.serve(worker=False, **PATIENT), deployment.new(Instance)
    await worker.work(deployment.settings | PATIENT)
    async with Load.on(deployment, service) as load, open_socket(load.founder) as socket:
        stream = await follow(socket, load)

        await asyncio.to_thread(getattr(deployment.postgres, fault))
        assert await load.check(load.founder) == UNAVAILABLE
        await load.meets(UNAVAILABLE)
        assert not await service.is_ready()
        assert (await deployment.http.get(f"{service.url}/healthz")).status_code == 200

        await asyncio.to_thread(getattr(deployment.postgres, repair))
        await load.meets(OK)
        assert await load.check(load.founder) is True
        await hears(stream, "stream.resumed")
        await load.founder.update(load.project, name="Back again")
        await hears(stream, "project.updated")
        await load.verify()
        assert set(load.outcomes) == {OK, UNAVAILABLE}
        assert load.longest_wait < IN_TIME_SECONDS


@pytest.mark.parametrize("has_worked", [False, True])
async def test_the_service_stops_while_the_database_is_frozen(deployment, has_worked):
    service = await deployment.serve(**PATIENT)
    if has_worked:
        async with Load.on(deployment, service) as load:
            await load.end()
    deployment.postgres.freeze()
    await service.stop()


async def test_stalled_writes_leave_a_connection_for_reads(deployment):
    service = await deployment.serve(pool_size=2, **PATIENT)
    async with Load.on(deployment, service) as load:
        async with deployment.writes_stalled():
            await asyncio.sleep(2 * PAUSE_SECONDS)  # By now the other writer waits too.
            assert await load.check(load.founder) is True
        await load.meets(OK)
        await load.verify()
        assert set(load.outcomes) == {OK}


async def test_the_mail_server_is_down(without_mail):
    service = await without_mail.serve()
    async with Load.on(without_mail, service) as load:
        await until(lambda: without_mail.sql("SELECT FROM pgqueuer WHERE attempts > 1"))
        await without_mail.mail.start()
        await load.verify()
        assert set(load.outcomes) == {OK}


async def test_sigterm_lets_open_requests_finish(deployment):
    service = await deployment.serve(**PATIENT)
    async with Load.on(deployment, service) as load, open_socket(load.founder) as socket:
        await load.end()
        rename = asyncio.create_task(load.founder.update(load.project, name="Last words"))
        async with deployment.writes_stalled():
            stopping = asyncio.create_task(service.stop())
            assert await socket.close_code() == 1012
            assert not is_listening(service.port)
            assert not rename.done()
        await rename
        await stopping

        await service.serve(deployment.settings)
        assert (await load.founder.read(load.project, "name")).name == "Last words"
        await load.verify()
