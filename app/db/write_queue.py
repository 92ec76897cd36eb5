"""Where a process's writes wait, so that they don't wait on connections that reads need."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import AbstractAsyncContextManager, asynccontextmanager
from uuid import UUID
from weakref import WeakValueDictionary

from app.domain.errors import ErrorCode, Refusal


class WriteQueue:
    def __init__(self, pool_size: int, patience_seconds: float) -> None:
        kept_for_reads = max(1, pool_size * 3 // 10)
        self._connections = asyncio.Semaphore(pool_size - kept_for_reads)
        self._patience_seconds = patience_seconds
        self._lines = WeakValueDictionary[UUID | None, asyncio.Semaphore]()
        self.waiting = 0

    def connection(self) -> AbstractAsyncContextManager[None]:
        """The right to take one."""
        return self._holding(self._connections)

    def turn(self, organization_id: UUID | None) -> AbstractAsyncContextManager[None]:
        """Of the writes that find an organization busy, only the first waits in the database."""
        return self._holding(self._lines.setdefault(organization_id, asyncio.Semaphore()))

    @asynccontextmanager
    async def _holding(self, semaphore: asyncio.Semaphore) -> AsyncIterator[None]:
        self.waiting += 1
        try:
            async with asyncio.timeout(self._patience_seconds if semaphore.locked() else None):
                await semaphore.acquire()
        except TimeoutError:
            message = "Too many changes are waiting for their turn. Try again shortly."
            raise Refusal(ErrorCode.UNAVAILABLE, message) from None
        finally:
            self.waiting -= 1
        try:
            yield
        finally:
            semaphore.release()
