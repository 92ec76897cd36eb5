"""Clears away what has expired. Access ends without this; it adds the audit and what follows."""

from uuid import UUID

from app.actions.roles import take_role, take_team_role
from app.actions.transaction.change import Change
from app.db.fragments import FENCE
from app.domain.access import outlasts
from app.domain.admission import may_hold_project_role
from app.domain.ways import Way

_DUE = "organization_id = ANY(:locked) AND expires_at <= statement_timestamp()"
_PENDING_AND_DUE = f"{_DUE} AND status = 'PENDING'"

IS_ANY_DUE = f"""EXISTS (
    SELECT FROM invites WHERE {_PENDING_AND_DUE}
    UNION ALL SELECT FROM project_offers WHERE {_PENDING_AND_DUE}
    UNION ALL SELECT FROM organization_memberships WHERE {_DUE}
    UNION ALL SELECT FROM project_memberships WHERE {_DUE}
    UNION ALL SELECT FROM team_roles WHERE {_DUE} {FENCE})"""

_SWEEP = f"""
    WITH invites AS (UPDATE invites SET status = 'EXPIRED' WHERE {_PENDING_AND_DUE}),
    offers AS (UPDATE project_offers SET status = 'EXPIRED' WHERE {_PENDING_AND_DUE})
    SELECT ARRAY(
        SELECT user_id FROM organization_memberships WHERE {_DUE}
        UNION SELECT user_id FROM project_memberships WHERE {_DUE}
    ), ARRAY(SELECT DISTINCT project_id FROM team_roles WHERE {_DUE})""".replace(
    "statement_timestamp()", ":now"
)


async def sweep(change: Change) -> None:
    """After this, every membership, team's role and pending row of the locked ones is live."""
    [(user_ids, project_ids)] = await change.sql.fetch(
        _SWEEP, locked=list(change.ledger.organizations), now=change.now
    )
    caller, change.caller = change.caller, None  # Time did this, not whoever came next.
    if project_ids:
        await _end_team_roles(change, project_ids)
    if user_ids:
        await _end_memberships(change, user_ids)
    change.caller = caller


async def _end_team_roles(change: Change, project_ids: list[UUID]) -> None:
    ledger, projects = change.ledger, await change.load.places(project_ids)
    await change.load.pending_on(projects)
    for project in projects:
        for row in list(ledger.team_roles(project).values()):
            if not outlasts(row.expires_at, change.now):
                take_team_role(change, Way.EXPIRY, project, ledger.team(row.team_id))


async def _end_memberships(change: Change, user_ids: list[UUID]) -> None:
    ledger = change.ledger
    organizations = [ledger.place(each) for each in ledger.organizations]
    await change.load.people(organizations, user_ids, leaving=True)
    for user in map(ledger.user, user_ids):
        for organization in organizations:
            projects = map(ledger.place_of, ledger.direct_roles.within(user.id, organization))
            stays_a_guest = may_hold_project_role(organization.model, is_member=False)
            for place in (*projects, organization):
                row = ledger.membership(place, user.id)
                if row and not outlasts(row.expires_at, change.now):
                    take_role(change, Way.EXPIRY, place, user, keeps_project_roles=stays_a_guest)
