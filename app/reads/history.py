"""The audit log and the inbox."""

from dataclasses import dataclass
from datetime import datetime
from uuid import UUID

from app.access.facts import live
from app.access.relationships import actors_of
from app.db.sql import Row
from app.domain.permissions import OrganizationPermission, ProjectPermission
from app.reads.pages import NEWEST, Listing, newest_first, on_parent_project
from app.reads.places import access_in, place_columns, place_joins
from app.reads.reader import Reader

_EVENTS = f"SELECT {place_columns('audit_events')} FROM audit_events {place_joins('audit_events')}"
_NOTIFICATIONS = """SELECT notifications.*, actor.name AS actor_name
    FROM notifications LEFT JOIN users actor ON actor.id = notifications.actor_id"""
_OWN = "notifications.user_id = :user_id AND notifications.in_app"

# A cursor holds only its entry's id. If that was deleted for its age, so were all that follow it.
_START = f"""(SELECT CASE WHEN :after_id = '{NEWEST.id}'::uuid
    THEN coalesce(:until::timestamptz, 'infinity')
    ELSE (SELECT created_at FROM audit_events last WHERE last.id = :after_id) END), :after_id"""
_BY_TIME = f"""(audit_events.created_at, audit_events.id) < ({_START})
    ORDER BY audit_events.created_at DESC, audit_events.id DESC LIMIT :limit"""
# As a range, which only its own index can serve. For an equality, PostgreSQL may walk the whole log
# by time, if most entries have one action.
_BY_ACTION = f"""(action, audit_events.created_at)
        >= (:action, coalesce(:since::timestamptz, '-infinity'))
    AND (action, audit_events.created_at, audit_events.id) < (:action, {_START})
    ORDER BY action DESC, audit_events.created_at DESC, audit_events.id DESC LIMIT :limit"""

_FILTERS = {
    "action": "audit_events.action = :action",
    "actor_id": "audit_events.actor_id = :actor_id",
    "subject_id": "audit_events.subject_id = :subject_id",
    "since": "audit_events.created_at >= :since",
    "until": "audit_events.created_at < :until",
}


@dataclass(frozen=True)
class AuditFilter:
    action: str | None
    actor_id: UUID | None
    subject_id: UUID | None
    since: datetime | None
    until: datetime | None


def audit_log(wanted: AuditFilter, *, of_project: bool) -> Listing:
    """A project's log starts anew in each organization that it moves to."""
    given = {name: value for name, value in vars(wanted).items() if value is not None}
    place = (
        on_parent_project("audit_events")
        if of_project
        else "audit_events.organization_id = parent.id"
    )
    where = " AND ".join([place, *(_FILTERS[name] for name in given)])
    parent = "projects" if of_project else "organizations"
    listing = newest_first("audit", parent, "audit_events", _EVENTS, where).given(**given)
    if given and not (of_project or wanted.actor_id or wanted.subject_id):
        dates = (_FILTERS[name] for name in given if name != "action")
        page = " AND ".join([place, *dates, _BY_TIME if wanted.action is None else _BY_ACTION])
        values = {"since": wanted.since, "until": wanted.until}
        return listing._replace(page=f"{_EVENTS} WHERE {page}").given(**values)
    return listing


async def audit_events(reader: Reader, ids: list[UUID]) -> dict[UUID, Row]:
    def is_visible(row: Row) -> bool:
        access = access_in(reader, row)
        in_whole_log = access.organization_shows(OrganizationPermission.VIEW_AUDIT)
        return in_whole_log or access.shows(ProjectPermission.MANAGE_MEMBERS)

    rows = await reader.fetch_by_id(f"{_EVENTS} WHERE audit_events.id = ANY(:ids)", ids)
    return {key: row for key, row in rows.items() if is_visible(row)}


def inbox(*, unread_only: bool) -> Listing:
    where = f"{_OWN} AND notifications.read_at IS NULL" if unread_only else _OWN
    return newest_first("notifications", "users", "notifications", _NOTIFICATIONS, where)


async def notifications(reader: Reader, ids: list[UUID]) -> dict[UUID, Row]:
    sql = f"{_NOTIFICATIONS} WHERE notifications.id = ANY(:ids) AND {_OWN}"
    return await reader.fetch_by_id(sql, ids)


async def actors(reader: Reader, notification_ids: list[UUID]) -> dict[UUID, str | None]:
    rows = list((await notifications(reader, notification_ids)).values())
    return await actors_of(reader.sql, reader.models, reader.user_id, rows)


async def notification_ids_after(reader: Reader, newest: UUID, limit: int) -> set[UUID]:
    sql = (
        f"SELECT id FROM notifications WHERE {_OWN} AND id > :newest ORDER BY id DESC LIMIT :limit"
    )
    return {row["id"] for row in await reader.fetch(sql, newest=newest, limit=limit)}


async def preferences(reader: Reader) -> dict[str, Row]:
    sql = "SELECT * FROM notification_preferences WHERE user_id = :user_id ORDER BY kind"
    return {row["kind"]: row for row in await reader.fetch(sql)}


async def hosts_kinds(reader: Reader) -> set[str]:
    """Those that the viewer has received, and those that the models of their places declare."""
    [(received, keys)] = await reader.fetch(
        f"""SELECT ARRAY(SELECT kind FROM received_kinds WHERE user_id = :user_id), ARRAY(
            SELECT DISTINCT role_model FROM organizations WHERE id IN (
                SELECT organization_id FROM organization_memberships om
                WHERE user_id = :user_id AND {live("om")}
                UNION SELECT organization_id FROM project_memberships pm
                WHERE user_id = :user_id AND {live("pm")}))"""
    )
    models = [reader.models[key] for key in keys] or [reader.models.default]
    return {*received, *(kind for model in models for kind in model.notification_kinds)}
