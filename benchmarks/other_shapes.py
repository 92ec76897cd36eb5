"""The shapes beside large writes: backlogs, waiting, subscriptions, reads and bad requests.

Each makes its data, and gives what is to be measured. That may return a remark for the table.
"""

import asyncio
import time
from collections.abc import Awaitable, Callable
from contextlib import AsyncExitStack, suppress
from contextvars import ContextVar
from typing import Any

import psutil

from tests.bounds.seeding import Seed, key
from tests.directories.directory import Directory, operation
from tests.support.lifecycle import in_days
from tests.support.server import Roster
from tests.support.sockets import open_socket
from tests.support.streams import ACCESS

Scaled = Callable[[int], int]
Act = Callable[[], Awaitable[object]]
Shape = Callable[[Roster, Scaled], Awaitable[Act]]

SERVER = ContextVar[psutil.Process]("server")


async def _writing_until_none(cast: Any, where: str) -> str:
    slowest = 0.0
    while await Seed(cast).count("organization_memberships", where):
        start = time.monotonic()
        await cast.founder.update(cast.project, name=str(start))
        slowest = max(slowest, time.monotonic() - start)
        await asyncio.sleep(0.5)
    return f"slowest write there {slowest:.2f} s"


async def _ending(cast: Any, people: list[Any], after: str = "0 s") -> Act:
    left = "expires_at IS NOT NULL" + (" AND NOT warned_of_expiry" if after != "0 s" else "")

    async def act() -> str:
        await Seed(cast).end_memberships(people, after)
        return await _writing_until_none(cast, left)

    return act


async def expiry_of_5000_in_a_team_on_500_projects(roster: Roster, scaled: Scaled) -> Act:
    seed = Seed(cast := await roster.cast("standard"))
    await seed.team_on(people := await seed.people(scaled(5000)), scaled(500))
    return await _ending(cast, people)


async def expiry_of_50000_memberships(roster: Roster, scaled: Scaled) -> Act:
    cast = await roster.cast("standard")
    return await _ending(cast, await Seed(cast).people(scaled(50_000)))


async def warning_50000_of_expiry(roster: Roster, scaled: Scaled) -> Act:
    cast = await roster.cast("standard")
    return await _ending(cast, await Seed(cast).people(scaled(50_000)), "1 day")


async def holding_a_lock_while_100_writes_wait(roster: Roster, scaled: Scaled) -> Act:
    cast = await roster.cast("standard")

    async def act() -> None:
        async with asyncio.TaskGroup() as writes, roster.db.transaction() as sql:
            lock = "SELECT FROM organizations WHERE id = :id FOR UPDATE"
            await sql.execute(lock, id=key(cast.organization))
            for number in range(scaled(100)):
                writes.create_task(cast.founder.update(cast.project, name=f"Name {number}"))
            await asyncio.sleep(3)

    return act


def _cpu_seconds() -> float:
    return sum(SERVER.get().cpu_times()[:2])


async def _cpu_during(seconds: float) -> float:
    before = _cpu_seconds()
    await asyncio.sleep(seconds)
    return _cpu_seconds() - before


async def _until_quiet() -> None:
    while await _cpu_during(0.5) > 0.1:
        pass


async def creating_a_project_before_2000_subscribers(roster: Roster, scaled: Scaled) -> Act:
    seed, sockets = Seed(cast := await roster.cast("standard")), AsyncExitStack()
    await seed.team_on(people := await seed.people(scaled(2000)), 20)
    for person in people:
        socket = open_socket(roster.backend.acting_for(f"usr_{person.hex}"), ping_interval=None)
        await (await sockets.enter_async_context(socket)).subscribe(ACCESS)
    await _until_quiet()

    async def act() -> str:
        async with sockets:
            await _until_quiet()
            start = _cpu_seconds()
            await cast.founder.create_project(cast.organization, "Another")
            await _until_quiet()
            creating, idle = _cpu_seconds() - start, await _cpu_during(scaled(30))
        await _until_quiet()
        idle -= 3 * await _cpu_during(scaled(10))  # what the worker and the checks take anyway
        return f"CPU: {creating:.2f} s to create it, and {idle:.2f} s for an idle half minute"

    return act


async def following_20000_projects_with_20_subscriptions(roster: Roster, scaled: Scaled) -> Act:
    cast = await roster.cast("standard")
    await Seed(cast).projects(scaled(20_000))

    async def act() -> None:
        async with open_socket(cast.founder) as socket:
            streams = [await socket.subscribe(ACCESS) for _ in range(20)]
            await _until_quiet()
            project = await cast.founder.create_project(cast.organization, "Another")
            for stream in streams:
                assert (await stream.next()).resourceId == project.id

    return act


async def sending_the_costliest_query_16_at_a_time(roster: Roster, scaled: Scaled) -> Act:
    seed = Seed(cast := await roster.cast("collaborative"))
    await seed.people(200, mailed=True)
    await seed.projects(50)
    document = f"""{{ viewer {{ projects(first: {scaled(50)}) {{ nodes {{ members(first: 200) {{
        nodes {{ id role email addedAt expiresAt user {{ id name }} }} }} }} }} }} }}"""

    async def send() -> None:
        for _ in range(3):
            await cast.founder.query(document)

    return lambda: asyncio.gather(*(send() for _ in range(16)))


async def counting_by_role_with_1000_teams(roster: Roster, scaled: Scaled) -> Act:
    seed = Seed(cast := await roster.cast("standard"))
    teams = await seed.teams(scaled(1000))
    await seed.join(await seed.people(scaled(10_000)), teams)
    for role, half in (("viewer", teams[::2]), ("editor", teams[1::2])):
        await seed.grant(half, [key(cast.project)], role)

    async def act() -> None:
        found = await cast.founder.read(cast.project, 'members(role: "editor") { totalCount }')
        assert found.members.totalCount == scaled(5000)

    return act


async def filtering_a_million_audit_entries(roster: Roster, scaled: Scaled) -> Act:
    cast = await roster.cast("standard")
    await Seed(cast).audit_entries(scaled(1_000_000))
    pages = f"""a: auditEvents(action: "plan.changed") {{ nodes {{ id }} }}
        b: auditEvents(until: "{in_days(-scaled(690))}") {{ nodes {{ id }} }}"""

    async def act() -> None:
        found = await cast.founder.read(cast.organization, pages)
        assert len(found.a.nodes) == 1 < len(found.b.nodes)

    return act


async def patching_by_scim_with_1000_operations(roster: Roster, scaled: Scaled) -> Act:
    directory = await Directory.connect(roster._http, await roster.cast("standard"))
    user = await directory.add_user()
    operations = [operation("replace", "title", f"{n}") for n in range(scaled(1000))]
    return lambda: directory.patch(user, *operations)


async def _send_raw(roster: Roster, head: str, megabytes: int) -> asyncio.StreamWriter:
    _, writer = await asyncio.open_connection("127.0.0.1", int(roster.url.rpartition(":")[2]))
    with suppress(ConnectionError):
        writer.write(f"POST /graphql HTTP/1.1\r\nhost: roster\r\n{head}".encode())
        for _ in range(megabytes):
            writer.write(b"x" * 1_000_000)
            await writer.drain()
    return writer


async def sending_a_header_of_100_mb_and_100_unfinished_bodies(
    roster: Roster, scaled: Scaled
) -> Act:
    async def act() -> None:
        head = "content-type: application/json\r\ncontent-length: 8000000\r\n\r\n"
        writers = [await _send_raw(roster, "x-long: ", scaled(100))]
        writers += [await _send_raw(roster, head, 7) for _ in range(scaled(100))]
        await asyncio.sleep(0.2)
        for writer in writers:
            writer.close()

    return act


OTHER_SHAPES: list[Shape] = [
    expiry_of_5000_in_a_team_on_500_projects,
    expiry_of_50000_memberships,
    warning_50000_of_expiry,
    holding_a_lock_while_100_writes_wait,
    creating_a_project_before_2000_subscribers,
    following_20000_projects_with_20_subscriptions,
    sending_the_costliest_query_16_at_a_time,
    counting_by_role_with_1000_teams,
    filtering_a_million_audit_entries,
    patching_by_scim_with_1000_operations,
    sending_a_header_of_100_mb_and_100_unfinished_bodies,
]
