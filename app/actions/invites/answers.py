"""What the addressee of an invite does with it: accept, decline, or just sign in."""

from contextlib import suppress
from functools import partial

from app.actions import domains, roles
from app.actions.locks import lock_items
from app.actions.pending import close_invite, offered_grant, sender_may_still_invite
from app.actions.transaction.change import Change, described, outcome_at
from app.db.fragments import INVITE_HAS_TOKEN
from app.db.tables import Invite, Session, User
from app.domain.access import Access, Grant, SourceKind, outlasts
from app.domain.errors import ErrorCode, Refusal, already_resolved, invalid, not_found
from app.domain.events import Action
from app.domain.ids import Kind
from app.domain.join_policy import domain_of
from app.domain.outcomes import Outcome, UserError
from app.domain.session_limits import SessionWrite
from app.domain.statuses import InviteStatus
from app.domain.tokens import hash_token
from app.domain.ways import Way


async def accept(change: Change, token: str | None, invite_id: str | None) -> Outcome:
    invite, user = await _own_invite(change, token, invite_id)
    place = change.ledger.place_of(invite)
    await _load_both_sides(change, [invite], user)
    is_repeat = invite.status == InviteStatus.ACCEPTED and change.actor_access(place).is_member
    if not is_repeat:
        _require_pending(invite)
        _accept(change, invite, user)
    if invite.status == InviteStatus.CANCELLED:
        return Outcome(errors=[UserError.of(already_resolved("invite", invite.status))])
    return outcome_at(place, item_id=invite.id)


async def decline(change: Change, token: str | None, invite_id: str | None) -> Outcome:
    invite, _ = await _own_invite(change, token, invite_id)
    if invite.status != InviteStatus.DECLINED:
        _require_pending(invite)
        close_invite(change, invite, InviteStatus.DECLINED)
    return Outcome(item_id=invite.id)


async def lock_invites_for_sign_in(change: Change, email_key: str) -> list[Invite]:
    """The invites that a sign-in may accept. They are locked before the user's row is, and so are
    the organizations that it may join by domain.
    """
    return await lock_items(
        change,
        Invite,
        """email_key = :key AND status = 'PENDING' AND project_id IS NOT NULL AND (
            SELECT o.role_model = ANY(:models) FROM organizations o
            WHERE o.id = organization_id)""",
        domains.JOINING_AUTOMATICALLY,
        key=email_key,
        domain=domain_of(email_key),
        models=[
            model.key
            for model in change.models
            if model.accepts_invites_at_sign_in or model.accepts_invites_at_sign_up
        ],
    )


async def accept_at_sign_in(
    change: Change, invites: list[Invite], user: User, *, was_unclaimed: bool
) -> None:
    """Call it before saving the session. Nobody had shown an unclaimed account to be theirs."""
    if invites:
        await _accept_all(change, invites, user, was_unclaimed=was_unclaimed)
    await domains.join_automatically(change, user)


async def has_signed_in(change: Change, user: User) -> bool:
    where = f"user_id = :id AND (writes IS NULL OR '{SessionWrite.ACCOUNT}' = ANY(writes)) LIMIT 1"
    return bool(await change.store.load(Session, where, id=user.id))


async def _accept_all(
    change: Change, invites: list[Invite], user: User, *, was_unclaimed: bool
) -> None:
    is_first = not await has_signed_in(change, user)

    def is_accepted(invite: Invite) -> bool:
        model = change.ledger.place_of(invite).model
        # Old sessions are cleared away, so it takes the account's age too to tell a sign-up.
        sent_at = max(invite.created_at, invite.expires_at - model.invite_lifetime)
        signs_up = was_unclaimed or (is_first and sent_at <= user.created_at)
        return model.accepts_invites_at_sign_in or (signs_up and not invite.former_holder_id)

    invites = [change.ledger.add(invite) for invite in invites if is_accepted(invite)]
    await _load_both_sides(change, invites, user)
    for invite in invites:
        if invite.status == InviteStatus.PENDING:
            with suppress(Refusal):  # With no seat free, say, it stays pending.
                _accept(change, invite, user)


async def _own_invite(change: Change, token: str | None, id_: str | None) -> tuple[Invite, User]:
    if token is not None and id_ is None:
        found = await lock_items(change, Invite, INVITE_HAS_TOKEN, hash=hash_token(token))
    elif id_ is not None and token is None:
        found = await lock_items(change, Invite, "id = :id", id=Kind.INVITE.parse(id_, "inviteId"))
    else:
        raise invalid("Give either a token or an inviteId.")
    if not found:
        raise not_found("invite")
    invite, user = change.ledger.add(found[0]), await change.load_actor()
    if user.invite_key != invite.email_key:
        message = "This invite is for another address, or yours is not verified."
        raise Refusal(ErrorCode.WRONG_RECIPIENT, message)
    return invite, user


async def _load_both_sides(change: Change, invites: list[Invite], user: User) -> None:
    places = [change.ledger.place_of(invite) for invite in invites]
    await change.load.people(places, [user.id])
    senders = [invite.sender_id for invite in invites]
    await change.load.roles(places, senders)
    await change.load.suspensions(senders)


def _require_pending(invite: Invite) -> None:
    if invite.status == InviteStatus.EXPIRED:
        raise Refusal(ErrorCode.EXPIRED, "This invite has expired. Ask for it to be sent again.")
    if invite.status != InviteStatus.PENDING:
        raise already_resolved("invite", invite.status)


def _accept(change: Change, invite: Invite, user: User) -> None:
    """Accept it, or cancel it if its sender could no longer send it."""
    may_send = sender_may_still_invite(change, invite, to_self=invite.sender_id == user.id)
    if not may_send or (invite.sender_id and change.ledger.is_suspended(invite.sender_id)):
        close_invite(change, invite, InviteStatus.CANCELLED)
        return
    place = change.ledger.place_of(invite)
    own, grant = change.ledger.access(place, user.id), offered_grant(place, invite)
    accepted = partial(close_invite, change, invite, InviteStatus.ACCEPTED)
    if grant == own.direct or would_lower(own, grant):
        held = described(own.direct or own.inherited)
        change.record(Action.MEMBER_JOINED, place, subject_id=user.id, before=held, after=held)
        accepted()
        return
    roles.give_role(
        change,
        Way.ACCEPTANCE,
        place,
        user,
        grant,
        Action.MEMBER_JOINED,
        once_judged=accepted,
        address_typed=invite.named_user_id is None,
        by_host=invite.sender_id is None,
    )


def would_lower(own: Access, grant: Grant) -> bool:
    shortens = own.direct is not None and outlasts(own.direct.expires_at, grant.expires_at)
    hides_added = (
        own.model.direct_role_overrides
        and grant.role.rank == own.rank
        and not set(own.permissions) <= set(grant.role.permissions)
    )
    # Where the highest role wins, a direct one may stand below a team's, and outlast it.
    counting = (source.grant.role for source in own.sources if source.kind is not SourceKind.TEAM)
    floor = (
        own.rank
        if own.model.direct_role_overrides
        else max((role.rank for role in counting), default=-1)
    )
    return grant.role.rank < floor or shortens or hides_added
