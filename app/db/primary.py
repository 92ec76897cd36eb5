"""Finds the primary among the hosts of a URL. A standby among them is skipped."""

import asyncio
from typing import Any

import asyncpg

from app.db.sql import Connection
from app.db.url import connect_arguments, for_each_host

CONNECT_SECONDS = 10
# Before the next host is tried as well. A machine that is gone refuses nothing: it is silent.
HEAD_START_SECONDS = 0.3

# By default asyncpg keeps 100, of up to 15 kB. Roster has more and longer ones, and planning one
# takes longer than running it.
_PREPARED_STATEMENTS = {"statement_cache_size": 300, "max_cacheable_statement_size": 0}


async def connect_to_primary(url: str, **options: Any) -> Connection:
    """If no host will do, raises the error of the first."""
    hosts, tries = for_each_host(url), list[asyncio.Task[Connection]]()
    found = None
    try:
        while found is None:
            if hosts:
                tries.append(asyncio.create_task(_connect(hosts.pop(0), options)))
            running = [each for each in tries if not each.done()]
            if not running:
                return tries[0].result()
            patience = HEAD_START_SECONDS if hosts else None
            await asyncio.wait(running, timeout=patience, return_when=asyncio.FIRST_COMPLETED)
            found = next((each for each in tries if each.done() and not each.exception()), None)
        return found.result()
    finally:
        for each in tries:
            if each is not found:
                each.cancel()
                each.add_done_callback(_discard)


async def _connect(url: str, options: dict[str, Any]) -> Connection:
    arguments = {
        "timeout": CONNECT_SECONDS,
        **_PREPARED_STATEMENTS,
        **options,
        **connect_arguments(url),
    }
    connection: Connection = await asyncpg.connect(**arguments)
    try:
        # Asked, since a pooler repeats the greeting of whichever server it met first.
        if await connection.fetchval("SELECT pg_is_in_recovery()", timeout=arguments["timeout"]):
            raise ConnectionError("it is a standby, and Roster needs the primary")
    except BaseException:
        connection.terminate()
        raise
    return connection


def _discard(attempt: "asyncio.Task[Connection]") -> None:
    if not attempt.cancelled() and not attempt.exception():
        attempt.result().terminate()
