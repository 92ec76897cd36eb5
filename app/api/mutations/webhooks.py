"""Managing webhook endpoints."""

from datetime import datetime

import strawberry

from app.actions import webhooks
from app.api import permissions as guards
from app.api.context import Info
from app.api.descriptions import (
    clearable,
    described,
    field,
    given,
    input_type,
    object_type,
    optional,
)
from app.api.mutations.base import In, Input, Payload, mutation
from app.api.types.common import load_as, public_id
from app.api.types.webhooks import Webhook
from app.domain.ids import Kind
from app.reads import webhooks as reads

_TYPES = "The types of event to send, such as member.removed. Null for all."


@input_type
class WebhookCreateInput(Input):
    """A new endpoint."""

    url: str = described("Where to post events: an http or https URL.")
    types: list[str] | None = optional(_TYPES)


@input_type
class WebhookInput(Input):
    """Names a webhook."""

    webhook_id: strawberry.ID = described("The webhook.")


@input_type
class WebhookUpdateInput(WebhookInput):
    """What to change about an endpoint."""

    url: str | None = optional("Its new URL, also for the events that are waiting.")
    types: list[str] | None = clearable(_TYPES)
    enabled: bool | None = optional("While it is false, nothing is queued for it or sent.")


@input_type
class WebhookDeleteInput(WebhookInput):
    """The endpoint to delete."""


@input_type
class WebhookSecretRotateInput(WebhookInput):
    """The endpoint that gets a new secret."""

    overlap_seconds: int | None = optional(
        "How long deliveries are also signed with the old secret: up to 30 days. If it is "
        "left out, one day."
    )


@input_type
class WebhookReplayInput(WebhookInput):
    """The events to send again."""

    since: datetime = described("Send the events from this moment on.")
    until: datetime | None = optional("Only those before this moment.")


@object_type
class WebhookOutcome(Payload):
    """What the payloads about a webhook share."""

    @field()
    async def webhook(self, info: Info) -> Webhook | None:
        """The endpoint, after the change."""
        return await load_as(Webhook.of, info.context, reads.webhooks, self.outcome.item_id)


@object_type
class WebhookPayload(WebhookOutcome):
    """The outcome of creating or changing a webhook."""

    @field()
    def secret(self) -> str | None:
        """The signing secret, if a new one was made. It can't be shown again."""
        return self.outcome.token


@object_type
class WebhookReplayPayload(WebhookOutcome):
    """The outcome of a replay."""

    @field()
    def queued_count(self) -> int | None:
        """How many events will be sent."""
        return int(self.outcome.value) if self.outcome.value else None


@object_type
class WebhookDeletePayload(Payload):
    """The outcome of deleting a webhook."""

    @field()
    def deleted_id(self) -> strawberry.ID | None:
        """The id of the webhook that is gone."""
        key = self.outcome.item_id
        return public_id(Kind.WEBHOOK, key) if key else None


@object_type
class WebhookMutations:
    """Webhooks."""

    @mutation(guards.HasManageScope)
    async def webhook_create(
        self, info: Info, input: In[WebhookCreateInput]
    ) -> WebhookPayload | None:
        """Add an endpoint. Roster posts later events to it, signed with a new secret."""
        outcome = await info.context.write(webhooks.create, input.url, input.types)
        return WebhookPayload(outcome=outcome)

    @mutation(guards.HasManageScope)
    async def webhook_update(
        self, info: Info, input: In[WebhookUpdateInput]
    ) -> WebhookPayload | None:
        """Change an endpoint's URL or types, or switch it on or off."""
        outcome = await info.context.write(
            webhooks.update,
            input.webhook_id,
            url=input.url,
            types=given(input.types),
            enabled=input.enabled,
        )
        return WebhookPayload(outcome=outcome)

    @mutation(guards.HasManageScope)
    async def webhook_delete(
        self, info: Info, input: In[WebhookDeleteInput]
    ) -> WebhookDeletePayload | None:
        """Delete an endpoint. What was waiting for it is not sent."""
        outcome = await info.context.write(webhooks.delete, input.webhook_id)
        return WebhookDeletePayload(outcome=outcome)

    @mutation(guards.HasManageScope)
    async def webhook_secret_rotate(
        self, info: Info, input: In[WebhookSecretRotateInput]
    ) -> WebhookPayload | None:
        """Make a new secret. During the overlap, each delivery is signed with both."""
        outcome = await info.context.write(
            webhooks.rotate_secret, input.webhook_id, input.overlap_seconds
        )
        return WebhookPayload(outcome=outcome)

    @mutation(guards.HasManageScope)
    async def webhook_replay(
        self, info: Info, input: In[WebhookReplayInput]
    ) -> WebhookReplayPayload | None:
        """Send past events to an enabled endpoint: all of its types, whether or not they were
        delivered before.
        """
        outcome = await info.context.write(
            webhooks.replay, input.webhook_id, input.since, input.until
        )
        return WebhookReplayPayload(outcome=outcome)
