"""Public ids: a prefix that names the type, then one or two UUIDs."""

import re
from enum import Enum
from typing import NamedTuple, Self
from uuid import UUID

from uuid_utils.compat import uuid7

from app.domain.errors import invalid

_ID = re.compile(r"([a-z]{3})_((?:[0-9a-f]{32}){1,2})")


def new_id() -> UUID:
    """Ordered by time, so that rows made in one transaction keep their order."""
    return uuid7()


class Kind(Enum):
    USER = "usr", "a user"
    ORGANIZATION = "org", "an organization"
    ORGANIZATION_MEMBER = "omb", "an organization member", 2
    PROJECT = "prj", "a project"
    PROJECT_MEMBER = "pmb", "a project member", 2
    INVITE = "inv", "an invite"
    ACCESS_REQUEST = "req", "an access request"
    PROJECT_OFFER = "ofr", "a project offer"
    BILLING_LINK = "bil", "a billing link"
    NOTIFICATION = "ntf", "a notification"
    AUDIT_EVENT = "evt", "an audit event"

    def __init__(self, prefix: str, noun: str, uuid_count: int = 1) -> None:
        self.prefix = prefix
        self.noun = noun
        self.uuid_count = uuid_count

    def format(self, first: UUID, second: UUID | None = None) -> str:
        return f"{self.prefix}_{first.hex}{second.hex if second else ''}"

    def parse(self, text: str, *path: str) -> UUID:
        kind, parts = parse_id(text, *path)
        if kind is not self:
            raise invalid(f"Expected the id of {self.noun}, but got that of {kind.noun}.", *path)
        return parts[0]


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
        kind, parts = parse_id(text, field)
        if kind not in (Kind.ORGANIZATION, Kind.PROJECT):
            message = (
                f"Expected the id of a project or an organization, but got that of {kind.noun}."
            )
            raise invalid(message, field)
        return cls(parts[0], kind is Kind.PROJECT)

    @classmethod
    def of(cls, organization_id: UUID, project_id: UUID | None) -> Self:
        return cls(project_id or organization_id, project_id is not None)

    @property
    def noun(self) -> str:
        return "project" if self.is_project else "organization"


_KINDS = {kind.prefix: kind for kind in Kind}


def parse_id(text: str, *path: str) -> tuple[Kind, list[UUID]]:
    match = _ID.fullmatch(text)
    kind = _KINDS.get(match[1]) if match else None
    if match is None or kind is None or len(match[2]) != 32 * kind.uuid_count:
        raise invalid("This is not an id that Roster issued.", *path)
    return kind, [UUID(match[2][32 * n : 32 * (n + 1)]) for n in range(kind.uuid_count)]
