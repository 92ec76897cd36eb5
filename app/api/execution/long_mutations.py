"""Runs an operation that computes for seconds in a thread, so that it holds up no other request.

The thread has an event loop and database connections of its own, so the operation's code is the
same as anywhere. Such operations run one at a time, which bounds a worker's memory.
"""

import asyncio
import gc
import sys
from collections.abc import Awaitable, Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AsyncExitStack, contextmanager
from contextvars import copy_context
from dataclasses import replace
from typing import Any, TypeVar

import asyncpg
from strawberry.utils.str_converters import to_camel_case

from app.access.credentials.claims import Provider
from app.db.connection import CONNECTION_ERRORS, open_database, unavailable
from app.services import Services

Result = TypeVar("Result")
Resolver = TypeVar("Resolver", bound=Callable[..., Any])

LONG_MUTATIONS: set[str] = set()

_CONNECTIONS = 2
_SWITCH_SECONDS = 0.0005
_NEVER = 1 << 30
_thread = ThreadPoolExecutor(1, "long-mutations")


def takes_long(resolver: Resolver) -> Resolver:
    """Marks a mutation. All of an operation that has one runs in the thread."""
    LONG_MUTATIONS.add(to_camel_case(resolver.__name__))
    return resolver


async def run_in_thread(
    services: Services, work: Callable[[Services], Awaitable[Result]]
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
            return await work(replace(services, db=db, provider=provider))

    def in_thread() -> Result:
        with _giving_way():
            return asyncio.run(connected())

    return await asyncio.get_running_loop().run_in_executor(_thread, copy_context().run, in_thread)


@contextmanager
def _giving_way() -> Iterator[None]:
    """Only one thread runs Python at a time, so this one must let go often.

    A request needs the interpreter back after each of its system calls, and by default waits 5 ms
    each time. And a garbage collection stops all threads, so meanwhile it looks only at the
    youngest objects, and not at all the rows that have gathered.
    """
    interval, thresholds = sys.getswitchinterval(), gc.get_threshold()
    sys.setswitchinterval(_SWITCH_SECONDS)
    gc.set_threshold(thresholds[0], _NEVER)
    try:
        yield
    finally:
        sys.setswitchinterval(interval)
        gc.set_threshold(*thresholds)
