"""Making, revoking and using invite links."""

from datetime import datetime

import strawberry

from app.actions.invites import links
from app.api import permissions as guards
from app.api.context import Info
from app.api.descriptions import described, field, input_type, object_type, optional
from app.api.mutations.base import In, Input, Payload, mutation
from app.api.mutations.payloads import ProjectPayload, WithOrganization
from app.api.types.common import load_as
from app.api.types.ways_in import InviteLink
from app.domain.ids import PlaceId
from app.reads import ways_in


@input_type
class InviteLinkCreateInput(Input):
    """A new invite link."""

    resource_id: strawberry.ID = described("The organization or the project.")
    role: str = described("The role that it gives: a key, or on a project a custom role's id.")
    expires_at: datetime | None = optional(
        "When it stops working, within a year. If it is left out, it lasts as long as an invite."
    )
    membership_expires_at: datetime | None = optional("When the roles that it gives end.")
    max_uses: int | None = optional("How many people may use it. If it is left out, any number.")


@input_type
class InviteLinkRevokeInput(Input):
    """The invite link to revoke."""

    invite_link_id: strawberry.ID = described("The link.")


@input_type
class InviteLinkAcceptInput(Input):
    """The invite link to use."""

    token: str = described("The token in the link.")


@object_type
class InviteLinkPayload(Payload):
    """The outcome of making or revoking an invite link."""

    @field()
    async def invite_link(self, info: Info) -> InviteLink | None:
        """The link, after the change."""
        return await self._link(info)

    @field()
    async def token(self, info: Info) -> str | None:
        """The secret of a new link. It can't be shown again."""
        return self.outcome.token if await self._link(info) else None

    @field()
    async def url(self, info: Info) -> str | None:
        """The URL of a new link, with its token."""
        token, settings = self.outcome.token, info.context.services.settings
        is_shown = token and await self._link(info)
        return settings.link(settings.invite_link_url, token=token or "") if is_shown else None

    async def _link(self, info: Info) -> InviteLink | None:
        return await load_as(InviteLink.of, info.context, ways_in.links, self.outcome.item_id)


@object_type
class InviteLinkAcceptPayload(WithOrganization, ProjectPayload):
    """The outcome of using an invite link."""


@object_type
class InviteLinkMutations:
    """Invite links."""

    @mutation(guards.IsActor)
    async def invite_link_create(
        self, info: Info, input: In[InviteLinkCreateInput]
    ) -> InviteLinkPayload | None:
        """Make a link to share, for a role to which you could invite. It never makes an owner."""
        place = PlaceId.either(input.resource_id, "resourceId")
        wanted = links.NewLink(
            input.role, input.expires_at, input.membership_expires_at, input.max_uses
        )
        return InviteLinkPayload(outcome=await info.context.write(links.create, place, wanted))

    @mutation(guards.IsActor)
    async def invite_link_revoke(
        self, info: Info, input: In[InviteLinkRevokeInput]
    ) -> InviteLinkPayload | None:
        """End a link. Those who have used it keep their roles."""
        outcome = await info.context.write(links.revoke, input.invite_link_id)
        return InviteLinkPayload(outcome=outcome)

    @mutation(guards.IsPerson)
    async def invite_link_accept(
        self, info: Info, input: In[InviteLinkAcceptInput]
    ) -> InviteLinkAcceptPayload | None:
        """Take the role that a link gives. One that you already have there stays as it is."""
        return InviteLinkAcceptPayload(outcome=await info.context.write(links.accept, input.token))
