"""Workers take turns at an endpoint. A turn is a few deliveries, sent side by side.

A turn is a time written on the endpoint's row, and no lock. So no connection is held while the
endpoint is waited for, and the turn of a worker that was killed simply runs out.
"""

import logging
from dataclasses import dataclass
from datetime import datetime, timedelta
from http import HTTPStatus
from uuid import UUID

from app.db.connection import Database
from app.db.sql import Row, Sql
from app.db.store import Store
from app.db.tables import Webhook, WebhookAttempt, WebhookDelivery
from app.delivery.webhooks import schedule
from app.delivery.webhooks.attempts import TIMEOUT_SECONDS, Attempt
from app.domain.ids import Kind, new_id
from app.domain.webhooks import WHY_DISABLED, WebhookDisabledReason

log = logging.getLogger(__name__)

AT_ONCE = 10
ABANDONED_AFTER = timedelta(seconds=TIMEOUT_SECONDS + 5)

_TAKE = """UPDATE webhooks SET turn_id = :turn_id, next_turn_at = now() + :length
    WHERE id = ANY(ARRAY(
        SELECT id FROM webhooks w WHERE disabled_at IS NULL AND next_turn_at <= now()
            AND (SELECT min(due_at) FROM webhook_deliveries WHERE webhook_id = w.id) <= now()
        FOR UPDATE SKIP LOCKED))
    RETURNING id, url, secret, failures_in_a_row,
        CASE WHEN old_secret_expires_at > now() THEN old_secret END AS old_secret"""
_DUE = """SELECT events.id, events.type, events.created_at, events.data
    FROM (SELECT event_id FROM webhook_deliveries WHERE webhook_id = :id AND due_at <= now()
        ORDER BY {} LIMIT {}) due
    JOIN events ON events.id = due.event_id ORDER BY events.id"""
_OLDEST = _DUE.format("due_at, event_id", AT_ONCE)
# A failing endpoint is tried with one event. Those that failed may be just what it chokes on.
_LEAST_TRIED = _DUE.format("failures, event_id DESC", 1)


@dataclass(frozen=True)
class Turn:
    id: UUID
    webhook_id: UUID
    url: str
    secrets: list[str]
    is_failing: bool

    async def due_events(self, sql: Sql) -> list[Row]:
        return await sql.fetch(_LEAST_TRIED if self.is_failing else _OLDEST, id=self.webhook_id)


async def take_turns(sql: Sql) -> list[Turn]:
    """One at each endpoint that is free and has something due."""
    turn_id = new_id()
    return [
        Turn(
            turn_id,
            row["id"],
            row["url"],
            [each for each in (row["secret"], row["old_secret"]) if each],
            row["failures_in_a_row"] > 0,
        )
        for row in await sql.fetch(_TAKE, turn_id=turn_id, length=ABANDONED_AFTER)
    ]


async def end_turn(db: Database, turn: Turn, attempts: list[Attempt]) -> None:
    failed = [each for each in attempts if each.error]
    async with db.transaction() as sql:
        store = Store(sql)
        found = await store.load(Webhook, "id = :id FOR UPDATE", id=turn.webhook_id)
        if not found:
            return
        (webhook,) = found
        webhook.failed_attempts += len(failed)
        # If the turn ran out, or the endpoint was changed, these failures say nothing about it.
        is_ours = webhook.turn_id == turn.id
        if is_ours:
            now = await sql.fetchval("SELECT now()")
            _judge(webhook, attempts, await _postpone(store, turn, failed, now), now)
        store.save(webhook)
        await store.append(WebhookAttempt, [_as_row(turn, each) for each in attempts])
        await sql.execute(
            "DELETE FROM webhook_deliveries WHERE webhook_id = :id AND event_id = ANY(:events)",
            id=turn.webhook_id,
            events=[each.event["id"] for each in attempts if not each.error],
        )
        await store.flush()
    name = Kind.WEBHOOK.format(turn.webhook_id)  # Never the URL, which can hold a credential.
    if failed:
        log.warning("Webhook %s failed (%d at once). %s", name, len(failed), failed[0].error)
    if is_ours and webhook.disabled_reason:
        log.error("Webhook %s is now disabled. %s", name, WHY_DISABLED[webhook.disabled_reason])


async def _postpone(
    store: Store, turn: Turn, failed: list[Attempt], now: datetime
) -> list[WebhookDelivery]:
    if not failed:
        return []
    deliveries = await store.load(
        WebhookDelivery,
        "webhook_id = :id AND event_id = ANY(:events)",
        id=turn.webhook_id,
        events=[each.event["id"] for each in failed],
    )
    for delivery in deliveries:
        delivery.failures += 1
        delivery.failing_since = delivery.failing_since or now
        delivery.due_at = now + schedule.wait_of_delivery(delivery.failures)
        store.save(delivery)
    return deliveries


def _judge(
    webhook: Webhook, attempts: list[Attempt], postponed: list[WebhookDelivery], now: datetime
) -> None:
    """Say when the endpoint's next turn comes, if ever."""
    rest = schedule.rest_asked_for(max((each.retry_after for each in attempts), default=0))
    if any(not each.error for each in attempts):
        webhook.failures_in_a_row, webhook.failing_since = 0, None
    elif attempts:
        webhook.failures_in_a_row += 1
        webhook.failing_since = webhook.failing_since or now
        rest = max(rest, schedule.rest_of_endpoint(webhook.failures_in_a_row))
    webhook.turn_id, webhook.next_turn_at = None, now + rest

    streaks = [(each.failures, each.failing_since) for each in postponed]
    streaks.append((webhook.failures_in_a_row, webhook.failing_since))
    if any(each.status == HTTPStatus.GONE for each in attempts):
        webhook.disabled_at, webhook.disabled_reason = now, WebhookDisabledReason.GONE
    elif postponed and any(schedule.is_hopeless(*each, now) for each in streaks):
        webhook.disabled_at, webhook.disabled_reason = now, WebhookDisabledReason.FAILING


def _as_row(turn: Turn, attempt: Attempt) -> dict[str, object]:
    return {
        "webhook_id": turn.webhook_id,
        "id": new_id(),
        "event_id": attempt.event["id"],
        "event_type": attempt.event["type"],
        "created_at": attempt.started_at,
        "milliseconds": attempt.milliseconds,
        "status": attempt.status,
        "error": attempt.error,
    }
