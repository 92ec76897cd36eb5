"""What the worker does at intervals. No access depends on it, and any number may run at once."""

from uuid import UUID

from app.actions.locks import lock
from app.actions.portions import in_portions
from app.actions.transaction.change import Change, in_a_notice
from app.db.fragments import COUNTS_ARE_STALE
from app.db.tables import OrganizationMembership, ProjectMembership
from app.domain.events import Notice
from app.services import Services

_MEMBERSHIPS = (OrganizationMembership, ProjectMembership)
_WITH_EXPIRED = " UNION ".join(
    f"SELECT organization_id FROM {table} WHERE expires_at <= now()"
    for table in ("organization_memberships", "project_memberships", "team_roles")
)
_UNWARNED = """expires_at > now() AND expires_at <= now() + make_interval(days => :notice_days)
    AND NOT warned_of_expiry"""
_WITH_UNWARNED = " UNION ".join(
    f"SELECT organization_id FROM {table.__tablename__} WHERE {_UNWARNED}" for table in _MEMBERSHIPS
)
_NEXT_TO_WARN = " UNION ".join(
    f"""(SELECT user_id FROM {table.__tablename__}
    WHERE organization_id = :id AND {_UNWARNED} LIMIT :portion)"""
    for table in _MEMBERSHIPS
)
_STALE = f"member_counts WHERE {COUNTS_ARE_STALE}"
_ONE = "ARRAY[:id::uuid]"


async def attend_to_expiries(services: Services) -> None:
    """Audit the roles that have ended, and warn those whose role soon will."""
    await in_portions(services, "expiry", _WITH_EXPIRED, _sweep)
    await in_portions(services, "warnings", _WITH_UNWARNED, _warn)


async def recount(services: Services) -> None:
    """Bring up to date the counters that a large change to a team only marked as stale."""
    await in_portions(
        services, "counts", f"SELECT DISTINCT organization_id FROM {_STALE}", _recount
    )


async def _sweep(change: Change, organization_id: UUID, portion: int) -> bool:
    await lock(change, _ONE, portion=portion, id=organization_id)
    return change.load.has_backlog


async def _warn(change: Change, organization_id: UUID, portion: int) -> bool:
    """A portion has all the roles of its people, so that each gets one warning."""
    await lock(change, _ONE, id=organization_id)
    values = {"id": organization_id, "notice_days": change.settings.expiry_notice_days}
    people = [row[0] for row in await change.sql.fetch(_NEXT_TO_WARN, portion=portion, **values)]
    theirs = f"user_id = ANY(:people) AND (organization_id = :id AND {_UNWARNED}) IS TRUE"
    for table in _MEMBERSHIPS:
        rows = await change.store.load(table, theirs, people=people, **values)
        await change.load.projects(vars(row).get("project_id") for row in rows)
        for row in rows:
            place = change.ledger.place(organization_id, vars(row).get("project_id"))
            change.tell([row.user_id], Notice.EXPIRING, place, **in_a_notice(place.grant_in(row)))
        warned = f"UPDATE {table.__tablename__} SET warned_of_expiry = TRUE WHERE {theirs}"
        await change.sql.execute(warned, people=people, **values)
    return bool(people)


async def _recount(change: Change, organization_id: UUID, portion: int) -> bool:
    await lock(change, _ONE, portion=0, id=organization_id)
    stale = (
        f"SELECT ARRAY(SELECT project_id FROM {_STALE} AND organization_id = :id LIMIT :portion)"
    )
    project_ids = await change.sql.fetchval(stale, id=organization_id, portion=portion)
    await change.sql.execute("SELECT recount_team_members(:ids)", ids=project_ids)
    return len(project_ids) == portion
