"""Pages of the projects that someone sees, with only the columns that the document asks for."""

from functools import cache, partial

from app.access.facts import ORGANIZATION_FACTS, further_facts
from app.access.reach import (
    count_parameters,
    permission_parameters,
    project_parameters,
    projects_of_person,
)
from app.db.fragments import is_suspended
from app.domain.errors import invalid
from app.domain.ids import Kind
from app.domain.role_model import RoleModels
from app.reads import tallies
from app.reads.pages import Listing, after_name, by_name, once_each
from app.reads.places import PROJECTS
from app.reads.reader import Reader
from app.reads.search import name_matches, search_values

_COLUMNS = {
    "name": "p.name",
    "visibility": "p.visibility",
    "organization_id": "p.organization_id",
    "role_model": "o.role_model",
}
_OF_FIELDS = {
    "description": {"description": "p.description"},
    "createdAt": {"created_at": "p.created_at"},
    "externalId": {"external_id": "p.external_id"},
    "seats": {"plan": "o.plan"},
    "organization": {
        "organization_name": "o.name",
        "organization_external_id": "o.external_id",
        "plan": "o.plan",
    },
}
OPTIONAL = frozenset({*_OF_FIELDS, "memberCount"})
FOR_IDS = frozenset({"externalId"})

# Null while the counters hold a row that has expired. The count is then read as any project's is.
_PER_ORGANIZATION = f""", whole AS MATERIALIZED (
    SELECT id, CASE WHEN NOT {tallies.are_stale("o.id")}
        THEN {tallies.inheriting("o.id", "o.role_model")} END AS inheriting
    FROM (SELECT DISTINCT organization_id AS id, role_model FROM seen) o)"""
_MEMBER_COUNT = f""", (SELECT inheriting FROM whole WHERE id = seen.organization_id)
    + {tallies.not_inheriting("seen.id", "seen.role_model")} AS member_count"""


def of_user(
    reader: Reader,
    search: str | None = None,
    permission: str | None = None,
    organization_id: str | None = None,
    *,
    is_caller: bool,
    fields: frozenset[str] | None = None,
) -> Listing:
    """Under a user: those that they see in their organizations, or have a role on."""
    models, terms = reader.models, search_values(search)
    fields = reader.asked_among(OPTIONAL) if fields is None else fields
    if is_caller and not terms and permission is None and organization_id is None:
        return all_of_caller(models, fields)
    listing = _listing(
        "users",
        fields,
        searching=bool(terms),
        by_permission=permission is not None,
        by_organization=organization_id is not None,
        is_caller=is_caller,
    ).given(**terms, **count_parameters(models))
    if organization_id is not None:
        listing = listing.given(only=Kind.ORGANIZATION.parse(organization_id, "organizationId"))
    if permission is None:
        return listing.given(**project_parameters(models))
    if not any(permission in model.project_roles.permissions for model in models):
        raise invalid(f"There is no permission {permission[:100]!r} on a project.", "permission")
    return listing.given(**permission_parameters(models, permission))


@cache
def all_of_caller(models: RoleModels, fields: frozenset[str]) -> Listing:
    values = {**project_parameters(models), **count_parameters(models)}
    return _listing("users", fields, searching=False).given(**values).as_shared()


def in_organization(reader: Reader, search: str | None) -> Listing:
    """Under an organization: those that the caller sees."""
    terms = search_values(search)
    listing = _listing("organizations", reader.asked_among(OPTIONAL), searching=bool(terms))
    seen = project_parameters(reader.models, reads_all=reader.reads_all)
    return listing.given(**terms, **seen, **count_parameters(reader.models))


@cache
def _listing(
    parent: str,
    fields: frozenset[str],
    *,
    searching: bool,
    by_permission: bool = False,
    by_organization: bool = False,
    is_caller: bool = True,
) -> Listing:
    user, within = ("parent.id", None) if parent == "users" else (":user_id", "parent.id")
    seen = partial(projects_of_person, user=user, within=within, by_permission=by_permission)
    where = name_matches("p") if searching else "TRUE"
    if by_organization:
        where += " AND o.id = :only"
    if by_permission:
        where += f" AND NOT {is_suspended(user)}"
    rows = partial(seen, f"{where} AND {after_name('p')}", by_name("p"))
    page = _with_own_facts(rows, user, fields) if is_caller else _with_callers_facts(rows())
    return Listing("projects", parent, page, f"SELECT count(*) FROM ({seen(where)}) seen", True)


def _with_own_facts(rows: partial[str], user: str, fields: frozenset[str]) -> str:
    """What finds the caller's projects also holds the facts of their access to each."""
    columns = _COLUMNS.copy()
    for name in sorted(fields & _OF_FIELDS.keys()):
        columns |= _OF_FIELDS[name]
    selected = ", ".join(f"{sql} AS {name}" for name, sql in columns.items())
    page = once_each(rows(columns=f"{selected}, p.has_teams, {ORGANIZATION_FACTS}"))
    whole, count = (_PER_ORGANIZATION, _MEMBER_COUNT) if "memberCount" in fields else ("", "")
    return f"""WITH seen AS ({page}){whole}
        SELECT id, sort_name, {", ".join(columns)}, organization_role, organization_expires_at,
            direct_role, direct_expires_at,
            {further_facts("seen", user, "seen.direct_custom_id")}{count}
        FROM seen ORDER BY sort_name, id"""


def _with_callers_facts(rows: str) -> str:
    return f"""SELECT project.* FROM (SELECT * FROM ({rows}) seen {by_name("seen")}) seen
        CROSS JOIN LATERAL ({PROJECTS} WHERE p.id = seen.id LIMIT 1) project
        ORDER BY seen.sort_name, seen.id"""
