"""Gives each endpoint a task of its own, so that none waits for another.

Any number of workers may run on one database.
"""

import asyncio
import logging

from app.db.connection import Database
from app.db.sql import Row
from app.delivery.webhooks.attempts import Attempt, Sender
from app.delivery.webhooks.turns import Turn, end_turn, take_turns
from app.domain.errors import Refusal

log = logging.getLogger(__name__)

POLL_SECONDS = 0.5
GRACE_SECONDS = 2


class WebhookWorker:
    def __init__(self, db: Database, stop: asyncio.Event) -> None:
        self._db = db
        self._stop = stop
        self._sender = Sender()
        self._tasks = set[asyncio.Task[None]]()

    async def start_turns(self) -> None:
        """Begin on whatever is due, and return without waiting for it."""
        for turn in await take_turns(self._db):
            if self._stop.is_set():
                await end_turn(self._db, turn, [])
            else:
                task = asyncio.create_task(self._serve(turn))
                self._tasks.add(task)
                task.add_done_callback(self._tasks.discard)

    async def finish_at_stop(self) -> None:
        """Attempts that outlast the grace are cut short, and left to the next worker."""
        await self._stop.wait()
        try:
            if self._tasks:
                await asyncio.wait(self._tasks, timeout=GRACE_SECONDS)
        finally:
            for task in self._tasks:
                task.cancel()
            await asyncio.gather(*self._tasks, return_exceptions=True)
            await self._sender.close()

    async def _serve(self, turn: Turn) -> None:
        attempts: list[Attempt] = []

        async def send(event: Row) -> None:
            attempts.append(await self._sender.send(turn.url, turn.secrets, event))

        try:
            try:
                await asyncio.gather(*map(send, await turn.due_events(self._db)))
            finally:
                await end_turn(self._db, turn, attempts)
            if attempts and not self._stop.is_set():
                await self.start_turns()  # A backlog doesn't wait for the next poll.
        except Exception as error:
            name, expected = type(error).__name__, isinstance(error, Refusal)
            log.warning("Webhooks will be sent again after %s", name, exc_info=not expected)
