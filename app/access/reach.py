"""The other two questions, as SQL: the projects of this person, and the people on this project.

Neither restates a rule. Roles and visibilities are few, so the resolver is asked about every
combination, and those that qualify go to the statement as parameters. Each branch applies the
caller's `where` and `tail` (an ORDER BY and LIMIT) itself, so that it reads one page of an index.
"""

from collections.abc import Callable, Mapping
from functools import cache
from uuid import UUID

from app.access.facts import (
    DIRECT_FACTS,
    ORGANIZATION_FACTS,
    join_organization_membership,
    join_project_membership,
    live,
)
from app.access.resolver import resolve_project
from app.db.fragments import FENCE
from app.db.sql import Constants, Row, Sql
from app.domain.access import Access, Grant, TeamGrant
from app.domain.role_model import RoleModel, RoleModels, Visibility

Parameters = Mapping[str, tuple[str, ...]]
Audience = tuple[tuple[str, tuple[str, ...]], ...]  # some of the members of any project

_VISIBILITIES = ", ".join(f"('{each}')" for each in Visibility)
_NO_DIRECT_FACTS = """NULL::varchar AS direct_role, NULL::timestamptz AS direct_expires_at,
    NULL::uuid AS direct_custom_id"""


def projects_of_person(
    where: str = "TRUE",
    tail: str = "",
    *,
    user: str = ":user_id",
    within: str | None = None,
    by_permission: bool = False,
    columns: str | None = None,
) -> str:
    """`id` and `sort_name` of what the user sees `within` one organization, or in their own.

    Its parameters are `project_parameters`, or `permission_parameters` if it is `by_permission`.
    With further `columns`, of `p`, `o` and `om`, the rows also hold the direct role's facts. A
    project can then come more than once, and the row that has a direct role is the true one.
    """
    memberships = join_organization_membership(user)
    selected = with_direct = without_direct = "p.id, p.sort_name"
    union = "UNION"
    if columns:
        with_direct = f"{selected}, {columns}, {DIRECT_FACTS}"
        without_direct = f"{selected}, {columns}, {_NO_DIRECT_FACTS}"
        union = "UNION ALL"
    scope = f"o.id = {within}" if within else "om.role IS NOT NULL"
    direct = f"pm.user_id = {user} AND {live('pm')}"
    counts = "(om.role IS NOT NULL OR o.role_model = ANY(:guest_models))"
    inherits, of_team, direct_too = "TRUE", without_direct, ""
    # Teams add no project for someone who inherits them all.
    team_counts = f"""NOT EXISTS (SELECT FROM organizations o {memberships}
        WHERE concat(o.role_model, '/', om.role, '/{Visibility.PRIVATE}') = ANY(:opened)
            AND o.id = tm.organization_id {FENCE})"""
    if by_permission and columns:  # The second branch lacks a direct role without the permission.
        of_team, direct_too = with_direct, join_project_membership(user)
    if by_permission:
        # A direct role can take away what would be inherited, so only the second branch judges it.
        # Without the fence, PostgreSQL may read all of the user's direct roles for each project.
        inherits = f"""NOT EXISTS (
            SELECT FROM project_memberships pm WHERE {direct} AND pm.project_id = p.id {FENCE})"""
        held = "concat(o.role_model, '/', om.role, '/', p.visibility, '/', pm.role) = ANY(:held)"
        counts += f" AND ({held} OR {_adds_permission('pm')})"
        team_counts = f"""(o.role_model || '/' || tr.role = ANY(:held_by_team)
            OR {_adds_permission("tr")}) AND (o.role_model <> ALL(:overriding) OR {inherits})"""
    return f"""
        SELECT page.* FROM organizations o {memberships}
        JOIN (VALUES {_VISIBILITIES}) opened(visibility)
            ON concat(o.role_model, '/', om.role, '/', opened.visibility) = ANY(:opened)
        CROSS JOIN LATERAL (
            SELECT {without_direct} FROM projects p
            WHERE p.organization_id = o.id AND p.visibility = opened.visibility
                AND {inherits} AND {where} {tail}
        ) page
        WHERE {scope}
        {union} (
            SELECT {with_direct} FROM project_memberships pm
            JOIN projects p ON p.id = pm.project_id
            JOIN organizations o ON o.id = pm.organization_id {memberships}
            WHERE {direct} AND {scope if within else "TRUE"} AND {counts} AND {where} {tail}
        )
        {union} (
            SELECT DISTINCT ON (p.sort_name, p.id) {of_team} FROM team_memberships tm
            JOIN team_roles tr ON tr.team_id = tm.team_id JOIN projects p ON p.id = tr.project_id
            JOIN organizations o ON o.id = tm.organization_id {memberships} {direct_too}
            WHERE tm.user_id = {user} AND om.role IS NOT NULL AND {live("tr")} AND {scope}
                AND {team_counts} AND {where} {tail}
        )"""


def _adds_permission(holder: str) -> str:
    return f"""o.role_model = ANY(:addable_in) AND EXISTS (SELECT FROM custom_roles
        WHERE id = {holder}.custom_role_id AND added_permissions @> :permission)"""


@cache
def project_parameters(models: RoleModels, *, reads_all: bool = False) -> Parameters:
    return {
        "opened": Constants(_opened(models, lambda access: reads_all or access.sees_place)),
        "guest_models": Constants(
            model.key for model in models if _access(model, None, model.project_roles.top.key).role
        ),
    }


@cache
def permission_parameters(models: RoleModels, permission: str) -> Parameters:
    return {
        **project_parameters(models),
        "permission": (permission,),
        "addable_in": tuple(m.key for m in models if permission in m.addable_permissions),
        "overriding": tuple(model.key for model in models if model.direct_role_overrides),
        "held_by_team": tuple(
            f"{model.key}/{role.key}"
            for model in models
            for role in model.project_roles
            if permission in role.permissions
        ),
        "opened": _opened(models, lambda access: access.allows(permission)),
        "held": tuple(
            f"{model.key}/{role or ''}/{visibility}/{direct.key}"
            for model, role, visibility in _situations(models)
            for direct in model.project_roles
            if (access := _access(model, role, direct.key, visibility)).direct
            and access.allows(permission)
        ),
    }


def _opened(models: RoleModels, wanted: Callable[[Access], bool]) -> tuple[str, ...]:
    """The situations that qualify with no direct role."""
    return tuple(
        f"{model.key}/{role or ''}/{visibility}"
        for model, role, visibility in _situations(models)
        if wanted(_access(model, role, None, visibility))
    )


def _situations(models: RoleModels) -> list[tuple[RoleModel, str | None, Visibility]]:
    return [
        (model, role, visibility)
        for model in models
        for role in _organization_roles(model)
        for visibility in Visibility
    ]


def people_on_project(
    project: str,
    where: str = "TRUE",
    tail: str = "",
    *,
    by_role: bool = False,
    may_repeat: bool = False,
) -> str:
    """The members of the project row `project`, each once, with their facts. `where` sees `m`.

    The branches don't overlap: those with a direct role, those whose organization role qualifies,
    and the others who are in a team. Parameters that leave some members out need `by_role`.
    `may_repeat` saves a look-up per person: then the row that has a direct role is the true one.
    """
    if by_role:
        standing = standing_on(project, "m.user_id", "m.organization_role", "m.direct_role")
        where += f" AND {standing} = ANY(:standings)"
    no_direct_role = f"""{live("om")} AND NOT EXISTS (SELECT FROM project_memberships pm
        WHERE pm.user_id = om.user_id AND pm.project_id = {project}.id AND {live("pm")})"""
    if may_repeat:
        no_direct_role = live("om")
    their_facts = f"om.added_at, FALSE AS address_typed, {ORGANIZATION_FACTS}, {_NO_DIRECT_FACTS}"
    return f"""
        (SELECT * FROM (
            SELECT pm.user_id, pm.sort_name, pm.added_at, pm.address_typed,
                {ORGANIZATION_FACTS}, {DIRECT_FACTS}
            FROM project_memberships pm
            {join_organization_membership("pm.user_id", "pm.organization_id")}
            WHERE pm.organization_id = {project}.organization_id AND pm.project_id = {project}.id
                AND {live("pm")} AND concat(om.role, '/', pm.role) = ANY(:direct_pairs)
        ) m WHERE {where} {tail})
        UNION ALL
        SELECT page.* FROM unnest(:inheriting_roles::text[]) inheriting(role) CROSS JOIN LATERAL (
            SELECT * FROM (
                SELECT om.user_id, om.sort_name, {their_facts} FROM organization_memberships om
                WHERE om.organization_id = {project}.organization_id AND om.role = inheriting.role
                    AND {no_direct_role}
            ) m WHERE {where} {tail}
        ) page
        UNION ALL
        SELECT DISTINCT page.* FROM team_roles granted CROSS JOIN LATERAL (
            SELECT * FROM (
                SELECT teamed.user_id, teamed.sort_name, {their_facts}
                FROM team_memberships teamed CROSS JOIN LATERAL (
                    SELECT * FROM organization_memberships
                    WHERE user_id = teamed.user_id AND organization_id = teamed.organization_id
                    LIMIT 1) om
                WHERE teamed.team_id = granted.team_id AND om.role <> ALL(:inheriting_roles)
                    AND {no_direct_role}
            ) m WHERE {where} {tail}
        ) page
        WHERE {project}.has_teams AND granted.project_id = {project}.id AND {live("granted")}
            AND cardinality(:team_roles::text[]) > 0 AND granted.role = ANY(:team_roles)"""


def standing_on(project: str, user: str, organization_role: str, direct_role: str) -> str:
    """What decides a member's role: these two and their teams' highest, as in `:standings`."""
    # Someone whose membership has just expired is in their teams until the sweep. It goes by the
    # person's teams: by the project's, a count would take its people times its teams.
    highest_of_teams = f"""CASE WHEN {project}.has_teams AND {organization_role} IS NOT NULL THEN (
        SELECT tr.role FROM team_memberships tm CROSS JOIN LATERAL (
            SELECT * FROM team_roles WHERE team_id = tm.team_id AND project_id = {project}.id
            {FENCE}
        ) tr WHERE tm.user_id = {user} AND {live("tr")}
        ORDER BY array_position(:ladder, tr.role::text) DESC LIMIT 1) END"""
    return f"concat({organization_role}, '/', {direct_role}, '/', {highest_of_teams})"


@cache
def member_parameters(model: RoleModel, role: str | None = None) -> Parameters:
    """For all members, or for those whose effective role this is."""
    if role is not None:
        return _parameters(model, lambda access: access.role_key == role)
    everyone = _parameters(model, lambda _: True)
    return {
        name: Constants(everyone[name])
        for name in ("inheriting_roles", "direct_pairs", "team_roles")
    }


@cache
def count_parameters(models: RoleModels) -> Parameters:
    """Who is on a project: all who inherit, and others with a direct or a team's role."""
    inheriting, direct = list[str](), list[str]()
    for model in models:
        for role in _organization_roles(model):
            if _access(model, role, None).is_member:
                inheriting.append(f"{model.key}/{role}")
            elif _access(model, role, model.project_roles.lowest.key).is_member:
                direct += (f"{model.key}/{role or ''}", f"{model.key}/team/{role}")
    return {"counted_inheriting": Constants(inheriting), "counted_direct": Constants(direct)}


async def members_where(sql: Sql, project_ids: list[UUID], who: Audience) -> dict[UUID, list[UUID]]:
    rows = await sql.fetch(
        f"""SELECT p.id, ARRAY(SELECT user_id FROM ({people_on_project("p", by_role=True)}) m)
        FROM projects p WHERE p.id = ANY(:ids)""",
        ids=project_ids,
        **dict(who),
    )
    return {row[0]: row[1] for row in rows}


async def some_members(sql: Sql, project_ids: list[UUID], who: Audience, most: int) -> list[Row]:
    """Pairs of a project and a member. It stops reading at the `most`."""
    return await sql.fetch(
        f"""SELECT p.id, m.user_id FROM projects p
        CROSS JOIN LATERAL ({people_on_project("p")}) m WHERE p.id = ANY(:ids) LIMIT :most""",
        ids=project_ids,
        most=most,
        **dict(who),
    )


def audience(model: RoleModel, wanted: Callable[[Access], bool]) -> Audience:
    return tuple(_parameters(model, wanted).items())


def guests_of(organization: str, where: str = "TRUE", tail: str = "") -> str:
    """`user_id` and `sort_name` of those on a project of the organization row, but not in it.

    The table lacks those whose membership has expired and is not yet swept away. `where` sees `m`.
    """
    # The fences keep it to the person's rows, away from the index of all the organization's.
    is_guest = f"""m.organization_id = {organization}.id
        AND {organization}.role_model = ANY(:guest_models) AND {where} AND EXISTS (
            SELECT FROM (SELECT * FROM project_memberships WHERE user_id = m.user_id {FENCE}) held
            WHERE held.organization_id = {organization}.id AND {live("held")} {FENCE})"""
    return f"""
        (SELECT m.user_id, m.sort_name FROM guests m WHERE {is_guest} {tail})
        UNION ALL SELECT m.user_id, m.sort_name FROM (
            SELECT organization_id, user_id, sort_name FROM organization_memberships
            WHERE organization_id = {organization}.id AND expires_at <= now() {FENCE}
        ) m WHERE {is_guest}"""


def _parameters(model: RoleModel, wanted: Callable[[Access], bool]) -> Parameters:
    ladder = tuple(role.key for role in model.project_roles)
    standings = [
        (in_organization, direct, of_team)
        for in_organization in _organization_roles(model)
        for direct in (None, *ladder)
        for of_team in ((None, *ladder) if in_organization else (None,))
        if (access := _access(model, in_organization, direct, team_role=of_team)).is_member
        and wanted(access)
    ]
    inheriting = [role for role, direct, of_team in standings if role and not (direct or of_team)]
    return {
        "ladder": ladder,
        "standings": tuple("/".join(key or "" for key in standing) for standing in standings),
        "inheriting_roles": tuple(inheriting),
        "direct_pairs": tuple(
            dict.fromkeys(f"{role or ''}/{direct}" for role, direct, _ in standings if direct)
        ),
        "team_roles": tuple(
            dict.fromkeys(
                of_team
                for role, direct, of_team in standings
                if of_team and not direct and role not in inheriting
            )
        ),
    }


def _organization_roles(model: RoleModel) -> list[str | None]:
    return [None, *(role.key for role in model.organization_roles)]


def _access(
    model: RoleModel,
    organization_role: str | None,
    direct_role: str | None,
    visibility: Visibility = Visibility.PRIVATE,
    team_role: str | None = None,
) -> Access:
    teams = (TeamGrant(UUID(int=0), Grant(model.project_roles[team_role])),) if team_role else ()
    return resolve_project(model, visibility, organization_role, None, direct_role, None, teams)
