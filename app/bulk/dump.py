"""`roster dump`: the files that `roster load` reads, as of one moment and in the order of ids."""

import csv
import tempfile
from collections.abc import Iterable
from pathlib import Path

from app.bulk.references import (
    CUSTOM_ROLES,
    ORGANIZATIONS,
    PROJECTS,
    STORED_MEMBERSHIPS,
    STORED_TEAM_MEMBERS,
    STORED_TEAM_ROLES,
    TEAMS,
    USERS,
)
from app.db.single import single_connection
from app.db.sql import Connection
from app.domain.bulk_files.files import (
    FILES,
    MEMBERSHIPS,
    METADATA,
    POLICY_COLUMNS,
    TEAM_MEMBERS,
    TEAM_ROLES,
    Column,
    File,
    Progress,
)
from app.domain.errors import SetupError
from app.domain.formulas import guarded
from app.domain.member_files.notation import marked_as_text
from app.services import Services

_ROWS_AT_ONCE = 10_000
_HAS_DOMAINS = "SELECT EXISTS (SELECT FROM organizations WHERE domains <> '{}')"

# Each gives its file's columns, as text.
_QUERIES = {
    USERS.file: f"""SELECT {USERS.ref("u")}, email, name, job_title,
            (suspended_at IS NOT NULL)::text
        FROM users u WHERE deleted_at IS NULL ORDER BY 1""",
    ORGANIZATIONS.file: f"""SELECT {ORGANIZATIONS.ref("o")}, name, role_model, plan,
            array_to_string(domains, ' '), domain_join, members_from_domains_only::text,
            guests_from_domains_only::text, host_metadata
        FROM organizations o ORDER BY 1""",
    PROJECTS.file: f"""SELECT {PROJECTS.ref("p")}, {ORGANIZATIONS.ref("o")}, p.name, description,
            visibility, p.host_metadata
        FROM projects p JOIN organizations o ON o.id = p.organization_id ORDER BY 1""",
    MEMBERSHIPS: f"""SELECT {USERS.ref("u")},
            CASE WHEN p.id IS NULL THEN {ORGANIZATIONS.ref("o")} END,
            CASE WHEN p.id IS NOT NULL THEN {PROJECTS.ref("p")} END,
            m.role, m.added_at::text, m.expires_at::text, c.name
        FROM {STORED_MEMBERSHIPS} m JOIN users u ON u.id = m.user_id
        JOIN organizations o ON o.id = m.organization_id LEFT JOIN projects p ON p.id = m.project_id
        LEFT JOIN custom_roles c ON c.id = m.custom_role_id
        -- Where there are no guests, the roles on projects end with the organization's.
        WHERE o.role_model IN (SELECT key FROM guest_models)
            OR (m.organization_id, m.user_id) NOT IN (
            SELECT organization_id, user_id FROM organization_memberships WHERE expires_at <= now())
        ORDER BY 2, 3, 1""",
    CUSTOM_ROLES.file: f"""SELECT {CUSTOM_ROLES.ref("c")}, {ORGANIZATIONS.ref("o")}, c.name,
            base_role, (SELECT string_agg(permission, ' ' ORDER BY position) FROM addable a
                WHERE a.role_model = o.role_model AND permission = ANY(added_permissions))
        FROM custom_roles c JOIN organizations o ON o.id = c.organization_id ORDER BY c.id""",
    TEAMS.file: f"""SELECT {TEAMS.ref("t")}, {ORGANIZATIONS.ref("o")}, t.name
        FROM teams t JOIN organizations o ON o.id = t.organization_id ORDER BY 1""",
    TEAM_MEMBERS: f"""SELECT {TEAMS.ref("t")}, {USERS.ref("u")}, is_maintainer::text, added_at::text
        FROM {STORED_TEAM_MEMBERS} m JOIN teams t ON t.id = m.team_id
        JOIN users u ON u.id = m.user_id ORDER BY 1, 2""",
    TEAM_ROLES: f"""SELECT {TEAMS.ref("t")}, {PROJECTS.ref("p")}, role, added_at::text,
            expires_at::text, c.name
        FROM {STORED_TEAM_ROLES} r JOIN teams t ON t.id = r.team_id
        JOIN projects p ON p.id = r.project_id LEFT JOIN custom_roles c ON c.id = r.custom_role_id
        ORDER BY 1, 2""",
}


async def dump(services: Services, folder: Path, progress: Progress) -> dict[str, int]:
    """Gives each file's number of rows. No file is replaced until all are complete."""
    async with single_connection(services.db, services.settings) as db:
        await db.execute(
            "CREATE TEMP TABLE guest_models AS SELECT unnest(:keys::text[]) AS key",
            keys=[model.key for model in services.models if model.has_guests],
        )
        addable = [(m.key, name) for m in services.models for name in m.addable_permissions]
        await db.execute(  # A permission that has left the model's file is no longer a role's.
            """CREATE TEMP TABLE addable AS SELECT * FROM unnest(:keys::text[], :names::text[])
            WITH ORDINALITY a (role_model, permission, position)""",
            keys=[key for key, _ in addable],
            names=[name for _, name in addable],
        )
        with tempfile.TemporaryDirectory(dir=folder, prefix=".dump-") as unfinished:
            async with db.transaction() as sql:
                await sql.connection.execute(
                    """SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY;
                    SET LOCAL TimeZone = UTC; SET LOCAL DateStyle = ISO;
                    SET LOCAL cursor_tuple_fraction = 1"""
                )
                counts = {
                    file.subject: await _write(sql.connection, file, Path(unfinished), progress)
                    for file in FILES
                }
            _move_files(Path(unfinished), folder)
    return counts


def _move_files(source: Path, target: Path) -> None:
    for file in FILES:
        (source / file.name).replace(target / file.name)


async def _write(connection: Connection, file: File, folder: Path, progress: Progress) -> int:
    path, done = folder / file.name, 0
    await connection.execute(f"DECLARE {file.subject} NO SCROLL CURSOR FOR {_QUERIES[file]}")
    unused = await _unused_columns(connection, file)
    kept = [at for at, column in enumerate(file.columns) if column not in unused]
    _append(path, [[file.columns[at].name for at in kept]])
    while rows := await connection.fetch(f"FETCH {_ROWS_AT_ONCE} FROM {file.subject}"):
        _append(path, ([row[at] for at in kept] for row in rows))
        done += len(rows)
        progress(f"Writing {file.name}", done, None)
    return done


async def _unused_columns(connection: Connection, file: File) -> list[Column]:
    """They are left out, for programs that read the file as it always was."""
    unused: list[Column] = []
    if file is ORGANIZATIONS.file and not await connection.fetchval(_HAS_DOMAINS):
        unused += POLICY_COLUMNS
    has_metadata = f"SELECT EXISTS (SELECT FROM {file.subject} WHERE host_metadata IS NOT NULL)"
    if METADATA in file.columns and not await connection.fetchval(has_metadata):
        unused.append(METADATA)
    return unused


def _append(path: Path, rows: Iterable[Iterable[str | None]]) -> None:
    try:
        path.touch(mode=0o600)
        with path.open("a", encoding="utf-8", newline="") as opened:
            safe = ([cell and guarded(marked_as_text(cell)) for cell in row] for row in rows)
            csv.writer(opened).writerows(safe)
    except OSError as error:  # Left as it is, it would pass for the database's.
        raise SetupError(f"Cannot write {path.name}: {error.strerror}.") from error
