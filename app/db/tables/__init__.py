"""The tables. Each row that belongs to an organization carries its id."""

from app.db.tables.departures import AddressHashKey, Departure
from app.db.tables.directories import (
    Directory,
    DirectoryGroup,
    DirectoryGroupMember,
    DirectoryToken,
    DirectoryUser,
)
from app.db.tables.history import (
    AuditEvent,
    Event,
    FeedStart,
    MemberActivity,
    Notification,
    NotificationPreference,
    ReceivedKind,
    WelcomeMail,
)
from app.db.tables.operations import ChoreFailure, KeptDefault
from app.db.tables.pending import AccessRequest, Invite, InviteLink, InviteMail, ProjectOffer
from app.db.tables.people import (
    ConsoleLink,
    IdempotencyKey,
    Identity,
    RateLimit,
    ServiceKey,
    Session,
    SignInCode,
    User,
)
from app.db.tables.places import (
    BillingLink,
    Guest,
    Membership,
    Organization,
    OrganizationMembership,
    Project,
    ProjectMembership,
)
from app.db.tables.teams import CustomRole, Team, TeamMembership, TeamRole
from app.db.tables.webhooks import Webhook, WebhookAttempt, WebhookDelivery

__all__ = [
    "AccessRequest",
    "AddressHashKey",
    "AuditEvent",
    "BillingLink",
    "ChoreFailure",
    "ConsoleLink",
    "CustomRole",
    "Departure",
    "Directory",
    "DirectoryGroup",
    "DirectoryGroupMember",
    "DirectoryToken",
    "DirectoryUser",
    "Event",
    "FeedStart",
    "Guest",
    "IdempotencyKey",
    "Identity",
    "Invite",
    "InviteLink",
    "InviteMail",
    "KeptDefault",
    "MemberActivity",
    "Membership",
    "Notification",
    "NotificationPreference",
    "Organization",
    "OrganizationMembership",
    "Project",
    "ProjectMembership",
    "ProjectOffer",
    "RateLimit",
    "ReceivedKind",
    "ServiceKey",
    "Session",
    "SignInCode",
    "Team",
    "TeamMembership",
    "TeamRole",
    "User",
    "Webhook",
    "WebhookAttempt",
    "WebhookDelivery",
    "WelcomeMail",
]
