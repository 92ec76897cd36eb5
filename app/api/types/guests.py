"""A guest of an organization, and the projects that they are on."""

from datetime import datetime
from typing import TYPE_CHECKING, Annotated, ClassVar, Self

import strawberry

from app.access.facts import role_from
from app.api.context import Info
from app.api.descriptions import described, field, object_type
from app.api.permissions import CanSeeAddress, if_visible
from app.api.types.common import User
from app.api.types.custom_roles import CustomRole, custom_role_of
from app.api.types.members import Seen
from app.db.sql import Row
from app.domain.access import Access
from app.reads import guests
from app.reads.reader import Reader

if TYPE_CHECKING:
    from app.api.types.project import Project

LazyProject = Annotated["Project", strawberry.lazy("app.api.types.project")]


@object_type
class GuestProject:
    """A guest's role on one project."""

    project: LazyProject = described("The project.")
    role: str = described("Their role on it.")
    custom_role: CustomRole | None = described("That role, if it is a custom one.")
    expires_at: datetime | None = described("When that role ends.")


@object_type
class Guest:
    """Someone who holds a role on a project of an organization, and is not its member."""

    seen: strawberry.Private[Seen]
    row: strawberry.Private[Row]
    access: strawberry.Private[Access]  # the viewer's
    is_viewer: strawberry.Private[bool]
    address_typed: ClassVar[bool] = False  # That counts only on the project for which it was typed.

    user: User = described("Who they are.")
    email: str | None = described("Their verified email address.", CanSeeAddress)
    suspended: bool = described("Whether their account is suspended.")

    @field()
    def visible_email(self, info: Info) -> str | None:
        """`email`, or null with no error if the viewer may not see it."""
        return if_visible(self.email, self, info)

    @field()
    async def projects(self, info: Info) -> list[GuestProject]:
        """Their projects in this organization, sorted by name. Those on which the viewer lacks
        members.view are left out.
        """
        from app.api.types.project import Project

        rows = await info.context.load(guests.projects, (self.seen.place_id, self.row["id"]))
        return [
            GuestProject(
                project=Project.of(info.context.reader, row),
                role=row["guest_role"],
                custom_role=custom_role_of(
                    role_from(self.access.model, row["guest_role"], row["guest_custom"])
                ),
                expires_at=row["guest_expires_at"],
            )
            for row in rows or ()
        ]

    @classmethod
    def of(cls, seen: Seen, reader: Reader, row: Row) -> Self:
        return cls(
            seen=seen,
            row=row,
            access=seen.access,
            is_viewer=reader.is_caller(row["id"]),
            user=User.of(reader, row),
            email=row["email"],
            suspended=row["suspended"],
        )
