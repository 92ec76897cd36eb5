"""An organization, and the lists under it."""

from datetime import datetime
from functools import partial
from typing import Annotated, Any, Self
from uuid import UUID

import strawberry
from strawberry.scalars import JSON

from app.access.facts import organization_access
from app.access.resolver import with_scopes
from app.api import permissions as guards
from app.api.context import Context, Info
from app.api.descriptions import argument, described, field, object_type
from app.api.types import history
from app.api.types.access import Access, RoleModel, access_of, role_model_of
from app.api.types.billing import BillingLink, Usage
from app.api.types.common import Node, User, load_as, public_id
from app.api.types.connection import DEFAULT_PAGE_SIZE, After, Connection, First, Search, connect
from app.api.types.custom_roles import CustomRole
from app.api.types.directories import Directory, DirectoryToken, DirectoryUser
from app.api.types.filters import (
    InactiveSince,
    IncludeProjects,
    InviteStatuses,
    OfferStatuses,
    OnlyProjects,
    PersonSearch,
    RoleKey,
)
from app.api.types.guests import Guest, LazyProject
from app.api.types.members import OrganizationMember, Seen, is_last_owner
from app.api.types.pending import Invite, ProjectOffer
from app.api.types.teams import Team
from app.api.types.ways_in import DeactivatedPerson, InviteLink, JoinPolicy
from app.db.sql import Row
from app.domain import access as domain
from app.domain import granting, team_rules
from app.domain.granting import passes
from app.domain.ids import Kind
from app.domain.permissions import OrganizationPermission
from app.reads import (
    billing,
    directories,
    guests,
    members,
    pending,
    place_details,
    places,
    project_lists,
    teams,
    ways_in,
)
from app.reads.counts import member_counts
from app.reads.history import audit_log
from app.reads.reader import Reader


class CanConnectDirectory(guards.Guard):
    needs = "a service key with the manage scope, or the highest role with directorySelfService"

    async def has_permission(self, source: Any, info: Info, **kwargs: Any) -> bool:
        return bool(await source.may_connect_directory(info))


@object_type
class Organization(Node):
    """A company or a team, which has members and holds projects."""

    key: strawberry.Private[UUID]
    access: strawberry.Private[domain.Access]
    is_insider: strawberry.Private[bool]  # as far as the row that it came from shows
    own_id: strawberry.Private[str | None]

    name: str = described("Its name.")
    viewer_access: Access = described("What the caller may do here. A guest has no role.")
    role_model: RoleModel = described("Its roles and rules, chosen when it was created.")
    plan: str | None = described("Its plan, which the host sets.", guards.CanViewBilling)

    @field()
    async def external_id(self, info: Info) -> str | None:
        """The host's own id of it. Needs a service key, or to be its member or its guest."""
        await self._require_insider(info)
        return self.own_id

    @field()
    async def metadata(self, info: Info) -> JSON | None:
        """What the host keeps with it. Needs a service key, or to be its member or its guest."""
        await self._require_insider(info)
        row = await info.context.load(place_details.of_organizations, self.key)
        return row["metadata"] if row else None

    @field(guards.CanViewItsOrganization)
    async def created_at(self, info: Info) -> datetime | None:
        """When it was created."""
        row = await info.context.load(place_details.of_organizations, self.key)
        return row["created_at"] if row else None

    async def _require_insider(self, info: Info) -> None:
        # A guest may have come by way of a public project on which they have no role.
        guard = guards.CanSeeOwnIdOfPlace()
        if not guard.has_permission(self, info):
            as_guest = await info.context.load(guests.as_guest, self.key)
            if not as_guest:
                guard.on_unauthorized()

    @field()
    async def viewer_can_leave(self, info: Info) -> bool:
        """Whether the viewer is a member or a guest, and not its last owner."""
        if not info.context.may_send("organizationLeave"):
            return False
        if self.access.is_member:
            return not await is_last_owner(info, self.key, self.access)
        return bool(await info.context.load(guests.as_guest, self.key))

    @field()
    def projects(
        self,
        info: Info,
        first: First = DEFAULT_PAGE_SIZE,
        after: After = None,
        search: Search = None,
    ) -> Connection[LazyProject]:
        """The projects here that the caller sees, by name."""
        from app.api.types.project import Project

        listing = project_lists.in_organization(info.context.reader, search)
        return connect(Project.of, listing, self.key, first, after)

    @field(guards.CanViewOrganizationMembers, guards.CanFilterByActivity)
    def members(
        self,
        info: Info,
        first: First = DEFAULT_PAGE_SIZE,
        after: After = None,
        search: PersonSearch = None,
        role: RoleKey = None,
        inactive_since: InactiveSince = None,
    ) -> Connection[OrganizationMember] | None:
        """Its members, by name."""
        make = partial(OrganizationMember.of, self._seen(info.context))
        listing = members.of_organization(
            info.context.reader, self.access, search, role, inactive_since
        )
        quick_count = None if search or role or inactive_since else member_counts
        return connect(make, listing, self.key, first, after, quick_count)

    @field(guards.CanViewOrganizationMembers)
    def guest_members(
        self,
        info: Info,
        first: First = DEFAULT_PAGE_SIZE,
        after: After = None,
        search: PersonSearch = None,
    ) -> Connection[Guest] | None:
        """Those on its projects who are not its members, by name, with their projects."""
        listing = guests.of_organization(info.context.reader, self.access, search)
        return connect(partial(Guest.of, self._seen(info.context)), listing, self.key, first, after)

    @field(guards.CanViewOrganizationMembers, deprecation_reason="Use guestMembers.")
    def guests(
        self, info: Info, first: First = DEFAULT_PAGE_SIZE, after: After = None
    ) -> Connection[User] | None:
        """Those on its projects who are not its members, by name."""
        listing = guests.of_organization(info.context.reader, self.access)
        return connect(User.of, listing, self.key, first, after)

    @field(guards.CanManageOrganizationMembers)
    def invites(
        self,
        info: Info,
        first: First = DEFAULT_PAGE_SIZE,
        after: After = None,
        status: InviteStatuses = None,
        include_projects: IncludeProjects = False,
        only_projects: OnlyProjects = False,
    ) -> Connection[Invite] | None:
        """Invites to the organization itself and, if asked, to its projects, newest first."""
        if include_projects or only_projects:
            listing = pending.invites_with_projects(
                info.context.reader, status, own_too=not only_projects
            )
        else:
            listing = pending.invite_list(status, of_project=False)
        return connect(Invite.of, listing, self.key, first, after)

    @field(guards.CanManageOrganizationMembers)
    def invite_links(
        self, first: First = DEFAULT_PAGE_SIZE, after: After = None
    ) -> Connection[InviteLink] | None:
        """Links to the organization itself, spent ones too, newest first."""
        return connect(InviteLink.of, ways_in.ORGANIZATION_LINKS, self.key, first, after)

    @field(guards.CanManageOrganizationMembers)
    async def domains(self, info: Info) -> list[str] | None:
        """The email domains that the host has verified to be its own."""
        row = await info.context.load(ways_in.policies, self.key)
        return row["domains"] if row else None

    @field(guards.CanManageOrganizationMembers)
    async def join_policy(self, info: Info) -> JoinPolicy | None:
        """What those domains mean for joining."""
        return await load_as(JoinPolicy.of, info.context, ways_in.policies, self.key)

    @field(guards.CanManageOrganizationMembers)
    async def directory_self_service(self, info: Info) -> bool | None:
        """Whether the host lets its owners connect a directory themselves."""
        return await self._has_self_service(info)

    @field(guards.CanManageOrganizationMembers)
    def deactivated_people(
        self, first: First = DEFAULT_PAGE_SIZE, after: After = None
    ) -> Connection[DeactivatedPerson] | None:
        """Those whom its directory keeps out, by name."""
        return connect(DeactivatedPerson.of, ways_in.DEACTIVATED, self.key, first, after)

    @field()
    def viewer_can_set_join_policy(self, info: Info) -> bool:
        """Whether the viewer may set the join policy, and lift a deactivation."""
        return info.context.may_send("organizationJoinPolicySet") and passes(
            partial(granting.require_top_role, self.access, "set who may join")
        )

    @field()
    async def viewer_can_connect_directory(self, info: Info) -> bool:
        """Whether the viewer may create, rotate and revoke directory tokens."""
        return info.context.may_send("directoryTokenCreate") and await self.may_connect_directory(
            info
        )

    async def may_connect_directory(self, info: Info) -> bool:
        is_allowed = self.access.manages_all or await self._has_self_service(info)
        return passes(partial(granting.check_self_service, self.access, is_allowed=is_allowed))

    async def _has_self_service(self, info: Info) -> bool:
        row = await info.context.load(ways_in.policies, self.key)
        return bool(row and row["directory_self_service"])

    @field(guards.CanViewItsOrganization)
    def teams(
        self, first: First = DEFAULT_PAGE_SIZE, after: After = None, search: Search = None
    ) -> Connection[Team] | None:
        """Its teams, by name."""
        return connect(Team.of, teams.of_organization(search), self.key, first, after)

    @field(guards.CanViewItsOrganization)
    async def custom_roles(self, info: Info) -> list[CustomRole] | None:
        """The project roles that it has defined, oldest first."""
        rows = await info.context.load(teams.custom_roles_of, self.key)
        return [CustomRole.of(info.context.reader, row) for row in rows or ()]

    @field()
    def viewer_can_create_teams(self, info: Info) -> bool:
        """Whether its role model has teams, and the viewer may create one."""
        return info.context.may_send("teamCreate") and passes(
            partial(team_rules.check_manage_teams, self.access)
        )

    @field()
    def viewer_can_define_roles(self, info: Info) -> bool:
        """Whether the viewer may create, edit and delete custom roles."""
        return info.context.may_send("customRoleCreate") and passes(
            partial(team_rules.check_define_roles, self.access)
        )

    @field(guards.CanManageOrganizationMembers)
    async def directory(self, info: Info) -> Directory | None:
        """The directory that manages its members. Null if it has none."""
        return await load_as(Directory.of, info.context, directories.states, self.key)

    @field(CanConnectDirectory)
    async def directory_tokens(self, info: Info) -> list[DirectoryToken] | None:
        """Its directory's tokens, revoked ones too, oldest first."""
        rows = await info.context.load(directories.tokens_of, self.key)
        return [DirectoryToken.of(info.context.reader, row) for row in rows or ()]

    @field(guards.HasReadScope)
    def directory_users(
        self,
        first: First = DEFAULT_PAGE_SIZE,
        after: After = None,
        user_id: Annotated[strawberry.ID | None, argument("Only those of this account.")] = None,
    ) -> Connection[DirectoryUser] | None:
        """Its directory's records of people, inactive ones too, newest first."""
        of_user = None if user_id is None else Kind.USER.parse(user_id, "userId")
        return connect(DirectoryUser.of, directories.records(of_user), self.key, first, after)

    @field(guards.CanCreateProjects)
    def incoming_offers(
        self, first: First = DEFAULT_PAGE_SIZE, after: After = None, status: OfferStatuses = None
    ) -> Connection[ProjectOffer] | None:
        """Projects that were offered to it, newest first."""
        return connect(ProjectOffer.of, pending.incoming_offers(status), self.key, first, after)

    @field(guards.CanViewAudit)
    def outgoing_offers(
        self, first: First = DEFAULT_PAGE_SIZE, after: After = None, status: OfferStatuses = None
    ) -> Connection[ProjectOffer] | None:
        """Its projects that were offered to others, newest first."""
        return connect(ProjectOffer.of, pending.outgoing_offers(status), self.key, first, after)

    @field(guards.CanViewAudit)
    def audit_events(
        self,
        first: First = DEFAULT_PAGE_SIZE,
        after: After = None,
        action: history.ActionName = None,
        actor_id: history.ActorId = None,
        subject_id: history.SubjectId = None,
        since: history.Since = None,
        until: history.Until = None,
    ) -> Connection[history.AuditEvent] | None:
        """Every change to it and to its projects, newest first."""
        wanted = history.audit_filter(action, actor_id, subject_id, since, until)
        listing = audit_log(wanted, of_project=False)
        return connect(history.AuditEvent.of, listing, self.key, first, after)

    @field(guards.CanViewBilling)
    async def usage(self, info: Info) -> Usage | None:
        """How much it holds."""
        return await load_as(Usage.of, info.context, billing.usage, self.key)

    @field(guards.CanManageBilling)
    def billing_links(
        self, first: First = DEFAULT_PAGE_SIZE, after: After = None
    ) -> Connection[BillingLink] | None:
        """Its billing links, spent ones too, newest first."""
        return connect(BillingLink.of, billing.LINKS, self.key, first, after)

    def _seen(self, context: Context) -> Seen:
        return Seen(self.access, context.reader.user_id, self.key, self.key)

    @classmethod
    def of(cls, reader: Reader, row: Row) -> Self:
        """From its own row or from that of a project."""
        model, key = reader.model_of(row), row["organization_id"]
        access = with_scopes(organization_access(model, row), reader.caller)
        if access.is_member:
            reader.note_activity(key, reader.user_id)
        return cls(
            id=public_id(Kind.ORGANIZATION, key),
            key=key,
            access=access,
            is_insider=access.is_member or places.access_in(reader, row).is_insider,
            own_id=row["organization_external_id"],
            name=row["organization_name"],
            viewer_access=access_of(access, reader.may_grant),
            role_model=role_model_of(model),
            plan=row["plan"],
        )

    @classmethod
    def of_guest(cls, reader: Reader, row: Row) -> Self:
        """For a caller who is its guest: as they see it through one of their projects."""
        organization = cls.of(reader, row)
        organization.is_insider = True
        return organization

    @classmethod
    async def load(cls, context: Context, key: UUID | None) -> Self | None:
        found = await load_as(cls.of, context, places.organizations, key)
        return found if found and found.access.allows(OrganizationPermission.VIEW) else None
