"""The tables. Each row that belongs to an organization carries its id, to be sharded by."""

from app.db.tables.history import AuditEvent, MemberActivity, Notification, NotificationPreference
from app.db.tables.pending import AccessRequest, Invite, InviteMail, ProjectOffer
from app.db.tables.people import ServiceKey, Session, User
from app.db.tables.places import (
    BillingLink,
    Membership,
    Organization,
    OrganizationMembership,
    Project,
    ProjectMembership,
)

__all__ = [
    "AccessRequest",
    "AuditEvent",
    "BillingLink",
    "Invite",
    "InviteMail",
    "MemberActivity",
    "Membership",
    "Notification",
    "NotificationPreference",
    "Organization",
    "OrganizationMembership",
    "Project",
    "ProjectMembership",
    "ProjectOffer",
    "ServiceKey",
    "Session",
    "User",
]
