"""Someone's membership of an organization or a project, as the viewer may see and change it."""

from datetime import datetime
from typing import Any, Self
from uuid import UUID

import strawberry

from app.access.facts import organization_access, project_access
from app.api.context import Info
from app.api.describing import described, field, object_type
from app.api.permissions import CanManageThere, CanSeeAddress
from app.api.types.access import AccessSource, access_of
from app.api.types.common import Node, User, public_id
from app.db.connection import Row
from app.domain import granting
from app.domain.access import Access
from app.domain.ids import Kind
from app.reads import members
from app.reads.reader import Reader


@object_type
class _Member(Node):
    """What both kinds of membership have."""

    access: strawberry.Private[Access]  # the viewer's
    held: strawberry.Private[Access]  # the member's
    organization_id: strawberry.Private[UUID]
    user_id: strawberry.Private[UUID]
    is_viewer: strawberry.Private[bool]
    address_typed: strawberry.Private[bool]

    user: User = described("Whose membership it is.")
    email: str | None = described("Their verified address.", CanSeeAddress)
    role: str = described("Their effective role.")
    added_at: datetime = described("When the membership began.")
    expires_at: datetime | None = described("When it ends: the direct one, if they have one.")

    @field(CanManageThere)
    async def last_active_at(self, info: Info) -> datetime | None:
        """When they were last active in the organization, to within some minutes."""
        row = await info.context.load(members.last_activity, (self.organization_id, self.user_id))
        return row["last_active_at"] if row else None

    @field()
    async def viewer_assignable_roles(self, info: Info) -> list[str]:
        """The roles that the viewer may set for them, seats permitting."""
        return await self._assignable(info)

    @field()
    async def viewer_can_change_role(self, info: Info) -> bool:
        """Whether the viewer may give them another role."""
        return any(role != self.role for role in await self._assignable(info))

    @field()
    async def viewer_can_remove(self, info: Info) -> bool:
        """Whether the viewer may remove them."""
        allowed = granting.may_remove(self.access, self.held, to_self=self.is_viewer)
        return allowed and not await is_last_owner(info, self.organization_id, self.held)

    async def _assignable(self, info: Info) -> list[str]:
        roles = granting.assignable_roles(self.access, self.held, to_self=self.is_viewer)
        if roles and await is_last_owner(info, self.organization_id, self.held):
            return [role for role in roles if role == self.role]
        return list(roles)

    @classmethod
    def _of(cls, reader: Reader, row: Row, viewer: Access, held: Access, **own: Any) -> Self:
        return cls(
            access=viewer,
            held=held,
            user_id=row["id"],
            is_viewer=row["id"] == reader.user_id,
            address_typed=bool(row.get("address_typed")),
            user=User.of(reader, row),
            email=row["email"],
            role=held.role_key or "",
            added_at=row["added_at"],
            expires_at=held.expires_at,
            **own,
        )


async def is_last_owner(info: Info, organization_id: UUID, held: Access) -> bool:
    if held.is_on_project or not granting.anchors_organization(held):
        return False
    key = (organization_id, held.ladder.top.key)
    return await info.context.load(members.lasting_holders, key) == 1


@object_type
class OrganizationMember(_Member):
    """A member of an organization."""

    @classmethod
    def of(cls, organization_id: UUID, viewer: Access, reader: Reader, row: Row) -> Self:
        held = organization_access(viewer.model, row)
        member_id = public_id(Kind.ORGANIZATION_MEMBER, organization_id, row["id"])
        return cls._of(reader, row, viewer, held, id=member_id, organization_id=organization_id)


@object_type
class ProjectMember(_Member):
    """Someone with a direct or an inherited role on a project."""

    direct_role: str | None = described("The role that they were given on the project itself.")
    sources: list[AccessSource] = described("Every reason for which they have a role.")
    is_guest: bool = described("Whether they are outside the organization.")

    @classmethod
    def of(cls, project: Row, viewer: Access, reader: Reader, row: Row) -> Self:
        held = project_access(viewer.model, project["visibility"], row)
        return cls._of(
            reader,
            row,
            viewer,
            held,
            id=public_id(Kind.PROJECT_MEMBER, project["id"], row["id"]),
            organization_id=project["organization_id"],
            direct_role=held.direct.role.key if held.direct else None,
            sources=access_of(held).sources,
            is_guest=held.organization_role is None,
        )
