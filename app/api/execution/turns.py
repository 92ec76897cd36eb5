"""One person's costly operations take turns, so that they leave the process to others too."""

import asyncio
from collections.abc import AsyncIterator, Hashable
from contextlib import asynccontextmanager
from time import monotonic
from weakref import WeakValueDictionary

COSTLY = 10_000  # fields that the reply could hold
_LONGEST_REST_SECONDS = 0.05

_lines = WeakValueDictionary[Hashable, "_Line"]()


class _Line:
    def __init__(self) -> None:
        self.lock, self.length = asyncio.Lock(), 0


@asynccontextmanager
async def turn_of(caller: Hashable) -> AsyncIterator[None]:
    line = _lines.setdefault(caller, _Line())
    line.length += 1
    try:
        await line.lock.acquire()
    finally:
        line.length -= 1
    started = monotonic()
    try:
        yield
    finally:
        if line.length:  # The rest lets this reply be sent, and others be answered.
            rest = min((monotonic() - started) / 2, _LONGEST_REST_SECONDS)
            asyncio.get_running_loop().call_later(rest, line.lock.release)
        else:
            line.lock.release()
