"""A project, and the lists under it."""

from collections.abc import Awaitable, Callable
from datetime import datetime
from functools import partial
from typing import Annotated, Self, cast
from uuid import UUID

import strawberry
from strawberry.scalars import JSON

from app.access.facts import Question
from app.api import permissions as guards
from app.api.context import Context, Info
from app.api.descriptions import argument, field, object_type
from app.api.types import history
from app.api.types.access import Access, CheckResult, FileChangeInput, PersonAccess, access_of
from app.api.types.billing import Seats
from app.api.types.candidates import Candidate, CandidateSearch
from app.api.types.common import Node, User, load_as
from app.api.types.connection import DEFAULT_PAGE_SIZE, After, Connection, First, connect
from app.api.types.custom_roles import CustomRole, role_in
from app.api.types.filters import (
    InactiveSince,
    InviteStatuses,
    OfferStatuses,
    PersonSearch,
    RequestStatuses,
    RoleKeyOrId,
)
from app.api.types.members import ProjectMember, Seen
from app.api.types.organization import Organization
from app.api.types.pending import AccessRequest, Invite, ProjectOffer
from app.api.types.teams import ProjectTeam
from app.api.types.ways_in import InviteLink
from app.db.sql import Row
from app.domain import access as domain
from app.domain import granting, team_rules
from app.domain.allowed import may_leave, requestable_roles
from app.domain.errors import ErrorCode, Refusal, not_found
from app.domain.file_rules import FileRules
from app.domain.ids import Kind, PlaceId
from app.domain.role_model import Visibility
from app.domain.seats import seat_limit, seats_used
from app.reads import (
    billing,
    candidates,
    checks,
    members,
    pending,
    place_details,
    places,
    teams,
    ways_in,
)
from app.reads.counts import member_counts
from app.reads.history import audit_log
from app.reads.reader import Reader

_project_id = cast("Callable[[UUID], strawberry.ID]", Kind.PROJECT.format)


@object_type
class Project(Node):
    """What people work on together, and hold roles on."""

    row: strawberry.Private[Row]
    access: strawberry.Private[domain.Access]
    may_grant: strawberry.Private[bool]

    @property
    def key(self) -> UUID:
        key: UUID = self.row["id"]
        return key

    @property
    def is_insider(self) -> bool:
        return self.access.is_insider

    @field()  # type: ignore[misc]
    def id(self) -> strawberry.ID:
        """Unique among all types, and opaque."""
        return _project_id(self.row["id"])

    @field(guards.CanSeeOwnIdOfPlace)
    def external_id(self) -> str | None:
        """The host's own id of it."""
        value: str | None = self.row["external_id"]
        return value

    @field(guards.CanSeeOwnIdOfPlace)
    async def metadata(self, info: Info) -> JSON | None:
        """What the host keeps with it."""
        row = await info.context.load(place_details.of_projects, self.key)
        return row["metadata"] if row else None

    @field()
    def name(self) -> str:
        """Its name."""
        value: str = self.row["name"]
        return value

    @field()
    def description(self) -> str | None:
        """What it is about."""
        value: str | None = self.row["description"]
        return value

    @field()
    def created_at(self) -> datetime:
        """When it was created."""
        value: datetime = self.row["created_at"]
        return value

    @field()
    def visibility(self) -> Visibility:
        """Who sees it without being a member."""
        return Visibility[self.row["visibility"]]

    @field()
    def viewer_access(self) -> Access:
        """What the caller may do here, and why."""
        return access_of(self.access, self.may_grant)

    @field()
    def organization(self, info: Info) -> Organization:
        """The organization that holds it."""
        made, key = info.context.made, (self.row["organization_id"], self.access.is_insider)
        if key not in made:
            made[key] = Organization.of(info.context.reader, self.row)
        organization: Organization = made[key]
        return organization

    @field()
    async def viewer_access_request(self, info: Info) -> AccessRequest | None:
        """The viewer's pending request."""
        return await load_as(AccessRequest.of, info.context, pending.own_pending_requests, self.key)

    @field()
    def viewer_requestable_roles(self, info: Info) -> list[str]:
        """The roles that the viewer may ask for."""
        if not info.context.may_send("accessRequestCreate"):
            return []
        return list(requestable_roles(self.access)) if info.context.reader.user_id else []

    @field()
    async def viewer_can_request_access(self, info: Info) -> bool:
        """Whether there is a role to ask for, and no request of theirs is pending."""
        if not info.context.may_send("accessRequestCreate"):
            return False
        if not (info.context.reader.user_id and requestable_roles(self.access)):
            return False
        return await info.context.load(pending.own_pending_requests, self.key) is None

    @field()
    def viewer_can_leave(self, info: Info) -> bool:
        """Whether the viewer has a direct role that they may give up."""
        return info.context.may_send("projectLeave") and may_leave(self.access)

    @field(guards.CanViewMembers, graphql_type=int | None)
    def member_count(self, info: Info) -> Awaitable[int | None] | int:
        """How many have a direct or an inherited role."""
        counted: int | None = self.row.get("member_count")
        return info.context.load(member_counts, self.key) if counted is None else counted

    @field(guards.CanViewMembers, guards.CanFilterByActivity)
    def members(
        self,
        info: Info,
        first: First = DEFAULT_PAGE_SIZE,
        after: After = None,
        search: PersonSearch = None,
        role: RoleKeyOrId = None,
        inactive_since: InactiveSince = None,
    ) -> Connection[ProjectMember] | None:
        """Those with a direct or an inherited role, each once, by name."""
        make = partial(ProjectMember.of, self._seen(info.context))
        listing = members.of_project(info.context.reader, self.access, search, role, inactive_since)
        quick_count = None if search or role or inactive_since else member_counts
        return connect(make, listing, self.key, first, after, quick_count)

    @field(guards.CanInvite, guards.CanViewItsOrganization)
    async def candidates(
        self, info: Info, search: CandidateSearch, first: First = 20
    ) -> list[Candidate] | None:
        """For a picker: the organization's members and guests who have no direct role here."""
        listing = candidates.of_project(info.context.reader, self.access, search)
        make = partial(Candidate.of, self.access)
        return await connect(make, listing, self.key, first).items(info)

    @field(
        guards.CanInvite,
        guards.CanViewItsOrganization,
        deprecation_reason="Use `candidates`, which has their addresses too.",
    )
    async def member_candidates(
        self, info: Info, search: CandidateSearch, first: First = 20
    ) -> list[User] | None:
        """The users of `candidates`."""
        listing = candidates.of_project(info.context.reader, self.access, search)
        return await connect(User.of, listing, self.key, first).items(info)

    @field(guards.CanViewMembers, guards.CanViewItsOrganization)
    def teams(
        self, first: First = DEFAULT_PAGE_SIZE, after: After = None
    ) -> Connection[ProjectTeam] | None:
        """The teams that hold a role on it, by name."""
        make = partial(ProjectTeam.seen_with, self.access)
        return connect(make, teams.on_project(), self.key, first, after)

    @field()
    def viewer_can_manage_teams(self, info: Info) -> bool:
        """Whether the viewer may give teams a role here."""
        if not info.context.may_send("projectTeamsSetRole"):
            return False
        may_grant = granting.passes(partial(team_rules.check_manage_grants, self.access))
        return self.access.model.has_teams and may_grant

    @field(guards.CanInvite)
    async def grantable_custom_roles(self, info: Info) -> list[CustomRole] | None:
        """The organization's custom roles that the viewer may give to others here."""
        if not info.context.may_send("projectMembersSetRole"):
            return []
        reader = info.context.reader
        rows = await info.context.load(teams.custom_roles_of, self.row["organization_id"])
        return [
            CustomRole.of(reader, row)
            for row in rows or ()
            if self.access.holds(role_in(reader, row))
        ]

    @field(guards.CanInvite)
    async def seats(self, info: Info) -> Seats | None:
        """How many seats are taken, and how many the plan has."""
        model, taken = self.access.model, await info.context.load(billing.seats, self.key)
        if taken is None:
            return None
        used = seats_used(model, taken["members"], taken["invites"])
        return Seats(used=used, limit=seat_limit(model, self.row["plan"]))

    @field(guards.CanInvite)
    def invites(
        self, first: First = DEFAULT_PAGE_SIZE, after: After = None, status: InviteStatuses = None
    ) -> Connection[Invite] | None:
        """Invites to it, newest first."""
        return connect(
            Invite.of, pending.invite_list(status, of_project=True), self.key, first, after
        )

    @field(guards.CanInvite)
    def invite_links(
        self, first: First = DEFAULT_PAGE_SIZE, after: After = None
    ) -> Connection[InviteLink] | None:
        """Links to it, spent ones too, newest first."""
        return connect(InviteLink.of, ways_in.PROJECT_LINKS, self.key, first, after)

    @field(guards.CanManageMembers)
    def access_requests(
        self, first: First = DEFAULT_PAGE_SIZE, after: After = None, status: RequestStatuses = None
    ) -> Connection[AccessRequest] | None:
        """Requests for a role on it, newest first."""
        return connect(AccessRequest.of, pending.request_list(status), self.key, first, after)

    @field(guards.CanTransfer)
    def offers(
        self, first: First = DEFAULT_PAGE_SIZE, after: After = None, status: OfferStatuses = None
    ) -> Connection[ProjectOffer] | None:
        """Offers of it to other organizations, newest first."""
        return connect(ProjectOffer.of, pending.offers_of_project(status), self.key, first, after)

    @field(guards.CanManageMembers)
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
        """Every change to it in its present organization, newest first."""
        wanted = history.audit_filter(action, actor_id, subject_id, since, until)
        listing = audit_log(wanted, of_project=True)
        return connect(history.AuditEvent.of, listing, self.key, first, after)

    @field(guards.CanExplainAccess)
    async def access_of(
        self, info: Info, user_id: Annotated[strawberry.ID, argument("The person.")]
    ) -> PersonAccess | None:
        """Why someone can or can't do something here. An unknown id is answered as a stranger."""
        return PersonAccess.of(await self._access_of(info, Kind.USER.parse(user_id, "userId")))

    @field(guards.CanCheck)
    async def check_file_changes(
        self,
        info: Info,
        changes: Annotated[list[FileChangeInput], argument("The changes of one upload.")],
        user_id: Annotated[strawberry.ID | None, argument("For service keys: who uploads.")] = None,
    ) -> list[CheckResult] | None:
        """Whether the role model's file rules allow each change, in order."""
        reader, rules = info.context.reader, self.access.model.file_rules
        checks.require_few_enough(reader, len(changes))
        uploader = checks.whom_to_check(reader, user_id)
        if rules is None:
            raise Refusal(ErrorCode.NOT_SUPPORTED, "This role model has no file rules.")
        access = await self._access_of(info, uploader)
        return [_check_file(rules, access, change) for change in changes]

    def _seen(self, context: Context) -> Seen:
        organization_id = self.row["organization_id"]
        return Seen(
            self.access, context.reader.user_id, organization_id, self.key, self.row["visibility"]
        )

    async def _access_of(self, info: Info, user_id: UUID | None) -> domain.Access:
        question = Question(PlaceId(self.key, is_project=True), user_id)
        answer = await info.context.load(places.answers, question)
        if answer is None:
            raise not_found("project")
        return answer.access

    @classmethod
    def of(cls, reader: Reader, row: Row) -> Self:
        access = places.access_in(reader, row)
        if access.is_member:
            reader.note_activity(row["organization_id"], reader.user_id)
        return cls(row=row, access=access, may_grant=reader.may_grant)

    @classmethod
    async def load(cls, context: Context, key: UUID | None) -> Self | None:
        return await load_as(cls.of, context, places.projects, key)


def _check_file(rules: FileRules, access: domain.Access, change: FileChangeInput) -> CheckResult:
    try:
        needed = rules.permission_for(
            change.path, change.operation, diff_based=bool(change.diff_based)
        )
    except Refusal as refusal:
        return CheckResult.of(refusal)
    return CheckResult.of(access, needed)
