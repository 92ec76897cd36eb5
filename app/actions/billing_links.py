"""Links that show an organization's plan and usage to someone with no account."""

from datetime import datetime, timedelta

from app.actions.locks import enter, lock_items
from app.actions.transaction.change import Change, outcome_at
from app.db.tables import BillingLink
from app.domain.access import outlasts
from app.domain.errors import ErrorCode, Refusal, invalid, not_found
from app.domain.events import Action
from app.domain.ids import Kind, PlaceId
from app.domain.moments import earliest, in_words, parse_expiry
from app.domain.outcomes import Outcome
from app.domain.permissions import OrganizationPermission
from app.domain.text import optional_line
from app.domain.tokens import TokenKind, hash_token, new_token

USUAL_LIFETIME = timedelta(days=30)
LONGEST_LIFETIME = timedelta(days=366)


async def create(
    change: Change, organization_id: PlaceId, label: str | None, expires_at: datetime | None
) -> Outcome:
    place = await enter(change, organization_id, OrganizationPermission.MANAGE_BILLING)
    own_end = change.actor_access(place).lasts_until
    ends = parse_expiry(expires_at, change.now) or earliest(change.now + USUAL_LIFETIME, own_end)
    if ends > change.now + LONGEST_LIFETIME:
        raise invalid("A billing link lasts a year at most.", "expiresAt")
    if own_end and outlasts(ends, own_end):
        message = f"Your own role ends on {in_words(own_end)}: your link can't last longer."
        raise Refusal(ErrorCode.ROLE_ABOVE_OWN, message, "expiresAt")
    token = new_token(TokenKind.BILLING_LINK)
    link = BillingLink(
        organization_id=place.id,
        token_hash=hash_token(token),
        label=optional_line(label, "label"),
        created_at=change.now,
        expires_at=ends,
    )
    change.store.save(link)
    change.record(Action.BILLING_LINK_CREATED, place, after=_described(link))
    return outcome_at(place, item_id=link.id, token=token)


async def revoke(change: Change, link_id: str) -> Outcome:
    parsed = Kind.BILLING_LINK.parse(link_id, "billingLinkId")
    for link in await lock_items(change, BillingLink, "id = :id", id=parsed):
        place = change.ledger.place(link.organization_id)
        await change.load.roles([place], [change.actor_id])
        if change.actor_access(place).allows(OrganizationPermission.MANAGE_BILLING):
            if link.revoked_at is None:
                link.revoked_at = change.now
                change.store.save(link)
                change.record(Action.BILLING_LINK_REVOKED, place, before=_described(link))
            return outcome_at(place, item_id=link.id)
    raise not_found("billing link")


def _described(link: BillingLink) -> dict[str, object]:
    return {"billingLinkId": Kind.BILLING_LINK.format(link.id), "expiresAt": link.expires_at}
