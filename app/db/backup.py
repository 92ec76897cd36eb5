"""Backup and restore. Both go by the database's catalog, so they suit any revision."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from typing import BinaryIO, cast
from zipfile import ZipFile

import asyncpg
from alembic import command
from alembic.runtime.migration import MigrationContext
from sqlalchemy import Connection as SyncConnection
from sqlalchemy import text
from sqlalchemy.exc import DBAPIError
from sqlalchemy.ext.asyncio import AsyncConnection

from app import __version__
from app.db.archive import FORMAT, MANIFEST, Manifest, Table, damaged, member_of, writing
from app.db.migrate import (
    MIGRATION_LOCK,
    alembic_config,
    known_revisions,
    require_utf8,
    transaction,
)
from app.db.sql import Connection
from app.db.url import location
from app.domain.errors import SetupError

_SETTINGS = """
    SET LOCAL statement_timeout = 0; SET LOCAL idle_in_transaction_session_timeout = 0;
    SET LOCAL DateStyle = ISO; SET LOCAL IntervalStyle = postgres; SET LOCAL TimeZone = UTC;
    SET LOCAL extra_float_digits = 3; SET LOCAL row_security = off"""
_TABLES = """
    SELECT c.relname, array_agg(a.attname::text ORDER BY a.attnum)
    FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
    JOIN pg_attribute a ON a.attrelid = c.oid
    WHERE n.nspname = current_schema() AND c.relkind = 'r' AND c.relname <> 'alembic_version'
        AND a.attnum > 0 AND NOT a.attisdropped AND a.attgenerated = ''
        AND NOT EXISTS (SELECT FROM pg_depend WHERE objid = c.oid AND deptype = 'e')
    GROUP BY 1 ORDER BY 1"""
_SEQUENCES = "SELECT sequencename, last_value FROM pg_sequences WHERE schemaname = current_schema()"
_REWRITTEN = """
    SELECT bool_or(relfilenode <> pg_relation_filenode(oid))
    FROM pg_class WHERE oid = ANY($1::text[]::regclass[])"""
_FOREIGN_KEYS = """
    SELECT format('ALTER TABLE %s DROP CONSTRAINT %I', conrelid::regclass, conname) AS drop,
        format('ALTER TABLE %s ADD CONSTRAINT %I %s',
            conrelid::regclass, conname, pg_get_constraintdef(oid)) AS add
    FROM pg_constraint WHERE contype = 'f' AND conrelid = ANY($1::text[]::regclass[])
    ORDER BY oid"""


async def back_up(url: str, file: Path) -> Manifest:
    """Write every table as of one moment. It holds up no request, and changes nothing."""
    async with _session(url, f"back up the database at {location(url)} to {file}") as (_, sql):
        await sql.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        if await sql.fetchval("SELECT to_regclass('alembic_version') IS NULL"):
            raise SetupError(f"The database at {location(url)} has no tables of Roster.")
        tables = await _tables(sql)
        await sql.execute(f"LOCK {', '.join(map(_quoted, tables))} IN ACCESS SHARE MODE")
        # A table that a migration rewrote since the snapshot would look empty.
        if await sql.fetchval(_REWRITTEN, [_quoted(name) for name in tables]):
            raise SetupError("The database was migrated as the backup began. Run it again.")
        manifest = Manifest(
            format=FORMAT,
            roster=__version__,
            revision=await sql.fetchval("SELECT version_num FROM alembic_version"),
            created_at=await sql.fetchval("SELECT now()"),
            tables={},
            sequences={name: last for name, last in await sql.fetch(_SEQUENCES) if last},
        )
        with writing(file) as archive:
            for name, columns in tables.items():
                with archive.open(member_of(name), "w", force_zip64=True) as member:
                    stream = cast(BinaryIO, member)
                    status = await sql.copy_from_table(name, columns=columns, output=stream)
                manifest.tables[name] = Table(columns=columns, rows=_count(status))
            archive.writestr(MANIFEST, manifest.model_dump_json(indent=2))
    return manifest


async def restore(url: str, file: Path, manifest: Manifest) -> list[str]:
    """Load a verified backup, all or nothing. Gives the tables left out as not being Roster's."""
    async with _session(url, f"restore {file} to {location(url)}") as (connection, sql):
        await sql.execute("SELECT pg_advisory_xact_lock($1)", MIGRATION_LOCK)
        await connection.run_sync(require_utf8)
        await _require_empty(sql, url)
        await connection.run_sync(_migrate_for, manifest.revision)
        if await sql.fetchval("SELECT version_num FROM alembic_version") != manifest.revision:
            raise SetupError(
                f"The database's tables are newer than those in {file}. Restore to a new database."
            )
        tables = await _tables(sql)
        with ZipFile(file) as archive:
            await _load(sql, archive, manifest, tables)
        await connection.run_sync(lambda sync: command.upgrade(alembic_config(sync), "head"))
        await sql.execute(f"ANALYZE {', '.join(map(_quoted, await _tables(sql)))}")
    return sorted(manifest.tables.keys() - tables.keys())


@asynccontextmanager
async def _session(url: str, aim: str) -> AsyncIterator[tuple[AsyncConnection, Connection]]:
    """One transaction, both as Alembic and as COPY need it."""
    try:
        async with transaction(url) as connection:
            await connection.execute(text("SET LOCAL lock_timeout = '1min'"))  # begins it
            sql = (await connection.get_raw_connection()).driver_connection
            assert sql
            await sql.execute(_SETTINGS)
            yield connection, sql
    except OSError as error:
        raise SetupError(f"Cannot {aim}: {error.strerror or error}") from error
    except (DBAPIError, asyncpg.PostgresError, asyncpg.InterfaceError) as error:
        reason = str(error.orig if isinstance(error, DBAPIError) else error).partition("\n")[0]
        raise SetupError(f"Cannot {aim}: {reason}") from error


async def _require_empty(sql: Connection, url: str) -> None:
    async def refuse_rows() -> None:
        for name in names:
            if await sql.fetchval(f"SELECT EXISTS (SELECT FROM {name})"):
                raise SetupError(
                    f"The database at {location(url)} holds data, in {name}. Restore to a new one."
                )

    if names := [_quoted(name) for name in await _tables(sql)]:
        await refuse_rows()  # First without a lock, which would stall a database that is in use.
        await sql.execute(f"LOCK {', '.join(names)}")
        await refuse_rows()


def _migrate_for(connection: SyncConnection, revision: str) -> None:
    config = alembic_config(connection)
    known = known_revisions(config)
    if revision not in known:
        raise SetupError(
            f"The backup is at revision {revision}, written by a newer Roster. Upgrade Roster."
        )
    if set(MigrationContext.configure(connection).get_current_heads()) <= known:
        command.upgrade(config, revision)


async def _load(
    sql: Connection, archive: ZipFile, manifest: Manifest, tables: dict[str, list[str]]
) -> None:
    """With no foreign keys, so that order is free, and no triggers, which would count twice."""
    for name, columns in tables.items():
        if name not in manifest.tables or set(manifest.tables[name].columns) != set(columns):
            raise SetupError(f"The table {name} is not as it was in {archive.filename}.")
    names = [_quoted(name) for name in tables]
    foreign_keys = await sql.fetch(_FOREIGN_KEYS, names)
    for key in foreign_keys:
        await sql.execute(key["drop"])
    for name in tables:
        table, quoted = manifest.tables[name], _quoted(name)
        # The backup also holds any rows that a migration put there.
        await sql.execute(f"ALTER TABLE {quoted} DISABLE TRIGGER USER; TRUNCATE {quoted}")
        with archive.open(member_of(name)) as member:
            stream = cast(BinaryIO, member)
            status = await sql.copy_to_table(name, columns=table.columns, source=stream)
        if _count(status) != table.rows:
            raise damaged(archive.filename)
        await sql.execute(f"ALTER TABLE {quoted} ENABLE TRIGGER USER")
    for key in foreign_keys:
        await sql.execute(key["add"])
    for name, _ in await sql.fetch(_SEQUENCES):
        if last := manifest.sequences.get(name):
            await sql.execute("SELECT setval($1::text::regclass, $2)", _quoted(name), last)


async def _tables(sql: Connection) -> dict[str, list[str]]:
    return {row[0]: row[1] for row in await sql.fetch(_TABLES)}


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _count(copy_status: str) -> int:
    return int(copy_status.removeprefix("COPY "))
