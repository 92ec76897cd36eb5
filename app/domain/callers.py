"""Who is calling: a person, a host's service key, or nobody."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from uuid import UUID

from app.domain.addresses import invite_key
from app.domain.errors import ErrorCode, Refusal, unauthenticated
from app.domain.session_limits import NO_LIMITS, Limits


class Scope(StrEnum):
    CHECK = "check"
    SESSIONS = "sessions"
    PLANS = "plans"
    EVENTS = "events"
    READ = "read"
    MANAGE = "manage"  # includes READ


@dataclass(frozen=True, slots=True)
class Person:
    id: UUID
    email_key: str | None  # None until their address is verified
    session_id: UUID | None = None
    expires_at: datetime | None = None
    external_id: str | None = None
    key: "Service | None" = None  # the key that acts for them, in place of a session
    limits: Limits = NO_LIMITS

    @property
    def invite_key(self) -> str:
        return invite_key(self.id, self.email_key)


@dataclass(frozen=True, slots=True)
class Service:
    id: UUID
    name: str
    scopes: frozenset[Scope]


@dataclass(frozen=True, slots=True)
class DirectoryCaller(Service):
    """A company's directory. To the actions it is a key, but it is let in only at /scim/v2."""

    organization_id: UUID
    domains: tuple[str, ...]


Caller = Person | Service | None


def user_id_of(caller: Caller) -> UUID | None:
    return caller.id if isinstance(caller, Person) else None


def key_of(caller: Caller) -> Service | None:
    """The key that the request carries, whether it acts as itself or for someone."""
    return caller.key if isinstance(caller, Person) else caller


def limits_of(caller: Caller) -> Limits:
    return caller.limits if isinstance(caller, Person) else NO_LIMITS


def has_scope(caller: Caller, scope: Scope) -> bool:
    """A key's scopes add nothing to the rights of someone for whom it acts."""
    return isinstance(caller, Service) and (
        scope in caller.scopes or (scope is Scope.READ and Scope.MANAGE in caller.scopes)
    )


def require_scope(caller: Caller, scope: Scope) -> None:
    if caller is None:
        raise unauthenticated(f"This needs a service key with the {scope} scope.")
    if not has_scope(caller, scope):
        raise Refusal(ErrorCode.FORBIDDEN, f"This needs a service key with the {scope} scope.")


def require_person(caller: Caller) -> Person:
    if caller is None:
        raise unauthenticated()
    if isinstance(caller, Service):
        raise Refusal(ErrorCode.FORBIDDEN, "This is for a signed-in person, not a service key.")
    return caller


def require_actor(caller: Caller) -> None:
    """Whoever may change a place at all: a person, or a key with the manage scope."""
    if isinstance(caller, Service):
        require_scope(caller, Scope.MANAGE)
    else:
        require_person(caller)
