"""What becomes of an invite."""

from tests.oracle import effects
from tests.oracle.operations.domains import join_at_sign_in
from tests.oracle.operations.refusals import codes, entry_codes, outlives
from tests.oracle.things import PENDING_DAYS


def accept(world, actor, invite):
    place, waiting = invite.place, invite.status == "PENDING"
    lapsed = invite.ends <= world.today and invite.status != "ACCEPTED"
    kept_out = entry_codes(world, invite.sender, place, actor) if waiting else set()
    yield codes(WRONG_RECIPIENT=actor is not invite.person) or kept_out | codes(
        ALREADY_RESOLVED=invite.status in ("CANCELLED", "DECLINED")
        or (invite.status == "ACCEPTED" and not world.member_role(actor, place)),
        EXPIRED=lapsed,
        MEMBER_LIMIT=waiting
        and not effects.would_lower(world, invite)
        and world.lacks_seats(place, [actor]),
    )
    if waiting:
        effects.join(world, invite)


def decline(world, actor, invite):
    yield codes(WRONG_RECIPIENT=actor is not invite.person) or codes(
        ALREADY_RESOLVED=invite.status in ("CANCELLED", "ACCEPTED"),
        EXPIRED=invite.ends <= world.today and invite.status != "DECLINED",
    )
    invite.status = "DECLINED"


def invite_gate(world, actor, invite):
    """An invite is seen by its addressee and by those who may invite."""
    if world.can(actor, invite.place, invite.place.to_invite):
        return set()
    return {"FORBIDDEN" if actor is invite.person else "NOT_FOUND"}


def cancel(world, actor, invite):
    place, again = invite.place, invite.status == "CANCELLED"
    yield invite_gate(world, actor, invite) or codes(
        ALREADY_RESOLVED=invite.status in ("ACCEPTED", "DECLINED"),
        ROLE_ABOVE_OWN=not again and world.rank(place, invite.role) > world.standing(actor, place),
    )
    invite.status = "CANCELLED"


def resend(world, actor, invite):
    place, person = invite.place, invite.person
    others = [each for each in world.open(world.invites, place) if each is not invite]
    yield invite_gate(world, actor, invite) or entry_codes(world, actor, place, person) | codes(
        ALREADY_RESOLVED=invite.status != "PENDING",
        ROLE_ABOVE_OWN=not effects.could_send(world, actor, invite),
        OWN_MEMBERSHIP=actor is person and outlives(world, actor, place, invite.role, invite.until),
        ALREADY_MEMBER=world.direct(person, place),
        ALREADY_INVITED=any(each.person is person for each in others),
        EXPIRED=invite.until <= world.today,
        MEMBER_LIMIT=not world.is_open(invite) and world.lacks_seats(place, [person]),
    )
    invite.sender, invite.ends = actor, min(world.today + PENDING_DAYS, invite.until)


def sign_in(world, actor, name):
    yield codes(FORBIDDEN=actor.suspended, UNAUTHENTICATED=actor.suspended)
    actor.name, actor.signed_in = name, True
    for invite in world.invites:
        theirs = invite.person is actor and invite.place.parent and world.is_open(invite)
        kept_out = entry_codes(world, invite.sender, invite.place, actor)
        if theirs and world.model.sign_in_accepts and not kept_out:
            effects.join(world, invite)
    join_at_sign_in(world, actor)
