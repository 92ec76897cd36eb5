"""Fields that a call may set. One that is left out stays as it is, and None clears it."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any, TypedDict

from pydantic.alias_generators import to_camel
from roster_client._generated.enums import DomainJoin, Visibility
from roster_client.errors import invalid


class AccountChanges(TypedDict, total=False):
    email: str | None
    name: str | None
    job_title: str | None
    suspended: bool


class ProjectChanges(TypedDict, total=False):
    name: str
    description: str | None
    visibility: Visibility | str
    metadata: dict[str, Any] | None


class JoinPolicyChanges(TypedDict, total=False):
    domain_join: DomainJoin | str
    members_from_domains_only: bool
    guests_from_domains_only: bool


class Expiry(TypedDict, total=False):
    expires_at: datetime | None


def as_fields(given: Mapping[str, Any], known: type) -> dict[str, Any]:
    if unknown := sorted(set(given) - set(known.__annotations__)):
        choices = ", ".join(known.__annotations__)
        raise invalid(f"There is no field {unknown[0]!r} here. There are: {choices}.", unknown[0])
    return {to_camel(name): value for name, value in given.items()}
