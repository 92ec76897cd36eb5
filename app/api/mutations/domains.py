"""An organization's email domains, joining by them, and letting a leaver back in."""

import strawberry

from app.actions import deactivations, domains
from app.api import permissions as guards
from app.api.context import Info
from app.api.descriptions import described, input_type, object_type, optional
from app.api.mutations.base import In, OrganizationInput, mutation
from app.api.mutations.organizations import OrganizationPayload
from app.domain.join_policy import DomainJoin


@input_type
class OrganizationDomainsSetInput(OrganizationInput):
    """An organization's email domains."""

    domains: list[str] = described(
        "All that you have verified to be its own. A subdomain needs an entry of its own."
    )
    directory_self_service: bool | None = optional(
        "Whether its owners may connect a directory for these domains. Left out, it stays."
    )


@input_type
class OrganizationJoinPolicySetInput(OrganizationInput):
    """What to change about an organization's join policy. What is left out stays."""

    domain_join: DomainJoin | None = optional("Whether people in its domains can join.")
    members_from_domains_only: bool | None = optional("Whether new members must be in them.")
    guests_from_domains_only: bool | None = optional("Whether new guests must be in them.")


@input_type
class OrganizationJoinInput(OrganizationInput):
    """The organization to join."""


@input_type
class DeactivationLiftInput(OrganizationInput):
    """Whom to let back in."""

    user_id: strawberry.ID = described("One of its `deactivatedPeople`.")


@object_type
class DomainMutations:
    """Domains."""

    @mutation(guards.HasManageScope)
    async def organization_domains_set(
        self, info: Info, input: In[OrganizationDomainsSetInput]
    ) -> OrganizationPayload | None:
        """Say which email domains are an organization's. Roster takes your word for it."""
        outcome = await info.context.write(
            domains.set_domains, input.place, input.domains, input.directory_self_service
        )
        return OrganizationPayload(outcome=outcome)

    @mutation(guards.MayManageOrganizationMembers)
    async def organization_join_policy_set(
        self, info: Info, input: In[OrganizationJoinPolicySetInput]
    ) -> OrganizationPayload | None:
        """Say who may join. It needs the highest role. Those who are in already stay."""
        outcome = await info.context.write(
            domains.set_policy,
            input.place,
            domain_join=input.domain_join,
            members_from_domains_only=input.members_from_domains_only,
            guests_from_domains_only=input.guests_from_domains_only,
        )
        return OrganizationPayload(outcome=outcome)

    @mutation(guards.IsPerson)
    async def organization_join(
        self, info: Info, input: In[OrganizationJoinInput]
    ) -> OrganizationPayload | None:
        """Join one of your `joinableOrganizations`, in its lowest role."""
        return OrganizationPayload(outcome=await info.context.write(domains.join, input.place))

    @mutation(guards.MayManageOrganizationMembers)
    async def deactivation_lift(
        self, info: Info, input: In[DeactivationLiftInput]
    ) -> OrganizationPayload | None:
        """Let someone be given a role again, until the directory next deactivates them. It needs
        the highest role, and gives them none.
        """
        outcome = await info.context.write(deactivations.lift_by_hand, input.place, input.user_id)
        return OrganizationPayload(outcome=outcome)
