"""Invite links, an organization's join policy, and whom its directory keeps out."""

from datetime import datetime
from functools import partial
from typing import Self
from uuid import UUID

import strawberry

from app.access.facts import role_from
from app.api.context import Info
from app.api.descriptions import described, field, object_type
from app.api.types.common import Node, User, public_id
from app.api.types.custom_roles import CustomRole, custom_role_of
from app.db.sql import Row
from app.domain.granting import check_cancel, passes
from app.domain.ids import Kind
from app.domain.join_policy import DomainJoin
from app.domain.role_model import Role
from app.reads.places import access_in
from app.reads.reader import Reader


def _role_of(reader: Reader, link: Row) -> Role | None:
    """None if the role has left the model since the link ended."""
    model = reader.model_of(link)
    key, ladder = (
        link["role"],
        model.project_roles if link["project_id"] else model.organization_roles,
    )
    if key not in ladder:
        return None
    return role_from(model, key, link["custom"]) if link["project_id"] else ladder[key]


@object_type
class InviteLink(Node):
    """A link with which anyone who is signed in can take a role."""

    maker_id: strawberry.Private[UUID | None]

    role: str = described("The key of the role that it gives.")
    custom_role: CustomRole | None = described("That role, if it is a custom one.")
    created_at: datetime = described("When it was made.")
    expires_at: datetime = described("When it stops working.")
    membership_expires_at: datetime | None = described("When the roles that it gives end.")
    max_uses: int | None = described("How many people may use it; null for any number.")
    uses: int = described("How many have got a role with it.")
    active: bool = described("Whether it works: it is not revoked, expired or used up.")
    viewer_can_revoke: bool = described("Whether it is active, and the viewer may revoke it.")

    @field()
    async def created_by(self, info: Info) -> User | None:
        """Who made it; null for a service key."""
        return await User.named(info, self.maker_id)

    @classmethod
    def of(cls, reader: Reader, row: Row) -> Self:
        role = _role_of(reader, row)
        may_revoke = (
            role
            and reader.limits.allow("inviteLinkRevoke")
            and passes(partial(check_cancel, access_in(reader, row), role))
        )
        return cls(
            id=public_id(Kind.INVITE_LINK, row["id"]),
            maker_id=row["sender_id"],
            role=row["role"],
            custom_role=custom_role_of(role),
            created_at=row["created_at"],
            expires_at=row["expires_at"],
            membership_expires_at=row["membership_expires_at"],
            max_uses=row["max_uses"],
            uses=row["uses"],
            active=row["is_active"],
            viewer_can_revoke=bool(row["is_active"] and may_revoke),
        )


@object_type
class InviteLinkPreview:
    """What the holder of an active link sees before they use it."""

    organization_name: str = described("The organization's name.")
    project_name: str | None = described("The project's name, if the link leads to one.")
    role_name: str = described("The name of the role that it gives.")
    membership_expires_at: datetime | None = described("When that role would end.")

    @classmethod
    def of(cls, reader: Reader, row: Row) -> Self:
        role = _role_of(reader, row)
        return cls(
            organization_name=row["organization_name"],
            project_name=row["current_project_name"],
            role_name=role.name if role else row["role"],
            membership_expires_at=row["membership_expires_at"],
        )


@object_type
class JoinPolicy:
    """What an organization's email domains mean for joining it."""

    domain_join: DomainJoin = described("Whether people in its domains can join by themselves.")
    members_from_domains_only: bool = described("Whether new members must be in its domains.")
    guests_from_domains_only: bool = described("Whether new guests must be in its domains.")

    @classmethod
    def of(cls, _: Reader, row: Row) -> Self:
        return cls(
            domain_join=DomainJoin(row["domain_join"]),
            members_from_domains_only=row["members_from_domains_only"],
            guests_from_domains_only=row["guests_from_domains_only"],
        )


@object_type
class JoinableOrganization:
    """An organization that the viewer may join, because their address is in its domains."""

    organization_id: strawberry.ID = described("Pass it to `organizationJoin`.")
    name: str = described("Its name.")

    @classmethod
    def of(cls, row: Row) -> Self:
        return cls(organization_id=public_id(Kind.ORGANIZATION, row["id"]), name=row["name"])


@object_type
class DeactivatedPerson:
    """Someone whom the directory has deactivated. Nobody else can give them a role there."""

    user: User = described("Who they are.")
    visible_email: str | None = described(
        "Their address, while it is in one of the directory's domains."
    )
    since: datetime = described("When they were deactivated.")

    @classmethod
    def of(cls, reader: Reader, row: Row) -> Self:
        return cls(
            user=User.of(reader, row),
            visible_email=row["visible_email"],
            since=row["deactivated_at"],
        )
