"""Teams, their members, and their roles on projects."""

from datetime import datetime

import strawberry

from app.actions.teams import lifecycle, members, project_roles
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
    OWN_ID,
    BatchInput,
    In,
    Input,
    OrganizationInput,
    Payload,
    ProjectInput,
    RowResult,
    mutation,
)
from app.api.mutations.payloads import DeletePayload, LeavePayload, ProjectPayload
from app.api.types.teams import Team


@input_type
class TeamCreateInput(OrganizationInput):
    """A new team."""

    name: str = described("Its name, which no other team there may have in any letter case.")
    external_id: str | None = optional(OWN_ID)


@input_type
class TeamDeleteInput(Input):
    """The team to delete."""

    team_id: strawberry.ID = described("The team.")


@input_type
class TeamUpdateInput(TeamDeleteInput):
    """What to change about a team."""

    name: str | None = clearable("Its name.")
    external_id: str | None = clearable(OWN_ID)


@input_type
class TeamMemberRow:
    """Someone who is to be in the team."""

    user_id: strawberry.ID = described("A member of the organization.")
    is_maintainer: bool | None = optional(
        "Whether they maintain the team, and so may change its members. Left out, it stays as"
        " it is, or is false for someone new."
    )


@input_type
class TeamMembersAddInput(BatchInput, TeamDeleteInput):
    """People to add to a team, or to make its maintainers."""

    rows: list[TeamMemberRow] = described("Whom to add.")


@input_type
class TeamMembersRemoveInput(BatchInput, TeamDeleteInput):
    """People to take out of a team."""

    user_ids: list[strawberry.ID] = described("Whom to remove.")


@input_type
class TeamRoleRow:
    """A team's role on the project."""

    team_id: strawberry.ID = described("A team of the project's organization.")
    role: str = described("The key of the role, or the id of a custom role.")
    expires_at: datetime | None = clearable("When the role will expire; null for never.")
    expected_role: str | None = optional(
        "The role that you saw, named like `role`. If it is another by now, the row is CONFLICT."
    )


@input_type
class ProjectTeamsSetRoleInput(BatchInput, ProjectInput):
    """Roles to give to teams."""

    rows: list[TeamRoleRow] = described("Which teams get which roles.")


@input_type
class ProjectTeamsRemoveInput(BatchInput, ProjectInput):
    """The teams to remove from a project."""

    team_ids: list[strawberry.ID] = described("The teams.")


@object_type
class TeamPayload(Payload):
    """The outcome of a change to a team."""

    @field()
    async def team(self, info: Info) -> Team | None:
        """The team, after the change."""
        return await Team.load(info.context, self.outcome.item_id)


@object_type
class TeamMemberResult(RowResult):
    """What became of one person in a team."""


@object_type
class TeamMembersPayload(TeamPayload):
    """The outcome of a batch of a team's members."""

    @field()
    def results(self) -> list[TeamMemberResult]:
        """One for each row, in order."""
        return self.results_as(TeamMemberResult)


@object_type
class ProjectTeamResult(RowResult):
    """What became of one team on a project."""


@object_type
class ProjectTeamsPayload(ProjectPayload):
    """The outcome of a batch of a project's teams."""

    @field()
    def results(self) -> list[ProjectTeamResult]:
        """One for each row, in order."""
        return self.results_as(ProjectTeamResult)


@input_type
class TeamLeaveInput(Input):
    """The team to leave."""

    team_id: strawberry.ID = described("The team.")
    dry_run: bool | None = described("Give the result, but change nothing.", default=False)


@object_type
class TeamMutations:
    """Teams."""

    @mutation(guards.MayManageOrganizationMembers)
    async def team_create(self, info: Info, input: In[TeamCreateInput]) -> TeamPayload | None:
        """Create a team, with nobody in it."""
        outcome = await info.context.write(
            lifecycle.create, input.place, input.name, input.external_id
        )
        return TeamPayload(outcome=outcome)

    @mutation(guards.IsActor)
    async def team_update(self, info: Info, input: In[TeamUpdateInput]) -> TeamPayload | None:
        """Rename a team, or set its `externalId`. You need org.members.manage."""
        name, external_id = given(input.name), given(input.external_id)
        return TeamPayload(
            outcome=await info.context.write(lifecycle.update, input.team_id, name, external_id)
        )

    @mutation(guards.IsActor)
    async def team_delete(self, info: Info, input: In[TeamDeleteInput]) -> DeletePayload | None:
        """Delete a team. Its members lose the roles that it gave. You need org.members.manage."""
        return DeletePayload(outcome=await info.context.write(lifecycle.delete, input.team_id))

    @mutation(guards.IsActor)
    async def team_members_add(
        self, info: Info, input: In[TeamMembersAddInput]
    ) -> TeamMembersPayload | None:
        """Add members, as a maintainer or with org.members.manage. That gives them all of the
        team's roles, so the caller must hold those too.
        """
        rows = [members.TeamMemberRow(row.user_id, row.is_maintainer) for row in input.rows]
        outcome = await info.context.write(members.add, input.team_id, rows, input.options)
        return TeamMembersPayload(outcome=outcome)

    @mutation(guards.IsActor)
    async def team_members_remove(
        self, info: Info, input: In[TeamMembersRemoveInput]
    ) -> TeamMembersPayload | None:
        """Remove members from a team. You must maintain it, or have org.members.manage."""
        outcome = await info.context.write(
            members.remove, input.team_id, input.user_ids, input.options
        )
        return TeamMembersPayload(outcome=outcome)

    @mutation(guards.IsPerson)
    async def team_leave(self, info: Info, input: In[TeamLeaveInput]) -> LeavePayload | None:
        """Leave a team that no directory manages, and lose the roles that it gave you."""
        outcome = await info.context.write(
            members.leave, input.team_id, dry_run=bool(input.dry_run)
        )
        return LeavePayload(outcome=outcome)

    @mutation(guards.MayManageMembers)
    async def project_teams_set_role(
        self, info: Info, input: In[ProjectTeamsSetRoleInput]
    ) -> ProjectTeamsPayload | None:
        """Give teams a role on a project, or change it. It also needs org.view."""
        rows = [
            project_roles.TeamRoleRow(
                row.team_id, row.role, given(row.expires_at), row.expected_role
            )
            for row in input.rows
        ]
        outcome = await info.context.write(
            project_roles.set_roles, input.place, rows, input.options
        )
        return ProjectTeamsPayload(outcome=outcome)

    @mutation(guards.MayManageMembers)
    async def project_teams_remove(
        self, info: Info, input: In[ProjectTeamsRemoveInput]
    ) -> ProjectTeamsPayload | None:
        """Take teams' roles on a project away. It also needs org.view."""
        outcome = await info.context.write(
            project_roles.remove, input.place, input.team_ids, input.options
        )
        return ProjectTeamsPayload(outcome=outcome)
