"""Runs work that computes for seconds in a thread, so that it holds up no other request.

The thread has an event loop and database connections of its own, so the work's code is the same as
anywhere. Each thread runs one piece of work at a time, which bounds a worker's memory.
"""

import asyncio
import gc
import sys
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AsyncExitStack
from contextvars import copy_context
from dataclasses import replace
from threading import Lock
from typing import TypeVar

import asyncpg

from app.access.credentials.claims import Provider
from app.db.connection import CONNECTION_ERRORS, open_database, unavailable
from app.services import Services

Result = TypeVar("Result")

# Apart, so that no queue of imports delays a removal.
IMPORTS = ThreadPoolExecutor(1, "imports")
LARGE_WRITES = ThreadPoolExecutor(1, "large-writes")

_CONNECTIONS = 2
_SWITCH_SECONDS = 0.0005
_NEVER = 1 << 30


async def run_in_thread(
    thread: ThreadPoolExecutor, services: Services, work: Callable[[Services], Awaitable[Result]]
) -> Result:
    """Work that has begun goes on to its end, even if the caller stops waiting."""

    async def connected() -> Result:
        settings = services.settings.model_copy(update={"pool_size": _CONNECTIONS})
        async with AsyncExitStack() as stack:
            try:
                db = await stack.enter_async_context(open_database(services.db.url, settings))
            except (*CONNECTION_ERRORS, asyncpg.PostgresError) as error:
                raise unavailable(error) from error
            # The provider's downloads belong to an event loop, as connections do.
            provider = Provider(settings.oidc_issuer, settings) if settings.oidc_issuer else None
            return await work(replace(services, db=db, provider=provider, shares_loop=False))

    def in_thread() -> Result:
        with _giving_way:
            return asyncio.run(connected())

    return await asyncio.get_running_loop().run_in_executor(thread, copy_context().run, in_thread)


async def compute(function: Callable[[], Result]) -> Result:
    """For work that needs no database."""
    with _giving_way:
        return await asyncio.to_thread(function)


class _GivingWay:
    """Only one thread runs Python at a time, so these must let go often.

    A request needs the interpreter back after each of its system calls, and by default waits 5 ms
    each time. And a garbage collection stops all threads, so meanwhile it looks only at the
    youngest objects, and not at all the rows that have gathered.
    """

    def __init__(self) -> None:
        self._lock, self._threads = Lock(), 0

    def __enter__(self) -> None:
        with self._lock:
            self._threads += 1
            if self._threads == 1:
                self._interval, self._thresholds = sys.getswitchinterval(), gc.get_threshold()
                sys.setswitchinterval(_SWITCH_SECONDS)
                gc.set_threshold(self._thresholds[0], _NEVER)

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._threads -= 1
            if self._threads == 0:
                sys.setswitchinterval(self._interval)
                gc.set_threshold(*self._thresholds)


_giving_way = _GivingWay()
