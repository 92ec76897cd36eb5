"""Public ids. Roster's is a prefix that names the type, then one or two UUIDs: `prj_01a2…`.

The host's own id has the same prefix and a colon: `prj:7/harbour`.
"""

import hashlib
import re
from datetime import UTC, datetime
from enum import Enum
from typing import NamedTuple, Self
from uuid import UUID

from asyncpg.pgproto import pgproto
from uuid_utils.compat import uuid7

from app.domain.errors import invalid

MAX_OWN_ID_LENGTH = 200
_OWN_ID = re.compile(f"[^\x00-\x1f\x7f-\x9f\ud800-\udfff]{{1,{MAX_OWN_ID_LENGTH}}}")


def new_id() -> UUID:
    """Ordered by time, so that rows made in one transaction keep their order."""
    return uuid7()


def made_at(id_: UUID) -> datetime:
    """When `new_id` made it."""
    return datetime.fromtimestamp((id_.int >> 80) / 1000, UTC)


def first_id_at(moment: datetime) -> UUID:
    """All that `new_id` made before then are lower."""
    return UUID(int=int(moment.timestamp() * 1000) << 80)


class Kind(Enum):
    USER = "usr", "a user"
    ORGANIZATION = "org", "an organization"
    ORGANIZATION_MEMBER = "omb", "an organization member", 2
    PROJECT = "prj", "a project"
    PROJECT_MEMBER = "pmb", "a project member", 2
    INVITE = "inv", "an invite"
    INVITE_LINK = "lnk", "an invite link"
    ACCESS_REQUEST = "req", "an access request"
    PROJECT_OFFER = "ofr", "a project offer"
    BILLING_LINK = "bil", "a billing link"
    NOTIFICATION = "ntf", "a notification"
    AUDIT_EVENT = "evt", "an audit event"
    WEBHOOK = "whk", "a webhook"
    TEAM = "tem", "a team"
    CUSTOM_ROLE = "rol", "a custom role"
    DIRECTORY_TOKEN = "dtk", "a directory token"
    DIRECTORY_USER = "dus", "a directory's record of a person"

    def __init__(self, prefix: str, noun: str, uuid_count: int = 1) -> None:
        self.prefix = prefix
        self.noun = noun
        self.pattern = re.compile(f"{prefix}_[0-9a-f]{{{32 * uuid_count}}}")

    def format(self, first: UUID, second: UUID | None = None) -> str:
        return f"{self.prefix}_{first.hex}{second.hex if second else ''}"

    def read(self, text: str) -> UUID | None:
        """None for any text that is not an id of this kind."""
        return self.parse(text) if self.pattern.fullmatch(text) else None

    def parse(self, text: str, *path: str) -> UUID:
        if self.pattern.fullmatch(text):
            return pgproto.UUID(text[4:36])  # a subclass that is made and hashed in C
        kind, _ = parse_id(text, *path)
        raise invalid(f"Expected the id of {self.noun}, but got that of {kind.noun}.", *path)


class PlaceId(NamedTuple):
    """An organization or a project: somewhere that people hold roles."""

    id: UUID
    is_project: bool

    @classmethod
    def organization(cls, text: str) -> Self:
        return cls(Kind.ORGANIZATION.parse(text, "organizationId"), is_project=False)

    @classmethod
    def project(cls, text: str) -> Self:
        return cls(Kind.PROJECT.parse(text, "projectId"), is_project=True)

    @classmethod
    def either(cls, text: str, field: str) -> Self:
        if text.startswith(Kind.PROJECT.prefix):
            return cls(Kind.PROJECT.parse(text, field), True)
        kind, (key, *_) = parse_id(text, field)
        if kind is not Kind.ORGANIZATION:
            message = (
                f"Expected the id of a project or an organization, but got that of {kind.noun}."
            )
            raise invalid(message, field)
        return cls(key, False)

    @classmethod
    def of(cls, organization_id: UUID, project_id: UUID | None) -> Self:
        return cls(project_id or organization_id, project_id is not None)

    @property
    def noun(self) -> str:
        return "project" if self.is_project else "organization"


_KINDS = {kind.prefix: kind for kind in Kind}


_WITH_OWN_IDS = {
    f"{kind.prefix}:": kind for kind in (Kind.USER, Kind.ORGANIZATION, Kind.PROJECT, Kind.TEAM)
}


class OwnId(NamedTuple):
    kind: Kind
    external_id: str

    @classmethod
    def read(cls, text: str) -> Self | None:
        """None for any other text, which is left to be parsed as one of Roster's ids."""
        kind = _WITH_OWN_IDS.get(text[:4])
        return cls(kind, text[4:]) if kind and _OWN_ID.fullmatch(text, 4) else None

    @property
    def stand_in(self) -> UUID:
        """What it stands for while it names nothing: an id that no row has, the same each time."""
        return UUID(bytes=hashlib.sha256(self.external_id.encode()).digest()[:16], version=4)


def parse_id(text: str, *path: str) -> tuple[Kind, list[UUID]]:
    kind = _KINDS.get(text[:3])
    if kind is None or not kind.pattern.fullmatch(text):
        raise invalid(
            "This is neither an id that Roster issued, nor an own id such as usr:42.", *path
        )
    return kind, [UUID(text[start : start + 32]) for start in range(4, len(text), 32)]


def parse_external_id(text: str, field: str = "externalId") -> str:
    """The host's own id of something. It is kept exactly, outer spaces and letter case too."""
    if not _OWN_ID.fullmatch(text):
        limit = f"1 to {MAX_OWN_ID_LENGTH} characters"
        raise invalid(f"The {field} must have {limit}, and no control character.", field)
    return text
