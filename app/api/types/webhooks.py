"""Webhook endpoints, and the attempts to deliver to them."""

from datetime import datetime
from typing import Self
from uuid import UUID

import strawberry

from app.api.descriptions import described, expose_enum, field, object_type
from app.api.types.common import Node, public_id
from app.api.types.connection import DEFAULT_PAGE_SIZE, After, Connection, First, connect
from app.db.sql import Row
from app.domain.ids import Kind
from app.domain.webhooks import WHY_DISABLED, WebhookDisabledReason, shown_url
from app.reads import webhooks
from app.reads.reader import Reader

expose_enum(
    WebhookDisabledReason,
    "Why a webhook gets no events.",
    **{reason.name: words for reason, words in WHY_DISABLED.items()},
)


@object_type
class WebhookAttempt:
    """One request to an endpoint."""

    event_id: strawberry.ID = described("The event, as in the webhook-id header.")
    event_type: str = described("Its type.")
    created_at: datetime = described("When the request began.")
    milliseconds: int = described("How long it took.")
    succeeded: bool = described("Whether the endpoint answered with a status of 200 to 299.")
    status: int | None = described("The HTTP status, if there was a reply.")
    error: str | None = described("Why it failed, as text for people.")

    @classmethod
    def of(cls, _: Reader, row: Row) -> Self:
        return cls(
            event_id=public_id(Kind.AUDIT_EVENT, row["event_id"]),
            event_type=row["event_type"],
            created_at=row["created_at"],
            milliseconds=row["milliseconds"],
            succeeded=row["error"] is None,
            status=row["status"],
            error=row["error"],
        )


@object_type
class Webhook(Node):
    """An endpoint of your back end, to which Roster posts events. Only a key with the manage scope
    sees one.
    """

    key: strawberry.Private[UUID]

    url: str = described("Where events go. A user name and password in it are shown as ***.")
    types: list[str] | None = described("The types of event that it gets. Null for all.")
    enabled: bool = described("Whether events are queued for it and sent.")
    created_at: datetime = described("When it was created.")
    disabled_at: datetime | None = described("When it was disabled.")
    disabled_reason: WebhookDisabledReason | None = described("Why it was disabled.")
    failing_since: datetime | None = described("Since when every attempt has failed.")
    backlog: int = described("How many events wait to be delivered.")
    overlap_ends_at: datetime | None = described(
        "After a rotation: until when deliveries are also signed with the previous secret."
    )

    @field()
    def attempts(
        self, first: First = DEFAULT_PAGE_SIZE, after: After = None
    ) -> Connection[WebhookAttempt]:
        """The recent requests to it, newest first."""
        return connect(WebhookAttempt.of, webhooks.ATTEMPTS, self.key, first, after)

    @classmethod
    def of(cls, _: Reader, row: Row) -> Self:
        reason = row["disabled_reason"]
        return cls(
            id=public_id(Kind.WEBHOOK, row["id"]),
            key=row["id"],
            url=shown_url(row["url"]),
            types=row["types"],
            enabled=row["disabled_at"] is None,
            created_at=row["created_at"],
            disabled_at=row["disabled_at"],
            disabled_reason=WebhookDisabledReason(reason) if reason else None,
            failing_since=row["failing_since"],
            backlog=row["backlog"],
            overlap_ends_at=row["overlap_ends_at"],
        )
