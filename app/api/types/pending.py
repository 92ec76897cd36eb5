"""Invites, access requests and offers of projects."""

from datetime import datetime
from functools import partial
from typing import Self

import strawberry

from app.access.facts import role_from
from app.api.addresses import (
    CanSeeInvitedAddress,
    CanSeeRequestersAddress,
    CanSeeSendersAddress,
    relationship_of,
)
from app.api.context import Info
from app.api.descriptions import described, field, object_type
from app.api.permissions import CanInviteThere
from app.api.types.common import Node, User, public_id
from app.api.types.custom_roles import CustomRole, custom_role_of
from app.api.types.guests import LazyProject
from app.db.sql import Row
from app.domain import granting
from app.domain.access import Access, Grant
from app.domain.allowed import may_invite
from app.domain.ids import Kind
from app.domain.permissions import ProjectPermission
from app.domain.role_model import Role
from app.domain.statuses import (
    MAILED,
    OPEN,
    AccessRequestStatus,
    DeliveryState,
    InviteStatus,
    OfferStatus,
)
from app.reads import pending
from app.reads.places import access_in
from app.reads.reader import Reader


@object_type
class Invite(Node):
    """An offer of a role, sent to an email address. The invited person sees it, and so do those who
    may invite.
    """

    row: strawberry.Private[Row]
    access: strawberry.Private[Access]
    offered: strawberry.Private[Role]
    is_viewer: strawberry.Private[bool]

    role: str = described("The role on offer.")
    role_name: str = described("That role's name, to show to people.")
    custom_role: CustomRole | None = described("That role, if it is a custom one.")
    status: InviteStatus = described("Its status.")
    created_at: datetime = described("When it was first sent.")
    expires_at: datetime = described("Until when it can be accepted.")
    membership_expires_at: datetime | None = described(
        "When the offered role will expire. Null for never."
    )
    organization_name: str = described("The organization that it comes from.")
    project_name: str | None = described(
        "The project's name. Null for an invite to the organization itself."
    )
    delivery: DeliveryState | None = described("Whether its email was sent.", CanInviteThere)

    @field(CanSeeInvitedAddress)
    async def email(self) -> str | None:
        """The email address that it was sent to."""
        email: str | None = self.row["email"]
        return email

    @field()
    async def visible_email(self, info: Info) -> str | None:
        """`email`, or null with no error if the viewer may not see it."""
        is_visible = await CanSeeInvitedAddress().has_permission(self, info)
        return self.row["email"] if is_visible else None

    @field()
    async def invited_by(self, info: Info) -> User | None:
        """Who sent it last. Null if a service key did."""
        return await User.named(info, self.row["sender_id"])

    @field(CanSeeSendersAddress)
    async def invited_by_email(self, info: Info) -> str | None:
        """The email address that `invitedBy` has now."""
        return (await relationship_of(info, self.row, "sender_id")).address

    @field()
    async def invitee(self, info: Info) -> User | None:
        """The invited user, if the sender named them by id."""
        return await User.named(info, self.row["named_user_id"])

    @field()
    def viewer_can_resend(self, info: Info) -> bool:
        """Whether the viewer may resend it: it is pending or expired, and they could send it."""
        if not info.context.may_send("invitesResend"):
            return False
        grant = Grant(self.offered, self.membership_expires_at)
        return self.status in OPEN and may_invite(self.access, grant)

    @field()
    def viewer_can_cancel(self, info: Info) -> bool:
        """Whether it is pending or expired, and the viewer may cancel it."""
        if not info.context.may_send("invitesCancel"):
            return False
        return self.status in OPEN and granting.passes(
            partial(granting.check_cancel, self.access, self.offered)
        )

    @classmethod
    def of(cls, reader: Reader, row: Row) -> Self:
        access, status = access_in(reader, row), InviteStatus(row["status_now"])
        offered = (
            role_from(access.model, row["role"], row["custom"])
            if row["custom"]
            else access.ladder[row["role"]]
        )
        delivery = DeliveryState(row["delivery"] or DeliveryState.QUEUED)
        waits = delivery in (DeliveryState.QUEUED, DeliveryState.RETRYING)
        return cls(
            id=public_id(Kind.INVITE, row["id"]),
            row=row,
            access=access,
            is_viewer=pending.is_addressee(reader, row),
            role=row["role"],
            offered=offered,
            role_name=offered.name,
            custom_role=custom_role_of(offered),
            status=status,
            created_at=row["created_at"],
            expires_at=row["expires_at"],
            membership_expires_at=row["membership_expires_at"],
            organization_name=row["organization_name"],
            project_name=row["current_project_name"],
            delivery=DeliveryState.NOT_SENT if waits and status not in MAILED else delivery,
        )


@object_type
class InvitePreview:
    """What the holder of an invite's token may know, signed in or not."""

    invite: strawberry.Private[Invite]

    role: str = described("The role on offer.")
    role_name: str = described("That role's name, to show to people.")
    status: InviteStatus = described("The invite's status.")
    expires_at: datetime = described("Until when it can be accepted.")
    organization_name: str = described("The organization that it comes from.")
    project_name: str | None = described(
        "The project's name. Null for an invite to the organization itself."
    )
    is_for_viewer: bool = described(
        "Whether the caller is signed in with the invited email address."
    )

    @field()
    def email_hint(self) -> str | None:
        """The first character and the domain of the invited address, such as a***@example.com.
        Null unless the invite is pending.
        """
        local, _, domain = (self.invite.row["email"] or "").rpartition("@")
        return f"{local[0]}***@{domain}" if local and self.status is InviteStatus.PENDING else None

    @field()
    async def invited_by_name(self, info: Info) -> str | None:
        """The sender's name."""
        sender = await User.named(info, self.invite.row["sender_id"])
        return sender.row["name"] if sender else None

    @classmethod
    def of(cls, invite: Invite) -> Self:
        return cls(
            invite=invite,
            role=invite.role,
            role_name=invite.role_name,
            status=invite.status,
            expires_at=invite.expires_at,
            organization_name=invite.organization_name,
            project_name=invite.project_name,
            is_for_viewer=invite.is_viewer,
        )


@object_type
class AccessRequest(Node):
    """Someone's request for a role on a project. They see it, and so do those who may answer it."""

    row: strawberry.Private[Row]
    access: strawberry.Private[Access]

    role: str = described("The role that they ask for.")
    custom_role: CustomRole | None = described("That role, if it is a custom one.")
    message: str | None = described("The message that they sent with it.")
    status: AccessRequestStatus = described("Its status.")
    created_at: datetime = described("When they asked.")

    @field()
    async def project(self, info: Info) -> LazyProject | None:
        """The project, if the caller sees it."""
        from app.api.types.project import Project

        return await Project.load(info.context, self.row["project_id"])

    @field()
    async def requester(self, info: Info) -> User:
        """Who asks."""
        user = await User.named(info, self.row["user_id"])
        assert user, "a user's row is never deleted"
        return user

    @field(CanSeeRequestersAddress)
    async def requester_email(self, info: Info) -> str | None:
        """Their present email address. Unlike their name, it is verified."""
        return (await relationship_of(info, self.row, "user_id")).address

    @field()
    async def requester_is_member(self, info: Info) -> bool:
        """Whether they are a member of the organization now. A guest is not."""
        return (await relationship_of(info, self.row, "user_id")).is_in_organization

    @classmethod
    def of(cls, reader: Reader, row: Row) -> Self:
        return cls(
            id=public_id(Kind.ACCESS_REQUEST, row["id"]),
            access=access_in(reader, row),
            row=row,
            role=row["role"],
            custom_role=custom_role_of(role_from(reader.model_of(row), row["role"], row["custom"])),
            message=row["message"],
            status=AccessRequestStatus(row["status"]),
            created_at=row["created_at"],
        )


@object_type
class ProjectOffer(Node):
    """An offer to move a project to another organization. Each side learns only these names."""

    project_name: str = described("What the project was called when it was offered.")
    source_organization_name: str = described("The organization that offers it.")
    target_organization_name: str = described("The organization that it is offered to.")
    offered_by_name: str | None = described("The sender's name.")
    status: OfferStatus = described("Its status.")
    created_at: datetime = described("When it was made.")
    expires_at: datetime = described("Until when it can be accepted.")
    viewer_can_answer: bool = described("Whether the viewer may accept or decline it now.")
    viewer_can_withdraw: bool = described("Whether the viewer may withdraw it now.")

    @classmethod
    def of(cls, reader: Reader, row: Row) -> Self:
        status = OfferStatus(row["status_now"])
        waits = status is OfferStatus.PENDING and reader.limits.allow("projectOfferAccept")
        return cls(
            id=public_id(Kind.PROJECT_OFFER, row["id"]),
            project_name=row["project_name"],
            source_organization_name=row["organization_name"],
            target_organization_name=row["target_name"],
            offered_by_name=row["sender_name"],
            status=status,
            created_at=row["created_at"],
            expires_at=row["expires_at"],
            viewer_can_answer=waits and pending.may_answer(reader, row),
            viewer_can_withdraw=waits and access_in(reader, row).allows(ProjectPermission.TRANSFER),
        )
