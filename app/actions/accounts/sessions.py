"""Signing in and out."""

from datetime import timedelta
from uuid import UUID

from app.actions.accounts.addresses import for_signing_in
from app.actions.invites.answers import accept_at_sign_in, lock_invites_for_sign_in
from app.actions.profiles import set_details, user_with_address
from app.actions.transaction.change import Change
from app.db.tables import Invite, Session, User
from app.delivery import live
from app.domain.addresses import Address
from app.domain.callers import (
    Caller,
    Person,
    Scope,
    has_scope,
    require_person,
    require_scope,
    user_id_of,
)
from app.domain.changes import KEEP
from app.domain.errors import ErrorCode, Refusal, invalid, not_found
from app.domain.ids import Kind
from app.domain.outcomes import Outcome
from app.domain.session_limits import NO_LIMITS, Limits
from app.domain.tokens import TokenKind, hash_token, new_token

# Short, so that someone whom the provider or the product locks out is soon locked out here too.
CONSOLE_SESSION = timedelta(hours=12)


async def sign_in(change: Change, address: Address) -> Outcome:
    """Start a session for whoever has shown that this address is theirs."""
    user, invites = await owner_of(change, address)
    return await start(change, user, invites, was_unclaimed=user.is_placeholder)


async def owner_of(
    change: Change, address: Address, name: str | None = None, job_title: str | None = None
) -> tuple[User, list[Invite]]:
    """The account, made if need be, and the invites that signing in may accept."""
    address = await for_signing_in(change, address)
    invites = await lock_invites_for_sign_in(change, address.key)
    user = await user_with_address(change, address)
    set_details(change, user, name or KEEP, job_title or KEEP)
    return user, invites


async def start(
    change: Change,
    user: User,
    invites: list[Invite],
    *,
    was_unclaimed: bool,
    lasting: timedelta | None = None,
    return_url: str | None = None,
    limits: Limits = NO_LIMITS,
) -> Outcome:
    refuse_suspended(user)
    if limits.is_a_sign_in:
        if user.is_placeholder:
            user.is_placeholder = False
            change.store.save(user)
        change.caller = Person(user.id, user.email_key, limits=limits)
        invites = [each for each in invites if limits.covers(each.organization_id)]
        await accept_at_sign_in(change, invites, user, was_unclaimed=was_unclaimed)

    token = new_token(TokenKind.SESSION)
    expires_at = change.now + (lasting or timedelta(days=change.settings.session_days))
    change.store.save(
        Session(
            token_hash=hash_token(token),
            user_id=user.id,
            created_at=change.now,
            expires_at=expires_at,
            return_url=return_url,
            organization_id=limits.organization_id,
            writes=limits.listed_writes,
            key_name=limits.key_name,
        )
    )
    return Outcome(user_id=user.id, token=token, expires_at=expires_at)


def refuse_suspended(user: User) -> None:
    if user.suspended_at:
        raise Refusal(ErrorCode.FORBIDDEN, "This account is suspended.")


async def sign_out(change: Change) -> Outcome:
    person = require_person(change.caller)
    if person.key:
        raise Refusal(ErrorCode.NOT_SUPPORTED, "A request with Roster-User has no session to end.")
    await change.sql.execute(
        "UPDATE sessions SET ended_at = now() WHERE id = :id", id=person.session_id
    )
    change.outbox.announce(person.id, live.CREDENTIAL)
    return Outcome()


def check_may_end_sessions(caller: Caller) -> None:
    if not isinstance(caller, Person) and not has_scope(caller, Scope.MANAGE):
        require_scope(caller, Scope.SESSIONS)


async def end_all(change: Change, user_id: str | None) -> Outcome:
    """All of someone's sessions, but for the one that asks.

    The rows stay until they expire, so that a token of the provider's can't sign in anew.
    """
    caller = change.caller
    check_may_end_sessions(caller)
    named = None if user_id is None else Kind.USER.parse(user_id, "userId")
    if isinstance(caller, Person) and named not in (None, caller.id):
        raise Refusal(ErrorCode.FORBIDDEN, "A person can end only their own sessions.", "userId")
    whose = named or user_id_of(caller)
    if whose is None:
        raise invalid("Give the userId of the person whose sessions are to end.", "userId")
    # It waits for a sign-in that is under way, and so ends that session too.
    if not await change.load.users([whose]):
        raise not_found("account", "userId")
    await end_sessions_of(change, whose, caller.session_id if isinstance(caller, Person) else None)
    return Outcome()


async def end_sessions_of(change: Change, user_id: UUID, spared: UUID | None = None) -> None:
    """With them go the console links that could begin another."""
    await change.sql.execute(
        """WITH links AS (DELETE FROM console_links WHERE user_id = :id)
        UPDATE sessions SET ended_at = now()
        WHERE user_id = :id AND ended_at IS NULL AND id IS DISTINCT FROM :spared""",
        id=user_id,
        spared=spared,
    )
    change.outbox.announce(user_id, live.CREDENTIAL)
