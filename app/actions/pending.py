"""Closing pending invites, links, access requests and offers, each with its audit entry."""

from functools import partial
from typing import Any
from uuid import UUID

from app.actions.transaction.change import Change, described
from app.actions.transaction.place import Place
from app.db.tables import AccessRequest, Invite, InviteLink, ProjectOffer, User
from app.domain.access import Grant
from app.domain.allowed import may_ask_unseen, may_invite
from app.domain.events import Action
from app.domain.granting import check_offer, passes
from app.domain.ids import Kind
from app.domain.statuses import AccessRequestStatus, InviteStatus, LinkStatus, OfferStatus

# An acceptance or an approval is audited by the change of role that it makes.
_INVITE_ACTIONS = {
    InviteStatus.CANCELLED: Action.INVITE_CANCELLED,
    InviteStatus.DECLINED: Action.INVITE_DECLINED,
}
_REQUEST_ACTIONS = {
    AccessRequestStatus.DENIED: Action.REQUEST_DENIED,
    AccessRequestStatus.WITHDRAWN: Action.REQUEST_WITHDRAWN,
    AccessRequestStatus.CLOSED: Action.REQUEST_CLOSED,
}
_OFFER_ACTIONS = {
    OfferStatus.DECLINED: Action.OFFER_DECLINED,
    OfferStatus.WITHDRAWN: Action.OFFER_WITHDRAWN,
    OfferStatus.LAPSED: Action.OFFER_LAPSED,
}


def offered_grant(place: Place, invite: Invite | InviteLink) -> Grant:
    return Grant(place.role_in(invite), invite.membership_expires_at)


def record_invite(
    change: Change, action: Action, invite: Invite, former: Grant | None = None
) -> None:
    """Names the addressee only as the sender did, so the entry tells nobody whose an address is."""
    place = change.ledger.place_of(invite)
    offered = described(offered_grant(place, invite))
    is_pending = invite.status == InviteStatus.PENDING
    entry = change.record(
        action,
        place,
        subject_id=invite.named_user_id,
        subject_email=None if invite.named_user_id else invite.email_key,
        before=described(former) if is_pending else offered,
        after=offered if is_pending else None,
    )
    entry["former_holder_id"] = invite.former_holder_id


def close_invite(change: Change, invite: Invite, status: InviteStatus) -> None:
    change.ledger.remove(invite)
    invite.status = status
    if status != InviteStatus.CANCELLED:  # It is the address's present holder who has answered.
        invite.former_holder_id = None
    change.store.save(invite)
    if action := _INVITE_ACTIONS.get(status):
        record_invite(change, action, invite)


def record_link(change: Change, action: Action, link: InviteLink, **details: Any) -> None:
    link_id = Kind.INVITE_LINK.format(link.id)
    change.record(action, change.ledger.place_of(link), inviteLinkId=link_id, **details)


def close_link(change: Change, link: InviteLink, status: LinkStatus = LinkStatus.REVOKED) -> None:
    change.ledger.remove(link)
    link.status = status
    change.store.save(link)
    if status == LinkStatus.REVOKED:
        offered = offered_grant(change.ledger.place_of(link), link)
        record_link(change, Action.LINK_REVOKED, link, before=described(offered))


def close_request(change: Change, request: AccessRequest, status: AccessRequestStatus) -> None:
    change.ledger.remove(request)
    request.status = status
    change.store.save(request)
    if action := _REQUEST_ACTIONS.get(status):
        place = change.ledger.place_of(request)
        change.record(action, place, subject_id=request.user_id, role=request.role)


def close_offer(change: Change, offer: ProjectOffer, status: OfferStatus) -> None:
    change.ledger.remove(offer)
    offer.status = status
    change.store.save(offer)
    if action := _OFFER_ACTIONS.get(status):
        change.record(action, change.ledger.place_of(offer))


def sender_may_still_invite(
    change: Change, invite: Invite | InviteLink, *, to_self: bool = False
) -> bool:
    if invite.sender_id is None:  # A key sent it, and replacing a key must not undo its work.
        return True
    place = change.ledger.place_of(invite)
    sender = change.ledger.access(place, invite.sender_id)
    return may_invite(sender, offered_grant(place, invite), to_self=to_self)


def sender_may_still_offer(change: Change, offer: ProjectOffer) -> bool:
    sender = change.ledger.access(change.ledger.place_of(offer), offer.sender_id)
    return passes(partial(check_offer, sender))


def close_after_direct_role(change: Change, place: Place, user: User) -> None:
    """For when someone's own role here has been set or removed."""
    if invite := change.ledger.invites_to.one(user.invite_key, place):
        close_invite(change, invite, InviteStatus.CANCELLED)
    close_obsolete(change, place, user.id)


def close_obsolete(change: Change, place: Place, user_id: UUID, *, is_removal: bool = True) -> None:
    """What someone sent must stay within their rights, and what they asked for above them.

    A request also ends with a removal that leaves them no access, unless it needed none.
    """
    ledger = change.ledger
    for invite in ledger.invites_from.within(user_id, place):
        if not sender_may_still_invite(change, invite):
            close_invite(change, invite, InviteStatus.CANCELLED)
    for link in ledger.links.within(user_id, place):
        if not sender_may_still_invite(change, link):
            close_link(change, link)
    for offer in ledger.offers.within(user_id, place):
        if not sender_may_still_offer(change, offer):
            close_offer(change, offer, OfferStatus.LAPSED)
    for request in ledger.requests.within(user_id, place):
        project = ledger.place_of(request)
        access = ledger.access(project, user_id)
        may_wait = access.role is not None or (request.is_hidden and may_ask_unseen(access))
        if (is_removal and not may_wait) or access.is_at_least(project.role_in(request)):
            close_request(change, request, AccessRequestStatus.CLOSED)


def close_all_of_leaver(change: Change, organization: Place, user: User) -> None:
    """The invites to someone who has gone from an organization, and their requests."""
    for invite in change.ledger.invites_to.within(user.invite_key, organization):
        close_invite(change, invite, InviteStatus.CANCELLED)
    for request in change.ledger.requests.within(user.id, organization):
        close_request(change, request, AccessRequestStatus.CLOSED)
