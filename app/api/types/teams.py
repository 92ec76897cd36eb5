"""Teams, their members, and the roles that they hold."""

from datetime import datetime
from functools import partial
from typing import TYPE_CHECKING, Annotated, Self
from uuid import UUID

import strawberry

from app.access.facts import role_from
from app.api import permissions as guards
from app.api.context import Context, Info
from app.api.descriptions import argument, described, field, object_type
from app.api.permissions import if_visible
from app.api.types.candidates import Candidate, CandidateSearch
from app.api.types.common import Node, User, load_as, public_id
from app.api.types.connection import DEFAULT_PAGE_SIZE, After, Connection, First, connect
from app.api.types.custom_roles import CustomRole, custom_role_of
from app.db.sql import Row
from app.domain import team_rules
from app.domain.access import Access, Grant
from app.domain.allowed import may_grant_to_team
from app.domain.granting import passes
from app.domain.ids import Kind
from app.reads import candidates, teams
from app.reads.places import access_in
from app.reads.reader import Reader

if TYPE_CHECKING:
    from app.api.types.organization import Organization
    from app.api.types.project import Project

LazyOrganization = Annotated["Organization", strawberry.lazy("app.api.types.organization")]
LazyProject = Annotated["Project", strawberry.lazy("app.api.types.project")]


def _held(reader: Reader, row: Row) -> Grant:
    return Grant(role_from(reader.model_of(row), row["role"], row["custom"]), row["expires_at"])


@object_type
class TeamMember:
    """Someone in a team."""

    access: strawberry.Private[Access]  # the viewer's, to the organization
    is_viewer: strawberry.Private[bool]
    address_typed: strawberry.Private[bool] = False

    user: User = described("Who it is.")
    email: str | None = described("Their verified email address.", guards.CanSeeAddress)
    is_maintainer: bool = described("Whether they may change the team's members.")
    suspended: bool = described("Whether their account is suspended.")
    added_at: datetime = described("When they joined the team.")

    @field()
    def visible_email(self, info: Info) -> str | None:
        """`email`, or null with no error if the viewer may not see it."""
        return if_visible(self.email, self, info)

    @classmethod
    def of(cls, access: Access, reader: Reader, row: Row) -> Self:
        return cls(
            access=access,
            is_viewer=reader.is_caller(row["id"]),
            user=User.of(reader, row),
            email=row["email"],
            is_maintainer=row["is_maintainer"],
            suspended=row["suspended"],
            added_at=row["added_at"],
        )


@object_type
class _HeldRole:
    """What a team's role shows, from either side."""

    row: strawberry.Private[Row]

    role: str = described("The key of the role. For a custom role, the key of its base role.")
    custom_role: CustomRole | None = described("The role, if it is a custom one.")
    expires_at: datetime | None = described("When it ends.")

    @classmethod
    def of(cls, reader: Reader, row: Row) -> Self:
        role, ends = _held(reader, row)
        return cls(row=row, role=role.key, custom_role=custom_role_of(role), expires_at=ends)


@object_type
class TeamProject(_HeldRole):
    """A project on which a team holds a role."""

    @field()
    def project(self, info: Info) -> LazyProject:
        """The project."""
        from app.api.types.project import Project

        return Project.of(info.context.reader, self.row)


@object_type
class Team(Node):
    """A named set of an organization's members, which can hold roles on its projects."""

    key: strawberry.Private[UUID]
    row: strawberry.Private[Row]
    access: strawberry.Private[Access]  # the viewer's, to the organization

    name: str = described("Its name, which no other team of the organization has.")
    external_id: str | None = described("The id that it has in your app.")
    created_at: datetime = described("When it was created.")
    managed_by_directory: bool = described(
        "Whether it is a group of a SCIM directory. Then only the directory changes its name "
        "and members."
    )
    viewer_is_member: bool = described("Whether the viewer is in it.")
    viewer_is_maintainer: bool = described("Whether the viewer maintains it.")

    @field()
    async def organization(self, info: Info) -> LazyOrganization | None:
        """The organization that it belongs to."""
        from app.api.types.organization import Organization

        return await Organization.load(info.context, self.row["organization_id"])

    @field(guards.CanViewTeamMembers)
    def members(
        self,
        first: First = DEFAULT_PAGE_SIZE,
        after: After = None,
        search: Annotated[
            str | None, argument("Part of a name, or of an email address that you may see.")
        ] = None,
    ) -> Connection[TeamMember] | None:
        """Its members, sorted by name."""
        make, listing = partial(TeamMember.of, self.access), teams.members_of(self.access, search)
        return connect(
            make, listing, self.key, first, after, None if search else teams.member_counts
        )

    @field(guards.CanPickTeamMembers)
    async def candidates(
        self, info: Info, search: CandidateSearch, first: First = 20
    ) -> list[Candidate] | None:
        """For a picker: the organization's members who are not in it, sorted by name."""
        make, listing = partial(Candidate.of, self.access), candidates.of_team(self.access, search)
        return await connect(make, listing, self.key, first).items(info)

    @field()
    def projects(
        self, info: Info, first: First = DEFAULT_PAGE_SIZE, after: After = None
    ) -> Connection[TeamProject]:
        """Its roles on the projects that the viewer sees, sorted by the projects' names."""
        return connect(
            TeamProject.of, teams.projects_of(info.context.reader), self.key, first, after
        )

    @field()
    def viewer_can_manage(self, info: Info) -> bool:
        """Whether the viewer may rename and delete it."""
        return (
            info.context.may_send("teamUpdate")
            and self._is_editable
            and passes(partial(team_rules.check_manage_teams, self.access))
        )

    @field()
    def viewer_can_change_members(self, info: Info) -> bool:
        """Whether the viewer may remove members, and say who maintains it."""
        return info.context.may_send("teamMembersRemove") and self._may_change_members

    @field()
    def viewer_can_leave(self, info: Info) -> bool:
        """Whether the viewer is in it, and no directory manages it."""
        return info.context.may_send("teamLeave") and self.viewer_is_member and self._is_editable

    @field()
    async def viewer_can_add_members(self, info: Info) -> bool:
        """Whether the viewer may add members. They must themselves hold every role that the team
        gives.
        """
        if not info.context.may_send("teamMembersAdd"):
            return False
        if not self._may_change_members:
            return False
        reader, rows = info.context.reader, await info.context.load(teams.roles_held, self.key)
        held = [(access_in(reader, row), _held(reader, row)) for row in rows or ()]
        return passes(partial(team_rules.check_add_to_team, held, None, to_self=False))

    @property
    def _is_editable(self) -> bool:
        return passes(partial(team_rules.check_editable, None, managed=self.managed_by_directory))

    @property
    def _may_change_members(self) -> bool:
        maintains = self.viewer_is_maintainer
        return self._is_editable and passes(
            partial(team_rules.check_change_members, self.access, is_maintainer=maintains)
        )

    @classmethod
    def of(cls, reader: Reader, row: Row) -> Self:
        return cls(
            id=public_id(Kind.TEAM, row["id"]),
            key=row["id"],
            row=row,
            access=access_in(reader, row),
            name=row["name"],
            external_id=row["external_id"],
            created_at=row["created_at"],
            managed_by_directory=row["managed_by_directory"],
            viewer_is_member=row["viewer_maintains"] is not None,
            viewer_is_maintainer=bool(row["viewer_maintains"]),
        )

    @classmethod
    async def load(cls, context: Context, key: UUID | None) -> Self | None:
        return await load_as(cls.of, context, teams.teams, key)


@object_type
class ProjectTeam(_HeldRole):
    """A team that holds a role on a project."""

    access: strawberry.Private[Access | None] = None  # the viewer's, to the project

    @field()
    def team(self, info: Info) -> Team:
        """The team."""
        return Team.of(info.context.reader, self.row)

    @field()
    def viewer_can_remove(self, info: Info) -> bool:
        """Whether the viewer may take the role away."""
        if not info.context.may_send("projectTeamsRemove"):
            return False
        assert self.access
        held = _held(info.context.reader, self.row)
        return passes(partial(team_rules.check_take_grant, self.access, held))

    @field()
    def viewer_assignable_roles(self, info: Info) -> list[str]:
        """The built-in roles that the viewer may set for it, leaving its expiry as it is."""
        if not info.context.may_send("projectTeamsSetRole"):
            return []
        assert self.access
        reader = info.context.reader
        held, is_in = _held(reader, self.row), self.row["viewer_maintains"] is not None
        own = access_in(reader, self.row).direct if is_in else None
        return [
            role.key
            for role in self.access.ladder
            if may_grant_to_team(self.access, held, Grant(role, held.expires_at), own)
        ]

    @classmethod
    def seen_with(cls, access: Access, reader: Reader, row: Row) -> Self:
        made = cls.of(reader, row)
        made.access = access
        return made
