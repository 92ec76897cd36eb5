"""On a server set up as Supabase's is: the owner is no superuser, and what it makes is open."""

import shutil
from pathlib import Path
from uuid import uuid4

import asyncpg
import pytest
from alembic import command

from app.db import archive
from app.db.backup import back_up, restore
from app.db.migrate import alembic_config, migrate, transaction
from tests.support.postgres import connect

MIGRATIONS = Path(__file__).parents[2] / "migrations"
API_ROLES = "anon, authenticated, service_role"
# Asks PostgreSQL about all that is in the schema, so it notices an object that Roster overlooks.
USABLE = """
    SELECT relname::text FROM pg_class WHERE relnamespace = 'public'::regnamespace AND CASE
        WHEN relkind = 'S' THEN has_sequence_privilege($1, oid, 'USAGE, SELECT, UPDATE')
        WHEN relkind IN ('r', 'p', 'v', 'm') THEN
            has_table_privilege($1, oid, 'DELETE, TRUNCATE, TRIGGER')
            OR has_any_column_privilege($1, oid, 'SELECT, INSERT, UPDATE, REFERENCES') END
    UNION SELECT oid::regprocedure::text FROM pg_proc
    WHERE pronamespace = 'public'::regnamespace AND has_function_privilege($1, oid, 'EXECUTE')"""


@pytest.fixture(scope="module")
async def new_project(external_server):
    roles = ["anon", "authenticated", "service_role BYPASSRLS", "tenant", "archivist"]
    await run(external_server, "".join(f"CREATE ROLE {role};" for role in roles))

    async def create():
        name = f"test_{uuid4().hex}"
        await run(external_server, f"CREATE DATABASE {name} OWNER tenant")
        url = acting_as("tenant", external_server.replace("/postgres?", f"/{name}?"))
        defaults = "ALTER DEFAULT PRIVILEGES IN SCHEMA public GRANT"
        for kind in ("TABLES", "SEQUENCES", "FUNCTIONS"):
            await run(url, f"{defaults} ALL ON {kind} TO {API_ROLES}")
        await run(url, f"{defaults} SELECT ON TABLES TO archivist")
        return url

    return create


def acting_as(role, url):
    return f"{url.partition('&role=')[0]}&role={role}"


async def run(url, sql):
    async with connect(url) as connection:
        await connection.execute(sql)


async def usable(url, roles=("public", "anon", "authenticated", "service_role")):
    async with connect(url) as connection:
        return {row[0] for role in roles for row in await connection.fetch(USABLE, role)}


async def test_a_new_database_is_closed_except_to_roles_of_the_operators_own(new_project, caplog):
    url = await new_project()
    await migrate(url)
    assert await usable(url) == set()
    assert {"users", "pgqueuer", "alembic_version"} <= await usable(url, ["archivist"])
    with pytest.raises(asyncpg.InsufficientPrivilegeError):
        await run(acting_as("anon", url), "SELECT FROM service_keys")
    assert "cannot take back" not in caplog.text


async def test_what_is_open_is_closed_and_another_applications_objects_stay_open(new_project):
    url = await new_project()
    await migrate(url)
    await run(
        url,
        f"""GRANT ALL ON ALL TABLES IN SCHEMA public TO {API_ROLES} WITH GRANT OPTION;
        GRANT ALL ON ALL SEQUENCES IN SCHEMA public TO PUBLIC;
        GRANT ALL ON ALL FUNCTIONS IN SCHEMA public TO anon;
        REVOKE ALL ON users FROM {API_ROLES}; GRANT SELECT (email) ON users TO PUBLIC;
        CREATE TABLE todos (id serial, user_id uuid REFERENCES users);
        CREATE FUNCTION count_members(team int) RETURNS int LANGUAGE sql AS 'SELECT team + 41';
        CREATE SCHEMA shop; CREATE TABLE shop.users (); GRANT SELECT ON shop.users TO anon""",
    )
    await migrate(url)
    await run(url, "CREATE TABLE later ()")
    assert await usable(url, ["anon"]) == await usable(url)
    assert await usable(url) == {"todos", "todos_id_seq", "count_members(integer)", "later"}
    async with connect(url) as connection:
        assert await connection.fetchval(
            "SELECT has_table_privilege('anon', 'shop.users', 'SELECT')"
        )


async def test_what_a_later_migration_makes_is_closed_before_it_commits(new_project, tmp_path):
    folder = shutil.copytree(MIGRATIONS, tmp_path / "migrations")
    (folder / "versions" / "later.py").write_text(
        "from alembic import op\n"
        "revision, down_revision, depends_on = 'later', None, '0001'\n"
        "def upgrade():\n"
        "    op.execute('CREATE TABLE teams (id int GENERATED ALWAYS AS IDENTITY)')\n"
        "    op.execute('CREATE VIEW names AS SELECT name FROM users')\n"
        "    op.execute('CREATE SEQUENCE tickets')\n"
        "    op.execute('CREATE FUNCTION twice(n int) RETURNS int RETURN 2 * n')\n"
    )
    async with transaction(await new_project()) as connection:
        config = await connection.run_sync(alembic_config)
        config.set_main_option("script_location", str(folder))
        await connection.run_sync(lambda _: command.upgrade(config, "later"))
        sql = (await connection.get_raw_connection()).driver_connection
        assert sql.is_in_transaction()
        assert await sql.fetch(USABLE, "anon") == []
        made = {"teams", "teams_id_seq", "names", "tickets", "twice(integer)"}
        assert made <= {row[0] for row in await sql.fetch(USABLE, "tenant")}


async def test_a_restored_database_is_closed(new_project, tmp_path):
    source, target, file = await new_project(), await new_project(), tmp_path / "roster.zip"
    await migrate(source)
    await back_up(source, file)
    await restore(target, file, archive.verified(file))
    assert await usable(target) == set()
    assert "users" in await usable(target, ["archivist"])


async def test_a_grant_that_another_role_gave_is_reported(new_project, caplog):
    url = await new_project()
    await migrate(url)
    await run(url, "GRANT SELECT ON users TO archivist WITH GRANT OPTION")
    await run(acting_as("archivist", url), "GRANT SELECT ON users TO anon")
    await migrate(url)
    assert "TABLE users to anon." in caplog.text
