"""The granting rule: what a caller may give, change and take away, given their own role.

The same checks serve organizations and projects. Each raises the refusal that applies, in the order
in which codes take priority. `admission.py` applies them, with the rules that hold for everyone.
"""

from collections.abc import Callable
from datetime import datetime

from app.domain.access import Access, Grant, first_end, outlasts
from app.domain.errors import ErrorCode, Refusal, forbidden, not_found
from app.domain.moments import in_words
from app.domain.permissions import OrganizationPermission, ProjectPermission
from app.domain.role_model import Role, RoleModel


def invite_permission(access: Access) -> str:
    return ProjectPermission.INVITE if access.is_on_project else manage_permission(access)


def manage_permission(access: Access) -> str:
    if access.is_on_project:
        return ProjectPermission.MANAGE_MEMBERS
    return OrganizationPermission.MANAGE_MEMBERS


def check_invite(actor: Access, grant: Grant, *, to_self: bool = False) -> None:
    """May the actor offer this role?"""
    require(actor, invite_permission(actor))
    _check_ceiling(actor, grant, to_self=to_self)


def check_newcomer(actor: Access, target: Access, grant: Grant, *, to_self: bool) -> None:
    check_invite(actor, grant, to_self=to_self and target.direct is None)
    if target.direct:
        raise Refusal(ErrorCode.ALREADY_MEMBER, "This person is already a member.")


def check_add(actor: Access, target: Access, grant: Grant, *, to_self: bool) -> None:
    """May the actor give a direct role, at once, to someone who has none?"""
    check_newcomer(actor, target, grant, to_self=to_self)
    _check_effect(actor, target, grant, to_self=to_self)
    _check_entry_role(actor, grant.role)


def _check_entry_role(actor: Access, role: Role) -> None:
    if not is_entry_role(actor, role):
        message = f"People are added as {actor.ladder.lowest.name}. Change their role afterwards."
        raise Refusal(ErrorCode.NOT_SUPPORTED, message, "role")


def is_entry_role(actor: Access, role: Role) -> bool:
    joins_at_once = not actor.is_on_project and actor.model.adds_to_organization_at_once
    return role is actor.ladder.lowest or not joins_at_once


def check_set_role(actor: Access, target: Access, grant: Grant, *, to_self: bool) -> None:
    require(actor, manage_permission(actor))
    if to_self or grant != target.direct:
        _check_ceiling(actor, grant, to_self=to_self)
    _check_effect(actor, target, grant, to_self=to_self)


def check_remove(actor: Access, target: Access, *, to_self: bool) -> None:
    if not to_self:
        require(actor, manage_permission(actor))
    if to_self:
        if actor.is_on_project and not actor.model.may_remove_self:
            raise Refusal(ErrorCode.OWN_MEMBERSHIP, "You can't remove yourself: leave instead.")
        check_leave(actor)
        return
    _check_not_above(actor, target)
    _require_direct_role(target)
    _check_fallback(actor, target, to_self=False)


def check_leave(own: Access) -> None:
    _require_direct_role(own)
    _check_fallback(own, own, to_self=True)


def check_has_guests(model: RoleModel, field: str) -> None:
    if not model.has_guests:
        message = f"This {model.organization_label} can't have guests: its role model has none."
        raise Refusal(ErrorCode.NOT_SUPPORTED, message, field)


def check_cancel(actor: Access, role: Role) -> None:
    require(actor, invite_permission(actor))
    if role.rank > actor.rank:
        raise Refusal(ErrorCode.ROLE_ABOVE_OWN, "This invite is for a role above your own.")


def check_link(actor: Access, grant: Grant) -> None:
    """A link can be passed on to anyone, so it never makes an owner."""
    check_invite(actor, grant)
    if grant.role is actor.model.organization_roles.top:
        message = f"A link can't make anyone {grant.role.name.lower()}. Invite them by address."
        raise Refusal(ErrorCode.OWNER_PROTECTED, message, "role")
    _check_entry_role(actor, grant.role)


def check_transfer_ownership(actor: Access) -> None:
    require(actor, ProjectPermission.TRANSFER_OWNERSHIP)
    if not actor.ladder.top_is_unique:
        raise Refusal(ErrorCode.NOT_SUPPORTED, "There is no single owner here: set a role instead.")
    if actor.rank < actor.ladder.top.rank or actor.lasts_until:
        message = "Only an owner whose role has no end date can choose the next one."
        raise Refusal(ErrorCode.ROLE_ABOVE_OWN, message)


def check_offer(actor: Access) -> None:
    """May the actor give the project away? Holds for as long as an offer is pending."""
    require(actor, ProjectPermission.TRANSFER)
    if actor.lasts_until:
        message = f"Your own role expires, so you can't give the {actor.model.project_label} away."
        raise Refusal(ErrorCode.ROLE_ABOVE_OWN, message)


def check_self_service(actor: Access, *, is_allowed: bool) -> None:
    """May this person make, rotate and revoke the organization's directory tokens?"""
    if not is_allowed:
        message = "This needs a service key with the manage scope, or directorySelfService."
        raise Refusal(ErrorCode.FORBIDDEN, message)
    require_top_role(actor, "connect a directory", lasting=True)


def check_access(access: Access | None, noun: str, permission: str | None = None) -> Access:
    """Hide a place from whoever can't see it, and refuse whoever lacks the permission."""
    if access is None or not access.sees_place:
        raise not_found(noun)
    if permission:
        require(access, permission)
    return access


def require(actor: Access, permission: str) -> None:
    if not actor.allows(permission):
        raise forbidden(permission)


def require_top_role(actor: Access, to: str, *, lasting: bool = False) -> None:
    top = actor.model.organization_roles.top
    if not actor.holds(top) or (lasting and actor.lasts_until):
        with_no_end = " with no end date" if lasting else ""
        raise Refusal(
            ErrorCode.FORBIDDEN, f"Only the role {top.name.lower()}{with_no_end} can {to}."
        )


def _require_direct_role(target: Access) -> None:
    if target.is_on_project and target.direct is None:
        label = target.model.project_label
        message = (
            f"This access does not come from a role on the {label} itself, "
            "so it can't be removed here."
        )
        raise Refusal(ErrorCode.INHERITED_ACCESS, message)


def _check_not_above(actor: Access, target: Access) -> None:
    if target.rank > actor.rank:
        raise Refusal(ErrorCode.ROLE_ABOVE_OWN, "This person's role is above your own.")


def _check_ceiling(actor: Access, grant: Grant, *, to_self: bool) -> None:
    if to_self:
        _check_own_grant(actor, grant)
    else:
        check_may_give(actor, grant)


def check_may_give(actor: Access, grant: Grant) -> None:
    """The ceiling on what is given to someone else, or to a team."""
    if grant.role.rank > actor.rank:
        raise Refusal(ErrorCode.ROLE_ABOVE_OWN, "You can't grant a role above your own.", "role")
    if not actor.has_added(grant.role):
        message = "This role adds a permission that you don't have here."
        raise Refusal(ErrorCode.ROLE_ABOVE_OWN, message, "role")
    _check_duration(actor, grant, "expiresAt")


def _check_duration(actor: Access, grant: Grant, *path: str) -> None:
    ends = actor.lasts_until if grant.role.rank == actor.rank else None
    for moment, then in actor.later:
        if outlasts(actor.lasts_until, moment) and not then.has_added(grant.role):
            ends = first_end(ends, moment)  # They lose what it adds before they lose their rank.
    if ends and outlasts(grant.expires_at, ends):
        message = f"Your own role ends on {in_words(ends)}: you can't give it for longer."
        raise Refusal(ErrorCode.ROLE_ABOVE_OWN, message, *path)


def _check_own_grant(own: Access, grant: Grant) -> None:
    if own.is_on_project and not own.model.may_lower_own_role:
        raise Refusal(ErrorCode.OWN_MEMBERSHIP, "You can't change your own role.")
    if grant.role.rank > own.rank or not own.has_added(grant.role):
        raise Refusal(ErrorCode.OWN_MEMBERSHIP, "You can't raise your own role.", "role")
    extends = own.direct is not None and outlasts(grant.expires_at, own.direct.expires_at)
    if extends or outlasts(grant.expires_at, own.lasts_until) or not own.holds_for(grant):
        raise Refusal(ErrorCode.OWN_MEMBERSHIP, "You can't extend your own access.", "expiresAt")


def _check_effect(actor: Access, target: Access, grant: Grant, *, to_self: bool) -> None:
    _check_not_above(actor, target)
    # An earlier expiry is a removal with a delay.
    if target.direct and outlasts(target.direct.expires_at, grant.expires_at):
        _check_fallback(actor, target, to_self=to_self, moment=grant.expires_at)


def _check_fallback(
    actor: Access, target: Access, *, to_self: bool, moment: datetime | None = None
) -> None:
    """Without their direct role, now or from that moment on, the target holds what they inherit."""
    for uncovered in target.inheritable:
        if target.holds(uncovered.role) or (moment and not outlasts(uncovered.expires_at, moment)):
            continue
        if actor.holds(uncovered.role):
            _check_duration(actor, uncovered)
        elif not to_self:
            message = "Without this role they would inherit one above your own."
            raise Refusal(ErrorCode.ROLE_ABOVE_OWN, message)
        elif target.organization_role is not target.model.organization_roles.top:
            message = (
                "Without this role you would inherit a higher one, and you can't raise your own."
            )
            raise Refusal(ErrorCode.OWN_MEMBERSHIP, message)


def passes(check: Callable[[], object]) -> bool:
    try:
        check()
    except Refusal:
        return False
    return True
