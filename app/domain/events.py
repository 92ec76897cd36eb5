"""The names of what the audit log records and of what people are told."""

import re
from enum import StrEnum

from app.domain.errors import invalid
from app.domain.permissions import OrganizationPermission, ProjectPermission


class Action(StrEnum):
    ORGANIZATION_CREATED = "organization.created"
    ORGANIZATION_UPDATED = "organization.updated"
    ORGANIZATION_DELETED = "organization.deleted"
    ORGANIZATION_LOADED = "organization.loaded"
    PLAN_CHANGED = "organization.plan_changed"
    DOMAINS_CHANGED = "organization.domains_changed"
    JOIN_POLICY_CHANGED = "organization.join_policy_changed"
    TEAM_CREATED = "organization.team_created"
    TEAM_UPDATED = "organization.team_updated"
    TEAM_DELETED = "organization.team_deleted"
    TEAM_MEMBER_ADDED = "organization.team_member_added"
    TEAM_MEMBER_CHANGED = "organization.team_member_changed"
    TEAM_MEMBER_REMOVED = "organization.team_member_removed"
    CUSTOM_ROLE_CREATED = "organization.role_created"
    CUSTOM_ROLE_UPDATED = "organization.role_updated"
    CUSTOM_ROLE_DELETED = "organization.role_deleted"
    DIRECTORY_TOKEN_CREATED = "organization.directory_token_created"
    DIRECTORY_TOKEN_ROTATED = "organization.directory_token_rotated"
    DIRECTORY_TOKEN_REVOKED = "organization.directory_token_revoked"
    DIRECTORY_DISCONNECTED = "organization.directory_disconnected"
    TEAM_GRANTED = "project.team_granted"
    TEAM_REMOVED = "project.team_removed"
    TEAM_EXPIRED = "project.team_expired"
    PROJECT_CREATED = "project.created"
    PROJECT_UPDATED = "project.updated"
    PROJECT_DELETED = "project.deleted"
    OWNERSHIP_TRANSFERRED = "project.ownership_transferred"
    PROJECT_OFFERED = "project.offered"
    OFFER_DECLINED = "project.offer_declined"
    OFFER_WITHDRAWN = "project.offer_withdrawn"
    OFFER_LAPSED = "project.offer_lapsed"
    PROJECT_MOVED = "project.moved"
    MEMBER_INVITED = "member.invited"
    MEMBER_JOINED = "member.joined"
    ROLE_CHANGED = "member.role_changed"
    MEMBER_REMOVED = "member.removed"
    MEMBER_LEFT = "member.left"
    MEMBER_EXPIRED = "member.expired"
    NOTIFIED = "member.notified"
    ACCOUNT_CREATED = "member.account_created"
    ACCOUNT_UPDATED = "member.account_updated"
    ACCOUNT_SUSPENDED = "member.account_suspended"
    ACCOUNT_RESTORED = "member.account_restored"
    ACCOUNT_MERGED = "member.account_merged"
    ACCOUNT_DELETED = "member.account_deleted"
    DIRECTORY_USER_CREATED = "member.directory_user_created"
    DIRECTORY_USER_UPDATED = "member.directory_user_updated"
    DIRECTORY_USER_DELETED = "member.directory_user_deleted"
    DIRECTORY_ADDRESS_CHANGED = "member.directory_address_changed"
    DEACTIVATION_LIFTED = "member.deactivation_lifted"
    LINK_CREATED = "invite.link_created"
    LINK_CHANGED = "invite.link_role_changed"
    LINK_REVOKED = "invite.link_revoked"
    INVITE_ROLE_CHANGED = "invite.role_changed"
    INVITE_RESENT = "invite.resent"
    INVITE_CANCELLED = "invite.cancelled"
    INVITE_DECLINED = "invite.declined"
    ACCESS_REQUESTED = "access_request.created"
    REQUEST_WITHDRAWN = "access_request.withdrawn"
    REQUEST_APPROVED = "access_request.approved"
    REQUEST_DENIED = "access_request.denied"
    REQUEST_CLOSED = "access_request.closed"
    BILLING_LINK_CREATED = "billing_link.created"
    BILLING_LINK_REVOKED = "billing_link.revoked"


class Notice(StrEnum):
    ADDED = "member.added"
    ROLE_CHANGED = "member.role_changed"
    REMOVED = "member.removed"
    EXPIRING = "member.expiring"
    ORGANIZATION_DELETED = "organization.deleted"
    ADDED_TO_TEAM = "member.team_added"
    REMOVED_FROM_TEAM = "member.team_removed"
    TEAM_GRANTED = "project.team_granted"
    TEAM_REMOVED = "project.team_removed"
    PROJECT_DELETED = "project.deleted"
    OWNERSHIP_RECEIVED = "project.ownership_received"
    OWNER_CHANGED = "project.owner_changed"
    PROJECT_OFFERED = "project.offered"
    ACCESS_REQUESTED = "access_request.created"
    REQUEST_APPROVED = "access_request.approved"
    REQUEST_DENIED = "access_request.denied"


_HEARD_WITH: dict[str, str] = {
    Action.PROJECT_UPDATED: ProjectPermission.VIEW,
    Action.PROJECT_DELETED: ProjectPermission.VIEW,
    Action.PROJECT_MOVED: ProjectPermission.VIEW,
    Action.MEMBER_INVITED: ProjectPermission.INVITE,
    Action.MEMBER_JOINED: ProjectPermission.INVITE,
    Action.INVITE_ROLE_CHANGED: ProjectPermission.INVITE,
    Action.LINK_CREATED: ProjectPermission.INVITE,
    Action.LINK_CHANGED: ProjectPermission.INVITE,
    Action.LINK_REVOKED: ProjectPermission.INVITE,
    Action.INVITE_RESENT: ProjectPermission.INVITE,
    Action.INVITE_CANCELLED: ProjectPermission.INVITE,
    Action.INVITE_DECLINED: ProjectPermission.INVITE,
}


_HEARD_IN_ORGANIZATION_WITH: dict[str, str] = {
    **dict.fromkeys(
        (
            Action.ORGANIZATION_UPDATED,
            Action.ORGANIZATION_DELETED,
            Action.TEAM_CREATED,
            Action.TEAM_UPDATED,
            Action.TEAM_DELETED,
            Action.CUSTOM_ROLE_CREATED,
            Action.CUSTOM_ROLE_UPDATED,
            Action.CUSTOM_ROLE_DELETED,
        ),
        OrganizationPermission.VIEW,
    ),
    Action.PLAN_CHANGED: OrganizationPermission.VIEW_BILLING,
    **dict.fromkeys(
        (
            Action.ORGANIZATION_LOADED,
            Action.MEMBER_JOINED,
            Action.ROLE_CHANGED,
            Action.MEMBER_REMOVED,
            Action.MEMBER_LEFT,
            Action.MEMBER_EXPIRED,
            Action.TEAM_MEMBER_ADDED,
            Action.TEAM_MEMBER_CHANGED,
            Action.TEAM_MEMBER_REMOVED,
        ),
        OrganizationPermission.VIEW_MEMBERS,
    ),
    **dict.fromkeys(
        (
            Action.MEMBER_INVITED,
            Action.DOMAINS_CHANGED,
            Action.JOIN_POLICY_CHANGED,
            Action.DEACTIVATION_LIFTED,
            Action.LINK_CREATED,
            Action.LINK_REVOKED,
            Action.INVITE_RESENT,
            Action.INVITE_CANCELLED,
            Action.INVITE_DECLINED,
        ),
        OrganizationPermission.MANAGE_MEMBERS,
    ),
}


def permission_to_hear_in_organization(action: str) -> str:
    return _HEARD_IN_ORGANIZATION_WITH.get(action, OrganizationPermission.VIEW_AUDIT)


def permission_to_hear(action: str, *, changed_members: bool) -> str:
    """A live event goes to those who could read its effect; by default, in the audit log."""
    if changed_members:
        return ProjectPermission.VIEW_MEMBERS
    return _HEARD_WITH.get(action, ProjectPermission.MANAGE_MEMBERS)


# Whole prefixes are reserved, so that a name added later can't collide with a host's.
_RESERVED = (
    "organization",
    "project",
    "member",
    "invite",
    "access_request",
    "billing_link",
    "stream",
)
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_.:-]{0,99}")


def is_hosts_own(name: str) -> bool:
    prefix, dot, _ = name.lower().partition(".")
    return not (dot and prefix in _RESERVED)


def parse_host_name(name: str, field: str) -> str:
    """A host's own audit action or notification kind."""
    if not _NAME.fullmatch(name):
        raise invalid(f"The {field} must be a name such as calculation.finished.", field)
    if not is_hosts_own(name):
        prefix = name.lower().partition(".")[0]
        raise invalid(f"Names that start with {prefix}. are Roster's own.", field)
    return name


def parse_notice_kind(kind: str) -> str:
    return kind if kind in list(Notice) else parse_host_name(kind, "kind")
