"""Someone's membership of an organization or a project, as the viewer may see and change it."""

from datetime import UTC, datetime
from typing import NamedTuple, Self
from uuid import UUID

import strawberry

from app.access.facts import organization_access, project_access
from app.api.context import Info
from app.api.descriptions import field, object_type
from app.api.permissions import CanManageThere, CanSeeAddress, if_visible
from app.api.types.access import AccessSource, access_of
from app.api.types.common import Node, User, public_id
from app.api.types.connection import DEFAULT_PAGE_SIZE, After, Connection, First, connect
from app.api.types.custom_roles import CustomRole, custom_role_of
from app.api.types.teams import Team
from app.db.sql import Row
from app.domain import allowed
from app.domain.access import Access
from app.domain.admission import OtherOwners, is_lasting_owner
from app.domain.ids import Kind
from app.domain.statuses import DeliveryState
from app.reads import directories, members, teams
from app.reads.reader import Reader


class Seen(NamedTuple):
    """What all the members on a page share."""

    access: Access  # the viewer's
    viewer_id: UUID | None
    organization_id: UUID
    place_id: UUID
    visibility: str = ""


@object_type
class _Member(Node):
    """What both kinds of membership have. Pages hold hundreds, so each field waits to be asked."""

    seen: strawberry.Private[Seen]
    row: strawberry.Private[Row]
    held: strawberry.Private[Access]  # the member's
    access: strawberry.Private[Access]  # the viewer's

    @property
    def is_viewer(self) -> bool:
        return bool(self.row["id"] == self.seen.viewer_id)

    @property
    def address_typed(self) -> bool:
        return bool(self.row.get("address_typed"))

    @field()  # type: ignore[misc]
    def id(self) -> strawberry.ID:
        """Unique among all types, and opaque."""
        kind = Kind.PROJECT_MEMBER if self.held.is_on_project else Kind.ORGANIZATION_MEMBER
        return public_id(kind, self.seen.place_id, self.row["id"])

    @field()
    def user(self) -> User:
        """Whose membership it is."""
        return User(row=self.row)

    @field(CanSeeAddress)
    def email(self) -> str | None:
        """Their verified address."""
        email: str | None = self.row["email"]
        return email

    @field()
    def visible_email(self, info: Info) -> str | None:
        """`email`, or null with no error if the viewer may not see it."""
        return if_visible(self.row["email"], self, info)

    @field()
    def role(self) -> str:
        """Their effective role."""
        return self.held.role_key or ""

    @field()
    def suspended(self) -> bool:
        """Whether their account is suspended. The role counts again once it is restored."""
        return bool(self.row["suspended"])

    @field()
    def added_at(self) -> datetime:
        """When the membership began."""
        return datetime.fromtimestamp(self.row["added_epoch"], UTC)

    @field()
    def expires_at(self) -> datetime | None:
        """When it ends: the direct one if they have one, or else the role that is shown."""
        return self.held.expires_at

    @field(CanManageThere)
    async def last_active_at(self, info: Info) -> datetime | None:
        """When they were last active in the organization, to within some minutes."""
        pair = (self.seen.organization_id, self.row["id"])
        if just_now := info.context.services.activity.unwritten(*pair):
            return just_now
        row = await info.context.load(members.last_activity, pair)
        return row["last_active_at"] if row else None

    @field()
    async def viewer_assignable_roles(self, info: Info) -> list[str]:
        """The roles that the viewer may set for them, seats permitting."""
        return await self._assignable(info)

    @field()
    async def viewer_can_change_role(self, info: Info) -> bool:
        """Whether the viewer may give them another role."""
        return any(role != self.held.role_key for role in await self._assignable(info))

    @field()
    async def viewer_can_remove(self, info: Info) -> bool:
        """Whether the viewer may remove them."""
        if not info.context.may_send("projectMembersRemove"):
            return False
        may = allowed.may_remove(self.access, self.held, to_self=self.is_viewer)
        return may and not await self._is_last_owner(info)

    async def _assignable(self, info: Info) -> list[str]:
        if not info.context.may_send("projectMembersSetRole"):
            return []
        roles = allowed.assignable_roles(self.access, self.held, to_self=self.is_viewer)
        if roles and await self._is_last_owner(info):
            return [role for role in roles if role == self.held.role_key]
        return list(roles)

    async def _is_last_owner(self, info: Info) -> bool:
        organization_id, suspended = self.seen.organization_id, self.row["suspended"]
        return await is_last_owner(info, organization_id, self.held, suspended=suspended)


async def is_last_owner(
    info: Info, organization_id: UUID, held: Access, *, suspended: bool = False
) -> bool:
    if not is_lasting_owner(held):
        return False
    key = (organization_id, held.ladder.top.key)
    holders = await info.context.load(members.lasting_holders, key)
    if holders is None:
        return False
    others = OtherOwners(holders["total"] - 1, holders["active"] - (not suspended), suspended)
    return allowed.is_last_owner(held, others)


@object_type
class OrganizationMember(_Member):
    """A member of an organization."""

    @field(CanManageThere)
    async def welcome_delivery(self, info: Info) -> DeliveryState | None:
        """What became of the mail that told them they were added. Null if there was none."""
        key = (self.seen.organization_id, self.row["id"])
        row = await info.context.load(members.welcome_mails, key)
        return DeliveryState(row["state"]) if row else None

    @field()
    async def managed_by_directory(self, info: Info) -> bool:
        """Whether the organization's directory has a record of them, and so can remove them."""
        key = (self.seen.organization_id, self.row["id"])
        return bool(await info.context.load(directories.managed_members, key))

    @field()
    def teams(self, first: First = DEFAULT_PAGE_SIZE, after: After = None) -> Connection[Team]:
        """The organization's teams that they are in, by name."""
        return connect(
            Team.of, teams.of_person(self.seen.organization_id), self.row["id"], first, after
        )

    @classmethod
    def of(cls, seen: Seen, _: Reader, row: Row) -> Self:
        held = organization_access(seen.access.model, row)
        return cls(seen=seen, row=row, held=held, access=seen.access)


@object_type
class ProjectMember(_Member):
    """Someone with a role on a project: a direct one, the organization's, or a team's."""

    @field()
    def direct_role(self) -> str | None:
        """The role that they were given on the project itself."""
        return self.held.direct.role.key if self.held.direct else None

    @field()
    def custom_role(self) -> CustomRole | None:
        """Their effective role, if it is a custom one. `sources` has any others."""
        return custom_role_of(self.held.role)

    @field()
    def sources(self) -> list[AccessSource]:
        """Every reason for which they have a role."""
        return access_of(self.held).sources

    @field()
    def is_guest(self) -> bool:
        """Whether they are outside the organization."""
        return self.held.organization_role is None

    @classmethod
    def of(cls, seen: Seen, _: Reader, row: Row) -> Self:
        held = project_access(seen.access.model, seen.visibility, row)
        return cls(seen=seen, row=row, held=held, access=seen.access)
