"""Pages of the event feed."""

from typing import NamedTuple

from app.db.connection import Database
from app.db.feed_positions import FEED_START, place_committed
from app.db.sql import Row
from app.domain.errors import ErrorCode, Refusal

SEARCHED_AT_ONCE = 5000  # for a page of certain types

_PAGE = """
    SELECT id, position, type, data, created_at FROM events
    WHERE position > :after {} ORDER BY position LIMIT :limit"""
_OF_ANY_TYPE = _PAGE.format("")
_OF_TYPES = _PAGE.format("AND position <= :last AND type = ANY(:types)")
_STRETCH = f"""
    SELECT coalesce(max(position), :after), count(*) FROM (
        SELECT position FROM events WHERE position > :after
        ORDER BY position LIMIT {SEARCHED_AT_ONCE}) stretch"""


class Page(NamedTuple):
    rows: list[Row]
    end: int  # the position to go on from
    has_more: bool


async def page_after(db: Database, after: int | None, size: int, types: list[str] | None) -> Page:
    """The work is bounded, so a page can be short, or empty, although more follows."""
    if after is None:
        return await _page(db, await db.fetchval(f"SELECT {FEED_START}"), size, types)
    page = await _page(db, after, size, types)
    if after < await db.fetchval(f"SELECT {FEED_START}"):  # afterwards, to see a deletion meanwhile
        message = (
            "Events after this cursor have been deleted for their age (ROSTER_EVENT_DAYS). "
            "Read the present state again, and start with no cursor."
        )
        raise Refusal(ErrorCode.EXPIRED, message, "after")
    return page


async def _page(db: Database, after: int, size: int, types: list[str] | None) -> Page:
    has_more = await place_committed(db)
    if types is None:
        rows = await db.fetch(_OF_ANY_TYPE, after=after, limit=size + 1)
        end = rows[-1]["position"] if rows else after
    else:
        ((end, searched),) = await db.fetch(_STRETCH, after=after)
        rows = await db.fetch(_OF_TYPES, after=after, limit=size + 1, last=end, types=types)
        has_more |= searched == SEARCHED_AT_ONCE
    if len(rows) > size:
        return Page(rows[:size], rows[size - 1]["position"] if size else after, has_more=True)
    return Page(rows, end, has_more)
