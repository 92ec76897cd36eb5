"""Making one account of two that belong to the same person."""

from collections.abc import Iterable
from itertools import permutations, product
from uuid import UUID

from app.actions import deactivations, roles
from app.actions.accounts.addresses import NewAddress, change_addresses, pass_on_former_addresses
from app.actions.accounts.merged_pending import hand_over
from app.actions.accounts.merged_roles import check_owners_remain, move_roles
from app.actions.accounts.suspension import close_what_the_suspended_sent, set_suspended
from app.actions.locks import lock, require_locked
from app.actions.profiles import set_details, set_own_id
from app.actions.transaction.change import Change, account_ids
from app.actions.transaction.place import Place
from app.db.tables import User
from app.delivery import live
from app.domain.addresses import Address, current_key
from app.domain.errors import Refusal, invalid, not_found
from app.domain.events import Action
from app.domain.ids import Kind
from app.domain.outcomes import Outcome
from app.domain.text import NAMELESS
from app.domain.ways import Way

_INVOLVED_IN = """ARRAY(
    WITH people AS (SELECT id, email_key FROM users WHERE id = ANY(:ids) OR email_key = ANY(:keys))
    SELECT organization_id FROM people p JOIN organization_memberships ON user_id = p.id
    UNION SELECT organization_id FROM people p JOIN project_memberships ON user_id = p.id
    UNION SELECT organization_id FROM people p JOIN access_requests ON user_id = p.id
    UNION SELECT organization_id FROM people p JOIN directory_users ON user_id = p.id
    UNION SELECT organization_id FROM people p JOIN departures ON user_id = p.id
        WHERE deactivated_at IS NOT NULL
    UNION SELECT organization_id FROM people p JOIN invites ON sender_id = p.id
    UNION SELECT organization_id FROM people p JOIN invites ON named_user_id = p.id
    UNION SELECT organization_id FROM people p JOIN invites ON former_holder_id = p.id
    UNION SELECT organization_id FROM invites
        WHERE email_key = ANY(ARRAY(SELECT email_key::text FROM people) || :keys::text[]))"""

# What changes hands with no rule to apply. Every other table that points to a user belongs here,
# or gets a step of its own in `merge`.
_MOVES = (
    "UPDATE identities SET user_id = :stays WHERE user_id = :goes",
    "UPDATE notifications SET user_id = :stays WHERE user_id = :goes",
    "UPDATE access_requests SET user_id = :stays WHERE user_id = :goes",
    "UPDATE directory_users SET user_id = :stays WHERE user_id = :goes",
    "UPDATE invites SET sender_id = :stays WHERE sender_id = :goes",
    "UPDATE invite_links SET sender_id = :stays WHERE sender_id = :goes",
    "UPDATE directory_tokens SET holder_id = :stays WHERE holder_id = :goes",
    "SELECT add_departure(:stays, d) FROM departures d WHERE user_id = :goes",
    "DELETE FROM departures WHERE user_id = :goes",
    "UPDATE project_offers SET sender_id = :stays WHERE sender_id = :goes",
    """WITH moved AS (DELETE FROM notification_preferences WHERE user_id = :goes RETURNING *)
    INSERT INTO notification_preferences (user_id, kind, in_app, mail)
    SELECT :stays, kind, in_app, mail FROM moved ON CONFLICT DO NOTHING""",
    """WITH moved AS (DELETE FROM received_kinds WHERE user_id = :goes RETURNING kind)
    INSERT INTO received_kinds SELECT :stays, kind FROM moved ON CONFLICT DO NOTHING""",
    """WITH moved AS (DELETE FROM member_activity WHERE user_id = :goes RETURNING *)
    INSERT INTO member_activity AS kept (organization_id, user_id, last_active_at)
    SELECT organization_id, :stays, last_active_at FROM moved
    ON CONFLICT (organization_id, user_id)
    DO UPDATE SET last_active_at = greatest(kept.last_active_at, excluded.last_active_at)""",
    "DELETE FROM idempotency_keys WHERE caller_id = :goes",
    "DELETE FROM console_links WHERE user_id = :goes",
    "UPDATE sessions SET ended_at = now() WHERE user_id = :goes AND ended_at IS NULL",
)


async def merge_for_host(change: Change, user_id: str, into_user_id: str) -> Outcome:
    goes_id = Kind.USER.parse(user_id, "userId")
    stays_id = Kind.USER.parse(into_user_id, "intoUserId")
    users = {user.id: user for user in await lock_accounts(change, [goes_id, stays_id])}
    if goes_id not in users:
        raise not_found("account", "userId")
    if stays_id not in users:
        raise not_found("account", "intoUserId")
    if goes_id == stays_id:
        raise invalid("An account can't be merged into itself.", "intoUserId")
    await merge(change, users[goes_id], users[stays_id])
    return Outcome(user_id=stays_id)


async def lock_accounts(
    change: Change, user_ids: Iterable[UUID], email_keys: Iterable[str] = ()
) -> list[User]:
    """Lock every organization that these accounts and addresses have to do with, then the accounts.

    Gives those that exist, loaded to change.
    """
    ids, keys = set(user_ids), set(email_keys)
    await lock(change, _INVOLVED_IN, ids=ids, keys=keys)
    users = await change.load.users(ids, keys, to_change=True)
    # With their rows locked, nobody can add them anywhere else.
    require_locked(change, await change.sql.fetchval(f"SELECT {_INVOLVED_IN}", ids=ids, keys=keys))
    return users


async def merge(change: Change, goes: User, stays: User) -> None:
    """Afterwards the address of the one that goes is free, unless the survivor had none.

    Begin the action with `lock_accounts`. Without it this takes its locks late and out of order,
    which is safe, but may cost the action a deadlock and another attempt. The only refusal,
    `LAST_OWNER`, comes before any change.
    """
    organizations = await _load(change, goes, stays)
    states = await _directory_states(change, goes, stays)
    deactivated_in = [place for place in organizations if states.get(place.id) is False]
    check_owners_remain(change, organizations, goes, stays)
    for place, (one, other) in product(deactivated_in, permutations((goes, stays))):
        roles.check_loss(change, Way.MERGE, place, one.id, other.id)
    if not goes.is_placeholder:  # whose name is only what someone else typed
        set_details(change, stays, stays.name or goes.name, stays.job_title or goes.job_title)
    try:
        move_roles(change, organizations, goes, stays)
    except Refusal as refusal:  # A batch would go on to its next row, and store half a merge.
        raise AssertionError("A merge must be refused before it begins.") from refusal
    await hand_over(change, organizations, goes, stays)
    await change.store.flush()
    await change.departures.flush()
    for move in _MOVES:
        await change.sql.execute(move, goes=goes.id, stays=stays.id)
    await _pass_on_address(change, goes, stays)
    await _close(change, goes, stays)
    for place in organizations:
        if states.get(place.id):
            await deactivations.lift(change, place, [stays.id])
    for place in deactivated_in:
        await deactivations.deactivate(change, place, stays)


async def _directory_states(change: Change, goes: User, stays: User) -> dict[UUID, bool]:
    """By organization, whether its directory wants the person. It may know nothing of them."""
    rows = await change.sql.fetch(
        """SELECT organization_id, bool_or(is_active) FROM (
            SELECT organization_id, is_active FROM directory_users WHERE user_id = ANY(:ids)
            UNION ALL SELECT organization_id, FALSE FROM departures
            WHERE user_id = ANY(:ids) AND deactivated_at IS NOT NULL
        ) said GROUP BY 1""",
        ids=[goes.id, stays.id],
    )
    return {row[0]: row[1] for row in rows}


async def _load(change: Change, goes: User, stays: User) -> list[Place]:
    ledger, ids = change.ledger, [goes.id, stays.id]
    await change.store.flush()
    involved = await change.sql.fetchval(f"SELECT {_INVOLVED_IN}", ids=ids, keys=[])
    if any(each not in ledger.organizations for each in involved):
        await lock(change, ":ids::uuid[]", ids=involved)
        require_locked(change, involved)
    organizations = [ledger.place(each) for each in involved]
    await change.load.people(organizations, ids, leaving=True)
    return organizations


async def _pass_on_address(change: Change, goes: User, stays: User) -> None:
    wanted: list[NewAddress] = [(goes, None)]
    # Of two spellings of one address, the key that every spelling finds must survive.
    takes_address = stays.email_key is None or current_key(stays.email_key) == goes.email_key
    if takes_address and goes.email and goes.email_key:
        wanted.append((stays, Address(goes.email, goes.email_key)))
    await change_addresses(change, wanted)
    if len(wanted) > 1:
        change.record_account(Action.ACCOUNT_UPDATED, stays, fields=["email"])
    await pass_on_former_addresses(change, goes, stays)


async def _close(change: Change, goes: User, stays: User) -> None:
    """Its row stays, emptied, as a deleted account's does."""
    change.record_account(Action.ACCOUNT_MERGED, goes, into=account_ids(stays))
    external_id = goes.external_id
    goes.external_id = goes.name = goes.job_title = None
    goes.sort_name, goes.deleted_at = NAMELESS, change.now
    change.store.save(goes)
    change.ledger.remove(goes)
    change.outbox.announce(goes.id, live.CREDENTIAL)
    await change.store.flush()  # frees the own id

    set_own_id(change, stays, stays.external_id or external_id)
    stays.is_placeholder = stays.is_placeholder and goes.is_placeholder
    change.store.save(stays)
    if goes.suspended_at:
        set_suspended(change, stays, True)
    await close_what_the_suspended_sent(change, [stays])
