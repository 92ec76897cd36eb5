# Written by `make codegen`. Don't edit it.
"""The typed calls. Each sends an operation of operations.graphql."""

from collections.abc import Iterator, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any, TypeVar, Unpack

from pydantic import BaseModel
from roster_client import ids
from roster_client._generated.enums import Visibility
from roster_client._generated.fragments import (
    Account,
    Organization,
    OrganizationMember,
    Project,
    ProjectMember,
    Team,
    TeamMember,
)
from roster_client.changes import AccountChanges, Expiry, ProjectChanges, as_fields
from roster_client.checks import CheckResult, CheckResults, never_true_unawaited
from roster_client.errors import NotFound, invalid
from roster_client.ids import OrganizationId, ProjectId, ResourceId, TeamId, UserId

from .items import Items
from .ways_in import WaysIn

_Model = TypeVar("_Model", bound=BaseModel)
_User = TypeVar("_User", bound=UserId)  # A mapping's keys must match their type exactly.

_CHECKS_AT_ONCE = 1000  # the default of ROSTER_MAX_CHECKS


class Roster(WaysIn):
    """Roster, as a service key sees it, or after `acting_for` as one user does."""

    # Checks

    @never_true_unawaited
    def check(self, user: UserId, permission: str, resource: ResourceId) -> CheckResult:
        """True only if the user may do this. It raises if Roster can't say."""
        return (self.check_many([(user, permission, resource)]))[0]

    @never_true_unawaited
    def check_many(self, checks: Iterable[tuple[UserId, str, ResourceId]]) -> CheckResults:
        """One result for each (user, permission, resource), in order."""
        rows = [
            {"userId": ids.user_id(user), "permission": name, "resourceId": ids.resource_id(where)}
            for user, name, where in checks
        ]
        results = CheckResults()
        for start in range(0, len(rows), _CHECKS_AT_ONCE):
            data = self._send("Check", checks=rows[start : start + _CHECKS_AT_ONCE])
            results.extend(map(CheckResult.read, data["check"]))
        return results

    # Accounts

    def account(self, user: UserId) -> Account | None:
        return self._find(Account, "GetAccount", ids.user_id(user))

    def accounts(self, *, search: str | None = None) -> Iterator[Account]:
        return self._list(Account, "Accounts", search=search)

    def set_account(self, user: UserId, **changes: Unpack[AccountChanges]) -> Account:
        """Creates the account with this id of yours, or changes the fields that you give."""
        rows = [_account_row(user, changes)]
        result = self._change_one("SetAccounts", rows=rows)
        return Account.model_validate(result["account"])

    def set_accounts(
        self, accounts: Mapping[_User, AccountChanges], *, all_or_nothing: bool = True
    ) -> list[Account]:
        """`set_account` for many. If any fails, it raises BatchError."""
        rows = [_account_row(user, changes) for user, changes in accounts.items()]
        payload = self._change("SetAccounts", rows=rows, mode=_mode(all_or_nothing))
        return [Account.model_validate(result["account"]) for result in payload["results"]]

    def delete_account(self, user: UserId) -> None:
        self._change("DeleteAccount", id=ids.user_id(user))

    # Organizations

    def organization(self, organization: OrganizationId) -> Organization | None:
        return self._find(Organization, "GetOrganization", ids.organization_id(organization))

    def organizations(self, *, search: str | None = None) -> Iterator[Organization]:
        return self._list(Organization, "Organizations", search=search)

    def organizations_of(self, user: UserId) -> Iterator[Organization]:
        """Those that the user is a member of. Someone whom Roster doesn't know has none."""
        organizations = self._list(Organization, "OrganizationsOf", id=ids.user_id(user))
        return Items(_empty_if_not_found(organizations))

    def organization_members(
        self, organization: OrganizationId, *, search: str | None = None, role: str | None = None
    ) -> Iterator[OrganizationMember]:
        id_ = ids.organization_id(organization)
        return self._list(
            OrganizationMember, "OrganizationMembers", id=id_, search=search, role=role
        )

    def create_organization(
        self,
        name: str,
        *,
        id: OrganizationId | None = None,
        owner: UserId | None = None,
        role_model: str | None = None,
        metadata: dict[str, Any] | None = None,
        idempotency_key: str | None = None,
    ) -> Organization:
        """`id` is your own id for it. A key must name the `owner`, unless it acts for them."""
        payload = self._change(
            "CreateOrganization",
            name=name,
            externalId=ids.external_id(id, "org"),
            owner=None if owner is None else ids.user_id(owner),
            roleModel=role_model,
            metadata=metadata,
            idempotencyKey=idempotency_key,
        )
        return Organization.model_validate(payload["organization"])

    def rename_organization(self, organization: OrganizationId, name: str) -> Organization:
        id_ = ids.organization_id(organization)
        payload = self._change("RenameOrganization", id=id_, name=name)
        return Organization.model_validate(payload["organization"])

    def set_organization_metadata(
        self, organization: OrganizationId, metadata: dict[str, Any] | None
    ) -> Organization:
        """Replaces it whole. None clears it."""
        id_ = ids.organization_id(organization)
        payload = self._change("SetOrganizationMetadata", id=id_, metadata=metadata)
        return Organization.model_validate(payload["organization"])

    def delete_organization(self, organization: OrganizationId) -> None:
        self._change("DeleteOrganization", id=ids.organization_id(organization))

    # Projects

    def project(self, project: ProjectId) -> Project | None:
        return self._find(Project, "GetProject", ids.project_id(project))

    def projects_in(
        self, organization: OrganizationId, *, search: str | None = None
    ) -> Iterator[Project]:
        id_ = ids.organization_id(organization)
        return self._list(Project, "ProjectsIn", id=id_, search=search)

    def projects_of(self, user: UserId, permission: str | None = None) -> Iterator[Project]:
        """The user's projects, or those of them on which a check of `permission` passes."""
        projects = self._list(Project, "ProjectsOf", id=ids.user_id(user), permission=permission)
        return Items(_empty_if_not_found(projects))

    def project_ids_of(
        self,
        user: UserId,
        permission: str | None = None,
        *,
        organization: OrganizationId | None = None,
    ) -> list[str]:
        """Your own ids of `projects_of`. A project that has none is left out."""
        asked = {"id": ids.user_id(user), "permission": permission, **_within(organization)}
        found: list[str] = []
        after = None
        while holder := (self._send("OwnProjectIdsOf", **asked, after=after))["holder"]:
            found += filter(None, holder["page"]["externalIds"])
            if not holder["page"]["pageInfo"]["hasNextPage"]:
                break
            after = holder["page"]["pageInfo"]["endCursor"]
        return found

    def my_projects(self, permission: str | None = None) -> Iterator[Project]:
        """`projects_of` the user who is acted for."""
        if not self._is_a_person:
            raise invalid("A key has no projects. Use projects_of(user), or acting_for(user).")
        return self._list(Project, "MyProjects", permission=permission)

    def project_members(
        self, project: ProjectId, *, search: str | None = None, role: str | None = None
    ) -> Iterator[ProjectMember]:
        id_ = ids.project_id(project)
        return self._list(ProjectMember, "ProjectMembers", id=id_, search=search, role=role)

    def create_project(
        self,
        name: str,
        *,
        organization: OrganizationId,
        id: ProjectId | None = None,
        owner: UserId | None = None,
        description: str | None = None,
        visibility: Visibility | str = Visibility.PRIVATE,
        metadata: dict[str, Any] | None = None,
        idempotency_key: str | None = None,
    ) -> Project:
        """`id` is your own id for it. `owner` gets the role that its creator would."""
        payload = self._change(
            "CreateProject",
            name=name,
            organization=ids.organization_id(organization),
            externalId=ids.external_id(id, "prj"),
            owner=None if owner is None else ids.user_id(owner),
            description=description,
            visibility=visibility,
            metadata=metadata,
            idempotencyKey=idempotency_key,
        )
        return Project.model_validate(payload["project"])

    def update_project(self, project: ProjectId, **changes: Unpack[ProjectChanges]) -> Project:
        fields = as_fields(changes, ProjectChanges)
        payload = self._change("UpdateProject", id=ids.project_id(project), **fields)
        return Project.model_validate(payload["project"])

    def delete_project(self, project: ProjectId) -> None:
        self._change("DeleteProject", id=ids.project_id(project))

    # Roles

    def set_role(
        self,
        user: UserId,
        role: str,
        resource: ResourceId,
        *,
        expected_role: str | None = None,
        **expiry: Unpack[Expiry],
    ) -> None:
        """A key gives anyone the role at once. A user who is acted for changes a member's."""
        if not role:
            raise invalid("Name a role. To take one away, use remove_role.", "role")
        id_ = ids.resource_id(resource)
        row = {"userId": ids.user_id(user), "role": role, **as_fields(expiry, Expiry)}
        if self._is_a_person:
            name = "SetProjectRole" if ids.is_project(id_) else "SetOrganizationRole"
            self._change_one(name, id=id_, row={**row, "expectedRole": expected_role})
        elif expected_role is not None:
            raise invalid("Only a user who is acted for can expect a role.", "expected_role")
        else:
            self._change_one("SetMemberships", rows=[{**row, "resourceId": id_}])

    def remove_role(self, user: UserId, resource: ResourceId) -> str | None:
        """Returns the role that they still have there, through a team or the organization."""
        id_, user = ids.resource_id(resource), ids.user_id(user)
        if self._is_a_person:
            name = "RemoveProjectRole" if ids.is_project(id_) else "RemoveOrganizationRole"
            result = self._change_one(name, id=id_, user=user)
        else:
            row = {"userId": user, "role": None, "resourceId": id_}
            result = self._change_one("SetMemberships", rows=[row])
        remaining: str | None = result["role"]
        return remaining

    def set_roles(
        self,
        roles: Iterable[tuple[UserId, str | None, ResourceId]],
        *,
        all_or_nothing: bool = True,
        notify: bool = False,
    ) -> None:
        """Applies each (user, role, resource) in order, as a key. The role None removes one."""
        rows = [
            {"userId": ids.user_id(user), "role": role, "resourceId": ids.resource_id(resource)}
            for user, role, resource in roles
        ]
        self._change("SetMemberships", rows=rows, mode=_mode(all_or_nothing), notify=notify)

    # Teams

    def teams(self, organization: OrganizationId) -> Iterator[Team]:
        return self._list(Team, "Teams", id=ids.organization_id(organization))

    def team_members(self, team: TeamId) -> Iterator[TeamMember]:
        return self._list(TeamMember, "TeamMembers", id=ids.team_id(team))

    def create_team(
        self,
        name: str,
        *,
        organization: OrganizationId,
        id: TeamId | None = None,
        idempotency_key: str | None = None,
    ) -> Team:
        payload = self._change(
            "CreateTeam",
            name=name,
            organization=ids.organization_id(organization),
            externalId=ids.external_id(id, "tem"),
            idempotencyKey=idempotency_key,
        )
        return Team.model_validate(payload["team"])

    def delete_team(self, team: TeamId) -> None:
        self._change("DeleteTeam", id=ids.team_id(team))

    def add_to_team(self, user: UserId, team: TeamId, *, maintainer: bool | None = None) -> None:
        row = {"userId": ids.user_id(user), "isMaintainer": maintainer}
        self._change_one("AddToTeam", id=ids.team_id(team), row=row)

    def remove_from_team(self, user: UserId, team: TeamId) -> None:
        self._change_one("RemoveFromTeam", id=ids.team_id(team), user=ids.user_id(user))

    def leave_team(self, team: TeamId) -> None:
        """Act for the user to call this."""
        self._change("LeaveTeam", id=ids.team_id(team))

    def set_team_role(
        self,
        team: TeamId,
        role: str,
        project: ProjectId,
        *,
        expected_role: str | None = None,
        **expiry: Unpack[Expiry],
    ) -> None:
        row = {"teamId": ids.team_id(team), "role": role, **as_fields(expiry, Expiry)}
        self._change_one(
            "SetTeamRole", id=ids.project_id(project), row={**row, "expectedRole": expected_role}
        )

    def remove_team_role(self, team: TeamId, project: ProjectId) -> None:
        self._change_one("RemoveTeamRole", id=ids.project_id(project), team=ids.team_id(team))

    # Sessions and the console

    def session_token(
        self,
        user: UserId,
        *,
        seconds: int | None = None,
        organization: OrganizationId | None = None,
        writes: Sequence[str] | None = None,
    ) -> str:
        """A token for the user's browser or app, with these limits."""
        limits = {"seconds": seconds, "writes": writes, **_within(organization)}
        token: str = (self._change("CreateSessionFor", user=ids.user_id(user), **limits))["token"]
        return token

    def console_link(
        self,
        user: UserId,
        page: ResourceId | Team | None = None,
        *,
        return_url: str | None = None,
        organization: OrganizationId | None = None,
        writes: Sequence[str] | None = None,
    ) -> str:
        """A link that signs the user in to the console, once. Redirect their browser to it."""
        payload = self._change(
            "CreateConsoleLink",
            user=ids.user_id(user),
            resource=None if page is None else ids.id_of(page, "resourceId", "prj", "org", "tem"),
            returnUrl=return_url,
            writes=writes,
            **_within(organization),
        )
        url: str = payload["url"]
        return url


def _within(organization: OrganizationId | None) -> dict[str, str]:
    return {} if organization is None else {"organization": ids.organization_id(organization)}


def _empty_if_not_found(items: Iterator[_Model]) -> Iterator[_Model]:
    with suppress(NotFound):
        for each in items:
            yield each


def _account_row(user: UserId, changes: AccountChanges) -> dict[str, Any]:
    id_ = ids.user_id(user)
    named = {"externalId": ids.external_id(id_, "usr")} if ids.is_own(id_) else {"id": id_}
    return {**named, **as_fields(changes, AccountChanges)}


def _mode(all_or_nothing: bool) -> str:
    return "ALL_OR_NOTHING" if all_or_nothing else "BEST_EFFORT"
