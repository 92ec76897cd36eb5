"""The states that invites, access requests, project offers and mail go through."""

from enum import StrEnum


class InviteStatus(StrEnum):
    PENDING = "PENDING"
    ACCEPTED = "ACCEPTED"
    DECLINED = "DECLINED"
    CANCELLED = "CANCELLED"
    EXPIRED = "EXPIRED"


OPEN = (InviteStatus.PENDING, InviteStatus.EXPIRED)  # can be resent or cancelled
# A sign-in can accept an invite before its mail has left, and that mail is still news.
MAILED = (InviteStatus.PENDING, InviteStatus.ACCEPTED)


class LinkStatus(StrEnum):
    PENDING = "PENDING"  # It can be used.
    USED_UP = "USED_UP"
    REVOKED = "REVOKED"
    EXPIRED = "EXPIRED"


class AccessRequestStatus(StrEnum):
    PENDING = "PENDING"
    APPROVED = "APPROVED"
    DENIED = "DENIED"
    WITHDRAWN = "WITHDRAWN"
    CLOSED = "CLOSED"


class OfferStatus(StrEnum):
    PENDING = "PENDING"
    ACCEPTED = "ACCEPTED"
    DECLINED = "DECLINED"
    WITHDRAWN = "WITHDRAWN"
    LAPSED = "LAPSED"
    EXPIRED = "EXPIRED"


class DeliveryState(StrEnum):
    QUEUED = "QUEUED"
    RETRYING = "RETRYING"
    SENT = "SENT"
    FAILED = "FAILED"
    NOT_SENT = "NOT_SENT"
