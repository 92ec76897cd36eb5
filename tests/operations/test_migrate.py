import asyncio
import subprocess

import asyncpg
import pytest
from alembic import command

import app.db.migrate
from app.db.migrate import MIGRATION_LOCK, alembic_config, migrate, transaction
from app.db.url import connect_arguments
from app.domain.errors import SetupError
from tests.operations.processes import ROSTER, environment
from tests.operations.sql import fetch_value

TABLES = "SELECT count(*) FROM pg_tables WHERE schemaname = 'public'"
WAITING = "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND NOT granted"


async def test_the_migrations_build_the_tables_that_the_code_defines(empty_database):
    await migrate(empty_database)
    async with transaction(empty_database) as connection:
        # Raises, with the differences, if autogenerate would write anything.
        await connection.run_sync(lambda sync: command.check(alembic_config(sync)))


async def test_instances_that_start_at_once_migrate_one_after_the_other(empty_database, tmp_path):
    gate = await asyncpg.connect(**connect_arguments(empty_database))
    await gate.execute("SELECT pg_advisory_lock($1)", MIGRATION_LOCK)
    settings = environment(tmp_path, database_url=empty_database)
    with (
        subprocess.Popen([*ROSTER, "migrate"], env=settings) as first,
        subprocess.Popen([*ROSTER, "migrate"], env=settings) as second,
    ):
        try:
            while await gate.fetchval(WAITING) < 2:
                assert (first.poll(), second.poll()) == (None, None)
                await asyncio.sleep(0.02)
            assert await gate.fetchval(TABLES) == 0
        finally:
            await gate.close()
    assert (first.returncode, second.returncode) == (0, 0)
    assert await fetch_value(empty_database, "SELECT count(*) FROM alembic_version") == 1
    assert list(tmp_path.iterdir()) == []


async def test_a_database_from_a_newer_roster_is_refused(empty_database):
    await migrate(empty_database)
    await fetch_value(empty_database, "UPDATE alembic_version SET version_num = 'future'")
    with pytest.raises(SetupError, match="revision future, written by a newer Roster"):
        await migrate(empty_database)


async def test_a_server_that_is_too_old_is_left_untouched(empty_database, monkeypatch):
    monkeypatch.setattr(app.db.migrate, "OLDEST_POSTGRESQL", 99)
    with pytest.raises(SetupError, match="is PostgreSQL 18; Roster needs 99 or later"):
        await migrate(empty_database)
    assert await fetch_value(empty_database, TABLES) == 0


async def test_a_migration_that_fails_says_why_and_changes_nothing(empty_database):
    await fetch_value(empty_database, "CREATE TABLE pgqueuer (in_the_way int)")
    with pytest.raises(SetupError, match=r'Cannot migrate .* "pgqueuer" already exists'):
        await migrate(empty_database)
    assert await fetch_value(empty_database, TABLES) == 1


async def test_a_database_that_cannot_hold_every_name_is_refused(external_server):
    options = "TEMPLATE template0 ENCODING LATIN1 LOCALE_PROVIDER libc LOCALE 'C'"
    await fetch_value(external_server, f"CREATE DATABASE latin {options}")
    with pytest.raises(SetupError, match="encoding is LATIN1; Roster needs UTF8"):
        await migrate(external_server.replace("/postgres?", "/latin?"))
