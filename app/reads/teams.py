"""Teams and custom roles. Those who see an organization see their names."""

from uuid import UUID

from app.access import facts
from app.access.facts import custom_role_facts, join_organization_membership, live
from app.access.reach import project_parameters, projects_of_person
from app.db.fragments import FENCE
from app.db.sql import Row
from app.domain.access import Access
from app.domain.ids import PlaceId
from app.domain.permissions import OrganizationPermission
from app.domain.role_model import Role, RoleModel
from app.reads.members import PERSON, SEES_ADDRESS, search_as
from app.reads.pages import Listing, after_name, by_name
from app.reads.places import PROJECTS, access_in
from app.reads.reader import Reader
from app.reads.search import name_matches, person_matches, search_values

# `own` is the caller's place in the team.
_TEAM = f"""t.id, t.name, t.sort_name, t.external_id, t.created_at, t.organization_id,
    t.managed_by_directory, o.role_model, {facts.ORGANIZATION_FACTS},
    own.is_maintainer AS viewer_maintains"""
_WITH_CALLER = f"""JOIN organizations o ON o.id = t.organization_id
    {join_organization_membership(":user_id")}
    LEFT JOIN team_memberships own ON own.team_id = t.id AND own.user_id = om.user_id"""
_HELD = f"""tr.project_id, tr.role, tr.expires_at, tr.added_at,
    {custom_role_facts("tr.custom_role_id")} AS custom"""
_CUSTOM_ROLES = f"""SELECT c.*, o.role_model, {facts.ORGANIZATION_FACTS}
    FROM custom_roles c JOIN organizations o ON o.id = c.organization_id
    {join_organization_membership(":user_id")}"""
_STILL_IN_ORGANIZATION = f"""EXISTS (SELECT FROM organization_memberships joined
    WHERE joined.user_id = m.user_id AND joined.organization_id = m.organization_id
        AND {live("joined")} {FENCE})"""


async def teams(reader: Reader, ids: list[UUID]) -> dict[UUID, Row]:
    sql = f"SELECT {_TEAM} FROM teams t {_WITH_CALLER} WHERE t.id = ANY(:ids)"
    return _seen(reader, await reader.fetch_by_id(sql, ids))


async def custom_roles(reader: Reader, ids: list[UUID]) -> dict[UUID, Row]:
    return _seen(reader, await reader.fetch_by_id(f"{_CUSTOM_ROLES} WHERE c.id = ANY(:ids)", ids))


def _seen(reader: Reader, rows: dict[UUID, Row]) -> dict[UUID, Row]:
    view = OrganizationPermission.VIEW
    return {key: row for key, row in rows.items() if access_in(reader, row).shows(view)}


async def custom_roles_of(reader: Reader, organization_ids: list[UUID]) -> dict[UUID, list[Row]]:
    sql = f"{_CUSTOM_ROLES} WHERE o.id = ANY(:ids) ORDER BY c.id"
    found: dict[UUID, list[Row]] = {}
    for row in await reader.fetch(sql, ids=organization_ids):
        found.setdefault(row["organization_id"], []).append(row)
    return found


async def custom_roles_for(reader: Reader, place: PlaceId, model: RoleModel) -> list[Role]:
    """Those that a file may name there. Whether the caller may give them is judged later."""
    if not place.is_project:
        return []
    sql = """SELECT c.* FROM custom_roles c JOIN projects p USING (organization_id)
        WHERE p.id = :id"""
    return [
        model.custom_role(row["id"], row["name"], row["base_role"], row["added_permissions"])
        for row in await reader.fetch(sql, id=place.id)
        if row["base_role"] in model.project_roles  # The project may just have moved.
    ]


def of_organization(search: str | None) -> Listing:
    terms = search_values(search)
    where = f"t.organization_id = parent.id AND {name_matches('t') if terms else 'TRUE'}"
    return _team_list("teams", "organizations", "teams t", where).given(**terms)


def of_person(within: UUID | None = None) -> Listing:
    """Under a user: the teams that they are in, everywhere or `within` one organization."""
    joined = "team_memberships m JOIN teams t ON t.id = m.team_id"
    where = f"""m.user_id = parent.id AND {_STILL_IN_ORGANIZATION}
        AND m.organization_id = coalesce(:within, m.organization_id)"""
    return _team_list("teams", "users", joined, where).given(within=within)


def on_project() -> Listing:
    holding = "team_roles tr JOIN teams t ON t.id = tr.team_id"
    where = f"tr.project_id = parent.id AND {live('tr')}"
    return _team_list("project-teams", "projects", holding, where, f"{_TEAM}, {_HELD}")


def _team_list(name: str, parent: str, tables: str, where: str, columns: str = _TEAM) -> Listing:
    page = f"""SELECT {columns} FROM {tables} {_WITH_CALLER}
        WHERE {where} AND {after_name("t")} {by_name("t")}"""
    return Listing(name, parent, page, f"SELECT count(*) FROM {tables} WHERE {where}", by_name=True)


def members_of(viewer: Access, search: str | None) -> Listing:
    terms = search_as(viewer, search)
    people = f"""FROM team_memberships m WHERE m.team_id = parent.id AND {_STILL_IN_ORGANIZATION}
        AND {person_matches("m", SEES_ADDRESS) if terms else "TRUE"}"""
    return Listing(
        "team-members",
        "teams",
        f"""SELECT m.sort_name, m.is_maintainer, m.added_at, {PERSON}
        FROM (SELECT * {people} AND {after_name("m", "user_id")} {by_name("m", "user_id")}) m
        CROSS JOIN LATERAL (SELECT * FROM users WHERE id = m.user_id LIMIT 1) u
        ORDER BY m.sort_name, m.user_id""",
        f"SELECT count(*) {people}",
        by_name=True,
    ).given(**terms)


def projects_of(reader: Reader) -> Listing:
    """Under a team: its roles on the projects that the caller sees."""
    seen = projects_of_person(within="parent.organization_id")
    shown = f"""FROM team_roles held WHERE held.team_id = parent.id AND {live("held")}
        AND (:reads_all OR held.project_id IN (SELECT id FROM ({seen}) seen))"""
    return Listing(
        "team-projects",
        "teams",
        f"""SELECT * FROM (
            SELECT {_HELD}, project.* FROM (SELECT * {shown}) tr
            CROSS JOIN LATERAL ({PROJECTS} WHERE p.id = tr.project_id LIMIT 1) project
        ) p WHERE {after_name("p")} {by_name("p")}""",
        f"SELECT count(*) {shown}",
        by_name=True,
    ).given(reads_all=reader.reads_all, **project_parameters(reader.models))


async def member_counts(reader: Reader, team_ids: list[UUID]) -> dict[UUID, int]:
    """From one index, less the few whose membership has expired and is not yet swept away."""
    rows = await reader.fetch(
        """SELECT t.id, (SELECT count(*) FROM team_memberships WHERE team_id = t.id) - (
            SELECT count(*) FROM organization_memberships om
            JOIN team_memberships tm ON tm.user_id = om.user_id AND tm.team_id = t.id
            WHERE om.organization_id = t.organization_id AND om.expires_at <= now())
        FROM teams t WHERE t.id = ANY(:ids)""",
        ids=team_ids,
    )
    return {row[0]: row[1] for row in rows}


async def roles_held(reader: Reader, team_ids: list[UUID]) -> dict[UUID, list[Row]]:
    """Every live role of each team, with the caller's access to its project, seen or not."""
    rows = await reader.fetch(
        f"""SELECT held.*, project.* FROM (
            SELECT tr.team_id, {_HELD} FROM team_roles tr
            WHERE tr.team_id = ANY(:ids) AND {live("tr")}
        ) held CROSS JOIN LATERAL (
            {PROJECTS} WHERE p.id = held.project_id LIMIT 1) project
        ORDER BY project.sort_name, project.id""",
        ids=team_ids,
    )
    found: dict[UUID, list[Row]] = {}
    for row in rows:
        found.setdefault(row["team_id"], []).append(row)
    return found
