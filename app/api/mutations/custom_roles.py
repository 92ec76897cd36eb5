"""An organization's own project roles."""

import strawberry

from app.actions.custom_roles import definitions
from app.api import permissions as guards
from app.api.context import Info
from app.api.descriptions import clearable, described, field, given, input_type, object_type
from app.api.mutations.base import In, Input, OrganizationInput, Payload, mutation
from app.api.mutations.payloads import DeletePayload
from app.api.types.common import load_as
from app.api.types.custom_roles import CustomRole
from app.reads import teams

_ADDED = (
    "The permissions that it adds to its base role, from the role model's `addablePermissions`."
)


@input_type
class CustomRoleCreateInput(OrganizationInput):
    """A new custom role."""

    name: str = described("Its name, which no other role there may have.")
    base_role: str = described(
        "The key of the project role that it builds on. It can't be changed later."
    )
    added_permissions: list[str] = described(_ADDED)


@input_type
class CustomRoleUpdateInput(Input):
    """What to change about a custom role."""

    custom_role_id: strawberry.ID = described("The role.")
    name: str | None = clearable("Its name.")
    added_permissions: list[str] | None = clearable(_ADDED)


@input_type
class CustomRoleDeleteInput(Input):
    """The custom role to delete."""

    custom_role_id: strawberry.ID = described("The role.")
    force: bool | None = described(
        "Delete it even if it is in use. Those who hold it get its base role.", default=False
    )


@object_type
class CustomRolePayload(Payload):
    """The outcome of a change to a custom role."""

    @field()
    async def custom_role(self, info: Info) -> CustomRole | None:
        """The role, after the change."""
        return await load_as(CustomRole.of, info.context, teams.custom_roles, self.outcome.item_id)


@object_type
class CustomRoleMutations:
    """Custom roles."""

    @mutation(guards.MayViewOrganization)
    async def custom_role_create(
        self, info: Info, input: In[CustomRoleCreateInput]
    ) -> CustomRolePayload | None:
        """Create a custom project role. You need the organization's highest role."""
        outcome = await info.context.write(
            definitions.create, input.place, input.name, input.base_role, input.added_permissions
        )
        return CustomRolePayload(outcome=outcome)

    @mutation(guards.IsActor)
    async def custom_role_update(
        self, info: Info, input: In[CustomRoleUpdateInput]
    ) -> CustomRolePayload | None:
        """Change a custom role for all who hold it. You need the organization's highest role."""
        name, added = given(input.name), given(input.added_permissions)
        outcome = await info.context.write(definitions.update, input.custom_role_id, name, added)
        return CustomRolePayload(outcome=outcome)

    @mutation(guards.IsActor)
    async def custom_role_delete(
        self, info: Info, input: In[CustomRoleDeleteInput]
    ) -> DeletePayload | None:
        """Delete a custom role. You need the organization's highest role."""
        outcome = await info.context.write(
            definitions.delete, input.custom_role_id, force=bool(input.force)
        )
        return DeletePayload(outcome=outcome)
