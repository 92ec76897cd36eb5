"""How many members an organization or a project has, in a time that doesn't grow with them."""

from functools import cache
from uuid import UUID

from app.access.facts import one_organization
from app.access.reach import count_parameters
from app.db.sql import Lookup
from app.domain.role_model import RoleModels
from app.reads import members, pages, tallies
from app.reads.reader import Reader

# The counters include a membership that has expired until it is swept away, seconds later.
# Meanwhile the count is null here, and the members are counted one by one.
COUNTS = f"""
    WITH asked AS (
        SELECT asked.number, asked.id, p.id IS NOT NULL AS is_project,
            coalesce(p.organization_id, asked.id) AS owner
        FROM unnest(:ids::uuid[]) WITH ORDINALITY asked(id, number) LEFT JOIN LATERAL (
            SELECT id, organization_id FROM projects WHERE id = asked.id LIMIT 1) p ON TRUE
    ), whole AS MATERIALIZED (
        SELECT o.id, o.role_model, {tallies.are_stale("o.id")} AS is_stale,
            {tallies.inheriting("o.id", "o.role_model")} AS inheriting
        FROM (SELECT DISTINCT owner FROM asked) owners {one_organization("owners.owner")}
    )
    SELECT asked.number, asked.is_project,
    CASE WHEN is_stale THEN whole.role_model END AS role_model,
    CASE
        WHEN is_stale THEN NULL
        WHEN is_project THEN inheriting + {tallies.not_inheriting("asked.id", "whole.role_model")}
        ELSE (SELECT coalesce(sum(members), 0) FROM member_counts WHERE place_id = asked.id)
    END AS members
    FROM asked JOIN whole ON whole.id = asked.owner"""


@cache
def _lookup(models: RoleModels) -> Lookup:
    return Lookup(COUNTS, ("ids",), count_parameters(models))


async def member_counts(reader: Reader, place_ids: list[UUID]) -> dict[UUID, int]:
    found = await reader.look_up(_lookup(reader.models), list(zip(place_ids)))
    counts = {each: row["members"] for each in place_ids if (row := found.get((each,)))}
    if None in counts.values():
        stale = [
            (members.everyone(reader.model_of(row), on_project=row["is_project"]), each)
            for each, count in counts.items()
            if count is None and (row := found[each,])
        ]
        counts |= {key: count for (_, key), count in (await pages.counts(reader, stale)).items()}
    return counts
