"""The batches that add, change and remove members, for organizations and for projects."""

from collections.abc import Awaitable
from datetime import datetime

import strawberry

from app.actions.invites import send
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
from app.api.mutations.base import (
    BatchInput,
    In,
    OrganizationInput,
    ProjectInput,
    RowResult,
    mutation,
)
from app.api.mutations.payloads import ProjectPayload, WithOrganization
from app.api.types.common import load_as
from app.api.types.members import OrganizationMember, ProjectMember
from app.api.types.named_members import organization_members, project_members
from app.api.types.pending import Invite
from app.reads import pending


@input_type
class InviteRow:
    """Someone to bring in, by either `email` or `userId`."""

    email: str | None = optional("Their address.")
    user_id: strawberry.ID | None = optional("A member or a guest of the organization.")
    role: str = described("The key of their role or, on a project, the id of a custom role.")
    name: str | None = optional("Used only if this creates their account.")
    expires_at: datetime | None = optional("When their membership is to end.")


@input_type
class RoleRow:
    """A member's new role."""

    user_id: strawberry.ID = described("The member.")
    role: str = described("The key of the role or, on a project, the id of a custom role.")
    expires_at: datetime | None = clearable("When the role is to end; null for never.")
    expected_role: str | None = optional(
        "The role that you saw, named like `role`. If it is another by now, the row is CONFLICT."
    )


@input_type
class _Inviting(BatchInput):
    """People to bring in."""

    rows: list[InviteRow] = described("Whom to bring in.")

    @property
    def action_rows(self) -> list[send.InviteRow]:
        return [send.InviteRow(**vars(row)) for row in self.rows]


@input_type
class _SettingRoles(BatchInput):
    """Roles to set."""

    rows: list[RoleRow] = described("Whose roles to set.")

    @property
    def action_rows(self) -> list[changes.RoleRow]:
        return [
            changes.RoleRow(row.user_id, row.role, given(row.expires_at), row.expected_role)
            for row in self.rows
        ]


@input_type
class _Removing(BatchInput):
    """People to remove."""

    user_ids: list[strawberry.ID] = described("Whom to remove.")


@input_type
class OrganizationMembersInviteInput(_Inviting, OrganizationInput):
    """People to bring into an organization."""


@input_type
class OrganizationMembersSetRoleInput(_SettingRoles, OrganizationInput):
    """Roles to set in an organization."""


@input_type
class OrganizationMembersRemoveInput(_Removing, OrganizationInput):
    """Members and guests to remove from an organization."""

    keep_project_roles: bool | None = described(
        "Make members guests: they keep their direct roles on projects, and lose what they "
        "inherit. Whoever has no direct role is simply removed. Needs a role model with guests.",
        default=False,
    )


@input_type
class ProjectMembersInviteInput(_Inviting, ProjectInput):
    """People to bring onto a project."""


@input_type
class ProjectMembersSetRoleInput(_SettingRoles, ProjectInput):
    """Direct roles to set on a project."""


@input_type
class ProjectMembersRemoveInput(_Removing, ProjectInput):
    """People whose direct role on a project is to go."""


@object_type
class _MemberResult(RowResult):
    """What the results for both kinds of member have."""

    @field()
    def role(self) -> str | None:
        """The role that they now have or are offered; in a dry run, would."""
        return self.row.role

    @field()
    async def invite(self, info: Info) -> Invite | None:
        """The invite, if one was sent."""
        return await load_as(Invite.of, info.context, pending.invites, self.row.item_id)


@object_type
class OrganizationMemberResult(_MemberResult):
    """What became of one person in an organization."""

    @field(graphql_type=OrganizationMember | None)
    def member(self, info: Info) -> Awaitable[OrganizationMember | None]:
        """The membership as it now stands; null if there is none."""
        return info.context.load(
            organization_members, (self.outcome.organization_id, self.row.user_id)
        )


@object_type
class ProjectMemberResult(_MemberResult):
    """What became of one person on a project."""

    @field(graphql_type=ProjectMember | None)
    def member(self, info: Info) -> Awaitable[ProjectMember | None]:
        """The membership as it now stands; null if no direct or inherited role remains."""
        return info.context.load(project_members, (self.outcome.project_id, self.row.user_id))


@object_type
class OrganizationMembersPayload(WithOrganization):
    """The outcome of a batch of an organization's members."""

    @field()
    def results(self) -> list[OrganizationMemberResult]:
        """One for each row, in order."""
        return self.results_as(OrganizationMemberResult)


@object_type
class ProjectMembersPayload(ProjectPayload):
    """The outcome of a batch of a project's members."""

    @field()
    def results(self) -> list[ProjectMemberResult]:
        """One for each row, in order."""
        return self.results_as(ProjectMemberResult)


@object_type
class MemberMutations:
    """Members."""

    @mutation(guards.MayManageOrganizationMembers)
    async def organization_members_invite(
        self, info: Info, input: In[OrganizationMembersInviteInput]
    ) -> OrganizationMembersPayload | None:
        """Add people at once or invite them, as the role model says."""
        outcome = await info.context.write(
            send.invite_people, input.place, input.action_rows, input.options
        )
        return OrganizationMembersPayload(outcome=outcome)

    @mutation(guards.MayManageOrganizationMembers)
    async def organization_members_set_role(
        self, info: Info, input: In[OrganizationMembersSetRoleInput]
    ) -> OrganizationMembersPayload | None:
        """Set members' roles and when they end."""
        outcome = await info.context.write(
            changes.set_roles, input.place, input.action_rows, input.options
        )
        return OrganizationMembersPayload(outcome=outcome)

    @mutation(guards.MayViewOrganization)
    async def organization_members_remove(
        self, info: Info, input: In[OrganizationMembersRemoveInput]
    ) -> OrganizationMembersPayload | None:
        """Remove members and guests. For anyone but oneself, it also needs org.members.manage."""
        outcome = await info.context.write(
            changes.remove,
            input.place,
            input.user_ids,
            input.options,
            keep_project_roles=bool(input.keep_project_roles),
        )
        return OrganizationMembersPayload(outcome=outcome)

    @mutation(guards.MayInvite)
    async def project_members_invite(
        self, info: Info, input: In[ProjectMembersInviteInput]
    ) -> ProjectMembersPayload | None:
        """Add people at once or invite them, as the role model says."""
        outcome = await info.context.write(
            send.invite_people, input.place, input.action_rows, input.options
        )
        return ProjectMembersPayload(outcome=outcome)

    @mutation(guards.MayManageMembers)
    async def project_members_set_role(
        self, info: Info, input: In[ProjectMembersSetRoleInput]
    ) -> ProjectMembersPayload | None:
        """Set members' direct roles and when they end. Someone who only inherits gets one."""
        outcome = await info.context.write(
            changes.set_roles, input.place, input.action_rows, input.options
        )
        return ProjectMembersPayload(outcome=outcome)

    @mutation(guards.MayViewProject)
    async def project_members_remove(
        self, info: Info, input: In[ProjectMembersRemoveInput]
    ) -> ProjectMembersPayload | None:
        """Remove direct roles. For anyone but oneself, it also needs members.manage."""
        outcome = await info.context.write(
            changes.remove, input.place, input.user_ids, input.options
        )
        return ProjectMembersPayload(outcome=outcome)
