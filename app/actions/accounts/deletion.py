"""Deleting an account: leaving everything, then erasing the personal details that remain."""

from uuid import UUID

from app.actions import roles
from app.actions.locks import lock, require_locked
from app.actions.pending import close_invite, close_request
from app.actions.transaction.change import Change
from app.db.tables import Invite, User
from app.delivery import live
from app.domain.callers import Scope, require_scope
from app.domain.errors import not_found
from app.domain.events import Action
from app.domain.ids import Kind
from app.domain.outcomes import Outcome
from app.domain.statuses import AccessRequestStatus, InviteStatus
from app.domain.text import NAMELESS
from app.domain.ways import Way

_INVOLVED_IN = """ARRAY(
    SELECT organization_id FROM organization_memberships WHERE user_id = :id
    UNION SELECT organization_id FROM project_memberships WHERE user_id = :id
    UNION SELECT organization_id FROM access_requests WHERE user_id = :id
    UNION SELECT organization_id FROM directory_users WHERE user_id = :id
    UNION SELECT organization_id FROM invites WHERE named_user_id = :id OR former_holder_id = :id
        OR email_key = (SELECT email_key FROM users WHERE id = :id))"""

# A pending invite to a former address is its next holder's by now, if there is one.
_PENDING_INVITES = """status = 'PENDING' AND (
    named_user_id = :id OR email_key = :key OR former_holder_id = :id
        AND NOT EXISTS (SELECT FROM users WHERE users.email_key = invites.email_key))"""

# Sessions stay until they expire, so that a token of the provider's can't sign in anew.
_OWN_TABLES = (
    "identities",
    "console_links",
    "directory_users",
    "notifications",
    "notification_preferences",
    "received_kinds",
    "member_activity",
)
_ERASURES = (
    # So that signing up again lifts no departure. A directory's record goes with the account, and
    # can then deactivate nobody, so there it counts as a removal.
    """UPDATE departures SET address_hashes = with_address(address_hashes, :key), reason = CASE
        WHEN place_id IN (SELECT organization_id FROM directory_users WHERE user_id = :id)
        THEN 'REMOVED' ELSE reason END WHERE user_id = :id""",
    *(f"DELETE FROM {table} WHERE user_id = :id" for table in _OWN_TABLES),
    "DELETE FROM sign_in_codes WHERE email_key = :key",
    "DELETE FROM idempotency_keys WHERE caller_id = :id",
    "UPDATE sessions SET return_url = NULL WHERE user_id = :id AND return_url IS NOT NULL",
    "UPDATE access_requests SET message = NULL WHERE user_id = :id",
    """UPDATE invites SET former_holder_id = NULL
    WHERE former_holder_id = :id AND status = 'PENDING'""",
    """UPDATE invites SET email = NULL, email_key = NULL, former_holder_id = NULL,
        status = CASE WHEN status = 'EXPIRED' THEN 'CANCELLED' ELSE status END
    WHERE named_user_id = :id OR former_holder_id = :id
        OR email_key = :key AND former_holder_id IS NULL""",
    """UPDATE audit_events SET subject_email = NULL, former_holder_id = NULL
    WHERE former_holder_id = :id OR subject_email = :key AND former_holder_id IS NULL""",
    """UPDATE users SET email = NULL, email_key = NULL, name = NULL, sort_name = :nameless,
        job_title = NULL, external_id = NULL, deleted_at = now() WHERE id = :id""",
)


async def delete_own(change: Change) -> Outcome:
    await lock(change, _INVOLVED_IN, id=change.actor_id)
    return await _delete(change, await change.load_actor(to_change=True))


async def delete_for_host(change: Change, user_id: str) -> Outcome:
    require_scope(change.caller, Scope.MANAGE)
    key = Kind.USER.parse(user_id, "userId")
    await lock(change, _INVOLVED_IN, id=key)
    found = await change.load.users([key], to_change=True)
    if not found:
        raise not_found("account", "userId")
    return await _delete(change, found[0])


async def _delete(change: Change, user: User) -> Outcome:
    # With the user's row locked, nobody can add them anywhere else.
    require_locked(change, await change.sql.fetchval(f"SELECT {_INVOLVED_IN}", id=user.id))
    await _leave_everything(change, user)
    await _cancel_invites(change, user.id, user.email_key)
    change.record_account(Action.ACCOUNT_DELETED, user)
    change.outbox.announce(user.id, live.CREDENTIAL)
    await change.write()
    for erasure in _ERASURES:
        await change.sql.execute(erasure, id=user.id, key=user.email_key, nameless=NAMELESS)
    return Outcome(user_id=user.id)


async def _leave_everything(change: Change, user: User) -> None:
    ledger = change.ledger
    organizations = [ledger.place(each) for each in ledger.organizations]
    await change.load.people(organizations, [user.id], leaving=True)
    for place in organizations:
        if ledger.membership(place, user.id) or ledger.has_project_role(place, user.id):
            roles.take_role(change, Way.ACCOUNT_DELETION, place, user)
        for request in ledger.requests.within(user.id, place):
            close_request(change, request, AccessRequestStatus.WITHDRAWN)


async def _cancel_invites(change: Change, user_id: UUID, email_key: str | None) -> None:
    invites = await change.store.load(Invite, _PENDING_INVITES, id=user_id, key=email_key)
    await change.load.projects(invite.project_id for invite in invites)
    for invite in map(change.ledger.add, invites):
        invite.former_holder_id = user_id  # so that it is erased, with its last audit entry
        if invite.status == InviteStatus.PENDING:
            close_invite(change, invite, InviteStatus.CANCELLED)
        change.store.save(invite)
