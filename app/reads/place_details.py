"""The columns of a place that few documents ask for, and that its usual row is spared."""

from uuid import UUID

from app.db.sql import Row
from app.reads.reader import Reader

_DETAILS = "SELECT id, created_at, host_metadata::jsonb AS metadata FROM {} WHERE id = ANY(:ids)"


async def of_organizations(reader: Reader, ids: list[UUID]) -> dict[UUID, Row]:
    return await reader.fetch_by_id(_DETAILS.format("organizations"), ids)


async def of_projects(reader: Reader, ids: list[UUID]) -> dict[UUID, Row]:
    return await reader.fetch_by_id(_DETAILS.format("projects"), ids)
