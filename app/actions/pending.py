"""Ending an invite, an access request or an offer, each with its audit entry."""

from app.actions.transaction.change import Change, described
from app.actions.transaction.place import Place
from app.db.tables import AccessRequest, Invite, ProjectOffer
from app.domain.access import Grant
from app.domain.events import Action
from app.domain.statuses import AccessRequestStatus, InviteStatus, OfferStatus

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


def offered_grant(place: Place, invite: Invite) -> Grant:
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
    change.ledger.unlist_invite(invite)
    invite.status = status
    if status != InviteStatus.CANCELLED:  # It is the address's present holder who has answered.
        invite.former_holder_id = None
    change.store.save(invite)
    if action := _INVITE_ACTIONS.get(status):
        record_invite(change, action, invite)


def close_request(change: Change, request: AccessRequest, status: AccessRequestStatus) -> None:
    request.status = status
    change.store.save(request)
    if action := _REQUEST_ACTIONS.get(status):
        place = change.ledger.place_of(request)
        change.record(action, place, subject_id=request.user_id, role=request.role)


def close_offer(change: Change, offer: ProjectOffer, status: OfferStatus) -> None:
    offer.status = status
    change.store.save(offer)
    if action := _OFFER_ACTIONS.get(status):
        change.record(action, change.ledger.place_of(offer))
