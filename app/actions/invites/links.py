"""Invite links: an invite for whoever has the link, judged each time that it is used."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from app.actions import roles
from app.actions.invites.answers import would_lower
from app.actions.locks import enter, lock_items
from app.actions.pending import close_link, offered_grant, record_link, sender_may_still_invite
from app.actions.transaction.change import Change, described, outcome_at
from app.actions.transaction.rate_limits import spend
from app.db.tables import InviteLink
from app.domain import granting
from app.domain.access import Grant
from app.domain.errors import ErrorCode, Refusal, invalid, not_found
from app.domain.events import Action
from app.domain.ids import Kind, PlaceId
from app.domain.join_policy import check_link_is_newer
from app.domain.moments import earliest, parse_expiry
from app.domain.outcomes import Outcome, UserError
from app.domain.statuses import LinkStatus
from app.domain.tokens import TokenKind, hash_token, new_token
from app.domain.ways import Way

LONGEST_LIFETIME = timedelta(days=366)


@dataclass(frozen=True)
class NewLink:
    role: str
    expires_at: datetime | None
    membership_expires_at: datetime | None
    max_uses: int | None


async def create(change: Change, place_id: PlaceId, wanted: NewLink) -> Outcome:
    place = await enter(change, place_id)
    actor = change.actor_access(place)
    granting.require(actor, granting.invite_permission(actor))
    membership_ends = parse_expiry(wanted.membership_expires_at, change.now, "membershipExpiresAt")
    grant = Grant(place.parse_role(wanted.role), membership_ends)
    roles.check_link(change, place, grant)
    usual_end = change.now + min(place.model.invite_lifetime, LONGEST_LIFETIME)
    ends = parse_expiry(wanted.expires_at, change.now) or usual_end
    if ends > change.now + LONGEST_LIFETIME:
        raise invalid("An invite link lasts a year at most.", "expiresAt")
    if wanted.max_uses is not None and wanted.max_uses < 1:
        raise invalid("Allow at least one use, or leave maxUses out for any number.", "maxUses")
    await spend(change, "invites_per_hour", [change.actor_id] if change.actor_id else [])
    token = new_token(TokenKind.INVITE_LINK)
    link = InviteLink(
        organization_id=place.organization_id,
        project_id=place.project_id,
        token_hash=hash_token(token),
        role=grant.role.key,
        custom_role_id=grant.role.custom_id,
        membership_expires_at=membership_ends,
        max_uses=wanted.max_uses,
        sender_id=change.actor_id,
        created_at=change.now,
        expires_at=earliest(ends, membership_ends),
    )
    limits = {"expiresAt": link.expires_at, "maxUses": link.max_uses}
    record_link(
        change, Action.LINK_CREATED, change.store.save(link), after=described(grant), **limits
    )
    return outcome_at(place, item_id=link.id, token=token)


async def revoke(change: Change, link_id: str) -> Outcome:
    key = Kind.INVITE_LINK.parse(link_id, "inviteLinkId")
    for link in map(change.ledger.add, await lock_items(change, InviteLink, "id = :id", id=key)):
        place = change.ledger.place_of(link)
        await change.load.roles([place], [change.actor_id])
        actor = change.actor_access(place)
        if actor.allows(granting.invite_permission(actor)):
            if link.status == LinkStatus.PENDING:
                granting.check_cancel(actor, place.ladder[link.role])
                close_link(change, link)
            return outcome_at(place, item_id=link.id)
    raise not_found("invite link")


async def accept(change: Change, token: str) -> Outcome:
    ledger = change.ledger
    found = await lock_items(change, InviteLink, "token_hash = :hash", hash=hash_token(token))
    if not found:
        raise not_found("invite link", "token")
    link, user = ledger.add(found[0]), await change.load_actor()
    if user.email_key is None:
        raise Refusal(ErrorCode.FORBIDDEN, "Verify your email address before you use this link.")
    place = ledger.place_of(link)
    await change.load.people([place], [user.id])
    if not await _is_usable(change, link):
        over = Refusal(ErrorCode.EXPIRED, "This link no longer works. Ask for a new one.", "token")
        return Outcome(errors=[UserError.of(over)])
    own, grant = ledger.access(place, user.id), offered_grant(place, link)
    if own.direct or would_lower(own, grant):
        return outcome_at(place)
    teams = ledger.team_roles(place) if place.project else ()
    departure = await change.departures.last(user.id, place.organization_id, place.id, *teams)
    if not ledger.is_deactivated(place, user.id):  # The admission has the clearer refusal.
        check_link_is_newer(link.created_at, departure.at)
    if link.sender_id == user.id and not sender_may_still_invite(change, link, to_self=True):
        raise Refusal(ErrorCode.OWN_MEMBERSHIP, "You can't change your own role with your link.")
    link_id = Kind.INVITE_LINK.format(link.id)
    roles.give_role(
        change, Way.LINK, place, user, grant, Action.MEMBER_JOINED, inviteLinkId=link_id
    )
    link.uses += 1
    change.store.save(link)
    if link.uses == link.max_uses:
        close_link(change, link, LinkStatus.USED_UP)
    return outcome_at(place)


async def _is_usable(change: Change, link: InviteLink) -> bool:
    """If its maker could no longer make it, it ends for good."""
    await change.load.roles([change.ledger.place_of(link)], [link.sender_id])
    await change.load.suspensions([link.sender_id])
    if link.status != LinkStatus.PENDING:
        return False
    is_suspended = link.sender_id is not None and change.ledger.is_suspended(link.sender_id)
    if is_suspended or not sender_may_still_invite(change, link):
        close_link(change, link)
    return link.status == LinkStatus.PENDING
