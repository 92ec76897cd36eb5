"""An organization's email domains, who may join by them, and who may not come back."""

from collections.abc import Collection, Iterable
from datetime import datetime
from enum import StrEnum
from typing import NamedTuple

from app.domain.access import Access, Grant, outlasts
from app.domain.addresses import key_if_address
from app.domain.errors import ErrorCode, Refusal, invalid

MAX_DOMAINS = 100


class DomainJoin(StrEnum):
    OFF = "OFF"
    OFFERED = "OFFERED"
    AUTOMATIC = "AUTOMATIC"


class JoinPolicy(NamedTuple):
    """Its fields are columns of an organization."""

    domains: Collection[str]
    domain_join: DomainJoin
    members_from_domains_only: bool
    guests_from_domains_only: bool

    def check(self, *, directory_self_service: bool = False) -> None:
        keeps_out = self.members_from_domains_only or self.guests_from_domains_only
        is_on = keeps_out or self.domain_join != DomainJoin.OFF or directory_self_service
        if is_on and not self.domains:
            raise invalid("Joining by domain, keeping to domains and self-service need a domain.")


class Entrant(NamedTuple):
    """Someone who is to get a role where they have none of their own."""

    policy: JoinPolicy
    address_key: str | None
    becomes_member: bool
    becomes_guest: bool
    is_deactivated: bool
    is_brought_by_host: bool = False  # by a key that acts as itself, or by the directory


class DepartureReason(StrEnum):
    LEFT = "LEFT"
    REMOVED = "REMOVED"
    EXPIRED = "EXPIRED"
    LOWERED = "LOWERED"  # or shortened


BARS_JOINING = (DepartureReason.REMOVED, DepartureReason.EXPIRED)


def parse_domains(typed: Iterable[str], *, fewest: int = 1) -> list[str]:
    """In the form that they have in an address's key."""
    typed = list(typed)
    if not fewest <= len(typed) <= MAX_DOMAINS:
        raise invalid(f"Give {fewest} to {MAX_DOMAINS} mail domains.", "domains")
    keys = [key_if_address(f"a@{each.strip()}") for each in typed]
    if None in keys:
        position = keys.index(None)
        message = f"Domain {position + 1} is not a mail domain such as example.com."
        raise invalid(message, "domains", str(position))
    return list(dict.fromkeys(domain_of(key) for key in keys if key))


def domain_of(address_key: str) -> str:
    return address_key.rpartition("@")[2]


def is_in_domains(address_key: str | None, domains: Collection[str]) -> bool:
    return address_key is not None and domain_of(address_key) in domains


def check_not_deactivated(entrant: Entrant) -> None:
    if entrant.is_deactivated:
        message = (
            "The organization's directory has deactivated this person. It must reactivate them, "
            "or an owner must lift the deactivation."
        )
        raise Refusal(ErrorCode.DEACTIVATED, message)


def check_domain(entrant: Entrant) -> None:
    policy = entrant.policy
    if entrant.is_brought_by_host or is_in_domains(entrant.address_key, policy.domains):
        return
    if entrant.becomes_member and policy.members_from_domains_only:
        raise _outside_domains("members")
    if entrant.becomes_guest and policy.guests_from_domains_only:
        raise _outside_domains("guests")


def _outside_domains(whom: str) -> Refusal:
    message = f"This organization takes new {whom} only with an address in one of its domains."
    return Refusal(ErrorCode.DOMAIN_NOT_ALLOWED, message)


def is_lowering(before: Access, grant: Grant) -> bool:
    """Whether this direct role gives them less than they had, or for less long."""
    held = before.direct or (before.inherited if before.model.direct_role_overrides else None)
    return held is not None and gives_more(held, grant)


def gives_more(grant: Grant, other: Grant) -> bool:
    """In any respect: a higher rank, a later end, or a permission that it adds."""
    return (
        grant.role.rank > other.role.rank
        or outlasts(grant.expires_at, other.expires_at)
        or any(each not in other.role.permissions for each in grant.role.added)
    )


def check_may_join_by_domain(last: DepartureReason | None, *, by_hand: bool) -> None:
    if last in BARS_JOINING or (last and not by_hand):
        message = "Your earlier membership was ended, so you need an invite to come back."
        raise Refusal(ErrorCode.FORBIDDEN, message)


def check_link_is_newer(made_at: datetime, departed_at: datetime | None) -> None:
    if departed_at and made_at <= departed_at:
        message = "This link was made before your role here ended or changed. Ask for a new one."
        raise Refusal(ErrorCode.FORBIDDEN, message)
