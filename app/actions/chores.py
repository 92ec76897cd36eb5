"""What the worker does at intervals. No access depends on it, and any number may run at once."""

from datetime import timedelta
from functools import partial
from uuid import UUID

from app.actions.locks import lock
from app.actions.transaction import transact
from app.actions.transaction.change import Change, in_a_notice
from app.db.tables import OrganizationMembership, ProjectMembership
from app.domain.events import Notice
from app.domain.outcomes import Outcome
from app.services import Services

_TO_WARN = "expires_at <= now() + :notice AND NOT warned_of_expiry"
_DUE = f"expires_at IS NOT NULL AND (expires_at <= now() OR {_TO_WARN})"

_AT_A_TIME = 5000
_SPENT = {
    "sessions": "expires_at <= now()",
    "console_links": "expires_at <= now()",
    "sign_in_codes": "expires_at <= now()",
    "idempotency_keys": "expires_at <= now()",
    "rate_limits": "expires_at <= now()",
    "webhook_attempts": "created_at < now() - interval '7 days'",
    "webhook_deliveries": "webhook_id NOT IN (SELECT id FROM webhooks)",
    "pgqueuer_log": "created < now() - interval '7 days'",
    "pgqueuer_statistics": "created < now() - interval '7 days'",
}


async def attend_to_expiries(services: Services) -> None:
    """Warn those whose role will soon end, and audit the roles that have."""
    notice = timedelta(days=services.settings.expiry_notice_days)
    organizations = await services.db.fetch(
        f"""SELECT organization_id FROM organization_memberships WHERE {_DUE}
        UNION SELECT organization_id FROM project_memberships WHERE {_DUE}
        UNION SELECT organization_id FROM team_roles WHERE expires_at <= now()""",
        notice=notice,
    )
    for (organization_id,) in organizations:
        await transact(services, None, partial(_sweep_and_warn, organization_id, notice))


async def clean_up(services: Services) -> None:
    """Delete what is spent, in portions that hold no lock for long."""
    for table, is_spent in _SPENT.items():
        portion = (
            f"SELECT ctid FROM {table} WHERE {is_spent} LIMIT {_AT_A_TIME} FOR UPDATE SKIP LOCKED"
        )
        delete = f"DELETE FROM {table} WHERE ctid = ANY(ARRAY({portion})) RETURNING TRUE"
        while len(await services.db.fetch(delete)) == _AT_A_TIME:
            pass


async def _sweep_and_warn(organization_id: UUID, notice: timedelta, change: Change) -> Outcome:
    await lock(change, "ARRAY[:id::uuid]", id=organization_id)
    for table in (OrganizationMembership, ProjectMembership):
        rows = await change.store.load(
            table, f"organization_id = :id AND {_TO_WARN}", id=organization_id, notice=notice
        )
        await change.load.projects(getattr(row, "project_id", None) for row in rows)
        for row in rows:
            place = change.ledger.place(organization_id, getattr(row, "project_id", None))
            change.tell([row.user_id], Notice.EXPIRING, place, **in_a_notice(place.grant_in(row)))
        await change.sql.execute(
            f"""UPDATE {table.__tablename__} SET warned_of_expiry = TRUE
            WHERE organization_id = :id AND {_TO_WARN}""",
            id=organization_id,
            notice=notice,
        )
    return Outcome()
