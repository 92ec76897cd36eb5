"""The pending invites, offers and requests of an account that merges into another."""

from itertools import product
from typing import Any
from uuid import UUID

from app.actions.accounts.addresses import readdress
from app.actions.pending import close_invite, close_obsolete, close_request
from app.actions.transaction.change import Change
from app.actions.transaction.index import Index
from app.actions.transaction.place import Place
from app.db.tables import AccessRequest, Invite, InviteLink, User
from app.domain.addresses import invite_key
from app.domain.statuses import AccessRequestStatus, InviteStatus


async def hand_over(change: Change, organizations: list[Place], goes: User, stays: User) -> None:
    """Call it once the roles have moved, which leaves all that is pending as it is."""
    ledger, requests = change.ledger, list[AccessRequest]()
    for place in organizations:
        indexes: list[Index[Any]] = [ledger.invites_from, ledger.links, ledger.offers]
        for item in [each for index in indexes for each in index.within(goes.id, place)]:
            ledger.remove(item)
            item.sender_id = stays.id
            ledger.add(change.store.save(item))
        requests += (
            each for user in (goes, stays) for each in ledger.requests.within(user.id, place)
        )
    await _hand_over_requests(change, requests, stays)
    await _hand_over_invites(change, organizations, goes, stays)
    for item in ledger.items.values():
        if isinstance(item, Invite | InviteLink) and item.sender_id == goes.id:
            item.sender_id = stays.id  # No longer pending, but the action may yet save it again.
    for organization in organizations:
        close_obsolete(change, organization, stays.id, is_removal=False)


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
        ledger.remove(request)
        request.user_id = stays.id
        ledger.add(change.store.save(request))


async def _hand_over_invites(
    change: Change, organizations: list[Place], goes: User, stays: User
) -> None:
    """Those that named the account follow it. Those that named an address stay with the address."""
    ledger, key = change.ledger, invite_key(stays.id, stays.email_key)
    loaded = await change.store.load(Invite, "named_user_id = ANY(:ids)", ids=[goes.id, stays.id])
    await change.load.projects(invite.project_id for invite in loaded)
    named = [ledger.add(invite) for invite in loaded]
    for each, organization in product((key, goes.invite_key), organizations):
        for invite in ledger.invites_to.within(each, organization):
            if ledger.membership(ledger.place_of(invite), stays.id):
                close_invite(change, invite, InviteStatus.CANCELLED)

    for invite in named:
        if invite.named_user_id != goes.id:
            continue
        rival = ledger.invites_to.one(key, ledger.place_of(invite))
        if rival and invite.status == InviteStatus.PENDING:
            lower = min(invite, rival, key=lambda each: _rank(change, each))
            close_invite(change, lower, InviteStatus.CANCELLED)
            await change.store.flush()
        ledger.remove(invite)
        invite.named_user_id = stays.id
        readdress(invite, stays.email, key)
        ledger.add(change.store.save(invite))


def _rank(change: Change, item: Invite | AccessRequest) -> int:
    return change.ledger.place_of(item).ladder[item.role].rank
