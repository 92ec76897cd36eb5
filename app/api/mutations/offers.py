"""Moving a project to another organization."""

import strawberry

from app.actions import offers
from app.api import permissions as guards
from app.api.context import Info
from app.api.descriptions import described, field, input_type, object_type
from app.api.mutations.base import In, Input, ProjectInput, mutation
from app.api.mutations.payloads import ProjectPayload
from app.api.types.common import load_as
from app.api.types.pending import ProjectOffer
from app.domain.ids import PlaceId
from app.reads import pending


@input_type
class ProjectOfferCreateInput(ProjectInput):
    """The project, and where it is to go."""

    organization_id: strawberry.ID = described("Another organization with the same role model.")


@input_type
class ProjectOfferAcceptInput(Input):
    """The offer to accept."""

    offer_id: strawberry.ID = described("A pending offer.")


@input_type
class ProjectOfferDeclineInput(ProjectOfferAcceptInput):
    """The offer to decline."""


@input_type
class ProjectOfferWithdrawInput(ProjectOfferAcceptInput):
    """The offer to take back."""


@object_type
class ProjectOfferPayload(ProjectPayload):
    """The outcome of making or answering an offer."""

    @field()
    async def offer(self, info: Info) -> ProjectOffer | None:
        """The offer, after the change."""
        return await load_as(ProjectOffer.of, info.context, pending.offers, self.outcome.item_id)


@object_type
class OfferMutations:
    """Offers of projects."""

    @mutation(guards.MayTransfer)
    async def project_offer_create(
        self, info: Info, input: In[ProjectOfferCreateInput]
    ) -> ProjectOfferPayload | None:
        """Offer a project to another organization, for 7 days. It moves at once if the caller may
        also accept it.
        """
        target = PlaceId.organization(input.organization_id)
        return ProjectOfferPayload(
            outcome=await info.context.write(offers.create, input.place, target)
        )

    @mutation(guards.IsActor)
    async def project_offer_accept(
        self, info: Info, input: In[ProjectOfferAcceptInput]
    ) -> ProjectOfferPayload | None:
        """Accept an offer, which moves the project with its direct roles. You need
        org.projects.create in the receiving organization.
        """
        return ProjectOfferPayload(outcome=await info.context.write(offers.accept, input.offer_id))

    @mutation(guards.IsActor)
    async def project_offer_decline(
        self, info: Info, input: In[ProjectOfferDeclineInput]
    ) -> ProjectOfferPayload | None:
        """Turn an offer down. You need org.projects.create in the receiving organization."""
        return ProjectOfferPayload(outcome=await info.context.write(offers.decline, input.offer_id))

    @mutation(guards.IsActor)
    async def project_offer_withdraw(
        self, info: Info, input: In[ProjectOfferWithdrawInput]
    ) -> ProjectOfferPayload | None:
        """Take an offer back. You need project.transfer on the project."""
        return ProjectOfferPayload(
            outcome=await info.context.write(offers.withdraw, input.offer_id)
        )
