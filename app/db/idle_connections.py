"""Keeps connections at hand for a moment after their use.

The way back into asyncpg's pool and out again takes a task and two timers, which costs as much as
a short statement does.
"""

import asyncio
from collections.abc import Awaitable, Callable
from typing import Any

import asyncpg

KEPT_SECONDS = 0.05


class IdleConnections:
    def __init__(self, release: Callable[[Any], Awaitable[None]]) -> None:
        self._release = release
        self.connections: list[Any] = []
        self._sweeper: asyncio.Task[None] | None = None

    def take(self) -> Any:
        """None if there is none. One that was lost meanwhile is left for the pool to replace."""
        try:
            is_usable = self.connections and not self.connections[-1].is_closed()
        except asyncpg.InterfaceError:  # The pool has taken it back already.
            return None
        return self.connections.pop() if is_usable else None

    def keep(self, connection: Any) -> None:
        self.connections.append(connection)
        self._sweeper = self._sweeper or asyncio.create_task(self._sweep())

    async def give_back(self) -> None:
        while self.connections:
            await self._release(self.connections.pop())

    async def _sweep(self) -> None:
        try:
            await asyncio.sleep(KEPT_SECONDS)
            await self.give_back()
        finally:
            self._sweeper = None
