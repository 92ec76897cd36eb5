"""Deletes what is spent, and what is older than the operator wants to keep."""

from datetime import datetime, timedelta

from app.db.connection import Database
from app.db.feed_positions import FEED_START, place_committed
from app.domain.ids import first_id_at
from app.services import Services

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
# By the setting that has their age. Ids are in the order of time, so no younger row is read.
_OLD = {
    "read_notification_days": {"notifications": "read_at < :before"},
    "closed_item_days": {
        "invites": "expires_at < :before",
        "invite_links": "expires_at < :before",
        "project_offers": "expires_at < :before",
        "access_requests": "status <> 'PENDING' AND created_at < :before",
    },
    "audit_days": {"audit_events": "created_at < :before"},
}
# A position is never before its event's time. One that a webhook has yet to get stays for that.
_MOVE_THE_START = f"""
    WITH moved AS (
        INSERT INTO feed_starts SELECT max(position) FROM events
        WHERE position < (extract(epoch FROM :before::timestamptz) * 1000000)::bigint
        HAVING max(position) > {FEED_START} ON CONFLICT DO NOTHING
    ) DELETE FROM feed_starts WHERE position < {FEED_START}"""
_BEFORE_THE_START = f"""position <= {FEED_START} AND NOT EXISTS (
    SELECT FROM webhooks w JOIN webhook_deliveries d ON d.webhook_id = w.id
    WHERE d.event_id = events.id)"""


async def clean_up(services: Services, now: datetime | None = None) -> None:
    db = services.db
    for table, is_spent in _SPENT.items():
        await _delete(db, table, is_spent)
    now = now or await db.fetchval("SELECT now()")
    for setting, tables in _OLD.items():
        if days := getattr(services.settings, setting):
            before = now - timedelta(days=days)
            for table, is_old in tables.items():
                where = f"id < :first_kept AND {is_old}"
                await _delete(db, table, where, before=before, first_kept=first_id_at(before))
    if days := services.settings.event_days:
        while await place_committed(db):
            pass
        await db.execute(_MOVE_THE_START, before=now - timedelta(days=days))
        await _delete(db, "events", _BEFORE_THE_START)


async def _delete(db: Database, table: str, where: str, **values: object) -> None:
    """In portions that hold no lock for long."""
    portion = f"SELECT ctid FROM {table} WHERE {where} LIMIT {_AT_A_TIME} FOR UPDATE SKIP LOCKED"
    delete = f"DELETE FROM {table} WHERE ctid = ANY(ARRAY({portion})) RETURNING TRUE"
    while len(await db.fetch(delete, **values)) == _AT_A_TIME:
        pass
