"""`roster backup` and `roster restore`."""

import asyncio
import json
import shutil
import stat
from pathlib import Path
from zipfile import ZipFile

import pytest

import app.db.backup
from app.db.archive import verified
from app.db.backup import back_up, restore
from app.db.embedded import embedded_postgres
from app.db.migrate import alembic_config
from app.domain.errors import SetupError
from tests.operations import processes
from tests.operations.fixture import FIXTURES, assert_answers
from tests.operations.sql import fetch_value
from tests.support.postgres import connect
from tests.support.server import serve

TABLES = "SELECT tablename FROM pg_tables WHERE schemaname = current_schema() ORDER BY 1"
GUARDS = """
    SELECT conrelid::regclass || conname || pg_get_constraintdef(oid) FROM pg_constraint
    WHERE connamespace = current_schema()::regnamespace AND contype = 'f'
    UNION ALL SELECT tgrelid::regclass || tgname || tgenabled::text FROM pg_trigger
    WHERE NOT tgisinternal ORDER BY 1"""


async def command(folder, *arguments, **settings):
    return await asyncio.to_thread(processes.roster, folder, *arguments, **settings)


async def contents(url):
    async with connect(url) as sql:
        await sql.execute("SET TimeZone = UTC; SET DateStyle = ISO")
        found = {"guards": [row[0] for row in await sql.fetch(GUARDS)]}
        for (table,) in await sql.fetch(TABLES):
            found[table] = sorted(
                row[0] for row in await sql.fetch(f"SELECT t::text FROM {table} t")
            )
    del found["member_activity"]  # A running server writes it at intervals.
    return found


def rewritten(file, target, change):
    """A sound zip with other contents."""
    with ZipFile(file) as old, ZipFile(target, "w") as new:
        members = {name: old.read(name) for name in old.namelist()}
        manifest = json.loads(members["manifest.json"])
        change(manifest, members)
        for name, data in (members | {"manifest.json": json.dumps(manifest)}).items():
            new.writestr(name, data)
    return target


@pytest.fixture(scope="module")
async def backup(full, tmp_path_factory):
    folder = tmp_path_factory.mktemp("backups")
    file = folder / "roster.zip"
    result = await command(folder, "backup", file, database_url=full.roster.database_url)
    assert result.returncode == 0, result.stderr
    return file


def test_a_backup_is_private_and_has_rows_of_every_table(backup):
    assert list(backup.parent.iterdir()) == [backup]
    assert stat.S_IMODE(backup.stat().st_mode) == 0o600
    empty = {name for name, table in verified(backup).tables.items() if not table.rows}
    assert empty <= {"pgqueuer_schedules", "pgqueuer_statistics"}  # Roster uses neither.


async def test_a_round_trip_through_the_embedded_database_loses_nothing(
    full, backup, postgres, http, tmp_path
):
    url, again = await postgres.empty_database(), tmp_path / "again.zip"
    for arguments, settings in [
        (("restore", backup), {}),
        (("backup", again), {}),
        (("restore", again), {"database_url": url}),
    ]:
        result = await command(tmp_path / "data", *arguments, **settings)
        assert result.returncode == 0, result.stderr
    assert await contents(url) == await contents(full.roster.database_url)
    assert verified(again).sequences == verified(backup).sequences != {}

    async with serve(http, url, data_dir=tmp_path) as restored:
        await assert_answers(restored, full.exchanges)
        (mail,) = await restored.mailbox.to(full.awaiting_mail)
        await restored.anonymous.mutate("signInComplete", email=full.awaiting_mail, code=mail.code)


async def test_the_owner_of_a_database_needs_no_other_right(full, backup, tmp_path):
    with embedded_postgres(tmp_path) as server:
        await fetch_value(server, "CREATE ROLE plain LOGIN")
        await fetch_value(server, "CREATE DATABASE plain OWNER plain")
        await fetch_value(server, "ALTER DATABASE plain SET DateStyle = 'SQL, DMY'")
        url = server.replace("roster@", "plain@").replace("/postgres?", "/plain?")
        assert await fetch_value(url, "SHOW is_superuser") == "off"
        await restore(url, backup, verified(backup))
        assert await contents(url) == await contents(full.roster.database_url)
        assert (await back_up(url, tmp_path / "again.zip")).rows == verified(backup).rows


async def test_a_backup_is_of_one_moment(start_roster, postgres, tmp_path, monkeypatch):
    roster, file = await start_roster(worker=False), tmp_path / "roster.zip"
    await roster.cast("collaborative")
    before, tables = await contents(roster.database_url), app.db.backup._tables

    async def overtaken_by_a_write(sql):
        await roster.cast("collaborative")
        return await tables(sql)

    with monkeypatch.context() as patch:
        patch.setattr(app.db.backup, "_tables", overtaken_by_a_write)
        await back_up(roster.database_url, file)
    url = await postgres.migrated_database()
    await restore(url, file, verified(file))
    assert await contents(url) == before != await contents(roster.database_url)


async def test_a_database_that_holds_data_is_refused(full, backup, tmp_path):
    url = full.roster.database_url
    before = await contents(url)
    result = await command(tmp_path, "restore", backup, database_url=url)
    assert "holds data" in processes.only_error(result)
    assert await contents(url) == before


def test_a_file_that_is_cut_short_or_has_a_changed_byte_is_refused(backup, tmp_path):
    whole, file = backup.read_bytes(), tmp_path / "damaged.zip"
    with ZipFile(backup) as archive:
        inside = archive.getinfo("tables/users.copy").header_offset + 200
    flipped = whole[:inside] + bytes([whole[inside] ^ 1]) + whole[inside + 1 :]
    for data in (b"", whole[:-100], flipped):
        file.write_bytes(data)
        assert "is damaged" in processes.only_error(processes.roster(tmp_path, "restore", file))
    assert list(tmp_path.iterdir()) == [file]


def without_users(manifest, members):
    manifest["tables"]["users"]["rows"], members["tables/users.copy"] = 0, b""


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda manifest, _: manifest.update(format=2), "format 2, of a newer Roster"),
        (lambda manifest, _: manifest.update(revision="9999"), "9999, written by a newer Roster"),
        (lambda manifest, _: manifest["tables"].pop("users"), "users is not as it was"),
        (lambda _, members: members.pop("tables/users.copy"), "is damaged"),
        (lambda _, members: members.update({"tables/users.copy": b""}), "is damaged"),
        (without_users, "violates foreign key"),
    ],
)
async def test_a_refused_restore_leaves_nothing(backup, postgres, tmp_path, change, reason):
    url, file = await postgres.empty_database(), rewritten(backup, tmp_path / "bad.zip", change)
    with pytest.raises(SetupError, match=reason):
        await restore(url, file, verified(file))
    assert await fetch_value(url, TABLES) is None


async def test_a_failed_backup_keeps_the_last_one(full, postgres, tmp_path, monkeypatch):
    file = tmp_path / "roster.zip"
    file.write_text("the last one")
    with pytest.raises(SetupError, match="no tables of Roster"):
        await back_up(await postgres.empty_database(), file)
    with pytest.raises(SetupError, match="No such file or directory"):
        await back_up(full.roster.database_url, tmp_path / "missing" / "roster.zip")
    monkeypatch.setattr(app.db.backup, "_count", lambda status: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        await back_up(full.roster.database_url, file)
    assert list(tmp_path.iterdir()) == [file]
    assert file.read_text() == "the last one"


async def test_an_older_backup_is_loaded_and_then_migrated(backup, postgres, tmp_path, monkeypatch):
    manifest = verified(backup)
    folder = shutil.copytree(Path(__file__).parents[2] / "migrations", tmp_path / "migrations")
    (folder / "versions" / "next.py").write_text(
        f"from alembic import op\nrevision, down_revision = 'next', {manifest.revision!r}\n"
        "def upgrade(): op.alter_column('users', 'job_title', new_column_name='position')"
    )

    def with_next_migration(connection):
        config = alembic_config(connection)
        config.set_main_option("script_location", str(folder))
        return config

    monkeypatch.setattr(app.db.backup, "alembic_config", with_next_migration)
    url = await postgres.empty_database()
    await restore(url, backup, manifest)
    assert await fetch_value(url, "SELECT max(position) FROM users") == "Surveyor"

    url = await postgres.migrated_database()
    await fetch_value(url, "UPDATE alembic_version SET version_num = 'next'")
    with pytest.raises(SetupError, match="tables are newer"):
        await restore(url, backup, manifest)


@pytest.mark.parametrize("name", sorted({"0001", *(file.stem for file in FIXTURES.iterdir())}))
async def test_the_backup_of_each_release_still_gives_its_answers(name, postgres, http, tmp_path):
    url, file = await postgres.empty_database(), FIXTURES / f"{name}.zip"
    assert await restore(url, file, verified(file)) == []
    lines = file.with_suffix(".jsonl").read_text(encoding="utf-8").splitlines()
    assert lines
    async with serve(http, url, data_dir=tmp_path) as restored:
        await assert_answers(restored, map(json.loads, lines))
        assert len(await restored.mailbox.to("waiting@example.com")) == 1


async def test_keys_and_backups_need_no_role_model(start_roster, tmp_path):
    roster = await start_roster(worker=False)
    await roster.cast("collaborative")
    await roster.db.execute("UPDATE organizations SET role_model = 'lost'")
    url = roster.database_url
    assert "lost is gone" in processes.only_error(
        await command(tmp_path, "migrate", database_url=url)
    )
    for arguments in [("key", "revoke", roster.host.name), ("backup", tmp_path / "roster.zip")]:
        result = await command(tmp_path, *arguments, database_url=url, role_models="lost")
        assert result.returncode == 0, result.stderr
    assert (await roster.host.send("{ __typename }")).codes == ["UNAUTHENTICATED"]
