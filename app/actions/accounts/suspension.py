"""Suspending an account, and restoring it. Its memberships stay as they are throughout."""

from collections.abc import Iterable

from app.actions.locks import lock, require_locked
from app.actions.pending import close_invite, close_link, close_offer
from app.actions.self_service_tokens import review_tokens
from app.actions.transaction.change import Change
from app.db.tables import Invite, InviteLink, ProjectOffer, User
from app.delivery import live
from app.domain.events import Action
from app.domain.statuses import InviteStatus, LinkStatus, OfferStatus

_SENT = "sender_id = ANY(:ids) AND status = 'PENDING'"
_SENT_IN = f"""ARRAY(SELECT organization_id FROM invites WHERE {_SENT}
    UNION SELECT organization_id FROM invite_links WHERE {_SENT}
    UNION SELECT organization_id FROM directory_tokens
        WHERE holder_id = ANY(:ids) AND revoked_at IS NULL
    UNION SELECT organization_id FROM project_offers WHERE {_SENT})"""


def set_suspended(change: Change, user: User, suspended: bool) -> bool:
    """Says whether that changed anything. The user must have been loaded `to_change`.

    A trigger on `users` ends their sessions when the row is written.
    """
    if suspended == (user.suspended_at is not None):
        return False
    user.suspended_at = change.now if suspended else None
    user.is_placeholder = False
    change.store.save(user)
    change.record_account(Action.ACCOUNT_SUSPENDED if suspended else Action.ACCOUNT_RESTORED, user)
    change.outbox.announce(user.id, live.CREDENTIAL)
    return True


async def close_what_the_suspended_sent(change: Change, users: Iterable[User]) -> None:
    """They could no longer send it, and it must not come back when they are restored."""
    ids = {user.id for user in users if user.suspended_at}
    if not ids:
        return
    ledger, store = change.ledger, change.store
    await store.flush()
    involved = await change.sql.fetchval(f"SELECT {_SENT_IN}", ids=ids)
    if missing := set(involved) - set(ledger.organizations):
        await lock(change, ":ids::uuid[]", ids=missing)
    invites = await store.load(Invite, _SENT, ids=ids)
    offers = await store.load(ProjectOffer, _SENT, ids=ids)
    links = await store.load(InviteLink, _SENT, ids=ids)
    sent: list[Invite | InviteLink | ProjectOffer] = [*invites, *links, *offers]
    require_locked(change, (each.organization_id for each in sent))
    await change.load.projects(each.project_id for each in sent)
    for invite in map(ledger.add, invites):
        if invite.status == InviteStatus.PENDING:
            close_invite(change, invite, InviteStatus.CANCELLED)
    for link in map(ledger.add, links):
        if link.status == LinkStatus.PENDING:
            close_link(change, link)
    for each in involved:
        if each in ledger.organizations and ledger.organizations[each].directory_self_service:
            review_tokens(change, ledger.place(each))
    for offer in map(ledger.add, offers):
        if offer.status == OfferStatus.PENDING:
            close_offer(change, offer, OfferStatus.LAPSED)
