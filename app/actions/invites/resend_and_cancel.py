"""What the senders of invites do with them: resend and cancel."""

from collections.abc import Callable, Sequence
from uuid import UUID

from app.actions.invites.send import (
    already_invited,
    check_invite,
    count_as_sent,
    send_invite,
)
from app.actions.locks import lock_items
from app.actions.pending import close_invite, offered_grant, record_invite
from app.actions.transaction.batch import Batch, BatchOptions
from app.actions.transaction.change import Change
from app.actions.transaction.place import Place
from app.actions.transaction.rate_limits import spend
from app.db.tables import Invite
from app.domain import granting
from app.domain.callers import Person
from app.domain.errors import ErrorCode, Refusal, already_resolved, forbidden, not_found
from app.domain.events import Action
from app.domain.ids import Kind
from app.domain.outcomes import Outcome, RowOutcome, RowStatus
from app.domain.statuses import OPEN, InviteStatus
from app.domain.ways import Way


async def resend(change: Change, invite_ids: Sequence[str], options: BatchOptions) -> Outcome:
    outcome = await _run(change, invite_ids, options, _resend)
    await count_as_sent(change, outcome.rows)
    resent = [row.item_id for row in outcome.rows if row.status is RowStatus.APPLIED]
    # Each sender has their own count, so that one can't use up another's.
    sender = change.caller.id if change.caller else None
    await spend(change, "resends_per_hour", [f"{sender} {invite_id}" for invite_id in resent])
    return outcome


async def cancel(change: Change, invite_ids: Sequence[str], options: BatchOptions) -> Outcome:
    return await _run(change, invite_ids, options, _cancel)


async def _run(
    change: Change,
    invite_ids: Sequence[str],
    options: BatchOptions,
    apply: Callable[[Change, Place, Invite], RowStatus],
) -> Outcome:
    batch = Batch(change, options, "inviteIds", invite_ids, Kind.INVITE.parse)
    ledger = change.ledger
    loaded = await lock_items(change, Invite, "id = ANY(:ids)", ids=batch.targets)
    invites = {invite.id: ledger.add(invite) for invite in loaded}
    places = [ledger.place_of(invite) for invite in loaded]
    await change.load.roles(places, [change.actor_id])
    keys = [each.email_key for each in loaded if each.email_key]
    await change.load.people(places, [], keys)
    for place in (
        {each.organization_id: each for each in places}.values() if apply is _resend else ()
    ):
        await change.load.deactivated_addresses(place, keys)

    def apply_row(_: str, invite_id: UUID) -> RowOutcome:
        invite = invites.get(invite_id)
        if invite is None:
            raise not_found("invite")
        place = ledger.place_of(invite)
        actor = change.actor_access(place)
        permission = granting.invite_permission(actor)
        if not actor.allows(permission):
            caller = change.caller
            is_own = isinstance(caller, Person) and invite.email_key == caller.invite_key
            raise forbidden(permission) if is_own else not_found("invite")
        return RowOutcome(apply(change, place, invite), item_id=invite.id)

    return Outcome(rows=await batch.run(apply_row))


def _resend(change: Change, place: Place, invite: Invite) -> RowStatus:
    ledger = change.ledger
    if invite.status not in OPEN or invite.email_key is None:
        raise already_resolved("invite", invite.status)
    user = ledger.holder_of(invite.email_key)
    email = invite.email
    if invite.named_user_id:  # If it has expired, it still shows the address that they had then.
        email = user.email if user else None
    if email is None:
        raise Refusal(ErrorCode.INVALID_EMAIL, "This person has no address at present.")
    grant = offered_grant(place, invite)
    if grant.expires_at and grant.expires_at <= change.now:
        raise Refusal(ErrorCode.EXPIRED, "The membership on offer has ended. Send a new invite.")
    if check_invite(change, Way.INVITE, place, user, invite.email_key, grant) not in (None, invite):
        raise already_invited()
    ledger.remove(invite)
    invite.email = email
    invite.generation += 1
    if user:  # It now goes to the address's present holder.
        invite.former_holder_id = None
    send_invite(change, place, invite)
    record_invite(change, Action.INVITE_RESENT, invite)
    return RowStatus.APPLIED


def _cancel(change: Change, place: Place, invite: Invite) -> RowStatus:
    if invite.status == InviteStatus.CANCELLED:
        return RowStatus.UNCHANGED
    if invite.status not in OPEN:
        raise already_resolved("invite", invite.status)
    granting.check_cancel(change.actor_access(place), place.ladder[invite.role])
    close_invite(change, invite, InviteStatus.CANCELLED)
    return RowStatus.APPLIED
