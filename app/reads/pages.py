"""Keyset pages. The same list of any number of parents is read with one statement."""

from collections import defaultdict
from collections.abc import Hashable
from functools import lru_cache
from typing import NamedTuple, TypeVar
from uuid import UUID

from app.db.sql import Row
from app.domain.cursors import Position
from app.reads.reader import Reader

Key = TypeVar("Key", bound=Hashable)

_START = Position("", UUID(int=0))
_NEWEST = Position("", UUID(int=2**128 - 1))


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

    def given(self, **values: Hashable) -> "Listing":
        return self._replace(values=(*self.values, *values.items()))


class Window(NamedTuple):
    listing: Listing
    limit: int
    after: Position | None


def after_name(alias: str, id_column: str = "id") -> str:
    return f"({alias}.sort_name, {alias}.{id_column}) > (:after_name, :after_id)"


def by_name(alias: str, id_column: str = "id") -> str:
    return f"ORDER BY {alias}.sort_name, {alias}.{id_column} LIMIT :limit"


def on_parent_project(table: str) -> str:
    return f"{table}.organization_id = parent.organization_id AND {table}.project_id = parent.id"


def newest_first(name: str, parent: str, table: str, select: str, where: str) -> Listing:
    """`select` runs up to its WHERE. `where` may name only `table` and `parent`."""
    page = (
        f"{select} WHERE {where} AND {table}.id < :after_id ORDER BY {table}.id DESC LIMIT :limit"
    )
    return Listing(name, parent, page, f"SELECT count(*) FROM {table} WHERE {where}", by_name=False)


def page_statement(window: Window, parents: list[UUID]) -> tuple[str, dict[str, object]]:
    listing = window.listing
    after = window.after or (_START if listing.by_name else _NEWEST)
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
