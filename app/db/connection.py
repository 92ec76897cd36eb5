"""The pool, and SQL with `:named` parameters on it or in a transaction."""

import asyncio
import logging
import re
from abc import ABC, abstractmethod
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import lru_cache
from typing import Any, TypeAlias

import asyncpg
import orjson

from app.db.url import connect_arguments
from app.domain.errors import ErrorCode, Refusal
from app.settings import Settings

log = logging.getLogger(__name__)

Row: TypeAlias = asyncpg.Record
Connection: TypeAlias = "asyncpg.Connection[Row]"

WAIT_FOR_CONNECTION_SECONDS = 2

# What a restart, a failover or a broken network looks like from here.
CONNECTION_ERRORS = (
    OSError,
    asyncpg.PostgresConnectionError,
    asyncpg.OperatorInterventionError,
    asyncpg.InsufficientResourcesError,
    asyncpg.ReadOnlySQLTransactionError,
    asyncpg.InternalClientError,
)

_FAILURES = (*CONNECTION_ERRORS, asyncpg.InterfaceError)
_PARAMETER = re.compile(r"(?<![:\w]):([a-z_]+)")


class Sql(ABC):
    """Values that the statement doesn't name are ignored."""

    async def fetch(self, sql: str, /, **values: object) -> list[Row]:
        text, names = _numbered(sql)
        return await self._fetch(text, [values[name] for name in names])

    async def fetchrow(self, sql: str, /, **values: object) -> Row | None:
        rows = await self.fetch(sql, **values)
        return rows[0] if rows else None

    async def fetchval(self, sql: str, /, **values: object) -> Any:
        rows = await self.fetch(sql, **values)
        return rows[0][0] if rows else None

    async def execute(self, sql: str, /, **values: object) -> None:
        await self.fetch(sql, **values)

    @abstractmethod
    async def _fetch(self, text: str, arguments: list[object]) -> list[Row]: ...


class Transaction(Sql):
    def __init__(self, connection: Connection) -> None:
        self.connection = connection

    async def _fetch(self, text: str, arguments: list[object]) -> list[Row]:
        return await self.connection.fetch(text, *arguments)


class Database(Sql):
    def __init__(self, pool: "asyncpg.Pool[Row]", direct_url: str) -> None:
        self.pool = pool
        self.direct_url = direct_url  # for LISTEN, which a pooler can't carry

    @asynccontextmanager
    async def transaction(self) -> AsyncIterator[Transaction]:
        connection = await self._acquire()
        try:
            # Actions re-read after taking a lock, which a stricter default level would defeat.
            async with connection.transaction(isolation="read_committed"):
                yield Transaction(connection)
        except _FAILURES as error:
            raise _coded(error) from error
        finally:
            await self.pool.release(connection)

    async def _fetch(self, text: str, arguments: list[object]) -> list[Row]:
        connection = await self._acquire()
        try:
            rows: list[Row] = await connection.fetch(text, *arguments)
        except _FAILURES as error:
            raise _coded(error) from error
        finally:
            await self.pool.release(connection)
        return rows

    async def _acquire(self) -> Any:
        try:
            async with asyncio.timeout(WAIT_FOR_CONNECTION_SECONDS):
                return await self.pool.acquire()
        except (*_FAILURES, asyncpg.PostgresError) as error:
            raise _unavailable(error) from error


@asynccontextmanager
async def open_database(url: str, settings: Settings) -> AsyncIterator[Database]:
    pool = await asyncpg.create_pool(
        min_size=1,
        max_size=settings.pool_size,
        command_timeout=settings.statement_timeout,
        init=_prepare,
        reset=_keep_as_it_is,
        **connect_arguments(url),
    )
    try:
        yield Database(pool, url)
    finally:
        await pool.close()


def _to_json(value: object) -> str:
    if isinstance(value, str):  # pgqueuer encodes its own
        return value
    return orjson.dumps(value, default=_as_text).decode()


def _as_text(value: object) -> str:
    return f"\\x{value.hex()}" if isinstance(value, bytes) else str(value)


async def _prepare(connection: Connection) -> None:
    # Every statement is written for one plan, and planning would take longer than running it.
    await connection.execute(
        "SET plan_cache_mode = force_generic_plan; SET jit = off; SET random_page_cost = 1.1"
    )
    await connection.set_type_codec(
        "jsonb", schema="pg_catalog", encoder=_to_json, decoder=orjson.loads
    )


async def _keep_as_it_is(connection: Connection) -> None:
    """Nothing outlives a transaction on a pooled connection, so no round trip is spent on it."""


@lru_cache(maxsize=1024)
def _numbered(sql: str) -> tuple[str, tuple[str, ...]]:
    names = tuple(dict.fromkeys(_PARAMETER.findall(sql)))
    return _PARAMETER.sub(lambda found: f"${names.index(found[1]) + 1}", sql), names


def _coded(error: BaseException) -> BaseException:
    if isinstance(error, TimeoutError):
        message = "The database took longer than the limit (ROSTER_STATEMENT_TIMEOUT)."
        return Refusal(ErrorCode.UNAVAILABLE, message)
    # A bad argument is our fault, not the database's.
    return error if isinstance(error, ValueError) else _unavailable(error)


def _unavailable(error: BaseException) -> Refusal:
    log.warning("The database is unavailable: %r", error)
    return Refusal(ErrorCode.UNAVAILABLE, "The database is unavailable. Try again shortly.")
