"""Invites, access requests and offers of projects."""

from collections.abc import Iterable
from uuid import UUID

from app.access.facts import custom_role_facts, live
from app.access.reach import permission_parameters, project_parameters, projects_of_person
from app.access.resolver import resolve_organization, with_scopes
from app.db.fragments import INVITE_HAS_TOKEN, is_pending, status_now
from app.db.sql import Row
from app.domain.granting import invite_permission
from app.domain.permissions import OrganizationPermission, ProjectPermission
from app.domain.statuses import InviteStatus
from app.domain.tokens import hash_token
from app.reads.pages import Listing, newest_first, on_parent_project
from app.reads.places import access_in, place_columns, place_joins
from app.reads.reader import Reader

_INVITES = f"""SELECT {place_columns("invites")}, {status_now("invites")} AS status_now,
        {custom_role_facts("invites.custom_role_id")} AS custom,
        (SELECT state FROM invite_mails WHERE invite_id = invites.id
            AND generation = invites.generation AND state <> 'QUEUED'
            ORDER BY id DESC LIMIT 1) AS delivery
    FROM invites {place_joins("invites")}"""
_REQUESTS = f"""SELECT {place_columns("access_requests")},
        {custom_role_facts("access_requests.custom_role_id")} AS custom
    FROM access_requests {place_joins("access_requests")}"""
_OFFERS = f"""SELECT {place_columns("project_offers")},
        {status_now("project_offers")} AS status_now,
        target.name AS target_name, sender.name AS sender_name, there.role AS target_role
    FROM project_offers {place_joins("project_offers")}
    LEFT JOIN users sender ON sender.id = project_offers.sender_id
    JOIN organizations target ON target.id = project_offers.target_id
    LEFT JOIN organization_memberships there
        ON there.organization_id = target.id AND there.user_id = :user_id AND {live("there")}"""

OWN_INVITES = newest_first(
    "invites",
    "users",
    "invites",
    _INVITES,
    f"invites.email_key = :invite_key AND {is_pending('invites')}",
)


def invite_list(statuses: Iterable[str] | None, *, of_project: bool) -> Listing:
    if of_project:
        parent, where = "projects", on_parent_project("invites")
    else:
        parent = "organizations"
        where = "invites.organization_id = parent.id AND invites.project_id IS NULL"
    return _with_status("invites", parent, _INVITES, where, status_now("invites"), statuses)


def invites_with_projects(
    reader: Reader, statuses: Iterable[str] | None, *, own_too: bool
) -> Listing:
    """Under an organization: the invites to those projects to which the caller may invite."""
    projects = projects_of_person(within="parent.id", by_permission=not reader.reads_all)
    own = "invites.project_id IS NULL" if own_too else "FALSE"
    where = f"""invites.organization_id = parent.id AND ({own}
        OR invites.project_id IN (SELECT id FROM ({projects}) shown))"""
    status = status_now("invites")
    listing = _with_status("invites", "organizations", _INVITES, where, status, statuses)
    if reader.reads_all:
        return listing.given(**project_parameters(reader.models, reads_all=True))
    return listing.given(**permission_parameters(reader.models, ProjectPermission.INVITE))


def request_list(statuses: Iterable[str] | None) -> Listing:
    table = "access_requests"
    where = on_parent_project(table)
    return _with_status(table, "projects", _REQUESTS, where, f"{table}.status", statuses)


def own_requests(statuses: Iterable[str] | None) -> Listing:
    table = "access_requests"
    where = f"{table}.user_id = parent.id"
    return _with_status(table, "users", _REQUESTS, where, f"{table}.status", statuses)


def incoming_offers(statuses: Iterable[str] | None) -> Listing:
    return _offer_list("organizations", "project_offers.target_id = parent.id", statuses)


def offers_of_project(statuses: Iterable[str] | None) -> Listing:
    return _offer_list("projects", on_parent_project("project_offers"), statuses)


def outgoing_offers(statuses: Iterable[str] | None) -> Listing:
    return _offer_list("organizations", "project_offers.organization_id = parent.id", statuses)


def _offer_list(parent: str, where: str, statuses: Iterable[str] | None) -> Listing:
    table = "project_offers"
    return _with_status(table, parent, _OFFERS, where, status_now(table), statuses)


def _with_status(
    table: str, parent: str, select: str, where: str, status: str, statuses: Iterable[str] | None
) -> Listing:
    if statuses is None:
        return newest_first(table, parent, table, select, where)
    listing = newest_first(table, parent, table, select, f"{where} AND {status} = ANY(:statuses)")
    return listing.given(statuses=tuple(statuses))


# What a former holder of an address left pending goes with the address. The rest stays theirs.
IS_ADDRESSEE = """(email_key = :invite_key AND (former_holder_id IS NULL OR status = 'PENDING')
    OR former_holder_id = :user_id AND status <> 'PENDING')"""


def is_addressee(reader: Reader, invite: Row) -> bool:
    if invite["former_holder_id"] and invite["status"] != InviteStatus.PENDING:
        return reader.is_caller(invite["former_holder_id"])
    return reader.invite_key is not None and invite["email_key"] == reader.invite_key


def may_answer(reader: Reader, offer: Row) -> bool:
    there = resolve_organization(reader.model_of(offer), offer["target_role"])
    return with_scopes(there, reader.caller).allows(OrganizationPermission.CREATE_PROJECTS)


async def invites(reader: Reader, ids: list[UUID]) -> dict[UUID, Row]:
    def is_visible(row: Row) -> bool:
        access = access_in(reader, row)
        return is_addressee(reader, row) or access.shows(invite_permission(access))

    rows = await reader.fetch_by_id(f"{_INVITES} WHERE invites.id = ANY(:ids)", ids)
    return {key: row for key, row in rows.items() if is_visible(row)}


async def invite_with_token(reader: Reader, token: str) -> Row | None:
    rows = await reader.fetch(f"{_INVITES} WHERE {INVITE_HAS_TOKEN}", hash=hash_token(token))
    return rows[0] if rows else None


async def requests(reader: Reader, ids: list[UUID]) -> dict[UUID, Row]:
    rows = await reader.fetch_by_id(f"{_REQUESTS} WHERE access_requests.id = ANY(:ids)", ids)
    return {
        key: row
        for key, row in rows.items()
        if row["user_id"] == reader.user_id
        or access_in(reader, row).shows(ProjectPermission.MANAGE_MEMBERS)
    }


async def own_pending_requests(reader: Reader, project_ids: list[UUID]) -> dict[UUID, Row]:
    rows = await reader.fetch(
        f"""{_REQUESTS} WHERE access_requests.user_id = :user_id
        AND access_requests.project_id = ANY(:ids) AND access_requests.status = 'PENDING'""",
        ids=project_ids,
    )
    return {row["project_id"]: row for row in rows}


async def offers(reader: Reader, ids: list[UUID]) -> dict[UUID, Row]:
    def is_visible(row: Row) -> bool:
        source = access_in(reader, row)
        return (
            reader.is_caller(row["sender_id"])
            or may_answer(reader, row)
            or source.allows(ProjectPermission.TRANSFER)
            or source.organization_shows(OrganizationPermission.VIEW_AUDIT)
        )

    rows = await reader.fetch_by_id(f"{_OFFERS} WHERE project_offers.id = ANY(:ids)", ids)
    return {key: row for key, row in rows.items() if is_visible(row)}
