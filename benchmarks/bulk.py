"""Times `roster load`, `roster dump` and the migration of a database of the first release.

`make bench` runs it, and so does `python -m benchmarks.bulk`.
"""

import argparse
import asyncio
import csv
import filecmp
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple

import asyncpg
from alembic import command

from app.db.embedded import embedded_postgres
from app.db.migrate import alembic_config, migrate, transaction
from app.domain.bulk_files.files import BASIC_FILES, FILES
from app.domain.role_model import RoleModels
from benchmarks import data
from benchmarks.data import role_models

MEMBERSHIPS = 500_000
MOST_SECONDS, MOST_MEMORY, MOST_GROWTH = 120, 500, 12
MIGRATION_SECONDS = 600
PARTS = ("load", "dump", "tenfold", "migration")


class Run(NamedTuple):
    seconds: float
    cpu_seconds: float  # of the command, without PostgreSQL
    megabytes: float


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.bulk")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--memberships", type=int, default=MEMBERSHIPS, help="before the tenfold")
    options = parser.parse_args()
    measure(options.parts, options.memberships)


def measure(parts: tuple[str, ...] = PARTS, memberships: int = MEMBERSHIPS) -> None:
    models = role_models()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="roster-moving-")))
        server = stack.enter_context(embedded_postgres(folder))
        print(
            "\n| Moving | Seconds | CPU seconds | Memory MB | Target | |\n|---|--:|--:|--:|---|---|"
        )
        if set(parts) - {"migration"}:
            base = _load(server, folder, memberships, models, with_dump="dump" in parts)
        if "tenfold" in parts:
            _write_files(folder / "files", 10 * memberships, models)
            with database(server, "tenfold") as url:
                run = _roster(url, "load", folder / "files")
            growth = run.seconds / base.seconds
            target = f"at most {MOST_GROWTH} times as long: {growth:.1f}"
            _show(f"load {10 * memberships:,}", run, target, growth <= MOST_GROWTH)
        if "migration" in parts:
            _migration(server, data.DataSet("release", 2 * memberships, memberships // 10), models)


def _load(server: str, folder: Path, memberships: int, models: RoleModels, with_dump: bool) -> Run:
    files, first, second = folder / "files", folder / "first", folder / "second"
    _write_files(files, memberships, models)
    with database(server, "loaded") as url:
        run = _roster(url, "load", files)
        stored = "SELECT sum(members) FROM member_counts"
        assert asyncio.run(_fetch(url, stored)) == memberships // 500 * 500
        is_met = run.seconds <= MOST_SECONDS and run.megabytes <= MOST_MEMORY
        _show(f"load {memberships:,}", run, f"{MOST_SECONDS} s and {MOST_MEMORY} MB", is_met)
        if not with_dump:
            return run
        _show("load them again", _roster(url, "load", files))
        _show("dump", _roster(url, "dump", first))
    with database(server, "reloaded") as url:
        again = _roster(url, "load", first)
        _roster(url, "dump", second)
    are_equal = all(filecmp.cmp(first / f.name, second / f.name, shallow=False) for f in FILES)
    _show("load the dump", again, "the next dump is equal", are_equal)
    return run


def _migration(server: str, data_set: data.DataSet, models: RoleModels) -> None:
    async def build(url: str) -> None:
        async with transaction(url) as connection:
            await connection.run_sync(lambda each: command.upgrade(alembic_config(each), "0001"))
        await data.fill(data_set, url, models, as_released=True)

    scopes = "SELECT array_agg(scopes::text ORDER BY id) FROM service_keys"
    with database(server, data_set.name, migrated=False) as url:
        asyncio.run(build(url))
        before = asyncio.run(_fetch(url, scopes))
        run = _roster(url, "migrate")
        is_met = run.seconds <= MIGRATION_SECONDS and asyncio.run(_fetch(url, scopes)) == before
    target = f"{MIGRATION_SECONDS} s, and no scope gained"
    _show(f"migrate the release, {data_set.users:,} users", run, target, is_met)


def _write_files(folder: Path, memberships: int, models: RoleModels) -> None:
    """Each organization has 120 members, and 20 projects of 19: 500 memberships in all."""
    folder.mkdir(exist_ok=True)
    people = max(memberships // 5, 120)
    with ExitStack() as stack:
        users, organizations, projects, roles = writers = [
            csv.writer(stack.enter_context((folder / file.name).open("w", newline="")))
            for file in BASIC_FILES
        ]
        for writer, file in zip(writers, BASIC_FILES, strict=True):
            writer.writerow(column.name for column in file.columns)
        users.writerows(
            (n, f"user{n}@example.com", f"Person {n}", "Surveyor", "f") for n in range(people)
        )
        for n in range(memberships // 500):
            model = data.model_of(n, models)
            plan = [model.plans.initial, *model.plans.seats][-1]
            organizations.writerow((n, f"Organization {n}", model.key, plan))
            places = [(n, "", model.organization_roles, range(120))]
            for k in range(20):
                projects.writerow((f"{n}/{k}", n, f"Project {k}", "", "private"))
                places.append(("", f"{n}/{k}", model.project_roles, range(k * 5, k * 5 + 19)))
            for organization, project, ladder, members in places:
                for k in members:
                    role = ladder.top if k == members[0] else ladder.lowest
                    added = f"2024-03-04 10:{k % 60:02}:00.{(n * 500 + members[0]) % 10**6:06}+00"
                    user = (n * 100 + k) % people
                    roles.writerow((user, organization, project, role.key, added, "", ""))


@contextmanager
def database(server: str, name: str, *, migrated: bool = True) -> Iterator[str]:
    url = data.DataSet(name, 0, 0).url(server)
    asyncio.run(_fetch(server, f"CREATE DATABASE {name}"))
    if migrated:
        asyncio.run(migrate(url))
    yield url
    asyncio.run(_fetch(server, f"DROP DATABASE {name} WITH (FORCE)"))


async def _fetch(url: str, statement: str) -> object:
    connection = await asyncpg.connect(url)
    try:
        return await connection.fetchval(statement)
    finally:
        await connection.close()


def _roster(url: str, *arguments: str | Path) -> Run:
    start = time.monotonic()
    process = subprocess.Popen(
        [sys.executable, "-m", "app.cli", *arguments],
        env={**os.environ, "ROSTER_DATABASE_URL": url, "ROSTER_DATABASE_DIRECT_URL": url},
        stdout=sys.stderr,
    )
    _, status, used = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    assert process.returncode == 0, f"roster {arguments[0]} failed"
    peak_bytes = used.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Run(time.monotonic() - start, used.ru_utime + used.ru_stime, peak_bytes / 1e6)


def _show(what: str, run: Run, target: str = "", is_met: bool | None = None) -> None:
    verdict = {True: "met", False: "**missed**", None: ""}[is_met]
    figures = " | ".join(f"{each:.0f}" for each in run)
    print(f"| {what} | {figures} | {target} | {verdict} |", flush=True)


if __name__ == "__main__":
    main()
