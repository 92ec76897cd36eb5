"""Role models, and the access that someone has under one."""

from datetime import datetime
from functools import cache, lru_cache
from typing import Self
from uuid import UUID

import strawberry

from app.api.context import Info
from app.api.descriptions import described, field, input_type, object_type, optional
from app.api.types.common import UserError
from app.api.types.custom_roles import CustomRole, custom_role_of
from app.api.types.teams import Team
from app.domain import access, outcomes, role_model
from app.domain.access import SourceKind
from app.domain.allowed import addable_roles, grantable_roles
from app.domain.errors import Refusal
from app.domain.file_rules import FileOperation
from app.domain.role_model import Visibility


@object_type
class Role:
    """A role of an organization or of a project."""

    key: str = described("Its identifier in arguments and replies.")
    name: str = described("The name to show to people.")
    permissions: list[str] = described("Its permissions, including those of every role below it.")
    project_role: str | None = described(
        "For an organization role: the role that it gives on every project."
    )


@object_type
class RoleModel:
    """The roles and rules of one kind of product. Each organization has one."""

    key: str = described("Its identifier in arguments and replies.")
    name: str = described("The name to show to people.")
    description: str = described("The kind of product that it is made for.")
    organization_label: str = described(
        "What an organization is called under this model, for display."
    )
    project_label: str = described("What a project is called under this model, for display.")
    organization_roles: list[Role] = described("The roles in an organization, lowest first.")
    project_roles: list[Role] = described("The roles on a project, lowest first.")
    visibilities: list[Visibility] = described("The visibilities that a project can have.")
    has_guests: bool = described(
        "Whether people outside an organization can have a role on its projects."
    )
    has_teams: bool = described("Whether an organization can have teams.")
    addable_permissions: list[str] = described(
        "The permissions that a custom role may add to its base role."
    )
    base_roles: list[str] = described("The keys of the roles that a custom role may build on.")
    requested_role: str = described("What an access request asks for when it names no role.")


@cache
def role_model_of(model: role_model.RoleModel) -> RoleModel:
    def roles(ladder: role_model.Ladder) -> list[Role]:
        return [
            Role(
                key=role.key,
                name=role.name,
                permissions=list(role.permissions),
                project_role=role.project_role.key if role.project_role else None,
            )
            for role in ladder
        ]

    return RoleModel(
        key=model.key,
        name=model.name,
        description=model.description,
        organization_label=model.organization_label,
        project_label=model.project_label,
        organization_roles=roles(model.organization_roles),
        project_roles=roles(model.project_roles),
        visibilities=list(model.visibilities),
        has_guests=model.has_guests,
        has_teams=model.has_teams,
        addable_permissions=list(model.addable_permissions),
        base_roles=[r.key for r in model.project_roles if not model.project_roles.is_unique(r)],
        requested_role=model.requested_role.key,
    )


@object_type
class AccessSource:
    """One reason for which someone has a role."""

    team_id: strawberry.Private[UUID | None]

    kind: SourceKind = described("Where it comes from.")
    role: str = described("The role that this source gives.")
    effective: bool = described("Whether this is the one source that decides their role.")
    custom_role: CustomRole | None = described("That role, if it is a custom one.")
    expires_at: datetime | None = described("When it ends.")

    @field()
    async def team(self, info: Info) -> Team | None:
        """The team that it comes from. Null also for a guest, who doesn't see teams."""
        return await Team.load(info.context, self.team_id)


@object_type
class Access:
    """What someone may do in an organization or on a project."""

    role: str | None = described(
        "The key of the role that counts, of all that they hold. Null for none."
    )
    custom_role: CustomRole | None = described("That role, if it is a custom one.")
    permissions: list[str] = described("Every permission that they have.")
    grantable_roles: list[str] = described("The roles that they may give to others.")
    invitable_roles: list[str] = described(
        "The roles that they may give when they invite or add someone new."
    )
    sources: list[AccessSource] = described("Every reason for which they have a role.")
    expires_at: datetime | None = described(
        "When they will first drop below this role because something expires."
    )


@lru_cache(maxsize=4096)
def access_of(resolved: access.Access, may_grant: bool = True) -> Access:
    """`may_grant` is false in a session that can't change members."""
    return Access(
        role=resolved.role_key,
        custom_role=custom_role_of(resolved.role),
        permissions=list(resolved.permissions),
        grantable_roles=list(grantable_roles(resolved)) if may_grant else [],
        invitable_roles=list(addable_roles(resolved)) if may_grant else [],
        sources=[
            AccessSource(
                kind=source.kind,
                role=source.grant.role.key,
                custom_role=custom_role_of(source.grant.role),
                effective=source is resolved.effective,
                expires_at=source.expires_at,
                team_id=source.team_id,
            )
            for source in resolved.sources
        ],
        expires_at=resolved.lasts_until,
    )


@object_type
class MissingPermission:
    """Something that a person may not do."""

    permission: str = described("The permission that they lack.")
    lowest_role: str = described("The lowest role that has it.")


@object_type
class PersonAccess:
    """What one person may do on a project, and why."""

    role: str | None = described(
        "The key of the role that counts, of all that they hold. Null for none."
    )
    custom_role: CustomRole | None = described("That role, if it is a custom one.")
    permissions: list[str] = described("Every permission that they have.")
    sources: list[AccessSource] = described("Every reason for which they have a role.")
    expires_at: datetime | None = described(
        "When they will first drop below this role because something expires."
    )
    missing: list[MissingPermission] = described("Every permission that they lack.")

    @classmethod
    def of(cls, resolved: access.Access) -> Self:
        held = access_of(resolved)
        missing = [
            MissingPermission(permission=permission, lowest_role=lowest.key)
            for permission in resolved.ladder.top.permissions
            if not resolved.allows(permission)
            and (lowest := resolved.ladder.lowest_with(permission))
        ]
        return cls(
            role=held.role,
            custom_role=held.custom_role,
            permissions=held.permissions,
            sources=held.sources,
            expires_at=held.expires_at,
            missing=missing,
        )


@input_type
class CheckInput:
    """One question: does this person have this permission on this resource?"""

    resource_id: strawberry.ID = described("The id of a project or an organization.")
    permission: str = described("A permission of its role model. An unknown name is an error.")
    user_id: strawberry.ID | None = optional(
        "For service keys: the user to ask about. If it is left out, the caller."
    )


@input_type
class FileChangeInput:
    """One file that an upload adds, changes or removes."""

    path: str = described("The file's path, with either kind of slash.")
    operation: FileOperation = described("What happens to the file.")
    diff_based: bool | None = described("Whether an update is sent as a diff.", default=False)


@object_type
class CheckResult:
    """The answer to one check."""

    allowed: bool = described("Whether the person has the permission. False if there is an error.")
    role: str | None = described("The key of the person's role on that resource, from any source.")
    missing_permission: str | None = described(
        "If it isn't allowed, the permission that they lack."
    )
    error: UserError | None = described(
        "Why the check could not be answered, such as an unknown permission."
    )

    @classmethod
    def of(cls, found: access.Access | Refusal, permission: str = "") -> "CheckResult":
        if isinstance(found, Refusal):
            error = UserError.of(outcomes.UserError.of(found))
            return cls(allowed=False, role=None, missing_permission=None, error=error)
        return _answered(found, permission)


@lru_cache(maxsize=4096)
def _answered(held: access.Access, permission: str) -> CheckResult:
    allowed = held.allows(permission)
    missing = None if allowed else permission
    return CheckResult(allowed=allowed, role=held.role_key, missing_permission=missing, error=None)
