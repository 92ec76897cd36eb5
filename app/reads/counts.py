"""How many members an organization or a project has, in a time that doesn't grow with them."""

from uuid import UUID

from app.access.reach import count_parameters
from app.reads import members, pages
from app.reads.reader import Reader

# The counters include a membership that has expired until it is swept away, seconds later.
# Meanwhile the count is null here, and the members are counted one by one.
COUNTS = """
    SELECT asked.id, o.role_model, p.id IS NOT NULL AS is_project, CASE WHEN NOT (
        EXISTS (SELECT FROM organization_memberships
            WHERE organization_id = o.id AND expires_at <= now() OFFSET 0)
        OR EXISTS (SELECT FROM project_memberships
            WHERE organization_id = o.id AND expires_at <= now() OFFSET 0)
    ) THEN (
        SELECT coalesce(sum(members), 0) FROM member_counts c
        WHERE c.place_id = ANY(ARRAY[o.id, asked.id]) AND (p.id IS NULL
            OR o.role_model || '/' || c.organization_role = ANY(CASE WHEN c.place_id = o.id
                THEN :counted_inheriting::text[] ELSE :counted_direct::text[] END))
    ) END AS members
    FROM unnest(:ids::uuid[]) asked(id) LEFT JOIN projects p ON p.id = asked.id
    JOIN organizations o ON o.id = coalesce(p.organization_id, asked.id)"""


async def member_counts(reader: Reader, place_ids: list[UUID]) -> dict[UUID, int]:
    rows = await reader.fetch(COUNTS, ids=place_ids, **count_parameters(reader.models))
    counts = {row["id"]: row["members"] for row in rows}
    stale = [
        (members.everyone(reader.model_of(row), on_project=row["is_project"]), row["id"])
        for row in rows
        if row["members"] is None
    ]
    return counts | {key: count for (_, key), count in (await pages.counts(reader, stale)).items()}
