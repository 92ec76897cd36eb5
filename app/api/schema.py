"""The schema. Run as a module, it prints schema.graphql."""

import strawberry
from strawberry.schema.config import StrawberryConfig

from app.api.descriptions import object_type
from app.api.execution.executor import PlannedExecutor
from app.api.mutations.access_requests import AccessRequestMutations
from app.api.mutations.account import AccountMutations
from app.api.mutations.account_merge import MergingMutations
from app.api.mutations.billing import BillingMutations
from app.api.mutations.custom_roles import CustomRoleMutations
from app.api.mutations.directories import DirectoryMutations
from app.api.mutations.domains import DomainMutations
from app.api.mutations.history import HistoryMutations
from app.api.mutations.host_accounts import HostAccountMutations
from app.api.mutations.imports import ImportMutations
from app.api.mutations.invite_links import InviteLinkMutations
from app.api.mutations.invites import InviteMutations
from app.api.mutations.members import MemberMutations
from app.api.mutations.memberships import MembershipMutations
from app.api.mutations.offers import OfferMutations
from app.api.mutations.organizations import OrganizationMutations
from app.api.mutations.projects import ProjectMutations
from app.api.mutations.teams import TeamMutations
from app.api.mutations.webhooks import WebhookMutations
from app.api.query import Query
from app.api.subgraph.entities import ANY_SCALAR, Representation
from app.api.subscription import Subscription


@object_type
class Mutation(
    DirectoryMutations,
    WebhookMutations,
    HistoryMutations,
    BillingMutations,
    OfferMutations,
    AccessRequestMutations,
    DomainMutations,
    InviteLinkMutations,
    InviteMutations,
    ImportMutations,
    MembershipMutations,
    CustomRoleMutations,
    TeamMutations,
    MemberMutations,
    ProjectMutations,
    OrganizationMutations,
    HostAccountMutations,
    MergingMutations,
    AccountMutations,
):
    """A mutation refused as a whole is null, with `extensions.code`. What a person can put right
    comes in `userErrors`, or in the `error` of a batch's row.
    """


schema = strawberry.Schema(
    Query,
    Mutation,
    Subscription,
    execution_context_class=PlannedExecutor,
    config=StrawberryConfig(scalar_map={Representation: ANY_SCALAR}),
)

if __name__ == "__main__":
    print(schema.as_str())
