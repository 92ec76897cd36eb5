"""What rests on someone's role: the invites and offers that they sent, and their requests."""

from collections.abc import Collection
from functools import partial
from uuid import UUID

from app.actions.pending import close_invite, close_offer, close_request, offered_grant
from app.actions.transaction.change import Change
from app.actions.transaction.place import Place
from app.db.tables import Invite, User
from app.domain.granting import check_invite, check_offer, passes
from app.domain.statuses import AccessRequestStatus, InviteStatus, OfferStatus

_PENDING_THERE = """organization_id = ANY(:organizations) AND project_id = ANY(:projects)
    AND status = 'PENDING'"""


async def load_those_with_affairs(change: Change, projects: Collection[Place]) -> list[UUID]:
    """For a change to the roles of a whole team, of whose members only these few need loading."""
    if not projects:
        return []
    await change.store.flush()
    user_ids: list[UUID] = await change.sql.fetchval(
        f"""SELECT ARRAY(SELECT user_id FROM access_requests WHERE {_PENDING_THERE}
        UNION SELECT sender_id FROM invites WHERE {_PENDING_THERE} AND sender_id IS NOT NULL
        UNION SELECT sender_id FROM project_offers WHERE {_PENDING_THERE} AND sender_id IS NOT NULL
        )""",
        organizations={project.organization.id for project in projects},
        projects=[project.id for project in projects],
    )
    if user_ids or any(project.has_seat_limit for project in projects):
        await change.ledger.load_affairs(projects, user_ids)
    return user_ids


def sender_may_still_invite(change: Change, invite: Invite, *, to_self: bool = False) -> bool:
    if invite.sender_id is None:  # A key sent it, and replacing a key must not undo its work.
        return True
    place = change.ledger.place_of(invite)
    sender = change.ledger.access(place, invite.sender_id)
    return passes(partial(check_invite, sender, offered_grant(place, invite), to_self=to_self))


def close_what_role_settles(change: Change, place: Place, user: User) -> None:
    """For when someone's direct role here has been set or removed."""
    if invite := change.ledger.pending_invites[place.id].get(user.invite_key):
        close_invite(change, invite, InviteStatus.CANCELLED)
    close_what_rested_on_role(change, place, user.id)


def close_what_rested_on_role(
    change: Change, place: Place, user_id: UUID, *, is_removal: bool = True
) -> None:
    """What someone sent must stay within their rights, and what they asked for above them.

    A request also ends with a removal that leaves them no access.
    """
    ledger = change.ledger
    for invite in list(ledger.invites_from[user_id].values()):
        if place.holds(invite) and not sender_may_still_invite(change, invite):
            close_invite(change, invite, InviteStatus.CANCELLED)
    for offer in ledger.offers[user_id].values():
        if offer.status == OfferStatus.PENDING and place.holds(offer):
            access = ledger.access(ledger.place_of(offer), user_id)
            if not passes(partial(check_offer, access)):
                close_offer(change, offer, OfferStatus.LAPSED)
    for request in ledger.requests[user_id].values():
        if request.status == AccessRequestStatus.PENDING and place.holds(request):
            project = ledger.place_of(request)
            access = ledger.access(project, user_id)
            if (is_removal and access.role is None) or access.is_at_least(project.role_in(request)):
                close_request(change, request, AccessRequestStatus.CLOSED)
