"""Long pages of project ids, with which a host filters its own tables."""

from typing import Annotated, Self
from uuid import UUID

import strawberry

from app.api.context import Info
from app.api.descriptions import argument, described, object_type
from app.api.permissions import sees_own_id
from app.api.types.common import public_id
from app.api.types.connection import PageInfo, connect
from app.domain.ids import Kind
from app.reads.pages import Listing
from app.reads.places import access_in

MOST_IDS = 10_000

HowMany = Annotated[int | None, argument(f"How many to return, at most {MOST_IDS:,}.")]


@object_type
class ProjectIdPage:
    """The ids of one page of projects, as two lists in the same order."""

    ids: list[strawberry.ID] = described("Roster's ids.")
    external_ids: list[str | None] = described(
        "The host's own ids. Null where there is none, or the caller may not read it."
    )
    page_info: PageInfo = described("Whether and where the list goes on.")

    @classmethod
    async def read(
        cls, info: Info, listing: Listing, user_id: UUID, first: int | None, after: str | None
    ) -> Self:
        size, reader = MOST_IDS if first is None else first, info.context.reader
        page = connect(lambda _, row: row, listing, user_id, size, after, most=MOST_IDS)
        rows = await page.items(info)
        return cls(
            ids=[public_id(Kind.PROJECT, row["id"]) for row in rows],
            external_ids=[
                row["external_id"] if sees_own_id(access_in(reader, row), reader.caller) else None
                for row in rows
            ],
            page_info=await page.read_page_info(info),
        )
