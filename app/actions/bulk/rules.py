"""What must hold in an organization once the files' memberships have joined the stored ones.

It is asked before anything is written, and again under the organizations' locks. The statement
groups rather than joins, so that no wrong estimate of a growing table can make it quadratic.
"""

from uuid import UUID

from app.actions.bulk.references import (
    PROJECTS,
    STORED_MEMBERSHIPS,
    STORED_TEAM_MEMBERS,
    STORED_TEAM_ROLES,
    USERS,
)
from app.db.sql import Sql
from app.domain.bulk_files.files import MEMBERSHIPS, TEAM_MEMBERS
from app.domain.bulk_files.reader import Finding

_HELD = f"""
    SELECT m.*, o.top, o.sole_owner, o.has_guests FROM (
        SELECT DISTINCT ON (place_id, user_id) * FROM (
            SELECT line, organization_id, project_id, place_id, user_id, role, expires_at, verb
            FROM wanted_memberships
            WHERE organization_id = ANY(:ids) AND (verb <> 'keep' OR :with_kept)
            UNION ALL SELECT NULL, organization_id, project_id, place_id, user_id, role,
                expires_at, NULL
            FROM {STORED_MEMBERSHIPS} s WHERE organization_id = ANY(:ids)
        ) wanted_or_stored ORDER BY place_id, user_id, verb NULLS LAST
    ) m JOIN concerned o ON o.id = m.organization_id AND o.id = ANY(:ids)
    WHERE m.verb IS DISTINCT FROM 'remove'"""
_ALL_PROJECTS = """
    SELECT organization_id, id FROM projects WHERE organization_id = ANY(:ids)
    UNION SELECT organization_id, id FROM wanted_projects
    WHERE organization_id = ANY(:ids) AND verb = 'add'"""
_LIMITED = """SELECT o.id FROM concerned o
    JOIN seats ON (seats.role_model, seats.written) = (o.role_model, o.plan)
    WHERE o.id = ANY(:ids) AND meaning IS NOT NULL"""


def _resulting(wanted: str, stored: str, key: str) -> str:
    """The teams' members or projects, where seats are limited."""
    rows = f"SELECT organization_id, team_id, {key} FROM"
    there = f"WHERE organization_id = ANY(ARRAY({_LIMITED}))"
    return f"""({rows} {stored} s {there} UNION {rows} {wanted} {there}
        EXCEPT {rows} {wanted} {there} AND verb = 'remove')"""


_SEATED = f"""
    SELECT organization_id, project_id, user_id FROM held WHERE project_id IS NOT NULL
    UNION SELECT organization_id, unnest(project_ids), user_id FROM (
        SELECT organization_id, team_id, array_agg(project_id) AS project_ids
        FROM {_resulting("wanted_team_roles", STORED_TEAM_ROLES, "project_id")} r GROUP BY 1, 2
    ) roles JOIN (
        SELECT * FROM {_resulting("wanted_team_members", STORED_TEAM_MEMBERS, "user_id")} m
        WHERE (organization_id, user_id) NOT IN (
            SELECT organization_id, user_id FROM wanted_memberships
            WHERE organization_id = ANY(:ids) AND project_id IS NULL AND verb = 'remove')
    ) members USING (organization_id, team_id)"""
_IS_OWNER = "project_id IS NULL AND role = top AND expires_at IS NULL"
_IS_SUSPENDED = """coalesce((SELECT suspended FROM wanted_users WHERE id = user_id LIMIT 1),
    (SELECT suspended_at IS NOT NULL FROM users WHERE id = user_id), FALSE)"""

# Each gives an organization, perhaps a project and a line, and a message in which %1$L is the
# organization, %2$L the project, and %3$s and %4$s are the two owners' roles.
_OUTSIDERS_IN_TEAMS = """
    SELECT organization_id, NULL::uuid, line, 'A team has only members of its organization, and '
        'this user is no member of %1$L.'
    FROM (SELECT *, bool_or(line IS NULL) OVER (PARTITION BY organization_id, user_id) AS is_member
        FROM (SELECT organization_id, user_id, line FROM wanted_team_members
            WHERE organization_id = ANY(:ids) AND verb <> 'remove'
                AND (verb <> 'keep' OR :with_kept)
            UNION ALL SELECT organization_id, user_id, NULL FROM held WHERE project_id IS NULL
        ) in_teams_or_members) people WHERE NOT is_member"""
_MISTAKES = (
    f"""SELECT id, NULL::uuid, NULL::int,
        'The organization %1$L needs a member with the role %3$s and no expiry.'
    FROM (SELECT id FROM concerned WHERE id = ANY(:ids)
        EXCEPT SELECT organization_id FROM held WHERE {_IS_OWNER}) ownerless""",
    f"""SELECT organization_id, id, NULL::int,
        'The project %2$L needs one member with the role %4$s.'
    FROM (SELECT * FROM ({_ALL_PROJECTS}) p
        WHERE (SELECT sole_owner FROM concerned WHERE id = p.organization_id) IS NOT NULL
        EXCEPT SELECT organization_id, project_id FROM held WHERE role = sole_owner) ownerless""",
    f"""SELECT organization_id, project_id, line,
        'The project %2$L can have only one %4$s, and has one ' || coalesce(
            'on line ' || first_line || '.',
            'in Roster. Give the user ' || replace(quote_literal(
                (SELECT {USERS.ref("u")} FROM users u WHERE u.id = first_user)), '%', '%%')
            || ' another role, or load with --prune.')
    FROM (SELECT *, row_number() OVER owners AS number, first_value(line) OVER owners AS first_line,
            first_value(user_id) OVER owners AS first_user
        FROM held WHERE project_id IS NOT NULL AND role = sole_owner
        WINDOW owners AS (PARTITION BY project_id ORDER BY line NULLS FIRST)
    ) owners WHERE number > 1""",
    """SELECT organization_id, project_id, line, 'The role of a project''s one %4$s cannot expire.'
    FROM held WHERE project_id IS NOT NULL AND role = sole_owner AND expires_at IS NOT NULL""",
    """SELECT organization_id, project_id, line, 'A role on the project %2$L needs a membership '
        'of the organization %1$L, whose role model has no guests.'
    FROM (SELECT *, bool_or(project_id IS NULL) OVER (PARTITION BY organization_id, user_id)
        AS is_member FROM held WHERE NOT has_guests) people WHERE NOT is_member""",
    _OUTSIDERS_IN_TEAMS,
)
_FILE_OF_THE_LINE = {_OUTSIDERS_IN_TEAMS: TEAM_MEMBERS}  # Any other's is in memberships.csv.
_WARNINGS = (
    f"""SELECT organization_id, NULL::uuid, NULL::int,
        'Every lasting %3$s of the organization %1$L is suspended.'
    FROM held WHERE {_IS_OWNER} GROUP BY 1 HAVING bool_and({_IS_SUSPENDED})""",
    f"""SELECT organization_id, project_id, NULL::int,
        format('The project %%2$L takes %s seats, and its '
        'plan has %s. All are loaded, but nobody more can join.', members - free_seats, meaning)
    FROM (SELECT organization_id, project_id, count(*) AS members FROM ({_SEATED}) seated
        GROUP BY 1, 2) counted
    JOIN concerned o ON o.id = organization_id AND o.id = ANY(:ids)
    JOIN seats ON (seats.role_model, seats.written) = (o.role_model, o.plan)
    WHERE members - free_seats > meaning::int""",
)


def _statement(mistakes: tuple[str, ...], warnings: tuple[str, ...] = ()) -> str:
    found = " UNION ALL ".join(
        f"""SELECT *, {query in mistakes}, '{_FILE_OF_THE_LINE.get(query, MEMBERSHIPS).name}'
        FROM ({query}) rule"""
        for query in mistakes + warnings
    )
    return f"""
        WITH held AS MATERIALIZED ({_HELD}),
        found (organization_id, project_id, line, message, is_mistake, file)
            AS MATERIALIZED ({found})
        SELECT at.file, at.line, format(f.message, o.ref, coalesce(w.ref, (
            SELECT {PROJECTS.ref("p")} FROM projects p WHERE p.id = f.project_id
        )), o.top, o.sole_owner), f.is_mistake
        FROM found f JOIN concerned o ON o.id = f.organization_id
        LEFT JOIN wanted_projects w ON w.id = f.project_id
        -- The line that is closest to the cause.
        CROSS JOIN LATERAL (SELECT * FROM (VALUES
            (1, f.file, f.line), (2, 'projects.csv', w.line),
            (3, 'organizations.csv', o.line),
            (4, 'memberships.csv', CASE WHEN coalesce(f.line, w.line, o.line) IS NULL THEN (
                SELECT min(line) FROM wanted_memberships m WHERE m.organization_id = o.id
                AND m.place_id = coalesce(f.project_id, o.id)) END),
            (5, 'team_roles.csv', CASE WHEN coalesce(f.line, w.line, o.line) IS NULL THEN (
                SELECT min(line) FROM wanted_team_roles r
                WHERE r.organization_id = o.id AND r.project_id = f.project_id) END),
            (6, 'team_members.csv', CASE WHEN coalesce(f.line, w.line, o.line) IS NULL THEN (
                SELECT min(line) FROM wanted_team_members m
                WHERE m.organization_id = o.id AND f.project_id IS NOT NULL) END)
        ) lines (rank, file, line) ORDER BY line IS NULL, rank LIMIT 1) at"""


async def check(sql: Sql, organization_ids: list[UUID]) -> list[Finding]:
    rows = await sql.fetch(_statement(_MISTAKES, _WARNINGS), ids=organization_ids, with_kept=True)
    return [Finding(*row) for row in rows]


async def check_again(sql: Sql, organization_ids: list[UUID]) -> list[Finding]:
    """A row that needed no change isn't written, so now it counts only as it is stored."""
    rows = await sql.fetch(_statement(_MISTAKES), ids=organization_ids, with_kept=False)
    return [Finding(*row) for row in rows]
