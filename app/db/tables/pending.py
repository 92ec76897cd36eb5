"""What waits for someone's answer: invites and links, access requests, and offers of a project."""

from datetime import datetime
from uuid import UUID

from sqlmodel import Field, SQLModel

from app.db.tables.columns import (
    belongs_to_project,
    custom_role_column,
    custom_role_index,
    enum_column,
    flag_column,
    id_column,
    index,
    owner_column,
)
from app.domain.statuses import (
    AccessRequestStatus,
    DeliveryState,
    InviteStatus,
    LinkStatus,
    OfferStatus,
)

_PENDING = "status = 'PENDING'"


class Invite(SQLModel, table=True):
    __tablename__ = "invites"
    __table_args__ = (
        belongs_to_project(),
        index(
            "one_pending_invite",
            "organization_id",
            "project_id",
            "email_key",
            where=_PENDING,
            unique=True,
            postgresql_nulls_not_distinct=True,
        ),
        custom_role_index("invites"),
        index("invites_by_place", "organization_id", "project_id", "id"),
        index("invites_by_address", "email_key"),
        index("invites_by_named_user", "named_user_id", where="named_user_id IS NOT NULL"),
        index("invites_by_former_holder", "former_holder_id", where="former_holder_id IS NOT NULL"),
        index("invites_by_sender", "sender_id", "organization_id"),
        index("invites_by_expiry", "organization_id", "expires_at", where=_PENDING),
    )

    id: UUID = id_column()
    organization_id: UUID = owner_column("organizations")
    project_id: UUID | None = None
    email: str | None  # None once the addressee has deleted their account, or has no address
    email_key: str | None  # see `invite_key`
    former_holder_id: UUID | None = None  # who had the typed address, and has given it up since
    # Set when the row named a person by id, and so the sender never knew the address.
    named_user_id: UUID | None = Field(default=None, foreign_key="users.id")
    role: str
    custom_role_id: UUID | None = custom_role_column()
    membership_expires_at: datetime | None = None
    sender_id: UUID | None = Field(foreign_key="users.id")  # None for a service key
    status: InviteStatus = enum_column(InviteStatus.PENDING)
    generation: int = 1  # a resend raises it, which kills the tokens mailed before
    created_at: datetime
    expires_at: datetime


class InviteMail(SQLModel, table=True):
    """One try at mailing an invite. Its token is made then, so none is ever stored readable."""

    __tablename__ = "invite_mails"
    __table_args__ = (index("invite_mails_by_invite", "invite_id", "generation", "id"),)

    id: UUID = id_column()
    organization_id: UUID
    invite_id: UUID = owner_column("invites")
    generation: int
    token_hash: bytes | None = Field(unique=True)  # None if the mail was held back
    state: DeliveryState = enum_column(DeliveryState.QUEUED)


class InviteLink(SQLModel, table=True):
    """An invite for whoever has its token. It holds no seat."""

    __tablename__ = "invite_links"
    __table_args__ = (
        belongs_to_project(),
        custom_role_index("invite_links"),
        index("invite_links_by_place", "organization_id", "project_id", "id"),
        index("invite_links_by_sender", "sender_id", "organization_id"),
    )

    id: UUID = id_column()
    organization_id: UUID = owner_column("organizations")
    project_id: UUID | None = None
    token_hash: bytes = Field(unique=True)
    role: str
    custom_role_id: UUID | None = custom_role_column()
    membership_expires_at: datetime | None = None
    max_uses: int | None = None
    uses: int = 0
    sender_id: UUID | None = Field(foreign_key="users.id")  # its maker; None for a service key
    status: LinkStatus = enum_column(LinkStatus.PENDING)
    created_at: datetime
    expires_at: datetime


class AccessRequest(SQLModel, table=True):
    __tablename__ = "access_requests"
    __table_args__ = (
        belongs_to_project(),
        index(
            "one_pending_request",
            "organization_id",
            "project_id",
            "user_id",
            where=_PENDING,
            unique=True,
        ),
        index("requests_by_project", "organization_id", "project_id", "id"),
        custom_role_index("access_requests"),
        index("requests_by_user", "user_id"),
    )

    id: UUID = id_column()
    organization_id: UUID
    project_id: UUID
    user_id: UUID = Field(foreign_key="users.id")
    role: str
    custom_role_id: UUID | None = custom_role_column()
    is_hidden: bool = flag_column()  # They asked without seeing the project.
    message: str | None = None
    status: AccessRequestStatus = enum_column(AccessRequestStatus.PENDING)
    created_at: datetime


class ProjectOffer(SQLModel, table=True):
    """It stays with the organization that made it, also when the project has moved."""

    __tablename__ = "project_offers"
    __table_args__ = (
        index("one_pending_offer", "organization_id", "project_id", where=_PENDING, unique=True),
        index("offers_by_source", "organization_id", "id"),
        index("offers_by_target", "target_id", "id"),
        index("offers_by_project", "project_id"),
    )

    id: UUID = id_column()
    organization_id: UUID = owner_column("organizations")
    project_id: UUID = owner_column("projects")
    project_name: str  # as offered: neither side learns what it is called later
    target_id: UUID = owner_column("organizations")
    sender_id: UUID | None = Field(foreign_key="users.id")  # None for a service key
    status: OfferStatus = enum_column(OfferStatus.PENDING)
    created_at: datetime
    expires_at: datetime
