"""The domain's enums, as the schema describes them."""

from app.api.descriptions import expose_enum
from app.domain.access import SourceKind
from app.domain.errors import ErrorCode
from app.domain.file_rules import FileOperation
from app.domain.join_policy import DomainJoin
from app.domain.outcomes import RowStatus
from app.domain.role_model import Visibility
from app.domain.session_limits import SessionWrite
from app.domain.statuses import AccessRequestStatus, DeliveryState, InviteStatus, OfferStatus

expose_enum(
    ErrorCode,
    "Why something was refused. Later versions may add values.",
    UNAUTHENTICATED="The credential is missing, unknown, expired or revoked.",
    FORBIDDEN="The caller can see it, but may not do this.",
    NOT_FOUND="It doesn't exist, or the caller may not see it.",
    RATE_LIMITED="Too many requests in too short a time. Try again later.",
    TOO_LARGE="The request is past a limit, which the message names.",
    INTERNAL="A fault in Roster. It has been logged.",
    UNAVAILABLE="Something that Roster depends on is unreachable or busy. Try again shortly.",
    INVALID_INPUT="A value is malformed or makes no sense here.",
    INVALID_EMAIL="This is not an email address, or the person has none to send an invite to.",
    INVALID_FILE="The file can't be read, or could be read in more than one way.",
    LEFT_OUT=(
        "An import left this line out: the person is not active, or has no usable email address."
    ),
    UNKNOWN_ROLE="The role model has no such role.",
    DUPLICATE_ROW="An earlier row of the batch is about the same person or thing.",
    NOT_SUPPORTED="The role model or the settings don't offer this.",
    IDEMPOTENCY_MISMATCH="This idempotency key was used with other input.",
    ROLE_ABOVE_OWN=(
        "The role or the person ranks above the caller, or the role would outlast the caller's "
        "own access."
    ),
    ROLE_BELOW_INHERITED=(
        "The person inherits a higher role from the organization, so this one would have no effect."
    ),
    OWNER_PROTECTED=(
        "The role of a project's single owner can't be given, changed or removed. Transfer the "
        "ownership instead."
    ),
    LAST_OWNER="The organization would be left with nobody who holds its highest role permanently.",
    OWN_MEMBERSHIP="The caller may not make this change to their own membership.",
    INHERITED_ACCESS="The person has no direct role to remove.",
    ALREADY_MEMBER="The person already has a direct role here.",
    ALREADY_INVITED="The email address already has a pending invite here.",
    ALREADY_REQUESTED="A request or an offer is already pending.",
    ALREADY_RESOLVED="The invite, access request or offer is no longer pending.",
    EXPIRED="The invite, offer or sign-in code has expired.",
    WRONG_RECIPIENT="The invite is for another email address, or the caller's is not verified.",
    NOT_IN_ORGANIZATION=(
        "Only a member of the organization can join a team, or a project under a role model "
        "without guests."
    ),
    MEMBER_LIMIT="The plan has no free seat on this project.",
    ALREADY_TAKEN="Something else already has this name, email address or externalId.",
    IN_USE="Members, teams or pending invites still hold this role.",
    DOMAIN_NOT_ALLOWED="The organization takes new members, or guests, only from its domains.",
    DEACTIVATED="The organization's directory has deactivated this person.",
    CONFLICT="The role is no longer the `expectedRole`. Someone has changed it meanwhile.",
)
expose_enum(
    SessionWrite,
    "A group of mutations that a session may send.",
    MEMBERS="Members, guests, invites, links, requests, teams, custom roles, and leaving.",
    SETTINGS="Creating, changing and deleting organizations and projects, and billing links.",
    NOTIFICATIONS="Marking notifications as read, and preferences.",
    ACCOUNT="One's own profile, sessions and deletion; answering invites, and joining.",
)
expose_enum(
    SourceKind,
    "Where a role comes from.",
    DIRECT="It was given to them directly, on this project or in this organization.",
    ORGANIZATION="It is inherited from a role in the organization.",
    TEAM="A team that they are in holds it.",
    VISIBILITY="The project's visibility opens it to them. That doesn't make them a member.",
)
expose_enum(
    Visibility,
    "Who sees a project without being a member. Each role model offers some of these.",
    PRIVATE="Nobody.",
    ORGANIZATION="The organization's members.",
    PUBLIC="Anyone, signed in or not.",
)
expose_enum(
    FileOperation,
    "What an upload does to a file.",
    ADD="Creates it.",
    UPDATE="Changes it.",
    REMOVE="Deletes it.",
)
expose_enum(
    RowStatus,
    "What became of one row of a batch.",
    APPLIED="It took effect, or in a dry run would have.",
    UNCHANGED="There was nothing to change, so nothing was written or sent.",
    FAILED="It was refused; see its error.",
    SKIPPED="It was valid, but another row failed an ALL_OR_NOTHING batch.",
)
expose_enum(
    InviteStatus,
    "The status of an invite.",
    PENDING="It waits for an answer.",
    ACCEPTED="The invited person accepted it.",
    DECLINED="The invited person declined it.",
    CANCELLED="Someone cancelled it, or Roster did because a change made it invalid.",
    EXPIRED="It expired. It can be resent.",
)
expose_enum(
    DeliveryState,
    "What became of an invite's latest mail, or of a welcome mail.",
    QUEUED="It waits to be sent.",
    RETRYING="The mail server was unreachable or refused it for now. It will be tried again.",
    SENT="The mail server accepted it.",
    FAILED="The mail server refused it permanently.",
    NOT_SENT="It was held back because too much mail was being sent, or was no longer needed.",
)
expose_enum(
    AccessRequestStatus,
    "The status of an access request.",
    PENDING="It waits for an answer.",
    APPROVED="The role was granted.",
    DENIED="It was turned down.",
    WITHDRAWN="The requester took it back.",
    CLOSED="They got the role another way, the requester was removed, or the project moved.",
)
expose_enum(
    OfferStatus,
    "The status of an offer to move a project to another organization.",
    PENDING="It waits for an answer.",
    ACCEPTED="The project has moved.",
    DECLINED="The receiving organization turned it down.",
    WITHDRAWN="The offering organization took it back.",
    LAPSED="Its sender lost the right to make it.",
    EXPIRED="It expired.",
)

expose_enum(
    DomainJoin,
    "Whether people whose verified address is in an organization's domains can join it.",
    OFF="They need an invite.",
    OFFERED="They see it in `joinableOrganizations`, and may join.",
    AUTOMATIC="Their next sign-in also joins them, unless they have been in it before.",
)
