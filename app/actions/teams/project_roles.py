"""The batches that give teams a role on a project, and take it away."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from uuid import UUID

from app.actions.locks import enter
from app.actions.members.changes import in_a_notice
from app.actions.members.seating import check_seats
from app.actions.members.settling import load_those_with_affairs
from app.actions.teams.holding import drop_team_role, held_by, put_team_role
from app.actions.transaction.batch import Batch, BatchOptions
from app.actions.transaction.change import Change, outcome_at
from app.actions.transaction.place import Place
from app.db.tables import Team
from app.domain.access import Grant
from app.domain.changes import KEEP, Keep
from app.domain.errors import not_found
from app.domain.events import Action, Notice
from app.domain.ids import Kind, PlaceId
from app.domain.moments import parse_expiry
from app.domain.outcomes import Outcome, RowOutcome, RowStatus
from app.domain.team_rules import check_grant, check_manage_grants, check_take_grant


@dataclass(frozen=True)
class TeamRoleRow:
    team_id: str
    role: str
    expires_at: datetime | Keep | None = KEEP


async def set_roles(
    change: Change, project_id: PlaceId, rows: Sequence[TeamRoleRow], options: BatchOptions
) -> Outcome:
    batch = Batch(change, options, "rows", rows, lambda row: Kind.TEAM.parse(row.team_id, "teamId"))
    project, concerned = await _open(change, project_id)
    teams = change.ledger.teams
    await teams.load_teams(batch.targets)
    own = [
        key for key in batch.targets if key in teams.by_id and _is_beside(teams.by_id[key], project)
    ]
    await change.ledger.load_seats_of_teams([project], *own)
    outcomes = batch.run(lambda row, key: _set_role(change, project, key, row, concerned))
    return outcome_at(project, rows=outcomes)


async def remove(
    change: Change, project_id: PlaceId, team_ids: Sequence[str], options: BatchOptions
) -> Outcome:
    batch = Batch(change, options, "teamIds", team_ids, Kind.TEAM.parse)
    project, concerned = await _open(change, project_id)

    def take(_: str, team_id: UUID) -> RowOutcome:
        held = held_by(change, project, team_id)
        if held is None:
            raise not_found("team on this project")
        check_take_grant(change.actor_access(project), held)
        team = change.ledger.teams.by_id[team_id]
        drop_team_role(change, project, team, Action.TEAM_REMOVED, concerned)
        change.tell_team(Notice.TEAM_REMOVED, project, team)
        return RowOutcome(item_id=team_id)

    return outcome_at(project, rows=batch.run(take))


async def _open(change: Change, project_id: PlaceId) -> tuple[Place, list[UUID]]:
    project = await enter(change, project_id)
    check_manage_grants(change.actor_access(project))
    return project, await load_those_with_affairs(change, [project])


def _is_beside(team: Team, project: Place) -> bool:
    return team.organization_id == project.organization.id


def _set_role(
    change: Change, project: Place, team_id: UUID, row: TeamRoleRow, concerned: list[UUID]
) -> RowOutcome:
    ledger, role = change.ledger, project.parse_role(row.role)
    team = ledger.teams.by_id.get(team_id)
    if team is None or not _is_beside(team, project):
        raise not_found("team", "teamId")
    held, members = held_by(change, project, team_id), ledger.teams.members[team_id]
    if row.expires_at is KEEP:
        grant = Grant(role, held.expires_at if held else None)
    else:
        grant = Grant(role, parse_expiry(row.expires_at, change.now))
    own = change.actor_access(project.whole_organization).direct
    check_grant(
        change.actor_access(project), held, grant, own if change.actor_id in members else None
    )
    if grant == held:
        return RowOutcome(RowStatus.UNCHANGED, item_id=team_id)
    check_seats(change, project, members.keys())
    put_team_role(change, project, team, grant, concerned)
    change.tell_team(Notice.TEAM_GRANTED, project, team, **in_a_notice(grant))
    return RowOutcome(item_id=team_id)
