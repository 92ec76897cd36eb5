"""Clears away what has expired. Access ends without this; it adds the audit and what follows."""

from collections.abc import Sequence
from uuid import UUID

from app.actions.members.departures import depart, load_heirs
from app.actions.members.roles import drop_role
from app.actions.teams.holding import end_expired_roles
from app.actions.transaction.change import Change
from app.db.store import Load
from app.domain.events import Action


def _having(table: str) -> str:
    return f"""ARRAY(SELECT locked FROM unnest(:ids::uuid[]) locked
        WHERE EXISTS (SELECT FROM {table} WHERE organization_id = locked OFFSET 0))"""


_DUE = "organization_id = ANY(:ids) AND expires_at <= statement_timestamp()"
_PENDING_AND_DUE = f"{_DUE} AND status = 'PENDING'"
_IS_ANY_DUE = f"""EXISTS (
    SELECT FROM invites WHERE {_PENDING_AND_DUE}
    UNION ALL SELECT FROM project_offers WHERE {_PENDING_AND_DUE}
    UNION ALL SELECT FROM organization_memberships WHERE {_DUE}
    UNION ALL SELECT FROM project_memberships WHERE {_DUE}
    UNION ALL SELECT FROM team_roles WHERE {_DUE} OFFSET 0)"""
_FIRST_LOOK = ("statement_timestamp()", _IS_ANY_DUE, _having("teams"), _having("custom_roles"))
_SWEEP = f"""
    WITH invites AS (UPDATE invites SET status = 'EXPIRED' WHERE {_PENDING_AND_DUE}),
    offers AS (UPDATE project_offers SET status = 'EXPIRED' WHERE {_PENDING_AND_DUE})
    SELECT statement_timestamp(), ARRAY(
        SELECT user_id FROM organization_memberships WHERE {_DUE}
        UNION SELECT user_id FROM project_memberships WHERE {_DUE}
    ), ARRAY(SELECT project_id FROM team_roles WHERE {_DUE})"""


async def sweep(change: Change, loads: Sequence[Load] = (), /, **values: object) -> None:
    """After this, every membership, team's role and pending row of the locked ones is live.

    Every action begins with it, and mostly nothing has expired. So its statement also finds out
    who has teams or custom roles, and brings the first `loads` into the ledger.
    """
    ledger, load = change.ledger, change.store.load_together
    loaded = await load(loads, *_FIRST_LOOK, ids=list(ledger.organizations), **values)
    change.now, is_any_due, with_teams, with_roles = loaded.columns
    ledger.teams.organizations_with_teams.update(with_teams)
    await ledger.teams.load_custom_roles({each: ledger.place(each).model for each in with_roles})
    if is_any_due:
        await _clear_away(change)
        loaded = await load(loads, **values)
    await ledger.add_all(loaded)


async def _clear_away(change: Change) -> None:
    [(change.now, user_ids, project_ids)] = await change.sql.fetch(
        _SWEEP, ids=list(change.ledger.organizations)
    )
    caller, change.caller = change.caller, None  # Time did this, not whoever came next.
    if project_ids:
        await end_expired_roles(change, project_ids)
    if user_ids:
        await _end_memberships(change, user_ids)
    change.caller = caller


async def _end_memberships(change: Change, user_ids: list[UUID]) -> None:
    ledger = change.ledger
    organizations = [ledger.place(each) for each in ledger.organizations]
    await ledger.load_affairs(organizations, user_ids)
    await load_heirs(change, organizations, user_ids)
    for user_id in user_ids:
        user = ledger.users[user_id]
        projects = [ledger.place_of(row) for row in ledger.direct_roles[user_id].values()]
        for place in projects + organizations:
            row = ledger.members[place.id].get(user_id)
            if row is None or row.expires_at is None or row.expires_at > change.now:
                continue
            if place.project or place.model.has_guests:
                drop_role(change, place, user, Action.MEMBER_EXPIRED)
            else:
                depart(change, place, user, Action.MEMBER_EXPIRED)
