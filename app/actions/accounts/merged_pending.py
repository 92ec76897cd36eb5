"""The pending invites, offers and requests of an account that merges into another."""

from dataclasses import dataclass
from uuid import UUID

from app.actions.accounts.addresses import readdress
from app.actions.members.settling import close_what_rested_on_role
from app.actions.pending import close_invite, close_request
from app.actions.transaction.change import Change
from app.actions.transaction.place import Place
from app.db.tables import AccessRequest, Invite, ProjectOffer, User
from app.domain.addresses import invite_key
from app.domain.statuses import AccessRequestStatus, InviteStatus, OfferStatus


@dataclass(frozen=True)
class Pending:
    """What rests on someone's roles. It is out of the ledger while they move, or it would lapse."""

    sent: list[Invite]
    offers: list[ProjectOffer]
    requests: list[AccessRequest]


def set_aside(change: Change, *users: User) -> Pending:
    ledger, pending = change.ledger, Pending([], [], [])
    for user in users:
        pending.sent.extend(ledger.invites_from[user.id].values())
        offers = ledger.offers.pop(user.id, {}).values()
        pending.offers.extend(each for each in offers if each.status == OfferStatus.PENDING)
        requests = ledger.requests.pop(user.id, {}).values()
        pending.requests.extend(r for r in requests if r.status == AccessRequestStatus.PENDING)
    for invite in pending.sent:
        ledger.unlist_invite(invite)
    return pending


async def hand_over(
    change: Change, organizations: list[Place], pending: Pending, goes: User, stays: User
) -> None:
    ledger, store = change.ledger, change.store
    for invite in pending.sent:
        invite.sender_id = stays.id
        ledger.add_invite(store.save(invite))
    for offer in pending.offers:
        offer.sender_id = stays.id
        ledger.add_offer(store.save(offer))
    await _hand_over_requests(change, pending.requests, stays)
    await _hand_over_invites(change, goes, stays)
    for invite in ledger.invites.values():
        if invite.sender_id == goes.id:  # No longer pending, but the action may yet save it again.
            invite.sender_id = stays.id
    for organization in organizations:
        close_what_rested_on_role(change, organization, stays.id, is_removal=False)


async def _hand_over_requests(change: Change, requests: list[AccessRequest], stays: User) -> None:
    """Of two requests for one project, that for the higher role stands."""
    ledger = change.ledger
    standing: dict[UUID, AccessRequest] = {}
    for request in sorted(requests, key=lambda each: -_rank(change, each)):
        if request.project_id in standing:
            close_request(change, request, AccessRequestStatus.CLOSED)
        else:
            standing[request.project_id] = request
    await change.store.flush()
    for request in standing.values():
        request.user_id = stays.id
        ledger.add_request(change.store.save(request))


async def _hand_over_invites(change: Change, goes: User, stays: User) -> None:
    """Those that named the account follow it. Those that named an address stay with the address."""
    ledger, key = change.ledger, invite_key(stays.id, stays.email_key)
    loaded = await change.store.load(Invite, "named_user_id = ANY(:ids)", ids=[goes.id, stays.id])
    await ledger.load_projects(invite.project_id for invite in loaded)
    named = [ledger.add_invite(invite) for invite in loaded]
    for each in (key, invite_key(goes.id, goes.email_key)):
        for invite in list(ledger.invites_to[each].values()):
            if stays.id in ledger.members[ledger.place_of(invite).id]:
                close_invite(change, invite, InviteStatus.CANCELLED)

    for invite in named:
        if invite.named_user_id != goes.id:
            continue
        rival = ledger.pending_invites[ledger.place_of(invite).id].get(key)
        if rival and invite.status == InviteStatus.PENDING:
            lower = min(invite, rival, key=lambda each: _rank(change, each))
            close_invite(change, lower, InviteStatus.CANCELLED)
            await change.store.flush()
        ledger.unlist_invite(invite)
        invite.named_user_id = stays.id
        readdress(invite, stays.email, key)
        ledger.add_invite(change.store.save(invite))


def _rank(change: Change, item: Invite | AccessRequest) -> int:
    return change.ledger.place_of(item).ladder[item.role].rank
