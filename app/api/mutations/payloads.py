"""Payloads that mutations on several subjects return."""

import strawberry

from app.api.context import Info
from app.api.descriptions import field, object_type
from app.api.mutations.base import Payload
from app.api.types.common import public_id
from app.api.types.organization import Organization
from app.api.types.project import Project
from app.api.types.viewer import Viewer
from app.domain.ids import Kind


@object_type
class WithOrganization(Payload):
    """A payload that shows an organization."""

    @field()
    async def organization(self, info: Info) -> Organization | None:
        """The organization as it now stands, if the caller sees it."""
        return await Organization.load(info.context, self.outcome.organization_id)


@object_type
class ProjectPayload(Payload):
    """The outcome of a change to a project."""

    @field()
    async def project(self, info: Info) -> Project | None:
        """The project as it now stands, if the caller sees it."""
        return await Project.load(info.context, self.outcome.project_id)


@object_type
class ViewerPayload(Payload):
    """The outcome of a change to what is the viewer's own."""

    @field()
    def viewer(self, info: Info) -> Viewer | None:
        """The viewer as they now stand."""
        return Viewer.of(info.context)


@object_type
class DeletePayload(Payload):
    """The outcome of deleting something."""

    @field()
    def deleted_id(self) -> strawberry.ID | None:
        """The id of what is gone."""
        outcome = self.outcome
        other = strawberry.ID(outcome.value) if outcome.value else None
        named = (
            (Kind.PROJECT, outcome.project_id),
            (Kind.ORGANIZATION, outcome.organization_id),
            (Kind.USER, outcome.user_id),
        )
        return next((public_id(kind, key) for kind, key in named if key), other)


@object_type
class LeavePayload(Payload):
    """The outcome of leaving."""

    @field()
    def remaining_role(self) -> str | None:
        """The role that the caller still has there, from another source."""
        return self.outcome.value
