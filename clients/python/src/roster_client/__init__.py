"""The Python client for Roster.

roster = Roster("http://127.0.0.1:8000", key)
if roster.check("usr:42", "content.edit", "prj:7"):
    ...
"""

from roster_client._async.client import AsyncRoster
from roster_client._generated.client import Roster
from roster_client._generated.enums import DomainJoin, ErrorCode, InviteStatus, Visibility
from roster_client._generated.fragments import (
    Account,
    DeactivatedPerson,
    Invite,
    InviteLink,
    JoinableOrganization,
    JoinPolicy,
    Organization,
    OrganizationMember,
    Project,
    ProjectMember,
    Team,
    TeamMember,
    User,
)
from roster_client.changes import AccountChanges
from roster_client.checks import CheckResult, CheckResults
from roster_client.errors import (
    BatchError,
    Forbidden,
    InvalidInput,
    InvalidWebhook,
    NotFound,
    RateLimited,
    RosterError,
    Unauthenticated,
    Unavailable,
)
from roster_client.events import Event, verify_webhook
from roster_client.ids import Ref
from roster_client.links import NewInviteLink

__all__ = [
    "Account",
    "AccountChanges",
    "AsyncRoster",
    "BatchError",
    "CheckResult",
    "CheckResults",
    "DeactivatedPerson",
    "DomainJoin",
    "ErrorCode",
    "Event",
    "Forbidden",
    "InvalidInput",
    "InvalidWebhook",
    "Invite",
    "InviteLink",
    "InviteStatus",
    "JoinPolicy",
    "JoinableOrganization",
    "NewInviteLink",
    "NotFound",
    "Organization",
    "OrganizationMember",
    "Project",
    "ProjectMember",
    "RateLimited",
    "Ref",
    "Roster",
    "RosterError",
    "Team",
    "TeamMember",
    "Unauthenticated",
    "Unavailable",
    "User",
    "Visibility",
    "verify_webhook",
]
