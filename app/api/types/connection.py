"""Relay's connections, over keyset pages. Rows and the count are each read only if asked for."""

from collections.abc import Awaitable, Callable
from typing import Annotated, Any, Generic, TypeVar
from uuid import UUID

import strawberry

from app.api.context import Info, Read
from app.api.descriptions import argument, described, field, object_type
from app.db.sql import Row
from app.domain.cursors import Position, format_cursor, parse_cursor
from app.domain.errors import invalid, too_large
from app.reads import pages
from app.reads.pages import Listing, Window
from app.reads.reader import Reader

DEFAULT_PAGE_SIZE = 50
MAX_PAGE_SIZE = 200

Item = TypeVar("Item")
Made = TypeVar("Made")

First = Annotated[int | None, argument(f"How many to return, at most {MAX_PAGE_SIZE}.")]
After = Annotated[str | None, argument("Start after this cursor.")]
Search = Annotated[str | None, argument("Part of a name, in its own script or in plain letters.")]


@object_type
class PageInfo:
    """Where a page lies in its list."""

    has_next_page: bool = described("Whether more follow.")
    has_previous_page: bool = described("Whether this page was asked for with a cursor.")
    start_cursor: str | None = described("The first edge's cursor.")
    end_cursor: str | None = described("The last edge's cursor. Pass it as `after` to go on.")


@object_type
class Edge(Generic[Item]):
    """An item with its place in the list."""

    cursor_of: strawberry.Private[Callable[[Row], str]]
    row: strawberry.Private[Row]

    @field()
    def cursor(self) -> str:
        """Pass it as `after` to get what follows."""
        return self.cursor_of(self.row)

    node: Item = described("The item.")


@object_type
class Connection(Generic[Item]):
    """One page of a list."""

    window: strawberry.Private[Window]
    parent_id: strawberry.Private[UUID]
    make: strawberry.Private[Callable[[Reader, Row], Any]]
    quick_count: strawberry.Private[Read[UUID, int] | None]

    @field(graphql_type=list[Item])
    def nodes(self, info: Info) -> Awaitable[list[Item]]:
        """The items."""
        return self.items(info)

    @field(graphql_type=list[Edge[Item]])
    def edges(self, info: Info) -> Awaitable[list[Edge[Item]]]:
        """The items, each with its cursor."""
        make, reader, cursor_of = self.make, info.context.reader, self._cursor
        return self._with_page(
            info,
            lambda page, _: [
                Edge(cursor_of=cursor_of, row=row, node=make(reader, row)) for row in page
            ],
        )

    @field(graphql_type=PageInfo)
    def page_info(self, info: Info) -> Awaitable[PageInfo]:
        """Whether and where the list goes on."""
        return self.read_page_info(info)

    def read_page_info(self, info: Info) -> Awaitable[PageInfo]:
        return self._with_page(
            info,
            lambda page, has_more: PageInfo(
                has_next_page=has_more,
                has_previous_page=self.window.after is not None,
                start_cursor=self._cursor(page[0]) if page else None,
                end_cursor=self._cursor(page[-1]) if page else None,
            ),
        )

    @field()
    async def total_count(self, info: Info) -> int:
        """How many there are on all pages together."""
        if self.quick_count:
            return await info.context.load(self.quick_count, self.parent_id) or 0
        return await info.context.load(pages.counts, (self.window.listing, self.parent_id)) or 0

    def items(self, info: Info) -> Awaitable[list[Item]]:
        make, reader = self.make, info.context.reader
        return self._with_page(info, lambda page, _: [make(reader, row) for row in page])

    def _with_page(self, info: Info, use: Callable[[list[Row], bool], Made]) -> Awaitable[Made]:
        """`use` gets the page's rows, and whether more follow."""
        size = self.window.limit - 1
        return info.context.load(pages.pages, (self.window, self.parent_id)).then(
            lambda rows: use(rows[:size], len(rows) > size) if rows else use([], False)
        )

    def _cursor(self, row: Row) -> str:
        listing = self.window.listing
        position = Position(row["sort_name"] if listing.by_name else "", row["id"])
        return format_cursor(listing.name, position)


def page_size(first: int | None, most: int = MAX_PAGE_SIZE) -> int:
    size = DEFAULT_PAGE_SIZE if first is None else first
    if size < 0:
        raise invalid("`first` can't be negative.", "first")
    if size > most:
        raise too_large("large a page", most)
    return size


def connect(
    make: Callable[[Reader, Row], Item],
    listing: Listing,
    parent_id: UUID,
    first: int | None,
    after: str | None = None,
    quick_count: Read[UUID, int] | None = None,
    *,
    most: int = MAX_PAGE_SIZE,
) -> Connection[Item]:
    size = page_size(first, most)
    position = None if after is None else parse_cursor(listing.name, after).up_to_date()
    return Connection(
        window=Window(listing, size + 1, position),
        parent_id=parent_id,
        make=make,
        quick_count=quick_count,
    )
