"""Keyset pages. The same list of any number of parents is read with one statement."""

import re
from collections import defaultdict
from collections.abc import Hashable
from functools import lru_cache
from typing import NamedTuple, TypeVar
from uuid import UUID

from app.db.sql import Lookup, Row
from app.domain.cursors import Position
from app.reads.reader import Reader

Key = TypeVar("Key", bound=Hashable)

_PER_REQUEST = re.compile(r"(?<![:\w]):(user_id|limit|after_name|after_id)\b")
_START = Position("", UUID(int=0))
NEWEST = Position("", UUID(int=2**128 - 1))


class Listing(NamedTuple):
    """A list under a row of `table`, which the SQL knows as `parent`.

    `page` selects an `id`, and also a `sort_name` if the list is by name and not newest first.
    """

    name: str
    table: str
    page: str
    total: str
    by_name: bool
    values: tuple[tuple[str, Hashable], ...] = ()
    shared: Lookup | None = None

    def given(self, **values: Hashable) -> "Listing":
        return self._replace(values=(*self.values, *values.items()))

    def as_shared(self) -> "Listing":
        """For a list that is asked for all the time: simultaneous requests share its statement.

        Its values must be the same for everyone, and it must be made once and kept.
        """
        page = _PER_REQUEST.sub(r"asked.asked_\1", self.page)
        sql = f"""SELECT asked.number, page.* FROM unnest(
                :parents::uuid[], :users::uuid[], :limits::int[], :names::text[], :ids::uuid[])
            WITH ORDINALITY asked(asked_parent, asked_user_id, asked_limit,
                asked_after_name, asked_after_id, number)
            CROSS JOIN LATERAL (
                SELECT * FROM {self.table} WHERE id = asked.asked_parent LIMIT 1) parent
            CROSS JOIN LATERAL ({page}) page"""
        names = ("parents", "users", "limits", "names", "ids")
        return self._replace(shared=Lookup(sql, names, dict(self.values), gives_lists=True))


class Window(NamedTuple):
    listing: Listing
    limit: int
    after: Position | None

    @property
    def start(self) -> Position:
        return self.after or (_START if self.listing.by_name else NEWEST)


def after_name(alias: str, id_column: str = "id") -> str:
    return f"({alias}.sort_name, {alias}.{id_column}) > (:after_name, :after_id)"


def by_name(alias: str, id_column: str = "id") -> str:
    return f"ORDER BY {alias}.sort_name, {alias}.{id_column} LIMIT :limit"


def once_each(rows: str, id_column: str = "id") -> str:
    """A page of `rows`, which may repeat an id. Of those, the one with a direct role is taken."""
    return f"""SELECT DISTINCT ON (sort_name, {id_column}) * FROM ({rows}) repeated
        ORDER BY sort_name, {id_column}, direct_role IS NULL LIMIT :limit"""


def on_parent_project(table: str) -> str:
    return f"{table}.organization_id = parent.organization_id AND {table}.project_id = parent.id"


def newest_first(name: str, parent: str, table: str, select: str, where: str) -> Listing:
    """`select` runs up to its WHERE. `where` may name only `table` and `parent`."""
    page = (
        f"{select} WHERE {where} AND {table}.id < :after_id ORDER BY {table}.id DESC LIMIT :limit"
    )
    return Listing(name, parent, page, f"SELECT count(*) FROM {table} WHERE {where}", by_name=False)


def page_statement(window: Window, parents: list[UUID]) -> tuple[str, dict[str, object]]:
    listing, after = window.listing, window.start
    values = {"limit": window.limit, "after_name": after.sort_name, "after_id": after.id}
    return _page_sql(listing.table, listing.page), {
        "parents": parents,
        **values,
        **dict(listing.values),
    }


@lru_cache(maxsize=256)
def _page_sql(table: str, page: str) -> str:
    return f"""SELECT parent.id AS parent_id, page.* FROM {table} parent
        CROSS JOIN LATERAL ({page}) page WHERE parent.id = ANY(:parents)"""


async def pages(
    reader: Reader, keys: list[tuple[Window, UUID]]
) -> dict[tuple[Window, UUID], list[Row]]:
    found: dict[tuple[Window, UUID], list[Row]] = {}
    for window, parents in _grouped(keys).items():
        if shared := window.listing.shared:
            asked = [(each, reader.user_id, window.limit, *window.start) for each in parents]
            rows_by_key = await reader.look_up(shared, asked)
            found.update(((window, key[0]), rows_by_key.get(key, [])) for key in asked)
            continue
        sql, values = page_statement(window, parents)
        rows = await reader.fetch(sql, **values)
        if len(parents) == 1:
            found[window, parents[0]] = rows
        else:
            for row in rows:
                found.setdefault((window, row["parent_id"]), []).append(row)
    return found


async def counts(
    reader: Reader, keys: list[tuple[Listing, UUID]]
) -> dict[tuple[Listing, UUID], int]:
    found = {}
    for listing, parents in _grouped(keys).items():
        rows = await reader.fetch(
            f"""SELECT parent.id, ({listing.total}) FROM {listing.table} parent
            WHERE parent.id = ANY(:parents)""",
            parents=parents,
            **dict(listing.values),
        )
        found.update({(listing, parent): count for parent, count in rows})
    return found


def _grouped(keys: list[tuple[Key, UUID]]) -> dict[Key, list[UUID]]:
    groups = defaultdict(list)
    for key, parent in keys:
        groups[key].append(parent)
    return groups
