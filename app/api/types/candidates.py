"""Someone whom a picker offers for a project or a team."""

from typing import Annotated, Self

import strawberry

from app.api.context import Info
from app.api.descriptions import argument, described, field, object_type
from app.api.permissions import CanSeeAddress, if_visible
from app.api.types.common import User
from app.db.sql import Row
from app.domain.access import Access
from app.reads.reader import Reader

CandidateSearch = Annotated[
    str,
    argument("Part of a name or of an email address that you may see, or a whole email address."),
]


@object_type
class Candidate:
    """Someone who could be added, having no direct role on the project or no place in the team."""

    access: strawberry.Private[Access]  # the viewer's
    is_viewer: strawberry.Private[bool]
    address_typed: strawberry.Private[bool] = False

    user: User = described("Who it is.")
    email: str | None = described("Their verified email address.", CanSeeAddress)
    is_guest: bool = described("Whether they are a guest, and so not a member of the organization.")

    @field()
    def visible_email(self, info: Info) -> str | None:
        """`email`, or null with no error if the viewer may not see it."""
        return if_visible(self.email, self, info)

    @classmethod
    def of(cls, access: Access, reader: Reader, row: Row) -> Self:
        return cls(
            access=access,
            is_viewer=reader.is_caller(row["id"]),
            user=User.of(reader, row),
            email=row["email"],
            is_guest=row["is_guest"],
        )
