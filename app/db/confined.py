"""The database as a session that is limited to one organization reads it.

Each statement begins with a WITH clause whose names hide the real tables. So no query has to
remember the limit. Nearly all of them join `organizations`; the other tables here are those that
are also read, or counted, straight from a person.
"""

import re
from functools import lru_cache
from uuid import UUID

from app.db.sql import Row, Sql

_OWNERS = {
    "organizations": ["id"],
    "teams": ["organization_id"],
    "invites": ["organization_id"],
    "access_requests": ["organization_id"],
    "notifications": ["organization_id"],
    "project_offers": ["organization_id", "target_id"],
}
_OWN_WITH = re.compile(r"\s*WITH\b")


def confined(sql: Sql, organization_id: UUID | None) -> Sql:
    return sql if organization_id is None else _Confined(sql, organization_id)


class _Confined(Sql):
    def __init__(self, sql: Sql, organization_id: UUID) -> None:
        self._sql, self._organization_id = sql, organization_id

    async def _fetch(self, text: str, arguments: list[object]) -> list[Row]:
        hiding = _hiding_others(text, len(arguments) + 1)
        return await self._sql._fetch(hiding, [*arguments, self._organization_id])


@lru_cache(maxsize=256)
def _hiding_others(text: str, number: int) -> str:
    def only_own(table: str, columns: list[str]) -> str:
        # With IS TRUE no index applies, so the statement keeps the indexes that it was written for.
        where = " AND ".join(f"({column} = ${number}::uuid) IS TRUE" for column in columns)
        return f"{table} AS NOT MATERIALIZED (SELECT * FROM {table} WHERE {where})"

    tables = ", ".join(only_own(*each) for each in _OWNERS.items())
    own = _OWN_WITH.match(text)
    return f"WITH {tables}, {text[own.end() :]}" if own else f"WITH {tables} {text}"
