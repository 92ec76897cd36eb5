"""The pool and its transactions. Whatever keeps the database from answering is UNAVAILABLE."""

import asyncio
import logging
from collections.abc import AsyncIterator, Coroutine, Mapping, Sequence
from contextlib import asynccontextmanager, suppress
from functools import partial
from typing import Any, TypeVar
from weakref import WeakSet

import asyncpg
import orjson

from app.db.idle_connections import IdleConnections
from app.db.primary import connect_to_primary
from app.db.shared_reads import SharedRead
from app.db.sql import Connection, Key, Lookup, Row, Sql, Transaction, to_json
from app.db.url import names_pooler
from app.db.write_queue import WriteQueue
from app.domain.errors import ErrorCode, Refusal
from app.settings import Settings

log = logging.getLogger(__name__)

Answer = TypeVar("Answer")

WAIT_FOR_CONNECTION_SECONDS = 2
PATIENCE = 6  # A large write's statement, or a wait for one's turn, gets this many timeouts.
PING_SECONDS = 1
SILENCE_SECONDS = 3
CLOSE_SECONDS = 2

# What a restart, a failover or a broken network looks like from here.
CONNECTION_ERRORS = (
    OSError,
    asyncpg.PostgresConnectionError,
    asyncpg.OperatorInterventionError,
    asyncpg.InsufficientResourcesError,
    asyncpg.ReadOnlySQLTransactionError,
    asyncpg.IdleInTransactionSessionTimeoutError,
    asyncpg.InternalClientError,
)

_FAILURES = (*CONNECTION_ERRORS, asyncpg.InterfaceError)
# For a client lost in the middle of a statement, which the server doesn't count as idle.
_NOTICE_LOST_CLIENT = (
    "SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 5; "
    "SET tcp_keepalives_count = 4; SET tcp_user_timeout = '30s'"
)


class SilenceError(ConnectionError):
    """A server neither answers nor refuses."""


class SharingSql(Sql):
    """Simultaneous look-ups of one kind share a statement."""

    def __init__(self) -> None:
        self._shared: dict[Lookup, SharedRead] = {}

    async def look_up(self, lookup: Lookup, keys: Sequence[Key]) -> Mapping[Key, Any]:
        if lookup not in self._shared:
            self._shared[lookup] = SharedRead(partial(Sql.look_up, self, lookup))
        return await self._shared[lookup].look_up(keys)


class Database(SharingSql):
    pool: "asyncpg.Pool[Row]"

    def __init__(self, url: str, settings: Settings) -> None:
        super().__init__()
        self.direct_url = settings.database_direct_url or url  # a pooler can't carry LISTEN
        self.url = url
        self._statement_timeout = settings.statement_timeout_seconds
        self._settings = settings
        self._connections = WeakSet[Connection]()
        self.idle = IdleConnections(self._release)
        self.write_queue = WriteQueue(settings.pool_size, PATIENCE * self._statement_timeout)
        self._waiting_for_pool = 0
        self._through_pooler = self.direct_url != url or names_pooler(url)
        # Actions re-read after taking a lock, which a stricter default level would defeat.
        self._begin = "BEGIN ISOLATION LEVEL READ COMMITTED"
        if self._through_pooler:
            # Each transaction may get another session, even on another server. So it brings its
            # own settings, and asks to write, which a standby refuses.
            self._begin += f" READ WRITE; {set_commands(settings, 'SET LOCAL')}"

    @asynccontextmanager
    async def transaction(self) -> AsyncIterator[Transaction]:
        connection = self.idle.take() or await self._acquire()
        try:
            try:
                await connection.execute(self._begin)
            except asyncpg.FeatureNotSupportedError as error:
                connection.terminate()
                raise unavailable(error) from error
            yield Transaction(connection)
            await connection.execute("COMMIT")
        except BaseException as error:
            await self._roll_back_and_release(connection)
            if isinstance(error, _FAILURES):
                raise _coded(error) from error
            raise
        await self._done_with(connection)

    async def connect_directly(self) -> Connection:
        """A connection outside the pool and past any pooler. The caller ends it."""
        connection = await connect_to_primary(
            self.direct_url, command_timeout=max(10, self._statement_timeout)
        )
        self._connections.add(connection)
        return connection

    async def watch(self, stop: asyncio.Event) -> None:
        """Until `stop` is set. If the server falls silent, fails all that waits for it."""
        connection = await self.connect_directly()
        try:
            while not stop.is_set():
                try:
                    await unless_silent(connection.execute("SELECT 1"), SILENCE_SECONDS)
                except SilenceError:
                    self.cut_connections()
                    raise
                with suppress(TimeoutError):
                    await asyncio.wait_for(stop.wait(), PING_SECONDS)
        finally:
            connection.terminate()

    def cut_connections(self) -> None:
        """Whatever waits on one fails at once. The pool opens new ones as it needs them."""
        for connection in list(self._connections):
            connection.terminate()

    async def _connect_for_pool(self, *_: object, **__: object) -> Connection:
        connection = await connect_to_primary(self.url, command_timeout=self._statement_timeout)
        self._connections.add(connection)
        try:
            await set_up_session(connection, self._settings, through_pooler=self._through_pooler)
        except BaseException:
            connection.terminate()
            raise
        return connection

    async def _fetch(self, text: str, arguments: list[object]) -> list[Row]:
        if self._through_pooler:
            async with self.transaction() as transaction:
                return await transaction._fetch(text, arguments)
        connection = self.idle.take() or await self._acquire()
        try:
            rows: list[Row] = await connection.fetch(text, *arguments)
        except BaseException as error:
            await self._release(connection)
            if isinstance(error, _FAILURES):
                raise _coded(error) from error
            raise
        await self._done_with(connection)
        return rows

    async def _acquire(self) -> Any:
        self._waiting_for_pool += 1
        try:
            async with asyncio.timeout(WAIT_FOR_CONNECTION_SECONDS):
                return await self.pool.acquire()
        except (*_FAILURES, asyncpg.PostgresError) as error:
            raise unavailable(error) from error
        finally:
            self._waiting_for_pool -= 1

    async def _done_with(self, connection: Any) -> None:
        """After a use that went well."""
        if self._waiting_for_pool or self.pool.is_closing():
            await self._release(connection)
        else:
            self.idle.keep(connection)

    async def _roll_back_and_release(self, connection: Any) -> None:
        try:
            # The pool rolls back or closes whatever is still open after this.
            with suppress(*_FAILURES):
                if connection.is_in_transaction():
                    await connection.execute("ROLLBACK")
        finally:
            await self._release(connection)

    async def _release(self, connection: Any) -> None:
        try:
            await self.pool.release(connection)
        except _FAILURES as error:  # The pool has closed it, and the caller's outcome stands.
            log.warning("A database connection was lost: %r", error)


@asynccontextmanager
async def open_database(url: str, settings: Settings) -> AsyncIterator[Database]:
    database = Database(url, settings)
    database.pool = await asyncpg.create_pool(
        min_size=1,
        max_size=settings.pool_size,
        connect=database._connect_for_pool,
        reset=_keep_as_it_is,
    )
    try:
        yield database
    finally:
        await database.idle.give_back()
        with suppress(*_FAILURES):  # A close that fails, or takes too long, cuts them off.
            await asyncio.wait_for(database.pool.close(), CLOSE_SECONDS)


async def set_up_session(
    connection: Connection, settings: Settings, *, through_pooler: bool
) -> None:
    if not through_pooler:
        await connection.execute(set_commands(settings, "SET") + _NOTICE_LOST_CLIENT)
    await connection.set_type_codec(
        "jsonb", schema="pg_catalog", encoder=to_json, decoder=orjson.loads
    )


def set_commands(settings: Settings, verb: str) -> str:
    abandoned_after = max(15, round(2 * settings.statement_timeout_seconds))
    values = [
        # Every statement is written for one plan, and planning would take longer than running it.
        "plan_cache_mode = force_generic_plan",
        "jit = off",
        "random_page_cost = 1.1",
        # An instance that is frozen or lost would hold its locks until TCP gave up, hours later.
        f"idle_in_transaction_session_timeout = '{abandoned_after}s'",
    ]
    return "".join(f"{verb} {each};" for each in values)


async def unless_silent(question: Coroutine[Any, Any, Answer], seconds: int) -> Answer:
    ping = asyncio.create_task(question)
    try:
        # In many short waits, so that a stall of this process isn't taken for the database's.
        for _ in range(seconds * 10):
            await asyncio.wait([ping], timeout=0.1)
            if ping.done():
                return ping.result()
        raise SilenceError(f"the database was silent for {seconds} seconds")
    finally:
        ping.cancel()


async def _keep_as_it_is(connection: Connection) -> None:
    """Nothing outlives a transaction on a pooled connection, so no round trip is spent on it."""


def _coded(error: BaseException) -> BaseException:
    if isinstance(error, TimeoutError):
        message = "The database took longer than the limit (ROSTER_STATEMENT_TIMEOUT_SECONDS)."
        return Refusal(ErrorCode.UNAVAILABLE, message)
    # A bad argument is our fault, not the database's.
    return error if isinstance(error, ValueError) else unavailable(error)


def unavailable(error: BaseException) -> Refusal:
    log.warning("The database is unavailable: %r", error)
    return Refusal(ErrorCode.UNAVAILABLE, "The database is unavailable. Try again shortly.")
