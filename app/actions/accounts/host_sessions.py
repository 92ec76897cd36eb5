"""The sessions that a host asks for, for a user whom it has signed in."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import partial
from uuid import UUID

from app.actions.accounts import sessions
from app.actions.accounts.accounts_set import set_account
from app.actions.accounts.addresses import for_signing_in
from app.actions.accounts.matcher import Wanted, lock_for_new_addresses
from app.actions.invites.answers import lock_invites_for_sign_in
from app.actions.profiles import set_details
from app.actions.transaction import Overtaken
from app.actions.transaction.change import Change
from app.db.tables import Invite, Organization, User
from app.domain.addresses import parse_address
from app.domain.callers import Scope, Service, require_scope
from app.domain.changes import KEEP
from app.domain.errors import invalid, not_found
from app.domain.ids import Kind, parse_external_id
from app.domain.outcomes import Outcome
from app.domain.session_limits import NO_LIMITS, Limits

SHORTEST_SECONDS = 60


@dataclass(frozen=True)
class Whose:
    email: str | None = None
    user_id: str | None = None
    name: str | None = None
    job_title: str | None = None
    external_id: str | None = None


async def create(
    change: Change,
    whose: Whose,
    organization_id: str | None = None,
    writes: Sequence[str] | None = None,
    seconds: int | None = None,
) -> Outcome:
    require_scope(change.caller, Scope.SESSIONS)
    limits = await checked_limits(change, organization_id, writes)
    if not limits.are_set and seconds is None:
        limits = NO_LIMITS
    start = partial(sessions.start, change, lasting=_length(change, seconds), limits=limits)
    _check(whose, limits)
    if whose.user_id is not None:
        user, invites = await _by_id(change, Kind.USER.parse(whose.user_id, "userId"), limits)
        set_details(change, user, whose.name or KEEP, whose.job_title or KEEP)
        return await start(user, invites, was_unclaimed=user.is_placeholder)
    assert whose.email is not None
    address = parse_address(whose.email)
    if whose.external_id is None:
        user, invites = await sessions.owner_of(change, address, whose.name, whose.job_title)
        return await start(user, invites, was_unclaimed=user.is_placeholder)

    address = await for_signing_in(change, address)
    own_id = parse_external_id(whose.external_id)
    wanted = Wanted(None, own_id, address, whose.name or KEEP, whose.job_title or KEEP)
    is_moving = await lock_for_new_addresses(change, [wanted])
    invites = [] if is_moving else await lock_invites_for_sign_in(change, address.key)
    placeholder_id = (
        await change.sql.fetchval(
            "SELECT id FROM users WHERE email_key = :key AND is_placeholder", key=address.key
        )
        if invites
        else None
    )
    user = await set_account(change, wanted)
    if is_moving:  # Invites have come along, from organizations that are locked already.
        invites = await lock_invites_for_sign_in(change, address.key)
    return await start(user, invites, was_unclaimed=user.id == placeholder_id)


async def checked_limits(
    change: Change, organization_id: str | None, writes: Sequence[str] | None
) -> Limits:
    assert isinstance(change.caller, Service)
    key = None
    if organization_id is not None:
        key = Kind.ORGANIZATION.parse(organization_id, "organizationId")
        if not await change.store.load(Organization, "id = :id", id=key):
            raise not_found("organization", "organizationId")
    return Limits.of(key, writes, change.caller.name)


def _check(whose: Whose, limits: Limits) -> None:
    if (whose.email is None) == (whose.user_id is None):
        raise invalid("Give either an email or a userId.")
    if not limits.is_a_sign_in and replace(whose, user_id=None) != Whose():
        raise invalid(
            "A session without ACCOUNT among its writes changes nothing about the account. "
            "Give a userId, and no email, name, jobTitle or externalId.",
            "writes",
        )
    if whose.user_id is not None and whose.external_id is not None:
        raise invalid("An externalId goes with an email. Or give usr:ID as userId.", "externalId")


def _length(change: Change, seconds: int | None) -> timedelta | None:
    if seconds is None:
        return None
    longest = int(timedelta(days=change.settings.session_days).total_seconds())
    if not SHORTEST_SECONDS <= seconds <= longest:
        message = f"A session lasts from {SHORTEST_SECONDS} to {longest:,} seconds."
        raise invalid(message, "expiresInSeconds")
    return timedelta(seconds=seconds)


async def _by_id(change: Change, user_id: UUID, limits: Limits) -> tuple[User, list[Invite]]:
    address = await change.sql.fetchval("SELECT email_key FROM users WHERE id = :id", id=user_id)
    accepts_invites = address and limits.is_a_sign_in
    invites = await lock_invites_for_sign_in(change, address) if accepts_invites else []
    found = await change.load.users([user_id], to_change=True)
    if not found:
        raise not_found("account", "userId")
    if found[0].email_key != address:
        raise Overtaken  # The invites are those of an address that is no longer theirs.
    return found[0], invites
