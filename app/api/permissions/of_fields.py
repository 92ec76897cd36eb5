"""Guards of an object's fields.

They are synchronous, because an object is loaded together with the caller's access to it.
Those that must wait for the database are in api/addresses.py.
"""

from typing import Any

from app.api.context import Info
from app.api.permissions.guard import Guard
from app.domain.access import sees_listed_addresses, sees_typed_addresses
from app.domain.callers import (
    Caller,
    Scope,
    Service,
    has_scope,
    key_of,
)
from app.domain.granting import invite_permission, manage_permission
from app.domain.permissions import OrganizationPermission as Organization
from app.domain.permissions import ProjectPermission as Project


class Holds(Guard):
    def has_permission(self, source: Any, info: Info, **kwargs: Any) -> bool:
        return bool(source.access.shows(self.needs))


class CanViewTeamMembers(Guard):
    needs = f"{Organization.VIEW_MEMBERS}, or to be in the team"

    def has_permission(self, source: Any, info: Info, **kwargs: Any) -> bool:
        return bool(source.viewer_is_member or source.access.shows(Organization.VIEW_MEMBERS))


class CanPickTeamMembers(Guard):
    needs = f"{Organization.MANAGE_MEMBERS}, or to maintain the team"

    def has_permission(self, source: Any, info: Info, **kwargs: Any) -> bool:
        return bool(source.viewer_is_maintainer or source.access.shows(Organization.MANAGE_MEMBERS))


class CanViewOrganizationMembers(Holds):
    needs = Organization.VIEW_MEMBERS


class CanManageOrganizationMembers(Holds):
    needs = Organization.MANAGE_MEMBERS


class CanCreateProjects(Holds):
    needs = Organization.CREATE_PROJECTS


class CanViewAudit(Holds):
    needs = Organization.VIEW_AUDIT


class CanViewBilling(Holds):
    needs = Organization.VIEW_BILLING


class CanManageBilling(Holds):
    needs = Organization.MANAGE_BILLING


class CanViewMembers(Holds):
    needs = Project.VIEW_MEMBERS


class CanInvite(Holds):
    needs = Project.INVITE


class CanManageMembers(Holds):
    needs = Project.MANAGE_MEMBERS


class CanTransfer(Holds):
    needs = Project.TRANSFER


class CanViewItsOrganization(Guard):
    needs = Organization.VIEW

    def has_permission(self, source: Any, info: Info, **kwargs: Any) -> bool:
        return bool(source.access.organization_shows(self.needs))


class CanSeeAddress(Guard):
    needs = (
        f"{Organization.MANAGE_MEMBERS}, or the address to be your own, "
        f"or {Project.INVITE} if it was typed to invite them to this project "
        "or the role model shows addresses to those who invite"
    )

    def has_permission(self, source: Any, info: Info, **kwargs: Any) -> bool:
        return bool(
            sees_listed_addresses(source.access)
            or source.is_viewer
            or (source.address_typed and sees_typed_addresses(source.access))
        )


def if_visible(email: str | None, source: object, info: Info) -> str | None:
    """For `visibleEmail`, which is null where `email` is refused."""
    return email if CanSeeAddress().has_permission(source, info) else None


class CanInviteThere(Guard):
    needs = f"{Project.INVITE}, or on an organization {Organization.MANAGE_MEMBERS}"

    def has_permission(self, source: Any, info: Info, **kwargs: Any) -> bool:
        return bool(source.access.shows(invite_permission(source.access)))


class CanManageThere(Guard):
    needs = f"{Project.MANAGE_MEMBERS}, or on an organization {Organization.MANAGE_MEMBERS}"

    def has_permission(self, source: Any, info: Info, **kwargs: Any) -> bool:
        return bool(source.access.shows(manage_permission(source.access)))


class CanFilterByActivity(CanManageThere):
    needs = f"what lastActiveAt needs, if inactiveSince is given: {CanManageThere.needs}"

    def has_permission(self, source: Any, info: Info, **kwargs: Any) -> bool:
        return kwargs.get("inactive_since") is None or super().has_permission(source, info)


class CanExplainAccess(Guard):
    needs = f"{Project.MANAGE_MEMBERS}, or a service key with the {Scope.CHECK} scope"

    def has_permission(self, source: Any, info: Info, **kwargs: Any) -> bool:
        is_manager = source.access.shows(Project.MANAGE_MEMBERS)
        return bool(is_manager or has_scope(info.context.caller, Scope.CHECK))


class CanSeeOwnIdOfPlace(Guard):
    needs = "a service key, or to see it for a reason other than its being public"

    def has_permission(self, source: Any, info: Info, **kwargs: Any) -> bool:
        return sees_own_id(source, info.context.caller)


def sees_own_id(place: Any, caller: Caller) -> bool:
    return bool(place.is_insider or key_of(caller))


class CanSeeOwnIdOfUser(Guard):
    needs = "a service key, or to be this person"

    def has_permission(self, source: Any, info: Info, **kwargs: Any) -> bool:
        is_self = source.is_signing_in or info.context.reader.is_caller(source.row["id"])
        return bool(is_self or key_of(info.context.caller))


class CanCheck(Guard):
    needs = f"the {Scope.CHECK} scope, if the caller is a service key"

    def has_permission(self, source: Any, info: Info, **kwargs: Any) -> bool:
        caller = info.context.caller
        return not isinstance(caller, Service) or has_scope(caller, Scope.CHECK)
