"""Puts the events in an order that a cursor can follow without a gap.

Transactions commit in another order than they write, so a number given at the write could turn up
behind a reader's cursor. An event gets its position only after its commit, from the next reader.
"""

from app.db.connection import Database

FEED_LOCK = int.from_bytes(b"events")
PLACED_AT_ONCE = 1000
FEED_START = "(SELECT coalesce(max(position), 0) FROM feed_starts)"

_ANY_TO_PLACE = "SELECT min(serial) FROM events WHERE position IS NULL"

# Serials are drawn under an organization's lock, so they are in the order of its commits.
# A position is the one before it plus 1, or the event's time in microseconds if that is more. So
# after a restore, what is new lies beyond all earlier cursors, and what is old does not.
_PLACE = f"""
    WITH waiting AS (
        SELECT id, row_number() OVER (ORDER BY serial) AS n,
            (extract(epoch FROM created_at) * 1000000)::bigint AS moment
        FROM (SELECT id, serial, created_at FROM events
            WHERE position IS NULL ORDER BY serial LIMIT {PLACED_AT_ONCE}) oldest
    ), numbered AS (
        SELECT id, n + greatest(
            (SELECT max(position) FROM events), {FEED_START},
            max(moment - n) OVER (ORDER BY n)) AS position
        FROM waiting
    ), placed AS (
        UPDATE events SET position = numbered.position FROM numbered WHERE events.id = numbered.id
    )
    SELECT count(*) FROM waiting"""


async def place_committed(db: Database) -> bool:
    """Give positions to the oldest events that have none. True if more may be waiting."""
    if await db.fetchval(_ANY_TO_PLACE) is None:
        return False
    async with db.transaction() as sql:
        # A statement of its own, so that the next one sees what the last holder placed.
        await sql.execute("SELECT pg_advisory_xact_lock(:key)", key=FEED_LOCK)
        return bool(await sql.fetchval(_PLACE) == PLACED_AT_ONCE)
