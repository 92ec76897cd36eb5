"""The one way by which an account's address changes, or is taken away.

An address is not a person. Invites that named the person follow them, and a pending invite to the
typed address stays with the address. What was recorded under the address is marked as the person's
with `former_holder_id`, so that their erasure finds it and the next holder's leaves it alone.
"""

from collections.abc import Sequence
from uuid import UUID

from app.actions.locks import require_locked
from app.actions.pending import close_invite
from app.actions.transaction.change import Change
from app.db.tables import Invite, User
from app.domain.addresses import Address, invite_key, released_key
from app.domain.statuses import InviteStatus

NewAddress = tuple[User, Address | None]

_INVITES = "named_user_id = ANY(:users) OR email_key = ANY(:keys)"
_TYPED_ROLES = "user_id = ANY(:users) AND address_typed"

# The organizations in which something changes if these `:users` change their addresses.
ORGANIZATIONS_AFFECTED = f"""
    SELECT organization_id FROM invites WHERE named_user_id = ANY(:users)
        OR email_key = ANY(ARRAY(SELECT email_key FROM users WHERE id = ANY(:users)))
    UNION SELECT organization_id FROM project_memberships WHERE {_TYPED_ROLES}"""

# Unique keys are checked row by row. Freeing them all first lets people swap addresses.
# A code mailed before the change would open the account of someone for whom it wasn't meant.
_GIVE_UP = """
    WITH given_up AS (SELECT * FROM unnest(:users::uuid[], :old_keys::text[]) AS t(user_id, key)),
    freed AS (UPDATE users SET email_key = NULL WHERE id = ANY(:users)),
    parked AS (UPDATE invites SET email_key = id::text WHERE named_user_id = ANY(:users)),
    codes AS (DELETE FROM sign_in_codes WHERE email_key = ANY(:old_keys || :new_keys::text[]))
    UPDATE audit_events SET former_holder_id = given_up.user_id FROM given_up
    WHERE subject_email = given_up.key AND former_holder_id IS NULL"""


async def for_signing_in(change: Change, address: Address) -> Address:
    """The first release made an account for each way to type an accent.

    Where that left two, the second kept its old key, and its spelling opens it until they merge.
    """
    key = released_key(address)
    if key != address.key and await change.sql.fetch(
        "SELECT FROM users WHERE email_key = :key", key=key
    ):
        return Address(address.text, key)
    return address


async def change_addresses(change: Change, wanted: Sequence[NewAddress]) -> None:
    """Give each user their new address, or none, with the same few statements for any number.

    The users are loaded `to_change`. Nobody outside of `wanted` may hold one of the new addresses,
    and a new account can take a freed one only afterwards. The caller records the event.
    """
    moving = [(user, new) for user, new in wanted if user.email_key != (new.key if new else None)]
    if moving:
        await _move(change, moving)
    for user, _ in moving:
        change.ledger.remove(user)
    for user, new in wanted:
        user.email, user.email_key = (new.text, new.key) if new else (None, None)
        change.ledger.add(change.store.save(user))


async def pass_on_former_addresses(change: Change, goes: User, stays: User) -> None:
    """For a merge, once `goes` has no address: erasing `stays` then covers what both held."""
    await change.store.flush()
    for invite in change.ledger.items.values():
        if isinstance(invite, Invite) and invite.former_holder_id == goes.id:
            invite.former_holder_id = stays.id
    await change.sql.execute(
        """WITH invites AS (
            UPDATE invites SET former_holder_id = :stays WHERE former_holder_id = :goes)
        UPDATE audit_events SET former_holder_id = :stays WHERE former_holder_id = :goes""",
        goes=goes.id,
        stays=stays.id,
    )


def readdress(invite: Invite, email: str | None, key: str) -> None:
    """One that is over still shows where it was sent: the person may have left that place."""
    invite.email_key = key
    if invite.status == InviteStatus.PENDING:
        invite.email = email


async def _move(change: Change, moving: Sequence[NewAddress]) -> None:
    holders = {user.email_key: user.id for user, _ in moving if user.email_key}
    new_addresses = {user.id: new for user, new in moving}
    new_keys = [new.key for new in new_addresses.values() if new]
    invite_keys = [invite_key(id_, new.key if new else None) for id_, new in new_addresses.items()]
    invites = await _load_invites(change, list(new_addresses), list(holders), invite_keys)
    await _hide_from_those_who_typed(change, list(new_addresses))
    await change.sql.execute(
        _GIVE_UP,
        users=[user.id for user, _ in moving],
        old_keys=[user.email_key for user, _ in moving],
        new_keys=new_keys,
    )
    for invite in invites:
        is_unclaimed = invite.named_user_id is None and invite.former_holder_id is None
        if is_unclaimed and invite.email_key in holders:
            invite.former_holder_id = holders[invite.email_key]
            change.store.save(invite)
    _redirect(change, invites, new_addresses)


async def _load_invites(
    change: Change, user_ids: list[UUID], old_keys: list[str], new_keys: list[str]
) -> list[Invite]:
    """Those of the people and of their old addresses, and any that could be in their way."""
    ledger = change.ledger
    invites = await change.store.load(Invite, _INVITES, users=user_ids, keys=old_keys)
    require_locked(change, (invite.organization_id for invite in invites))
    await change.load.projects(invite.project_id for invite in invites)
    await change.load.invites_to([ledger.place_of(invite) for invite in invites], new_keys)
    return [ledger.add(invite) for invite in invites]


async def _hide_from_those_who_typed(change: Change, user_ids: list[UUID]) -> None:
    """Whoever invited them to a project knew the old address, and doesn't learn the new one."""
    rows = await change.sql.fetch(
        f"""UPDATE project_memberships SET address_typed = FALSE WHERE {_TYPED_ROLES}
        RETURNING organization_id""",
        users=user_ids,
    )
    require_locked(change, (row["organization_id"] for row in rows))
    for user_id in user_ids:
        for loaded in change.ledger.direct_roles.loaded_for(user_id):
            loaded.address_typed = False


def _redirect(
    change: Change, invites: list[Invite], new_addresses: dict[UUID, Address | None]
) -> None:
    """A place has one pending invite per address. That which named the person prevails."""
    ledger = change.ledger
    named = [(i, i.named_user_id) for i in invites if i.named_user_id in new_addresses]
    for invite, _ in named:
        ledger.remove(invite)
    for invite, user_id in named:
        assert user_id
        new = new_addresses[user_id]
        readdress(invite, new.text if new else None, invite_key(user_id, new.key if new else None))
        rival = ledger.invites_to.one(invite.email_key, ledger.place_of(invite))
        if rival and invite.status == InviteStatus.PENDING:
            close_invite(change, rival, InviteStatus.CANCELLED)
        ledger.add(change.store.save(invite))
