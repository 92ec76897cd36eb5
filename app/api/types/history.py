"""Audit entries and notifications."""

from datetime import datetime
from typing import Annotated, Self
from uuid import UUID

import strawberry
from strawberry.scalars import JSON

from app.access.relationships import name_is_not_enough
from app.api.addresses import CanSeeActorsAddress, CanSeeSubjectsAddress, relationship_of
from app.api.context import Info
from app.api.descriptions import argument, described, field, object_type
from app.api.permissions import CanSeeAddress
from app.api.types.common import Node, User, public_id
from app.db.sql import Row
from app.delivery.links import notification_url
from app.domain.access import Access
from app.domain.events import Action
from app.domain.ids import Kind
from app.domain.moments import parse_moment
from app.domain.notices import notice_text
from app.domain.permissions import OrganizationPermission
from app.domain.text import storable
from app.reads.history import AuditFilter, actors
from app.reads.places import access_in
from app.reads.reader import Reader

# A guest may read a project's log, but sees no teams.
_NAMING_A_TEAM = (Action.TEAM_GRANTED, Action.TEAM_REMOVED, Action.TEAM_EXPIRED)

ActionName = Annotated[str | None, argument("Only this action, such as member.removed.")]
ActorId = Annotated[strawberry.ID | None, argument("Only what this user did.")]
SubjectId = Annotated[strawberry.ID | None, argument("Only what concerns this user.")]
Since = Annotated[datetime | None, argument("Only from this moment on.")]
Until = Annotated[datetime | None, argument("Only before this moment.")]


def audit_filter(
    action: ActionName, actor_id: ActorId, subject_id: SubjectId, since: Since, until: Until
) -> AuditFilter:
    return AuditFilter(
        None if action is None else storable(action, "action"),
        None if actor_id is None else Kind.USER.parse(actor_id, "actorId"),
        None if subject_id is None else Kind.USER.parse(subject_id, "subjectId"),
        since and parse_moment(since, "since"),
        until and parse_moment(until, "until"),
    )


def _id_or_null(kind: Kind, value: UUID | None) -> strawberry.ID | None:
    return public_id(kind, value) if value else None


@object_type
class AuditEvent(Node):
    """One entry of the audit log. It is kept when what it describes is deleted."""

    row: strawberry.Private[Row]
    access: strawberry.Private[Access]
    is_viewer: strawberry.Private[bool] = False
    address_typed: strawberry.Private[bool] = True

    action: str = described("What happened, such as member.role_changed.")
    details: JSON | None = described(
        "Usually `before` and `after`. In an event that your app added, the details that it gave."
    )
    created_at: datetime = described("When it happened.")
    project_id: strawberry.ID | None = described(
        "The project's id. The project may have been deleted since."
    )
    project_name: str | None = described("What the project was called then.")
    service_key_name: str | None = described("The service key that did or reported it.")
    session_key_name: str | None = described(
        "The service key that made the actor's session, if that was limited or began with a "
        "console link."
    )
    subject_email: str | None = described("The email address that was invited.", CanSeeAddress)

    @field()
    async def actor(self, info: Info) -> User | None:
        """Who did it. Null for a service key, and for what happens by itself, such as expiry."""
        return await User.named(info, self.row["actor_id"])

    @field()
    async def subject(self, info: Info) -> User | None:
        """Whom it concerns. Null for an invite by email address, which has only `subjectEmail`."""
        return await User.named(info, self.row["subject_id"])

    @field(CanSeeActorsAddress)
    async def actor_email(self, info: Info) -> str | None:
        """The email address that `actor` has now."""
        return (await relationship_of(info, self.row, "actor_id")).address

    @field(CanSeeSubjectsAddress)
    async def subject_user_email(self, info: Info) -> str | None:
        """The email address that `subject` has now."""
        return (await relationship_of(info, self.row, "subject_id")).address

    @classmethod
    def of(cls, reader: Reader, row: Row) -> Self:
        access, details = access_in(reader, row), row["details"]
        if row["action"] in _NAMING_A_TEAM and not access.organization_shows(
            OrganizationPermission.VIEW
        ):
            details = {**details, "team": None}
        return cls(
            id=public_id(Kind.AUDIT_EVENT, row["id"]),
            row=row,
            access=access,
            action=row["action"],
            details=details,
            created_at=row["created_at"],
            project_id=_id_or_null(Kind.PROJECT, row["project_id"]),
            project_name=row["project_name"],
            service_key_name=row["service_key_name"],
            session_key_name=row["session_key_name"],
            subject_email=row["subject_email"],
        )


@object_type
class Notification(Node):
    """A notification in the viewer's inbox."""

    row: strawberry.Private[Row]

    kind: str = described("Its kind: one of Roster's, such as member.added, or one of your app's.")
    url: str | None = described("The page that it links to.")
    organization_id: strawberry.ID = described("The organization that it is about.")
    project_id: strawberry.ID | None = described(
        "The project's id. The project may have been deleted since."
    )
    created_at: datetime = described("When it happened.")
    read_at: datetime | None = described("When it was marked as read.")

    @field()
    async def text(self, info: Info) -> str:
        """What it says, as plain text."""
        actor = self.row["actor_name"]
        if name_is_not_enough(self.row):
            actor = await info.context.load(actors, self.row["id"])
        return notice_text(self.kind, self.row["details"], actor)

    @classmethod
    def of(cls, reader: Reader, row: Row) -> Self:
        kind, details = row["kind"], row["details"]
        return cls(
            id=public_id(Kind.NOTIFICATION, row["id"]),
            kind=kind,
            row=row,
            url=notification_url(reader.services.settings, kind, row["project_id"], details),
            organization_id=public_id(Kind.ORGANIZATION, row["organization_id"]),
            project_id=_id_or_null(Kind.PROJECT, row["project_id"]),
            created_at=row["created_at"],
            read_at=row["read_at"],
        )


@object_type
class NotificationPreference:
    """How the viewer gets one kind of notification: in the inbox, by email, both or neither."""

    kind: str = described("The kind of notification, such as member.added.")
    in_app: bool = described("Whether it goes to the inbox.")
    mail: bool = described("Whether it is sent by email.")
