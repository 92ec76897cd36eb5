"""Clears away what has expired. Access ends without this; it adds the audit and what follows.

A write ends each expired role that it loads, so its ledger holds only live ones. It also takes a
small portion of the rest, and leaves any backlog to the worker.
"""

from typing import Any

from app.actions.roles import take_role, take_team_role
from app.actions.transaction.change import Change
from app.actions.transaction.facts import Load
from app.actions.transaction.ledger import Ledger
from app.actions.transaction.place import Place
from app.db.fragments import FENCE
from app.db.tables import (
    Invite,
    Membership,
    OrganizationMembership,
    ProjectMembership,
    ProjectOffer,
    TeamRole,
)
from app.domain.admission import may_hold_project_role
from app.domain.ways import Way

PORTION = 20  # rows of each table

_PENDING = "status = 'PENDING'"
_EXPIRING: dict[Any, str] = {
    TeamRole: "TRUE",
    ProjectMembership: "TRUE",
    OrganizationMembership: "TRUE",
    Invite: _PENDING,
    ProjectOffer: _PENDING,
}


def _due(moment: str) -> list[Load]:
    due = f"organization_id = ANY(:locked) AND expires_at <= {moment}"
    return [Load((), table, f"{due} AND {where}") for table, where in _EXPIRING.items()]


def _is_any_due(moment: str) -> str:
    each = (f"SELECT FROM {load.table.__tablename__} WHERE {load.where}" for load in _due(moment))
    return f"EXISTS ({' UNION ALL '.join(each)} {FENCE})"


IS_ANY_DUE = _is_any_due("statement_timestamp()")
_PORTIONS = [load._replace(where=f"{load.where} LIMIT :portion") for load in _due(":now")]


async def sweep(change: Change, portion: int) -> None:
    values = {"locked": list(change.ledger.organizations), "now": change.now, "portion": portion}
    await change.load.run_once(_PORTIONS, (), values)
    await end_loaded(change)
    await change.store.flush()
    change.load.has_backlog = await change.sql.fetchval(f"SELECT {_is_any_due(':now')}", **values)


async def end_loaded(change: Change) -> None:
    ledger, load = change.ledger, change.load
    caller, change.caller = change.caller, None  # Time did this, not whoever came next.
    hook, load.end_expired = load.end_expired, None
    prepared = 0
    while rows := list(ledger.expired.values())[prepared:]:  # Their loads may find more.
        prepared += len(rows)
        await _load_for(change, rows)
    with change.telling_people(True):
        for table in (TeamRole, ProjectMembership, OrganizationMembership):
            for row in [each for each in ledger.expired.values() if isinstance(each, table)]:
                _end(change, row)
    ledger.expired.clear()
    change.caller, load.end_expired = caller, hook


def _place_of(ledger: Ledger, row: Membership | TeamRole) -> Place:
    return ledger.place(row.organization_id, vars(row).get("project_id"))


def _stays_a_guest(place: Place) -> bool:
    return may_hold_project_role(place.model, is_member=False)


async def _load_for(change: Change, rows: list[Membership | TeamRole]) -> None:
    places = {place.id: place for place in (_place_of(change.ledger, row) for row in rows)}
    of_teams = {row.project_id for row in rows if isinstance(row, TeamRole)}
    await change.load.pending_on([places[each] for each in of_teams])
    if people := {row.user_id for row in rows if not isinstance(row, TeamRole)}:
        leaving = not all(_stays_a_guest(place) for place in places.values() if not place.project)
        await change.load.people(places.values(), people, leaving=leaving, with_seats=False)


def _end(change: Change, row: Membership | TeamRole) -> None:
    ledger, place = change.ledger, _place_of(change.ledger, row)
    if isinstance(row, TeamRole):
        take_team_role(change, Way.EXPIRY, place, ledger.team(row.team_id))
    else:
        user = ledger.user(row.user_id)
        take_role(change, Way.EXPIRY, place, user, keeps_project_roles=_stays_a_guest(place))
