"""The roles of two accounts that become one: in each place the higher, with its own expiry."""

from dataclasses import dataclass
from datetime import datetime

from app.actions import roles
from app.actions.transaction.change import Change
from app.actions.transaction.place import Place
from app.db.tables import Membership, User
from app.domain.access import Grant
from app.domain.events import Action
from app.domain.ways import Way


@dataclass(frozen=True)
class _Kept:
    grant: Grant
    added_at: datetime
    role_since: datetime


def check_owners_remain(
    change: Change, organizations: list[Place], goes: User, stays: User
) -> None:
    """The higher role is kept, so an owner is lost only in a merge with a suspended account."""
    active = [user for user in (goes, stays) if user.suspended_at is None]
    for organization in organizations if len(active) == 1 else ():
        roles.check_loss(change, Way.MERGE, organization, active[0].id)


def move_roles(change: Change, organizations: list[Place], goes: User, stays: User) -> None:
    for organization in organizations:
        _move_roles_in(change, organization, goes, stays)


def _move_roles_in(change: Change, organization: Place, goes: User, stays: User) -> None:
    ledger = change.ledger
    rows = [
        row for user in (stays, goes) for row in ledger.direct_roles.within(user.id, organization)
    ]
    projects = {row.project_id: ledger.place_of(row) for row in rows}.values()
    kept = {place: _kept(change, place, goes, stays) for place in projects}
    teams = list(ledger.team_memberships.at(goes.id, organization).values())
    # In this order: the organization never lacks an owner, no project has two, and a role on a
    # project may count only beside one in its organization.
    if ledger.membership(organization, goes.id):
        _give(change, organization, stays, _kept(change, organization, goes, stays))
    for place in (*projects, organization):
        if ledger.membership(place, goes.id):
            roles.take_role(change, Way.MERGE, place, goes, keeps_project_roles=True)
    for place, role in kept.items():
        _give(change, place, stays, role)
    for row in teams:
        team = roles.TeamMembers(change, Way.MERGE, organization, ledger.team(row.team_id))
        held = team.row_of(stays.id)
        team.add(stays, is_maintainer=row.is_maintainer or bool(held and held.is_maintainer))


def _kept(change: Change, place: Place, goes: User, stays: User) -> _Kept | None:
    """Nothing, if the direct role would override a higher one that either of them has here."""

    def worth(row: Membership) -> tuple[int, datetime, int, float]:
        grant = place.grant_in(row)
        return *grant.worth, len(grant.role.added), -row.role_since.timestamp()

    rows = [row for user in (stays, goes) if (row := change.ledger.membership(place, user.id))]
    best = max(rows, key=worth)
    grant = place.grant_in(best)
    highest = max(change.ledger.access(place, user.id).rank for user in (goes, stays))
    if place.model.direct_role_overrides and highest > grant.role.rank:
        return None
    return _Kept(grant, min(row.added_at for row in rows), best.role_since)


def _give(change: Change, place: Place, user: User, kept: _Kept | None) -> None:
    held = change.ledger.membership(place, user.id)
    if kept is None:
        if held:
            roles.take_role(change, Way.MERGE, place, user)
        return
    action = Action.ROLE_CHANGED if held else Action.MEMBER_JOINED
    if place.ladder.is_unique(kept.grant.role):
        action = Action.OWNERSHIP_TRANSFERRED
    roles.give_role(change, Way.MERGE, place, user, kept.grant, action)
    roles.backdate(change, place, user, kept.added_at, kept.role_since)
