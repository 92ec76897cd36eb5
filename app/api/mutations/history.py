"""The viewer's inbox, and the host's own notifications and audit entries."""

import strawberry
from strawberry.scalars import JSON

from app.actions import host_events, inbox
from app.api import permissions as guards
from app.api.context import Info
from app.api.descriptions import described, field, input_type, object_type, optional
from app.api.mutations.base import BatchInput, In, Input, Payload, ProjectInput, RowResult, mutation
from app.api.mutations.payloads import ViewerPayload
from app.api.types.common import public_id
from app.domain.ids import Kind

_HOST_NAME = "A name that your app chooses, such as calculation.finished."


@input_type
class NotificationsMarkReadInput(Input):
    """The notifications that were read."""

    notification_ids: list[strawberry.ID] | None = optional(
        "The notifications to mark. If it is left out, all of them."
    )


@input_type
class NotificationPreferenceSetInput(Input):
    """How the viewer wants to get one kind of notification."""

    kind: str = described("The kind of notification: one of Roster's, or one of your app's.")
    in_app: bool | None = optional("Whether it goes to the inbox. Left out, it stays as it is.")
    mail: bool | None = optional("Whether it is sent by email. Left out, it stays as it is.")


@input_type
class NotificationsSendInput(BatchInput, ProjectInput):
    """A notification from your app, about a project."""

    user_ids: list[strawberry.ID] = described(
        "The users to notify. Each must be able to see the project."
    )
    kind: str = described(_HOST_NAME)
    text: str = described("What it says, as plain text.")
    url: str | None = optional("The page that it links to. If it is left out, the project's.")


@input_type
class AuditEventCreateInput(ProjectInput):
    """An event from your app, for a project's audit log."""

    action: str = described(_HOST_NAME)
    actor_id: strawberry.ID | None = optional("Who did it. They must be able to see the project.")
    subject_id: strawberry.ID | None = optional(
        "Whom it concerns. They must be able to see the project."
    )
    details: JSON | None = optional("Any JSON object. Roster can't erase personal details from it.")


@object_type
class NotificationResult(RowResult):
    """What became of the notification to one person. It doesn't reveal their notification
    preferences.
    """


@object_type
class NotificationsSendPayload(Payload):
    """The outcome of sending a notification."""

    @field()
    def results(self) -> list[NotificationResult]:
        """One for each person, in order."""
        return self.results_as(NotificationResult)


@object_type
class AuditEventPayload(Payload):
    """The outcome of adding an event."""

    @field()
    def audit_event_id(self) -> strawberry.ID | None:
        """The new entry's id."""
        key = self.outcome.item_id
        return public_id(Kind.AUDIT_EVENT, key) if key else None


@object_type
class HistoryMutations:
    """Notifications and the audit log."""

    @mutation(guards.IsPerson)
    async def notifications_mark_read(
        self, info: Info, input: In[NotificationsMarkReadInput]
    ) -> ViewerPayload | None:
        """Mark your own notifications as read."""
        return ViewerPayload(
            outcome=await info.context.write(inbox.mark_read, input.notification_ids)
        )

    @mutation(guards.IsPerson)
    async def notification_preference_set(
        self, info: Info, input: In[NotificationPreferenceSetInput]
    ) -> ViewerPayload | None:
        """Switch one kind of notification on or off, in the inbox and by email."""
        outcome = await info.context.write(
            inbox.set_preference, input.kind, in_app=input.in_app, mail=input.mail
        )
        return ViewerPayload(outcome=outcome)

    @mutation(guards.HasEventsScope)
    async def notifications_send(
        self, info: Info, input: In[NotificationsSendInput]
    ) -> NotificationsSendPayload | None:
        """Send your app's own notification to people who see a project. Each gets it in the inbox
        or by email, as they prefer.
        """
        outcome = await info.context.write(
            host_events.notify,
            input.place,
            input.user_ids,
            input.options,
            kind=input.kind,
            text=input.text,
            url=input.url,
        )
        return NotificationsSendPayload(outcome=outcome)

    @mutation(guards.HasEventsScope)
    async def audit_event_create(
        self, info: Info, input: In[AuditEventCreateInput]
    ) -> AuditEventPayload | None:
        """Add your app's own event to a project's audit log."""
        outcome = await info.context.write(
            host_events.append_audit_event,
            input.place,
            input.action,
            input.actor_id,
            input.subject_id,
            input.details,
        )
        return AuditEventPayload(outcome=outcome)
