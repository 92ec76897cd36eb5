"""Projects themselves."""

import strawberry
from strawberry.scalars import JSON

from app.actions import projects
from app.actions.members import changes
from app.actions.projects import ProjectFields
from app.api import permissions as guards
from app.api.context import Info
from app.api.descriptions import clearable, described, given, input_type, object_type, optional
from app.api.mutations.base import METADATA, OWN_ID, In, OrganizationInput, ProjectInput, mutation
from app.api.mutations.payloads import DeletePayload, LeavePayload, ProjectPayload
from app.domain.changes import KEEP
from app.domain.role_model import Visibility


@input_type
class ProjectCreateInput(OrganizationInput):
    """A new project."""

    name: str = described("Its name.")
    description: str | None = optional("What it is about.")
    visibility: Visibility | None = described(
        "Who sees it without being a member. The role model must offer this choice.",
        default=Visibility.PRIVATE,
    )
    owner_id: strawberry.ID | None = optional(
        "For service keys: the user who gets the role that its creator would get."
    )
    external_id: str | None = optional(OWN_ID)
    metadata: JSON | None = optional(METADATA)


@input_type
class ProjectUpdateInput(ProjectInput):
    """What to change about a project."""

    name: str | None = clearable("Its name; needs project.edit.")
    description: str | None = clearable("What it is about; needs project.edit.")
    visibility: Visibility | None = clearable("Who else sees it; needs project.settings.")
    external_id: str | None = clearable(OWN_ID)
    metadata: JSON | None = clearable(METADATA)


@input_type
class ProjectDeleteInput(ProjectInput):
    """The project to delete."""


@input_type
class ProjectLeaveInput(ProjectInput):
    """The project to leave."""


@input_type
class ProjectOwnershipTransferInput(ProjectInput):
    """The project and its next owner."""

    user_id: strawberry.ID = described("Someone with a direct role on it.")


@object_type
class ProjectMutations:
    """Projects."""

    @mutation(guards.MayCreateProjects)
    async def project_create(
        self, info: Info, input: In[ProjectCreateInput]
    ) -> ProjectPayload | None:
        """Create a project."""
        fields = ProjectFields(
            input.name,
            input.description,
            input.visibility or Visibility.PRIVATE,
            KEEP if input.external_id is None else input.external_id,
            KEEP if input.metadata is None else input.metadata,
        )
        return ProjectPayload(
            outcome=await info.context.write(projects.create, input.place, fields, input.owner_id)
        )

    @mutation(guards.MayViewProject)
    async def project_update(
        self, info: Info, input: In[ProjectUpdateInput]
    ) -> ProjectPayload | None:
        """Change a project. Each field of the input says which permission it needs."""
        fields = ProjectFields(
            given(input.name),
            given(input.description),
            given(input.visibility),
            given(input.external_id),
            given(input.metadata),
        )
        return ProjectPayload(
            outcome=await info.context.write(projects.update, input.place, fields)
        )

    @mutation(guards.MayDeleteProject)
    async def project_delete(
        self, info: Info, input: In[ProjectDeleteInput]
    ) -> DeletePayload | None:
        """Delete a project with its roles, invites and requests."""
        return DeletePayload(outcome=await info.context.write(projects.delete, input.place))

    @mutation(guards.IsPerson, guards.MayViewProject)
    async def project_leave(self, info: Info, input: In[ProjectLeaveInput]) -> LeavePayload | None:
        """Give up your own direct role on a project."""
        return LeavePayload(outcome=await info.context.write(changes.leave, input.place))

    @mutation(guards.MayTransferOwnership)
    async def project_ownership_transfer(
        self, info: Info, input: In[ProjectOwnershipTransferInput]
    ) -> ProjectPayload | None:
        """Hand a project to another member. The former owner gets the next role down."""
        outcome = await info.context.write(changes.transfer_ownership, input.place, input.user_id)
        return ProjectPayload(outcome=outcome)
