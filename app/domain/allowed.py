"""What someone could do, for the `viewerCan…` fields and for pending invites.

These ask the admission, but count nobody else: a full plan doesn't hide a button, and
`is_last_owner` is a question of its own.
"""

from collections.abc import Callable
from functools import lru_cache, partial

from app.domain import granting
from app.domain.access import Access, Grant
from app.domain.admission import (
    Gain,
    Loss,
    OtherOwners,
    check_may_hold_project_role,
    judge_gain,
    judge_loss,
    refuse_one_owners_role,
)
from app.domain.errors import invalid
from app.domain.granting import passes
from app.domain.role_model import Role
from app.domain.team_rules import check_grant
from app.domain.ways import Way


def _enough_owners() -> OtherOwners:
    return OtherOwners(total=1, active=1)


def _may_gain(
    way: Way, actor: Access, held: Access | None, grant: Grant, check: Callable[[], None]
) -> bool:
    gain = Gain(way, actor.model, held, grant, check, _enough_owners, seats=tuple, entrants=tuple)
    return passes(partial(judge_gain, gain))


def may_invite(actor: Access, grant: Grant, *, to_self: bool = False) -> bool:
    """Holds for as long as an invite is pending."""
    check = partial(granting.check_invite, actor, grant, to_self=to_self)
    return _may_gain(Way.INVITE, actor, None, grant, check)


def may_grant_to_team(
    actor: Access, held: Grant | None, grant: Grant, own_membership: Grant | None
) -> bool:
    check = partial(check_grant, actor, held, grant, own_membership)
    return _may_gain(Way.TEAM, actor, None, grant, check)


@lru_cache(maxsize=1024)
def grantable_roles(actor: Access) -> tuple[str, ...]:
    """The roles that the actor may give to someone else, at least for as long as their own."""
    return tuple(r.key for r in actor.ladder if may_invite(actor, Grant(r, actor.lasts_until)))


def addable_roles(actor: Access) -> tuple[str, ...]:
    return tuple(
        k for k in grantable_roles(actor) if granting.is_entry_role(actor, actor.ladder[k])
    )


@lru_cache(maxsize=4096)
def assignable_roles(actor: Access, target: Access, *, to_self: bool) -> tuple[str, ...]:
    """The roles that the actor may set for this member, leaving their expiry as it is."""

    def may_set(grant: Grant) -> bool:
        check = partial(granting.check_set_role, actor, target, grant, to_self=to_self)
        return _may_gain(Way.ROLE_CHANGE, actor, target, grant, check)

    kept = target.direct.expires_at if target.direct else None
    return tuple(role.key for role in actor.ladder if may_set(Grant(role, kept)))


@lru_cache(maxsize=4096)
def may_remove(actor: Access, target: Access, *, to_self: bool) -> bool:
    check = partial(granting.check_remove, actor, target, to_self=to_self)
    return passes(partial(judge_loss, Loss(Way.REMOVAL, target, check, _enough_owners)))


def may_leave(own: Access) -> bool:
    check = partial(granting.check_leave, own)
    return passes(partial(judge_loss, Loss(Way.LEAVING, own, check, _enough_owners)))


def is_last_owner(held: Access, others: OtherOwners) -> bool:
    return not passes(partial(judge_loss, Loss(Way.LEAVING, held, lambda: None, lambda: others)))


def check_request(own: Access, role: Role) -> None:
    """A request must be one that could be approved."""
    refuse_one_owners_role(own.model, role, "role")
    if own.is_at_least(role):
        raise invalid("You already have this role or a higher one.", "role")
    check_may_hold_project_role(own)


def may_ask_unseen(own: Access) -> bool:
    """Whether they may ask for the model's usual role on a project that is hidden from them."""
    who, is_member = own.model.hidden_requests, own.organization_role is not None
    is_allowed = who == "anyone" or (who == "members" and is_member)
    return is_allowed and passes(partial(check_request, own, own.model.requested_role))


def requestable_roles(own: Access) -> tuple[str, ...]:
    return tuple(role.key for role in own.ladder if passes(partial(check_request, own, role)))
