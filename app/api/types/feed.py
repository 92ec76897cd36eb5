"""The event feed, which a host's back end follows with a cursor."""

from datetime import datetime
from typing import Annotated, Self

import strawberry
from strawberry.scalars import JSON

from app.api.descriptions import argument, described, field, object_type
from app.api.types.common import public_id
from app.api.types.connection import Edge, PageInfo, page_size
from app.db.sql import Row
from app.domain.cursors import format_feed_cursor, parse_feed_cursor
from app.domain.errors import invalid, too_large
from app.domain.ids import Kind
from app.domain.text import storable
from app.reads import feed
from app.reads.reader import Reader

MAX_TYPES = 100

Types = Annotated[list[str] | None, argument("Only these types, such as member.removed.")]


@object_type
class Event:
    """An audit entry or a change to an account. It holds no person's name or address."""

    id: strawberry.ID = described("Also the audit entry's id, and a webhook's `webhook-id`.")
    type: str = described("What happened: an audit action, such as member.removed.")
    created_at: datetime = described("When it happened.")
    data: JSON = described(
        "As far as they apply: `organization`, `project`, `user` and `actor`, each as "
        "`{id, externalId}`; `serviceKeyName`; `before` and `after`; a host's own `details`."
    )

    @classmethod
    def of(cls, row: Row) -> Self:
        return cls(
            id=public_id(Kind.AUDIT_EVENT, row["id"]),
            type=row["type"],
            created_at=row["created_at"],
            data=row["data"],
        )


@object_type
class EventConnection:
    """One page of the feed. It can be short, or empty, although more follows."""

    rows: strawberry.Private[list[Row]]

    page_info: PageInfo = described("Its `endCursor` is set on an empty page too.")

    @field()
    def nodes(self) -> list[Event]:
        """The events, oldest first."""
        return [Event.of(row) for row in self.rows]

    @field()
    def edges(self) -> list[Edge[Event]]:
        """The events, each with its cursor."""
        return [Edge(cursor_of=_cursor, row=row, node=Event.of(row)) for row in self.rows]

    @classmethod
    async def read(
        cls, reader: Reader, first: int | None, after: str | None, types: list[str] | None
    ) -> Self:
        start = None if after is None else parse_feed_cursor(after)
        page = await feed.page_after(reader.services.db, start, page_size(first), _checked(types))
        return cls(
            rows=page.rows,
            page_info=PageInfo(
                has_next_page=page.has_more,
                has_previous_page=after is not None,
                start_cursor=_cursor(page.rows[0]) if page.rows else None,
                end_cursor=format_feed_cursor(page.end),
            ),
        )


def _cursor(row: Row) -> str:
    return format_feed_cursor(row["position"])


def _checked(types: list[str] | None) -> list[str] | None:
    if types is None:
        return None
    if not types:  # It would move the cursor past every event.
        raise invalid("Name at least one type, or leave `types` out to get all.", "types")
    if len(types) > MAX_TYPES:
        raise too_large("many types", MAX_TYPES)
    return [storable(each, "types") for each in types]
