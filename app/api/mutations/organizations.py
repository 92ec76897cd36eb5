"""Organizations themselves."""

import strawberry
from strawberry.scalars import JSON

from app.actions import organizations
from app.actions.members import changes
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
from app.api.mutations.base import METADATA, OWN_ID, In, Input, OrganizationInput, mutation
from app.api.mutations.payloads import DeletePayload, LeavePayload, WithOrganization
from app.api.types.common import public_id
from app.domain.ids import Kind


@input_type
class OrganizationCreateInput(Input):
    """A new organization."""

    name: str = described("Its name.")
    role_model: str | None = optional(
        "The key of its role model, which can't be changed later. If it is left out, the default."
    )
    owner_email: str | None = optional("For service keys: its first owner, by email address.")
    owner_id: strawberry.ID | None = optional("For service keys: its first owner, by id.")
    external_id: str | None = optional(OWN_ID)
    metadata: JSON | None = optional(METADATA)


@input_type
class OrganizationUpdateInput(OrganizationInput):
    """What to change about an organization."""

    name: str | None = clearable("Its name.")
    external_id: str | None = clearable(OWN_ID)
    metadata: JSON | None = clearable(METADATA)


@input_type
class OrganizationDeleteInput(OrganizationInput):
    """The organization to delete."""


@input_type
class OrganizationLeaveInput(OrganizationInput):
    """The organization to leave."""


@object_type
class OrganizationPayload(WithOrganization):
    """The outcome of a change to an organization."""

    @field()
    def organization_id(self) -> strawberry.ID | None:
        """The organization's id. Even a service key that may not read the organization gets it."""
        key = self.outcome.organization_id
        return public_id(Kind.ORGANIZATION, key) if key else None


@object_type
class OrganizationMutations:
    """Organizations."""

    @mutation(guards.MayCreateOrganization)
    async def organization_create(
        self, info: Info, input: In[OrganizationCreateInput]
    ) -> OrganizationPayload | None:
        """Create an organization. The caller gets its highest role; a service key names who gets
        it.
        """
        outcome = await info.context.write(
            organizations.create,
            input.name,
            input.role_model,
            owner_email=input.owner_email,
            owner_id=input.owner_id,
            external_id=input.external_id,
            metadata=input.metadata,
        )
        return OrganizationPayload(outcome=outcome)

    @mutation(guards.MayEditOrganization)
    async def organization_update(
        self, info: Info, input: In[OrganizationUpdateInput]
    ) -> OrganizationPayload | None:
        """Rename an organization, or set its `externalId` or `metadata`."""
        outcome = await info.context.write(
            organizations.update,
            input.place,
            given(input.name),
            given(input.external_id),
            given(input.metadata),
        )
        return OrganizationPayload(outcome=outcome)

    @mutation(guards.MayDeleteOrganization)
    async def organization_delete(
        self, info: Info, input: In[OrganizationDeleteInput]
    ) -> DeletePayload | None:
        """Delete an organization, with its projects and everything else in it."""
        return DeletePayload(outcome=await info.context.write(organizations.delete, input.place))

    @mutation(guards.IsPerson)
    async def organization_leave(
        self, info: Info, input: In[OrganizationLeaveInput]
    ) -> LeavePayload | None:
        """Leave an organization, as a member or as a guest, giving up every role, invite and
        request there.
        """
        return LeavePayload(outcome=await info.context.write(changes.leave, input.place))
