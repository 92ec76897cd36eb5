"""`roster load`, from the first line read to the last organization written."""

from collections import Counter
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, nullcontext, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from uuid import UUID

import asyncpg

from app.actions.bulk import accounts, writer
from app.actions.transaction import transact
from app.bulk import planner, rules
from app.bulk.stage import Stage
from app.db.single import SingleConnection, single_connection
from app.domain.bulk_files.files import (
    BASIC_FILES,
    FILES,
    MEMBERSHIPS,
    ORGANIZATIONS,
    USERS,
    Progress,
)
from app.domain.bulk_files.reader import Finding
from app.domain.errors import Refusal, SetupError
from app.services import Services

LOAD_LOCK = int.from_bytes(b"loading")
ROWS_PER_TRANSACTION = 4000  # but an organization is never divided
_ORGANIZATION_WEIGHT = 20  # in rows, so a transaction locks at most 200
_RUN_AGAIN = "What it has written stays. Run it again."
_TABLES = """users, organizations, projects, organization_memberships, project_memberships,
    custom_roles, teams, team_memberships, team_roles"""
_DERIVED = "member_counts, direct_role_counts, guests, guest_counts"  # kept by triggers
_PLANNED_WITHIN = " UNION ALL ".join(
    f"SELECT organization_id, verb FROM wanted_{file.subject}"
    for file in FILES
    if file not in (USERS, ORGANIZATIONS)
)

_GROUPS = f"""
    SELECT array_agg(id), sum(weight)::bigint FROM (
        SELECT id, weight,
            (sum(weight) OVER (ORDER BY weight > :most, id) - 1)::bigint / :most AS part
        FROM (
            SELECT id, count(*) + :extra::int AS weight FROM (
                SELECT id, verb FROM concerned UNION ALL {_PLANNED_WITHIN}
            ) planned WHERE id IS NOT NULL GROUP BY id HAVING :all OR bool_or(verb <> 'keep')
        ) weighed
    ) parted GROUP BY part ORDER BY part"""


@dataclass(frozen=True)
class Options:
    dry_run: bool = False
    prune: bool = False
    encoding: str | None = None


@dataclass
class Summary:
    mistakes: int = 0
    warnings: int = 0
    verbs: dict[str, Counter[str]] = field(default_factory=dict)  # by the files' subjects


async def load(
    services: Services,
    folder: Path,
    options: Options,
    report: Callable[[Finding], None],
    progress: Progress,
) -> Summary:
    """Writes nothing if there is any mistake."""
    _check_folder(folder, options)
    async with (
        single_connection(services.db, services.settings) as db,
        nullcontext() if options.dry_run else _alone(db),
    ):
        stage, summary = Stage(db, services.models, progress, options.prune), Summary()
        if await stage.read(folder, options.encoding):
            await planner.plan(stage)
            await _check(stage)
        async for finding in stage.findings():
            report(finding)
            summary.mistakes += finding.is_mistake
            summary.warnings += not finding.is_mistake
        if summary.mistakes:
            return summary
        for file in dict.fromkeys((*BASIC_FILES, *stage.columns)):
            verbs = await db.fetch(f"SELECT verb, count(*) FROM wanted_{file.subject} GROUP BY 1")
            summary.verbs[file.subject] = Counter({row[0]: row[1] for row in verbs})
        if options.dry_run or await _write(replace(services, db=db, shares_loop=False), stage):
            return summary

    def report_mistakes(finding: Finding) -> None:
        if finding.is_mistake:
            report(finding)

    if (await load(services, folder, options, report_mistakes, progress)).mistakes:
        raise SetupError("The users were loaded, but the roles of merged accounts are in the way.")
    return summary


@asynccontextmanager
async def _alone(db: SingleConnection) -> AsyncIterator[None]:
    if not await db.fetchval("SELECT pg_try_advisory_lock(:key)", key=LOAD_LOCK):
        raise SetupError("Another load is running on this database. Wait for it to end.")
    try:
        yield
    finally:
        # Closing frees it too, but only after the temporary tables, when the next load may be here.
        with suppress(asyncpg.PostgresError, asyncpg.InterfaceError, OSError):
            await db.execute("SELECT pg_advisory_unlock(:key)", key=LOAD_LOCK)


def _check_folder(folder: Path, options: Options) -> None:
    if not any((folder / file.name).exists() for file in FILES):
        raise SetupError(f"{folder} holds none of {', '.join(file.name for file in FILES)}.")
    if options.prune and not all((folder / f.name).exists() for f in (ORGANIZATIONS, MEMBERSHIPS)):
        raise SetupError(f"--prune needs {ORGANIZATIONS.name} and {MEMBERSHIPS.name}.")


async def _groups(stage: Stage, *, only_changed: bool) -> list[tuple[list[UUID], int]]:
    """The organizations of each transaction, and their rows. The largest come last."""
    rows = await stage.db.fetch(
        _GROUPS, most=ROWS_PER_TRANSACTION, extra=_ORGANIZATION_WEIGHT, all=not only_changed
    )
    return [(ids, weight) for ids, weight in rows]


async def _check(stage: Stage) -> None:
    groups = [ids for ids, _ in await _groups(stage, only_changed=False)]
    done, total = 0, sum(map(len, groups))
    for ids in groups:
        await stage.note(await rules.check(stage.db, stage.models, ids))
        done += len(ids)
        stage.progress("Checking organizations", done, total)


async def _write(services: Services, stage: Stage) -> bool:
    """Says whether it is done, or must plan again because accounts were merged."""
    groups = await _groups(stage, only_changed=True)
    # The tables may be empty now, and a plan made for that would be kept while they grow.
    await stage.run("SET enable_seqscan = off")
    try:
        if await accounts.write(services, stage):
            return False
        done, total, rows, analyzed_at = 0, sum(len(ids) for ids, _ in groups), 0, 0
        for ids, weight in groups:
            work = partial(writer.write, stage=stage, ids=ids)
            while (await transact(services, None, work)).value == writer.NOT_YET:
                pass
            done, rows = done + len(ids), rows + weight
            if rows >= max(ROWS_PER_TRANSACTION // 2, 4 * analyzed_at):
                analyzed_at = rows
                await stage.run(f"ANALYZE (SKIP_LOCKED) {_TABLES}, {_DERIVED}")
            stage.progress("Writing organizations", done, total)
    except Refusal as error:
        raise SetupError(f"The load stopped. {error} {_RUN_AGAIN}") from error
    except (writer.Conflict, asyncpg.IntegrityConstraintViolationError) as error:
        cause = str(error)
        if isinstance(error, asyncpg.ForeignKeyViolationError):
            cause = "Something that the files name was deleted or moved."
        elif isinstance(error, asyncpg.PostgresError):
            cause = "An id, a name or an address was taken."
        raise SetupError(
            f"The load stopped, since something changed after the files were checked. {cause} "
            f"{_RUN_AGAIN}"
        ) from error
    return True
