"""Shapes of data and of load with which one customer could stall the others.

Each runs at a tenth of its size and at its full size, on a new server with its worker. Meanwhile
another process asks for a check in another organization, and for /readyz.
"""

import argparse
import asyncio
import json
import multiprocessing
import tempfile
import time
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import httpx
import psutil

from app.db.embedded import embedded_postgres
from app.domain.callers import Scope
from app.services import open_services
from app.settings import Settings
from benchmarks.load import serving
from benchmarks.other_shapes import OTHER_SHAPES, SERVER, Shape
from tests.bounds.large_writes import LARGE_WRITES
from tests.support.postgres import Postgres
from tests.support.server import Roster

MOST_CHECK_MS, MOST_MB, MOST_MB_WITH_SOCKETS, MOST_GROWTH = 100, 300, 500, 12
SHAPES: list[Shape] = [*LARGE_WRITES, *OTHER_SHAPES]
_CHECK = """query ($id: ID!) {
    check(checks: [{ resourceId: $id, permission: "project.view" }]) { allowed } }"""


@dataclass
class Figures:
    seconds: float
    cpu_seconds: float
    slowest_check_ms: float
    failures: int
    megabytes: float
    remark: str


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.shapes")
    parser.add_argument("--only", nargs="+", default=[""], help="shapes with one of these words")
    words = parser.parse_args().only
    chosen = [each for each in SHAPES if any(word in each.__name__ for word in words)]
    print(
        "| Shape | Seconds at a tenth | Seconds | Server CPU seconds | Slowest check ms "
        "| Failed checks | Memory MB | | |\n|---|--:|--:|--:|--:|--:|--:|---|---|"
    )
    with (
        tempfile.TemporaryDirectory(prefix="roster-shapes-") as folder,
        embedded_postgres(Path(folder)) as url,
    ):
        asyncio.run(_measure_all(chosen, Postgres(url), Path(folder)))


async def _measure_all(shapes: list[Shape], postgres: Postgres, folder: Path) -> None:
    for shape in shapes:
        async with _new_server(postgres, folder) as roster:
            tenth, full = [await _measure(shape, roster, divisor) for divisor in (10, 1)]
        most_mb = MOST_MB_WITH_SOCKETS if "subscribers" in shape.__name__ else MOST_MB
        slowest, failures = full.slowest_check_ms, tenth.failures + full.failures
        targets = {
            "check": slowest <= MOST_CHECK_MS and not failures,
            "memory": full.megabytes <= most_mb,
            "growth": full.seconds <= MOST_GROWTH * tenth.seconds,
        }
        missed = ", ".join(name for name, is_met in targets.items() if not is_met)
        print(
            f"| {shape.__name__.replace('_', ' ')} | {tenth.seconds:.2f} | {full.seconds:.2f} "
            f"| {full.cpu_seconds:.2f} | {slowest:.0f} | {failures} | {full.megabytes:.0f} "
            f"| {f'**missed**: {missed}' if missed else 'met'} | {full.remark} |",
            flush=True,
        )


@asynccontextmanager
async def _new_server(postgres: Postgres, folder: Path) -> AsyncIterator[Roster]:
    url = await postgres.migrated_database()
    own = {"ROSTER_WORKER": "true", "ROSTER_DATA_DIR": str(folder), "ROSTER_RATE_LIMITS": "off"}
    patient = Settings(data_dir=folder, statement_timeout_seconds=600)
    limits = httpx.Limits(max_connections=None, keepalive_expiry=2)
    with serving("Roster", url, **own) as server:
        SERVER.set(server.process)
        async with (
            open_services(patient, url) as services,
            httpx.AsyncClient(timeout=600, trust_env=False, limits=limits) as http,
        ):
            roster = Roster(http, server.url, url, services)
            roster.host = roster.backend = await roster.service(*Scope)
            yield roster
    await postgres.drop_database(url)


async def _measure(shape: Shape, roster: Roster, divisor: int) -> Figures:
    bystander, server = await roster.cast("standard"), SERVER.get()
    act = await shape(roster, lambda size: size // divisor)
    await roster.db.execute("ANALYZE")
    with _checking(roster.url, bystander.founder.token, bystander.project.id, server) as seen:
        start, cpu = time.monotonic(), sum(server.cpu_times()[:2])
        remark = await act()
        seconds, cpu = time.monotonic() - start, sum(server.cpu_times()[:2]) - cpu
    return Figures(seconds, cpu, *seen, remark if isinstance(remark, str) else "")


@contextmanager
def _checking(url: str, token: str, project: str, server: psutil.Process) -> Iterator[list[Any]]:
    """Once the block ends: the slowest check, the failures, and the server's peak memory."""
    (ours, theirs), seen = multiprocessing.Pipe(), list[Any]()
    arguments = (url, token, project, server.pid, theirs)
    checker = multiprocessing.get_context("fork").Process(target=_check, args=arguments)
    checker.start()
    ours.recv()
    try:
        yield seen
    finally:
        ours.send("Stop.")
        seen += ours.recv()
        checker.join()


def _check(url: str, token: str, project: str, pid: int, pipe: Connection) -> None:
    http, server = HTTPConnection(url.removeprefix("http://"), timeout=60), psutil.Process(pid)
    body = json.dumps({"query": _CHECK, "variables": {"id": project}})
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}

    def is_allowed() -> bool:
        http.request("POST", "/graphql", body, headers)
        return b'"allowed":true' in http.getresponse().read()

    pipe.send(is_allowed())
    slowest, failures, memory = 0.0, 0, 0
    while not (memory and pipe.poll(0.05)):
        start = time.monotonic()
        failures += not is_allowed()
        slowest = max(slowest, time.monotonic() - start)
        http.request("GET", "/readyz")
        failures += b'"ok"' not in http.getresponse().read()
        memory = max(memory, server.memory_info().rss)
    pipe.send((1000 * slowest, failures, memory / 1e6))


if __name__ == "__main__":
    main()
