"""Giving and taking a person's own role, in an organization or on a project."""

from collections.abc import Callable, Set
from dataclasses import replace
from functools import partial
from typing import Any
from uuid import UUID

from app.actions.pending import close_all_of_leaver
from app.actions.roles import rows
from app.actions.roles.headcount import entrant, heir_of, other_owners, seats_on
from app.actions.transaction.change import Change
from app.actions.transaction.place import Place
from app.db.tables import User
from app.domain import granting
from app.domain.access import Access, Grant
from app.domain.admission import Gain, Loss, judge_gain, judge_loss, unknown
from app.domain.callers import Service
from app.domain.events import Action, Notice
from app.domain.join_policy import Entrant, gives_more
from app.domain.seats import Seats
from app.domain.ways import Way


def give_role(
    change: Change,
    way: Way,
    place: Place,
    user: User,
    grant: Grant,
    action: Action,
    *,
    as_newcomer: bool = False,
    once_judged: Callable[[], None] = lambda: None,
    address_typed: bool = False,
    by_host: bool = False,
    **details: Any,
) -> bool:
    """Judges it, writes it, and audits it as `action`. Says whether that changed anything.

    It replaces the role that they have there. `as_newcomer` refuses someone who has one instead.
    `once_judged` marks the invite or request as answered, which the role would else make obsolete.
    `by_host` says that a key is behind it, although a person is calling: it sent their invite.
    """
    check_granting = granting.check_add if as_newcomer else granting.check_set_role
    held = _check_gain(change, way, place, user, grant, check_granting, {user.id}, by_host=by_host)
    once_judged()
    if grant == held.direct:
        return False
    rows.put_role(
        change, way, place, user, grant, action, held, address_typed=address_typed, **details
    )
    return True


def check_newcomer(
    change: Change,
    way: Way,
    place: Place,
    who: User | str,
    grant: Grant,
    *,
    takes_seat: bool = True,
    at_once: bool = False,
) -> None:
    """Judges the role that an invite promises. Someone with no account is an address's key."""
    check_granting = granting.check_add if at_once else granting.check_newcomer
    coming = {who.id if isinstance(who, User) else None} if takes_seat else set()
    _check_gain(change, way, place, who, grant, check_granting, coming)


def check_link(change: Change, place: Place, grant: Grant) -> None:
    """Whoever uses it is judged then."""
    as_actor = partial(granting.check_link, change.actor_access(place), grant)
    judge_gain(Gain(Way.INVITE, place.model, None, grant, as_actor, unknown, tuple, tuple))


def check_move(change: Change, source: Place, target: Place, remaining: Set[UUID]) -> None:
    """Those who remain on a project all come into the `target` organization at once."""
    ledger, there = change.ledger, replace(target, project=source.project)
    seats = [Seats(target.organization.plan, remaining, set(), set())]
    by_host = isinstance(change.caller, Service)
    entrants = [
        entrant(ledger, there, ledger.user(each), None, by_host=by_host)
        for each in remaining
        if not ledger.membership(target, each)
    ]
    judge_gain(
        Gain(Way.MOVE, target.model, None, None, unknown, unknown, seats.copy, entrants.copy)
    )


def _check_gain(
    change: Change,
    way: Way,
    place: Place,
    who: User | str,
    grant: Grant,
    check_granting: Callable[..., None],
    coming: Set[UUID | None],
    *,
    by_host: bool = False,
) -> Access:
    user, address_key = (None, who) if isinstance(who, str) else (who, None)
    user_id = user.id if user else None
    ledger, held = change.ledger, change.ledger.access(place, user_id)

    def as_actor() -> None:
        to_self = user_id is not None and user_id == change.actor_id
        check_granting(change.actor_access(place), held, grant, to_self=to_self)

    def entrants() -> list[Entrant]:
        if user and held.direct:  # A load, or a new address, can leave a barred person a role.
            is_barred = ledger.is_deactivated(place, user.id)
            if not (is_barred and gives_more(grant, held.direct)):
                return []
        is_host = by_host or isinstance(change.caller, Service)
        return [entrant(ledger, place, user, address_key, by_host=is_host)]

    owners = partial(other_owners, ledger, place, user_id) if user_id else unknown
    seats = partial(seats_on, ledger, [place], coming)
    is_for_newcomer = check_granting is not granting.check_set_role
    judge_gain(
        Gain(way, place.model, held, grant, as_actor, owners, seats, entrants, is_for_newcomer)
    )
    return held


def check_loss(change: Change, way: Way, place: Place, user_id: UUID, *also: UUID) -> None:
    """Anyone who `also` goes stands in for no owner."""
    held = change.ledger.access(place, user_id)

    def as_actor() -> None:
        if way is Way.LEAVING:
            granting.check_leave(held)
        else:
            to_self = user_id == change.actor_id
            granting.check_remove(change.actor_access(place), held, to_self=to_self)

    judge_loss(
        Loss(way, held, as_actor, partial(other_owners, change.ledger, place, user_id, *also))
    )


def take_role(
    change: Change,
    way: Way,
    place: Place,
    user: User,
    *,
    keeps_project_roles: bool = False,
    **details: Any,
) -> None:
    """Whoever goes from an organization, as a member or as a guest, takes nothing along."""
    check_loss(change, way, place, user.id)
    ledger, action = change.ledger, _action_of_loss(change, way, user)
    rows.drop_role(change, way, place, user, action, **details)
    if place.project or keeps_project_roles:
        return
    heir_id = None
    for row in ledger.direct_roles.within(user.id, place):
        project = ledger.place_of(row)
        rows.drop_role(change, way, project, user, action)
        if row.is_sole_owner:
            heir_id = heir_id or heir_of(ledger, place)
            pass_on(change, project, heir_id)
    close_all_of_leaver(change, place, user)


def pass_on(change: Change, project: Place, heir_id: UUID) -> None:
    """A project whose one owner has gone goes to an owner of its organization."""
    heir = change.ledger.user(heir_id)
    owner = project.ladder.top
    give_role(change, Way.SUCCESSION, project, heir, Grant(owner), Action.OWNERSHIP_TRANSFERRED)
    change.tell([heir.id], Notice.OWNERSHIP_RECEIVED, project, role=owner.name.lower())
    change.tell_others(Notice.OWNER_CHANGED, project, heir_id, role=owner.name.lower())


def _action_of_loss(change: Change, way: Way, user: User) -> Action:
    if way is Way.EXPIRY:
        return Action.MEMBER_EXPIRED
    removes_self = way is Way.REMOVAL and user.id == change.actor_id
    leaves = removes_self or way in (Way.LEAVING, Way.ACCOUNT_DELETION)
    return Action.MEMBER_LEFT if leaves else Action.MEMBER_REMOVED
