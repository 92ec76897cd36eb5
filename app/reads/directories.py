"""Directories: their tokens, their state, and their records of people and groups."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from uuid import UUID

from app.db.fragments import FENCE, TOKEN_DOMAINS
from app.db.sql import Row, Sql
from app.domain.directories import Sought, lookup_key, team_name_for
from app.domain.ids import Kind
from app.domain.text import name_key
from app.reads.pages import Listing, newest_first
from app.reads.reader import Reader

_TOKENS = f"""SELECT id, organization_id, {TOKEN_DOMAINS}, created_at, rotated_at, revoked_at,
    holder_id FROM directory_tokens t"""


async def tokens(reader: Reader, ids: list[UUID]) -> dict[UUID, Row]:
    return await reader.fetch_by_id(f"{_TOKENS} WHERE id = ANY(:ids)", ids)


async def tokens_of(reader: Reader, organization_ids: list[UUID]) -> dict[UUID, list[Row]]:
    sql = f"{_TOKENS} WHERE organization_id = ANY(:ids) ORDER BY id"
    return _grouped(await reader.fetch(sql, ids=organization_ids), "organization_id")


async def every_token(sql: Sql, organization_id: UUID | None) -> list[Row]:
    return await sql.fetch(
        f"""SELECT * FROM ({_TOKENS}) t JOIN directories USING (organization_id)
        WHERE organization_id = coalesce(:id, organization_id) ORDER BY organization_id, id""",
        id=organization_id,
    )


async def states(reader: Reader, organization_ids: list[UUID]) -> dict[UUID, Row]:
    return await reader.fetch_by_id(
        """SELECT d.organization_id AS id, d.*, EXISTS (SELECT FROM directory_tokens t
            WHERE t.organization_id = d.organization_id AND t.revoked_at IS NULL) AS connected
        FROM directories d WHERE d.organization_id = ANY(:ids)""",
        organization_ids,
    )


async def managed_members(
    reader: Reader, keys: list[tuple[UUID, UUID]]
) -> dict[tuple[UUID, UUID], bool]:
    """By organization and user."""
    rows = await reader.fetch(
        f"""SELECT * FROM unnest(:organizations::uuid[], :users::uuid[]) asked (place, person)
        WHERE EXISTS (SELECT FROM directory_users
            WHERE user_id = asked.person AND organization_id = asked.place {FENCE})""",
        organizations=[organization_id for organization_id, _ in keys],
        users=[user_id for _, user_id in keys],
    )
    return {(row[0], row[1]): True for row in rows}


def records(of_user: UUID | None) -> Listing:
    """Under an organization."""
    where = "directory_users.organization_id = parent.id"
    if of_user:
        where += " AND directory_users.user_id = :of_user"
    select = "SELECT * FROM directory_users"
    listing = newest_first("directory-users", "organizations", "directory_users", select, where)
    return listing.given(of_user=of_user)


@dataclass(frozen=True)
class Collected:
    """One kind of SCIM resource: its rows, and for each indexed attribute the ids that it finds."""

    table: str
    select: str
    indexes: dict[str, str]


_HERE = "organization_id = :organization"
USERS = Collected(
    "directory_users",
    """SELECT r.*, (SELECT jsonb_agg(jsonb_build_array(t.id, t.name) ORDER BY t.id)
        FROM directory_group_members m JOIN teams t ON t.id = m.group_id WHERE m.record_id = r.id
    ) AS groups FROM directory_users r""",
    {
        "id": "SELECT :record_id::uuid",
        "username": f"SELECT id FROM directory_users WHERE user_name_key = :key AND {_HERE}",
        "displayname": f"SELECT id FROM directory_users WHERE display_name_key = :key AND {_HERE}",
        "externalid": f"SELECT id FROM directory_users WHERE scim_external_id = :exact AND {_HERE}",
        "emails.value": f"""SELECT id FROM (SELECT id, organization_id FROM directory_users
            WHERE email_keys @> ARRAY[:key::text] {FENCE}) found WHERE {_HERE}""",
    },
)
GROUPS = Collected(
    "directory_groups",
    "SELECT r.*, t.name, t.created_at FROM directory_groups r JOIN teams t ON t.id = r.id",
    {
        "id": "SELECT :group_id::uuid",
        "displayname": f"SELECT id FROM teams WHERE name_key = :team_key AND {_HERE}",
        "externalid": f"""SELECT id FROM directory_groups
            WHERE scim_external_id = :exact AND {_HERE}""",
        "members.value": """SELECT group_id FROM directory_group_members
            WHERE record_id = :record_id""",
    },
)


@dataclass(frozen=True)
class Records:
    """One organization's. Nothing here gives a row of another."""

    sql: Sql
    organization_id: UUID

    async def by_id(self, kind: Collected, ids: Collection[UUID]) -> list[Row]:
        if not ids:
            return []
        return await self._fetch(
            f"""SELECT found.* FROM unnest(:ids::uuid[]) asked (id)
            CROSS JOIN LATERAL ({kind.select} WHERE r.id = asked.id {FENCE}) found
            WHERE {_HERE} ORDER BY found.id""",
            ids=ids,
        )

    async def look_up(self, kind: Collected, sought: Sought, limit: int) -> list[UUID]:
        """Ids for `by_id`, among which are all that have this value."""
        rows = await self._fetch(
            f"{kind.indexes[sought.attribute]} LIMIT {limit}",
            exact=sought.value,
            key=lookup_key(sought.value),
            team_key=name_key(team_name_for(sought.value)),
            record_id=Kind.DIRECTORY_USER.read(sought.value),
            group_id=Kind.TEAM.read(sought.value),
        )
        return [row[0] for row in rows if row[0]]

    async def count(self, kind: Collected) -> int:
        return int((await self._fetch(f"SELECT count(*) FROM {kind.table} WHERE {_HERE}"))[0][0])

    async def page(self, kind: Collected, skip: int, limit: int) -> list[UUID]:
        """Oldest first, so that what is created meanwhile shifts no page. It reads one index."""
        sql = f"SELECT id FROM {kind.table} WHERE {_HERE} ORDER BY id OFFSET :skip LIMIT :limit"
        return [row[0] for row in await self._fetch(sql, skip=skip, limit=limit)]

    async def members(self, group_id: UUID, limit: int | None = None) -> list[UUID]:
        """Of a group that `by_id` gave."""
        found: list[UUID] = await self.sql.fetchval(
            """SELECT ARRAY(SELECT record_id FROM directory_group_members
            WHERE group_id = :id ORDER BY record_id LIMIT :limit)""",
            id=group_id,
            limit=limit,
        )
        return found

    async def members_among(self, record_ids: Collection[UUID]) -> dict[UUID, list[UUID]]:
        """By group."""
        rows = await self._fetch(
            f"""SELECT group_id, array_agg(record_id) FROM directory_group_members
            WHERE record_id = ANY(:ids) AND {_HERE} GROUP BY group_id""",
            ids=record_ids,
        )
        return {row[0]: row[1] for row in rows}

    async def _fetch(self, sql: str, /, **values: object) -> list[Row]:
        return await self.sql.fetch(sql, organization=self.organization_id, **values)


def _grouped(rows: Iterable[Row], column: str) -> dict[UUID, list[Row]]:
    found = defaultdict(list)
    for row in rows:
        found[row[column]].append(row)
    return found
