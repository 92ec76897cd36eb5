"""What happened, and who was told. Entries outlive the places that they name."""

from datetime import datetime
from typing import Any
from uuid import UUID

from sqlalchemy import BigInteger, Column, ForeignKeyConstraint, Identity
from sqlalchemy.dialects.postgresql import JSONB
from sqlmodel import Field, SQLModel

from app.db.tables.columns import enum_column, id_column, index, owner_column
from app.domain.statuses import DeliveryState


class AuditEvent(SQLModel, table=True):
    __tablename__ = "audit_events"
    __table_args__ = (
        index("audit_by_organization", "organization_id", "id"),
        index("audit_by_time", "organization_id", "created_at", "id"),
        index("audit_by_action", "organization_id", "action", "created_at", "id"),
        index("audit_by_project", "project_id", "id", where="project_id IS NOT NULL"),
        index("audit_by_actor", "actor_id", "organization_id", "id"),
        index("audit_by_subject", "subject_id", "organization_id", "id"),
        index("audit_by_address", "subject_email", where="subject_email IS NOT NULL"),
        index("audit_by_former_holder", "former_holder_id", where="former_holder_id IS NOT NULL"),
    )

    id: UUID = id_column()
    organization_id: UUID
    project_id: UUID | None = None
    project_name: str | None = None
    action: str
    actor_id: UUID | None = None
    service_key_name: str | None = None
    session_key_name: str | None = None
    subject_id: UUID | None = None
    subject_email: str | None = None  # an address key; never in `details`, so that it is erasable
    former_holder_id: UUID | None = None  # who had that address, and has given it up since
    details: dict[str, Any] = Field(sa_type=JSONB)
    created_at: datetime


class Event(SQLModel, table=True):
    """The feed: each audit entry, under the same id, and each change to an account."""

    __tablename__ = "events"
    __table_args__ = (
        index("events_in_feed", "position", where="position IS NOT NULL", unique=True),
        index("events_to_place", "serial", where="position IS NULL"),
    )

    id: UUID = id_column()
    serial: int = Field(sa_column=Column(BigInteger, Identity(), nullable=False))  # order written
    position: int | None = Field(default=None, sa_type=BigInteger)  # given after the commit
    type: str
    data: dict[str, Any] = Field(sa_type=JSONB)
    created_at: datetime


class FeedStart(SQLModel, table=True):
    """Events up to the highest of these positions were deleted for their age."""

    __tablename__ = "feed_starts"

    position: int = Field(sa_column=Column(BigInteger, primary_key=True, autoincrement=False))


class Notification(SQLModel, table=True):
    __tablename__ = "notifications"
    __table_args__ = (
        index("notifications_by_user", "user_id", "id"),
        index("unread_notifications", "user_id", "id", where="in_app AND read_at IS NULL"),
    )

    id: UUID = id_column()
    user_id: UUID = owner_column("users")
    kind: str
    actor_id: UUID | None = None
    organization_id: UUID
    project_id: UUID | None = None
    details: dict[str, str] = Field(sa_type=JSONB)
    in_app: bool  # if not, the row exists only until its mail is sent
    created_at: datetime
    read_at: datetime | None = None


class NotificationPreference(SQLModel, table=True):
    """Without a row, both channels are on."""

    __tablename__ = "notification_preferences"

    user_id: UUID = owner_column("users", primary_key=True)
    kind: str = Field(primary_key=True)
    in_app: bool
    mail: bool


class ReceivedKind(SQLModel, table=True):
    """A kind of the host's that someone has got. A notification that is only mailed isn't kept."""

    __tablename__ = "received_kinds"

    user_id: UUID = owner_column("users", primary_key=True)
    kind: str = Field(primary_key=True)


class WelcomeMail(SQLModel, table=True):
    """What became of a member's welcome mail. It goes with the membership."""

    __tablename__ = "welcome_mails"
    __table_args__ = (
        ForeignKeyConstraint(
            ["user_id", "organization_id"],
            ["organization_memberships.user_id", "organization_memberships.organization_id"],
            ondelete="CASCADE",
        ),
    )

    user_id: UUID = Field(primary_key=True)
    organization_id: UUID = Field(primary_key=True)
    mail_id: UUID | None = None  # of its job
    state: DeliveryState = enum_column(DeliveryState.QUEUED)


class MemberActivity(SQLModel, table=True):
    __tablename__ = "member_activity"
    __table_args__ = (index("activity_by_user", "user_id"),)

    organization_id: UUID = owner_column("organizations", primary_key=True)
    user_id: UUID = owner_column("users", primary_key=True)
    last_active_at: datetime
