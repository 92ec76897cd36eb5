"""The first question, this person's role here: the SQL that gathers the facts, and reading them.

In every fragment `o` is the organization, `p` the project, and `om` and `pm` are the memberships.
`tr` is a team's role on a project, and `tm` someone's place in a team.
"""

from collections.abc import Sequence
from datetime import UTC, datetime
from functools import lru_cache
from operator import itemgetter
from typing import Any, NamedTuple
from uuid import UUID

import orjson

from app.access.resolver import resolve_organization, resolve_project, suspended
from app.db.fragments import FENCE, id_named, is_suspended
from app.db.sql import Lookup, Row, Sql
from app.domain.access import Access, Grant, TeamGrant
from app.domain.ids import Kind, PlaceId
from app.domain.role_model import Role, RoleModel, RoleModels

ORGANIZATION_FACTS = "om.role AS organization_role, om.expires_at AS organization_expires_at"
DIRECT_FACTS = """pm.role AS direct_role, pm.expires_at AS direct_expires_at,
    pm.custom_role_id AS direct_custom_id"""


def live(alias: str) -> str:
    """A membership ends at its instant, whether or not its row has been swept away yet."""
    return f"({alias}.expires_at IS NULL OR {alias}.expires_at > now())"


def custom_role_facts(key: str) -> str:
    """As JSON text, which `role_from` reads. As text, it can be part of a cache's key."""
    return f"""CASE WHEN {key} IS NOT NULL THEN (
        SELECT json_build_array(id, name, added_permissions)::text
        FROM custom_roles WHERE id = {key}) END"""


def roles_of_teams(project: str, user: str) -> str:
    """From FROM on: the live roles that the user's teams have on the project row."""
    return f"""FROM team_roles tr JOIN team_memberships tm ON tm.team_id = tr.team_id
        WHERE tr.project_id = {project}.id AND tm.user_id = {user} AND {live("tr")}"""


# What `_team_grants` reads. It costs the database far less to write than JSON does.
_TEAM_ROLE_LINE = f"""concat(tr.team_id, ' ', tr.role, ' ', to_json(tr.expires_at), ' ',
    {custom_role_facts("tr.custom_role_id")})"""


def further_facts(project: str, user: str, direct_custom_id: str, *, of_many: bool = False) -> str:
    """Custom roles and teams. They cost nothing where there are none.

    For a page `of_many` people on one project, its teams' roles are read only once.
    """
    line, teams = _TEAM_ROLE_LINE, roles_of_teams(project, user)
    if of_many:
        line = f"""(SELECT jsonb_object_agg(tr.team_id, {line}) FROM team_roles tr
            WHERE tr.project_id = {project}.id AND {live("tr")}) ->> tm.team_id::text"""
        teams = f"FROM team_memberships tm WHERE tm.user_id = {user}"
    return f"""{custom_role_facts(direct_custom_id)} AS direct_custom,
        CASE WHEN {project}.has_teams THEN (SELECT string_agg({line}, '\n') {teams}) END
            AS team_roles"""


PROJECT_FACTS = f"""{ORGANIZATION_FACTS}, {DIRECT_FACTS},
    {further_facts("p", "om.user_id", "pm.custom_role_id")}"""


def one_organization(key: str) -> str:
    """Joins `o` by its index. With a plain join, PostgreSQL may read every organization."""
    return f"CROSS JOIN LATERAL (SELECT * FROM organizations WHERE id = {key} LIMIT 1) o"


def join_organization_membership(user: str, organization: str = "o.id") -> str:
    return f"""LEFT JOIN organization_memberships om
        ON om.user_id = {user} AND om.organization_id = {organization} AND {live("om")}"""


def join_project_membership(user: str) -> str:
    return f"""LEFT JOIN project_memberships pm
        ON pm.user_id = {user} AND pm.project_id = p.id AND {live("pm")}"""


def join_memberships(user: str) -> str:
    """With a plain join, PostgreSQL may read the user's memberships of all organizations."""
    return f"""LEFT JOIN LATERAL (
        SELECT * FROM organization_memberships om
        WHERE om.user_id = {user} AND om.organization_id = o.id AND {live("om")} {FENCE}
    ) om ON TRUE {join_project_membership(user)}"""


def organization_access(model: RoleModel, facts: Row) -> Access:
    return resolve_organization(model, facts["organization_role"], facts["organization_expires_at"])


_project_facts = itemgetter(
    "organization_role",
    "organization_expires_at",
    "direct_role",
    "direct_expires_at",
    "direct_custom",
    "team_roles",
)


def project_access(model: RoleModel, visibility: str, facts: Row) -> Access:
    return _from_facts(model, visibility, _project_facts(facts))


@lru_cache(maxsize=4096)
def _from_facts(model: RoleModel, visibility: str, facts: tuple[Any, ...]) -> Access:
    in_organization, organization_ends, direct, direct_ends, custom, teams = facts
    return resolve_project(
        model,
        visibility,
        in_organization,
        organization_ends,
        direct and role_from(model, direct, custom),
        direct_ends,
        _team_grants(model, teams) if teams else (),
    )


def role_from(model: RoleModel, key: str, custom: str | None) -> Role:
    """A project role, from a row's `role` and its `custom_role_facts`."""
    if custom is None:
        return model.project_roles[key]
    custom_id, name, added = orjson.loads(custom)
    return model.custom_role(UUID(custom_id), name, key, added)


def _team_grants(model: RoleModel, facts: str) -> tuple[TeamGrant, ...]:
    grants = []
    for line in sorted(facts.split("\n")):
        team_id, key, end, custom = line.split(" ", 3)
        ends = datetime.fromisoformat(end.strip('"')).astimezone(UTC) if end else None
        grants.append(TeamGrant(UUID(team_id), Grant(role_from(model, key, custom or None), ends)))
    return tuple(grants)


def access_from(model: RoleModel, facts: Row) -> Access:
    """To the row's project, or to its organization if it has no project."""
    visibility = facts.get("visibility")
    if visibility:
        return _from_facts(model, visibility, _project_facts(facts))
    return organization_access(model, facts)


class Question(NamedTuple):
    """An own id, where one is given and names something, takes the place of the id beside it."""

    place: PlaceId
    user_id: UUID | None
    own_place_id: str | None = None
    own_user_id: str | None = None


class Answer(NamedTuple):
    organization_id: UUID
    user_id: UUID | None
    access: Access


_ASKED = f"""
    SELECT number, is_project,
        coalesce(CASE WHEN own_place IS NULL THEN NULL
            WHEN is_project THEN {id_named(Kind.PROJECT, "own_place")}
            ELSE {id_named(Kind.ORGANIZATION, "own_place")} END, place_id) AS id,
        coalesce(CASE WHEN own_user IS NOT NULL THEN {id_named(Kind.USER, "own_user")} END,
            user_id) AS user_id
    FROM unnest(:places::uuid[], :are_projects::bool[], :users::uuid[],
        :own_places::text[], :own_users::text[])
        WITH ORDINALITY given(place_id, is_project, user_id, own_place, own_user, number)
    {FENCE}"""
ANSWERS = f"""
    SELECT asked.number, asked.user_id, {is_suspended("asked.user_id")} AS is_suspended,
        o.id, o.role_model, p.visibility, {PROJECT_FACTS}
    FROM ({_ASKED}) asked
    LEFT JOIN projects p ON p.id = asked.id AND asked.is_project
    {one_organization("CASE WHEN asked.is_project THEN p.organization_id ELSE asked.id END")}
    {join_memberships("asked.user_id")}"""
_ANSWERS = Lookup(ANSWERS, ("places", "are_projects", "users", "own_places", "own_users"))


async def answer(
    sql: Sql, models: RoleModels, questions: Sequence[Question]
) -> dict[Question, Answer]:
    """One statement for any number of questions. A place that doesn't exist has no answer."""
    keys = [(*question.place, *question[1:]) for question in questions]
    found = await sql.look_up(_ANSWERS, keys)
    return {
        question: _answer(models[row["role_model"]], row)
        for question, key in zip(questions, keys, strict=True)
        if (row := found.get(key))
    }


def _answer(model: RoleModel, row: Row) -> Answer:
    access = access_from(model, row)
    return Answer(row["id"], row["user_id"], suspended(access) if row["is_suspended"] else access)
