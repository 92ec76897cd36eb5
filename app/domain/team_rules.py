"""Who may do what with teams and custom roles. The actions and `viewerCan…` fields share these."""

from collections.abc import Iterable
from datetime import datetime

from app.domain import granting
from app.domain.access import Access, Grant, first_end
from app.domain.callers import Caller, DirectoryCaller
from app.domain.errors import ErrorCode, Refusal, forbidden, invalid
from app.domain.permissions import OrganizationPermission, ProjectPermission
from app.domain.role_model import Role, RoleModel
from app.domain.text import name_key

MAX_CUSTOM_ROLES = 50


def check_manage_teams(actor: Access) -> None:
    """Create, rename and delete them."""
    granting.require(actor, OrganizationPermission.MANAGE_MEMBERS)
    if not actor.model.has_teams:
        raise Refusal(ErrorCode.NOT_SUPPORTED, "This role model has no teams.")


def check_editable(caller: Caller, *, managed: bool) -> None:
    """Its name, its members, and whether it exists. Its roles are always for people to give."""
    if managed and not isinstance(caller, DirectoryCaller):
        message = "The organization's directory manages this team. Change its group there."
        raise Refusal(ErrorCode.FORBIDDEN, message)


def check_change_members(actor: Access, *, is_maintainer: bool) -> None:
    if not (is_maintainer or actor.allows(OrganizationPermission.MANAGE_MEMBERS)):
        raise forbidden(f"{OrganizationPermission.MANAGE_MEMBERS}, or to maintain the team")


def check_add_to_team(
    held: Iterable[tuple[Access, Grant]], newcomer_ends: datetime | None, *, to_self: bool
) -> None:
    """`held` has, for each of the team's projects, the adder's access and the team's role.

    The refusal names no project, since the adder may not see it.
    """
    if all(adder.holds_for(_until(grant, newcomer_ends)) for adder, grant in held):
        return
    if to_self:
        message = "This team holds more than you do, or for longer, so you can't add yourself."
        raise Refusal(ErrorCode.OWN_MEMBERSHIP, message)
    message = "To add someone, you must hold every role that the team holds, for as long."
    raise Refusal(ErrorCode.ROLE_ABOVE_OWN, message)


def check_manage_grants(actor: Access) -> None:
    granting.require(actor, ProjectPermission.MANAGE_MEMBERS)
    if not actor.organization_shows(OrganizationPermission.VIEW):
        raise forbidden(OrganizationPermission.VIEW)


def check_grant(
    actor: Access, held: Grant | None, grant: Grant, own_membership: Grant | None
) -> None:
    """`own_membership` is the actor's of the organization, if they are in the team themselves."""
    check_manage_grants(actor)
    if grant != held:
        if own_membership and not actor.holds_for(_until(grant, own_membership.expires_at)):
            message = "You are in this team, and can't raise or extend your own access."
            raise Refusal(ErrorCode.OWN_MEMBERSHIP, message, "role")
        granting.check_may_give(actor, grant)
    if held:
        check_take_grant(actor, held)


def check_take_grant(actor: Access, held: Grant) -> None:
    check_manage_grants(actor)
    if held.role.rank > actor.rank:
        raise Refusal(ErrorCode.ROLE_ABOVE_OWN, "This team's role is above your own.")


def _until(grant: Grant, membership_ends: datetime | None) -> Grant:
    return Grant(grant.role, first_end(grant.expires_at, membership_ends))


def check_define_roles(actor: Access) -> None:
    granting.require_top_role(actor, "define custom roles")


def is_built_in_name(model: RoleModel, name: str) -> bool:
    roles = (*model.organization_roles, *model.project_roles)
    return any(name_key(name) in (name_key(role.key), name_key(role.name)) for role in roles)


def check_role_name(model: RoleModel, name: str) -> None:
    """An import names a role by its key or its name, and must never meet two."""
    if is_built_in_name(model, name):
        raise Refusal(ErrorCode.ALREADY_TAKEN, "A built-in role has this name.", "name")


def parse_base_role(model: RoleModel, key: str) -> Role:
    base = model.project_roles.parse(key, "baseRole")
    if model.project_roles.is_unique(base):
        message = f"A project has only one {base.name.lower()}, so no role can build on that one."
        raise Refusal(ErrorCode.OWNER_PROTECTED, message, "baseRole")
    return base


def parse_added_permissions(model: RoleModel, names: Iterable[str]) -> list[str]:
    wanted, addable = dict.fromkeys(names), model.addable_permissions
    for name in wanted:
        if name not in addable:
            choice = ", ".join(addable) or "none under this role model"
            message = f"A custom role can't add {name[:100]!r}. It can add: {choice}."
            raise invalid(message, "addedPermissions")
    return [name for name in addable if name in wanted]
