"""The first use of a token from the identity provider, which counts as a sign-in."""

from dataclasses import replace

from app.access.credentials.claims import Claims
from app.access.credentials.subject_links import links_any_subject
from app.actions.accounts.addresses import change_addresses, for_signing_in
from app.actions.accounts.merges import lock_accounts, merge
from app.actions.accounts.sessions import CONSOLE_SESSION, end_sessions_of
from app.actions.invites.answers import accept_at_sign_in, has_signed_in, lock_invites_for_sign_in
from app.actions.profiles import new_user, set_details
from app.actions.transaction import Overtaken
from app.actions.transaction.change import Change
from app.db.tables import Identity, Session, User
from app.domain.addresses import Address
from app.domain.callers import Person
from app.domain.changes import KEEP
from app.domain.errors import unauthenticated
from app.domain.events import Action
from app.domain.outcomes import Outcome
from app.domain.tokens import TokenKind, hash_token, new_token

_LINKED = "SELECT user_id FROM identities WHERE issuer = :issuer AND subject = :subject"


async def sign_in(change: Change, claims: Claims) -> Outcome:
    store = change.store
    # Two first sign-ins of one person have no row to wait on yet.
    await change.sql.execute(
        "SELECT pg_advisory_xact_lock(hashtextextended(:subject, 0))", subject=claims.subject
    )
    if await store.load(Session, "token_hash = :hash", hash=claims.token_hash):
        return Outcome()  # It was signed out, or another request with it was quicker.
    if address := claims.verified_address:
        claims = replace(claims, verified_address=await for_signing_in(change, address))
    known, holder = await _lock(change, claims)
    if known and holder and await _is_better_off_in(change, claims, known, holder):
        # No later token opens this account, so no earlier one may go on working in it.
        await end_sessions_of(change, known.id)
        known = None
    was_unclaimed = await _is_unclaimed(change, known, holder)
    if known:
        user = await _come_back(change, claims, known, holder)
    else:
        user = await _link(change, claims, holder)

    change.caller = Person(user.id, user.email_key)
    if user.email_key:
        invites = await lock_invites_for_sign_in(change, user.email_key)
        await accept_at_sign_in(change, invites, user, was_unclaimed=was_unclaimed)
    store.save(
        Session(
            token_hash=claims.token_hash,
            user_id=user.id,
            created_at=change.now,
            expires_at=claims.expires_at,
        )
    )
    return Outcome(user_id=user.id)


async def start_session(change: Change, claims: Claims) -> Outcome:
    """For the console, which can't renew the provider's token and so gets one of ours."""
    token, expires_at = new_token(TokenKind.SESSION), change.now + CONSOLE_SESSION
    ours = replace(claims, token_hash=hash_token(token), expires_at=expires_at)
    return replace(await sign_in(change, ours), token=token, expires_at=expires_at)


async def _lock(change: Change, claims: Claims) -> tuple[User | None, User | None]:
    """The subject's account, and that which has the token's address. They are often the same."""
    ledger, key = change.ledger, claims.verified_address.key if claims.verified_address else None
    subject = {"issuer": claims.issuer, "subject": claims.subject}
    [(known_id, known_key)] = await change.sql.fetch(
        f"SELECT id, email_key FROM (SELECT) one LEFT JOIN users ON id = ({_LINKED})", **subject
    )
    ids, keys = [known_id] if known_id else [], [key] if key else []
    if key and key != known_key:  # An address may change hands, and accounts may merge.
        await lock_accounts(change, ids, keys)
    else:
        if known_key:
            await lock_invites_for_sign_in(change, known_key)
        await change.load.users(ids, keys, to_change=True)
    if await change.sql.fetchval(_LINKED, **subject) != known_id:
        raise Overtaken  # The account was merged or deleted meanwhile.
    return ledger.find_user(known_id) if known_id else None, ledger.holder_of(key) if key else None


async def _come_back(change: Change, claims: Claims, user: User, holder: User | None) -> User:
    _refuse_suspended(user)
    _fill_in_details(change, claims, user)
    address = claims.verified_address
    # Their address has changed, or is verified at last.
    if address and holder is not user and (holder is None or holder.is_placeholder):
        change.caller = Person(user.id, user.email_key)
        if holder:
            await merge(change, holder, user)
        await _change_address(change, user, address)
    return user


async def _link(change: Change, claims: Claims, holder: User | None) -> User:
    if holder:
        _refuse_suspended(holder)
    if holder and not await _takes_subject(change, claims, holder):
        await _change_address(change, holder, None)  # The provider has given it to someone else.
        await change.store.flush()
        holder = None
    user = holder or new_user(change, claims.verified_address)
    if claims.name and not await has_signed_in(change, user):
        set_details(change, user, claims.name, KEEP)  # in place of what an adder typed
    _fill_in_details(change, claims, user)
    user.is_placeholder = False
    change.store.save(user)
    change.store.save(Identity(issuer=claims.issuer, subject=claims.subject, user_id=user.id))
    return user


async def _takes_subject(change: Change, claims: Claims, holder: User) -> bool:
    """Whether having the account's address is enough to be its person."""
    has_one = await change.store.load(
        Identity, "user_id = :id AND issuer = :issuer", id=holder.id, issuer=claims.issuer
    )
    return not has_one or await links_any_subject(change.sql, change.settings)


async def _is_better_off_in(change: Change, claims: Claims, known: User, holder: User) -> bool:
    """Someone who came before their address was verified got an empty account, and may have one."""
    is_blank = not (known.email_key or known.external_id or known.suspended_at)
    return (
        is_blank
        and not (holder.is_placeholder or holder.suspended_at)
        and await _has_no_role(change, known)
        and await _takes_subject(change, claims, holder)
    )


async def _is_unclaimed(change: Change, known: User | None, holder: User | None) -> bool:
    """Whether this completes a sign-up: of someone who was only added, or was not verified yet."""
    if known:
        return known.email_key is None and await _has_no_role(change, known)
    return holder is not None and holder.is_placeholder


def _refuse_suspended(user: User) -> None:
    if user.suspended_at:
        raise unauthenticated("This account is suspended.")


def _fill_in_details(change: Change, claims: Claims, user: User) -> None:
    set_details(change, user, user.name or claims.name, user.job_title or claims.job_title)


async def _change_address(change: Change, user: User, address: Address | None) -> None:
    await change_addresses(change, [(user, address)])
    change.record_account(Action.ACCOUNT_UPDATED, user, fields=["email"])


async def _has_no_role(change: Change, user: User) -> bool:
    """Then nothing is lost by linking their identity to another account."""
    return not await change.sql.fetch(
        """SELECT FROM organization_memberships WHERE user_id = :id
        UNION ALL SELECT FROM project_memberships WHERE user_id = :id LIMIT 1""",
        id=user.id,
    )
