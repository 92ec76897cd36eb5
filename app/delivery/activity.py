"""When people were last active in an organization, noted in memory and written now and then."""

import time
from uuid import UUID

from app.db.sql import Sql

PRECISION_SECONDS = 300
_MOST_REMEMBERED = 100_000


class ActivityRecorder:
    def __init__(self, sql: Sql) -> None:
        self._sql = sql
        self._unwritten: list[tuple[UUID, UUID]] = []
        self._recent: set[int] = set()
        self._forget_at = 0.0

    def note(self, organization_id: UUID, user_id: UUID | None) -> None:
        key = hash((organization_id, user_id))
        if user_id and key not in self._recent and len(self._recent) < _MOST_REMEMBERED:
            self._recent.add(key)
            self._unwritten.append((organization_id, user_id))

    async def flush(self) -> None:
        if time.monotonic() >= self._forget_at:
            self._recent.clear()
            self._forget_at = time.monotonic() + PRECISION_SECONDS
        pairs, self._unwritten = self._unwritten, []
        if pairs:
            await self._sql.execute(
                """INSERT INTO member_activity (organization_id, user_id, last_active_at)
                SELECT DISTINCT o.id, u.id, now()
                FROM unnest(:organizations::uuid[], :users::uuid[]) seen(organization_id, user_id)
                JOIN organizations o ON o.id = seen.organization_id
                JOIN users u ON u.id = seen.user_id AND u.deleted_at IS NULL ORDER BY 1, 2
                ON CONFLICT (organization_id, user_id) DO UPDATE SET last_active_at = now()""",
                organizations=[pair[0] for pair in pairs],
                users=[pair[1] for pair in pairs],
            )
