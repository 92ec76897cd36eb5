"""What people do with their own notifications."""

from collections.abc import Sequence

from app.actions.transaction.change import Change
from app.domain.callers import require_person
from app.domain.errors import invalid, too_large
from app.domain.events import parse_notice_kind
from app.domain.ids import Kind
from app.domain.outcomes import Outcome

MAX_PREFERENCES = 200


async def mark_read(change: Change, notification_ids: Sequence[str] | None) -> Outcome:
    """These notifications, or all. Someone else's id is passed over like one that never was."""
    limit = change.settings.max_batch_rows
    if notification_ids and len(notification_ids) > limit:
        raise too_large("many ids", limit, "max_batch_rows")
    await change.sql.execute(
        """UPDATE notifications SET read_at = now()
        WHERE user_id = :user AND in_app AND read_at IS NULL AND (:every OR id = ANY(:ids))
            AND organization_id = coalesce(:only, organization_id)""",
        only=change.limits.organization_id,
        user=require_person(change.caller).id,
        every=notification_ids is None,
        ids=[Kind.NOTIFICATION.parse(each, "notificationIds") for each in notification_ids or ()],
    )
    return Outcome()


async def set_preference(
    change: Change, kind: str, *, in_app: bool | None, mail: bool | None
) -> Outcome:
    user = await change.load_actor()
    await change.sql.execute(
        """INSERT INTO notification_preferences AS old (user_id, kind, in_app, mail)
        VALUES (:user, :kind, coalesce(:in_app, TRUE), coalesce(:mail, TRUE))
        ON CONFLICT (user_id, kind) DO UPDATE
        SET in_app = coalesce(:in_app, old.in_app), mail = coalesce(:mail, old.mail)""",
        user=user.id,
        kind=parse_notice_kind(kind),
        in_app=in_app,
        mail=mail,
    )
    count = "SELECT count(*) FROM notification_preferences WHERE user_id = :user"
    if await change.sql.fetchval(count, user=user.id) > MAX_PREFERENCES:
        raise invalid(f"Preferences can be kept for {MAX_PREFERENCES} kinds at most.", "kind")
    return Outcome()
