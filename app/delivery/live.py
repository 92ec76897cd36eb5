"""Live events, carried between instances by LISTEN/NOTIFY.

An event says only that something happened. Whoever hears it reads the rest with their own access.
"""

import asyncio
from collections import defaultdict, deque
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple
from uuid import UUID

import orjson

from app.db.primary import connect_to_primary
from app.db.sql import Sql
from app.db.steps import Steps

CHANNEL = "roster_events"
MOST_WAITING = 1000  # events for one slow reader, beyond which it gets MISSED in their place
_PER_MESSAGE = 30  # NOTIFY carries under 8,000 bytes
_PING_SECONDS = 3
_WOKEN_AT_ONCE = 8


class Event(NamedTuple):
    topic: str  # the hex id of a project, an organization, a user or a service key
    name: str  # an audit action, or one of the names below
    detail: str = ""


# What the topic's user, or anyone in its organization, reaches may have changed. The detail has the
# ids of the places, between spaces: an organization's includes its projects. Empty is anywhere.
ACCESS = "access"
MOST_PLACES = 4
CREDENTIAL = "credential"
NOTIFICATION = "notification"  # the detail is its id
MEMBERS = "members"  # as a detail: the action changed a list of members
MISSED = Event("", "stream.resumed")


_SENDING = f"SELECT pg_notify('{CHANNEL}', message) FROM unnest(:messages::text[]) message"


def _as_messages(events: Collection[Event]) -> list[str]:
    rows = [tuple(event) for event in events]
    return [
        orjson.dumps(rows[start : start + _PER_MESSAGE]).decode()
        for start in range(0, len(rows), _PER_MESSAGE)
    ]


async def publish(sql: Sql, events: Collection[Event]) -> None:
    """In a transaction, they leave when it commits."""
    if events:
        await sql.execute(_SENDING, messages=_as_messages(events))


def publish_with(steps: Steps, events: Collection[Event]) -> None:
    if events:
        steps.add(f"announced AS ({_SENDING})", messages=_as_messages(events))
        steps.select("(SELECT count(*) FROM announced)")


class _Waker:
    """Wakes a few subscriptions in each round of the event loop, so that requests get between."""

    def __init__(self) -> None:
        self._line = deque[Callable[[], None]]()

    def add(self, wake: Callable[[], None]) -> None:
        if not self._line:
            asyncio.get_running_loop().call_soon(self._wake_some)
        self._line.append(wake)

    def _wake_some(self) -> None:
        for _ in range(min(_WOKEN_AT_ONCE, len(self._line))):
            self._line.popleft()()
        if self._line:
            asyncio.get_running_loop().call_soon(self._wake_some)


class Watch:
    """The events that wait for one subscription."""

    def __init__(
        self, by_topic: defaultdict[str, set["Watch"]], waker: _Waker | None = None
    ) -> None:
        self._by_topic, self._waker = by_topic, waker or _Waker()
        self._topics: set[str] = set()
        self._waiting: list[Event] = []
        self._arrived = asyncio.Event()

    def follow(self, ids: Iterable[UUID | None]) -> bool:
        """Follow these and no others. Says whether any of them is new."""
        before, self._topics = self._topics, {each.hex for each in ids if each}
        for topic in before - self._topics:
            self._by_topic[topic].discard(self)
            if not self._by_topic[topic]:
                del self._by_topic[topic]
        for topic in self._topics - before:
            self._by_topic[topic].add(self)
        return not self._topics <= before

    def put(self, event: Event) -> None:
        if len(self._waiting) >= MOST_WAITING:
            self._waiting = [MISSED]
        self._waiting.append(event)
        if len(self._waiting) == 1:
            self._waker.add(self._wake_for_events)

    def _wake_for_events(self) -> None:
        if self._waiting:
            self._arrived.set()

    async def take(self, seconds: float) -> list[Event]:
        """What has arrived, or nothing after this long."""
        timer = asyncio.get_running_loop().call_later(seconds, self._waker.add, self._arrived.set)
        try:
            await self._arrived.wait()
        finally:
            timer.cancel()
        self._arrived.clear()
        events, self._waiting = self._waiting, []
        return events


class CredentialWatch(Watch):
    """A socket's own, which wakes only when its credential may have ended."""

    def put(self, event: Event) -> None:
        if event.name in (CREDENTIAL, MISSED.name):
            super().put(event)


class AccessWatch(Watch):
    """Wakes only when what someone reaches, or their credential, may have changed."""

    def put(self, event: Event) -> None:
        if event.name in (ACCESS, CREDENTIAL, MISSED.name):
            super().put(event)


class Hub:
    """Hears every event on one connection, and hands each to this instance's subscriptions."""

    def __init__(self, database_url: str) -> None:
        self._url = database_url
        self._by_topic = defaultdict[str, set[Watch]](set)
        self._waker = _Waker()
        self.long_reads = asyncio.Semaphore(2)  # Subscriptions leave the other connections free.
        self.has_listened = asyncio.Event()

    @contextmanager
    def watch(self, kind: type[Watch] = Watch) -> Iterator[Watch]:
        watch = kind(self._by_topic, self._waker)
        try:
            yield watch
        finally:
            watch.follow([])

    async def listen(self, stop: asyncio.Event) -> None:
        """Until `stop` is set. Raises if the database goes."""
        connection = await connect_to_primary(self._url, timeout=5)
        try:
            await connection.add_listener(CHANNEL, self._hear)
            self.has_listened.set()
            for watch in set[Watch]().union(*self._by_topic.values()):
                watch.put(MISSED)
            while not stop.is_set():
                await connection.execute("SELECT 1", timeout=_PING_SECONDS)
                with suppress(TimeoutError):
                    await asyncio.wait_for(stop.wait(), _PING_SECONDS)
        finally:
            connection.terminate()

    def _hear(self, _connection: object, _pid: int, _channel: str, message: object) -> None:
        if self._by_topic:
            for topic, name, detail, *_ in orjson.loads(str(message)):
                for watch in self._by_topic.get(topic, ()):
                    watch.put(Event(topic, name, detail))
