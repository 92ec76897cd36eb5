"""Organizations and projects. Each row carries the facts of the caller's access."""

from uuid import UUID

from app.access import facts
from app.access.facts import Answer, Question, join_memberships, join_organization_membership, live
from app.access.resolver import with_scopes
from app.db.sql import Lookup, Row
from app.domain.access import Access
from app.domain.callers import Scope, has_scope
from app.reads.pages import Listing, after_name, by_name
from app.reads.reader import Reader
from app.reads.search import name_matches, search_values

_ORGANIZATION = """o.id AS organization_id, o.name AS organization_name, o.role_model, o.plan,
    o.external_id AS organization_external_id"""
ORGANIZATIONS = f"""SELECT o.id, o.sort_name, {_ORGANIZATION}, {facts.ORGANIZATION_FACTS}
    FROM organizations o {join_organization_membership(":user_id")}"""
PROJECTS = f"""SELECT p.id, p.name, p.sort_name, p.description, p.visibility, p.created_at,
        p.external_id, {_ORGANIZATION}, {facts.PROJECT_FACTS}
    FROM projects p JOIN organizations o ON o.id = p.organization_id
    {join_memberships(":user_id")}"""
_PROJECT_FOR_USER = Lookup(
    f"""SELECT asked.number, project.*
    FROM unnest(:ids::uuid[], :users::uuid[]) WITH ORDINALITY asked(id, user_id, number)
    CROSS JOIN LATERAL (
        {PROJECTS.replace(":user_id", "asked.user_id")} WHERE p.id = asked.id LIMIT 1) project""",
    ("ids", "users"),
)


def place_columns(table: str) -> str:
    """With `place_joins`: the names of a row's place, and the caller's access to it."""
    names = "o.name AS organization_name, p.name AS current_project_name"
    return f"{table}.*, {names}, o.role_model, p.visibility, {facts.PROJECT_FACTS}"


def place_joins(table: str) -> str:
    return f"""JOIN organizations o ON o.id = {table}.organization_id
        LEFT JOIN projects p ON p.id = {table}.project_id AND p.organization_id = o.id
        {join_memberships(":user_id")}"""


def access_in(reader: Reader, row: Row) -> Access:
    """The caller's access to the project in this row or, if it has none, to the organization."""
    access = facts.access_from(reader.models[row["role_model"]], row)
    return with_scopes(access, reader.caller) if reader.reads_all else access


async def answers(reader: Reader, questions: list[Question]) -> dict[Question, Answer]:
    return await facts.answer(reader.sql, reader.models, questions)


async def answers_as_activity(reader: Reader, questions: list[Question]) -> dict[Question, Answer]:
    """For questions that are asked because their person is doing something."""
    found = await answers(reader, questions)
    for answer in found.values():
        if answer.access.is_member:
            reader.note_activity(answer.organization_id, answer.user_id)
    return found


async def organizations(reader: Reader, ids: list[UUID]) -> dict[UUID, Row]:
    """Whether or not the caller holds org.view: a guest sees a little of one too."""
    return await reader.fetch_by_id(f"{ORGANIZATIONS} WHERE o.id = ANY(:ids)", ids)


async def organizations_allowing(reader: Reader, permission: str) -> list[UUID]:
    rows = await reader.fetch(f"{ORGANIZATIONS} WHERE om.role IS NOT NULL")
    return [row["id"] for row in rows if access_in(reader, row).allows(permission)]


async def projects(reader: Reader, ids: list[UUID]) -> dict[UUID, Row]:
    keys = [(each, reader.user_id) for each in ids]
    found = await reader.look_up(_PROJECT_FOR_USER, keys)
    rows = {key[0]: found[key] for key in keys if key in found}
    if has_scope(reader.caller, Scope.CHECK):
        return rows
    return {key: row for key, row in rows.items() if access_in(reader, row).sees_place}


def organization_list(parent: str, where: str) -> Listing:
    return Listing(
        "organizations",
        parent,
        f"{ORGANIZATIONS} WHERE {where} AND {after_name('o')} {by_name('o')}",
        f"SELECT count(*) FROM organizations o WHERE {where}",
        by_name=True,
    )


def organizations_of() -> Listing:
    """Under a user: those that they are a member of."""
    joined = f"""SELECT organization_id FROM organization_memberships joined
        WHERE joined.user_id = parent.id AND {live("joined")}"""
    return organization_list("users", f"o.id = ANY(ARRAY({joined}))")


def all_organizations(search: str | None) -> Listing:
    """Under the key that reads them."""
    terms = search_values(search)
    return organization_list("service_keys", name_matches("o") if terms else "TRUE").given(**terms)
