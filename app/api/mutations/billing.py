"""Plans and billing links."""

from datetime import datetime

import strawberry

from app.actions import billing_links, organizations
from app.api import permissions as guards
from app.api.context import Info
from app.api.descriptions import described, field, input_type, object_type, optional
from app.api.mutations.base import In, Input, OrganizationInput, Payload, mutation
from app.api.types.billing import BillingLink
from app.api.types.common import load_as
from app.reads import billing


@input_type
class OrganizationPlanSetInput(OrganizationInput):
    """An organization's new plan."""

    plan: str = described("One of its role model's plans, or any name if that lists none.")


@input_type
class BillingLinkCreateInput(OrganizationInput):
    """A new billing link."""

    label: str | None = optional("Whom or what it is for.")
    expires_at: datetime | None = optional(
        "When it stops working, within a year. If it is left out, in 30 days."
    )


@input_type
class BillingLinkRevokeInput(Input):
    """The billing link to revoke."""

    billing_link_id: strawberry.ID = described("The link.")


@object_type
class OrganizationPlanPayload(Payload):
    """The outcome of setting a plan."""

    @field()
    def plan(self) -> str | None:
        """The organization's plan after the change."""
        return self.outcome.value


@object_type
class BillingLinkPayload(Payload):
    """The outcome of issuing or revoking a billing link."""

    @field()
    async def billing_link(self, info: Info) -> BillingLink | None:
        """The link, after the change."""
        return await load_as(BillingLink.of, info.context, billing.links, self.outcome.item_id)

    @field()
    async def token(self, info: Info) -> str | None:
        """The secret of a new link. It can't be shown again."""
        return await self._token(info)

    @field()
    async def url(self, info: Info) -> str | None:
        """The URL of a new link, with its token."""
        token, settings = await self._token(info), info.context.services.settings
        return settings.link(settings.billing_url, token=token) if token else None

    async def _token(self, info: Info) -> str | None:
        link = await load_as(BillingLink.of, info.context, billing.links, self.outcome.item_id)
        return self.outcome.token if link else None


@object_type
class BillingMutations:
    """Billing."""

    @mutation(guards.HasPlansScope)
    async def organization_plan_set(
        self, info: Info, input: In[OrganizationPlanSetInput]
    ) -> OrganizationPlanPayload | None:
        """Set an organization's plan. Moving to a smaller plan removes no members."""
        outcome = await info.context.write(organizations.set_plan, input.place, input.plan)
        return OrganizationPlanPayload(outcome=outcome)

    @mutation(guards.MayManageBilling)
    async def billing_link_create(
        self, info: Info, input: In[BillingLinkCreateInput]
    ) -> BillingLinkPayload | None:
        """Issue a link with which someone outside sees the organization's name, plan and usage."""
        outcome = await info.context.write(
            billing_links.create, input.place, input.label, input.expires_at
        )
        return BillingLinkPayload(outcome=outcome)

    @mutation(guards.IsActor)
    async def billing_link_revoke(
        self, info: Info, input: In[BillingLinkRevokeInput]
    ) -> BillingLinkPayload | None:
        """Revoke a billing link. You need org.billing.manage."""
        outcome = await info.context.write(billing_links.revoke, input.billing_link_id)
        return BillingLinkPayload(outcome=outcome)
