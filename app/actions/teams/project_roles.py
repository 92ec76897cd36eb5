"""The batches that give teams a role on a project, and take it away."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from uuid import UUID

from app.actions import roles
from app.actions.locks import enter
from app.actions.members.changes import check_expected, grant_for
from app.actions.transaction.batch import Batch, BatchOptions
from app.actions.transaction.change import Change, in_a_notice, outcome_at
from app.actions.transaction.place import Place
from app.domain.changes import KEEP, Keep
from app.domain.errors import not_found
from app.domain.events import Notice
from app.domain.ids import Kind, PlaceId
from app.domain.outcomes import Outcome, RowOutcome, RowStatus
from app.domain.team_rules import check_manage_grants
from app.domain.ways import Way


@dataclass(frozen=True)
class TeamRoleRow:
    team_id: str
    role: str
    expires_at: datetime | Keep | None = KEEP
    expected_role: str | None = None


async def set_roles(
    change: Change, project_id: PlaceId, rows: Sequence[TeamRoleRow], options: BatchOptions
) -> Outcome:
    batch = Batch(change, options, "rows", rows, lambda row: Kind.TEAM.parse(row.team_id, "teamId"))
    project = await _open(change, project_id)
    await change.load.teams(batch.targets)
    found = filter(None, map(change.ledger.find_team, batch.targets))
    teams = {team.id: team for team in found if team.organization_id == project.organization_id}
    await change.load.seats([project], *teams)

    def give(row: TeamRoleRow, team_id: UUID) -> RowOutcome:
        role, held = project.parse_role(row.role), change.ledger.team_grant(project, team_id)
        if team_id not in teams:
            raise not_found("team", "teamId")
        grant = grant_for(change, held, role, row.expires_at)
        if grant != held:
            check_expected(row.expected_role, held.role if held else None)
        if not roles.give_team_role(change, Way.TEAM, project, teams[team_id], grant):
            return RowOutcome(RowStatus.UNCHANGED, item_id=team_id)
        change.tell_team(Notice.TEAM_GRANTED, project, teams[team_id], **in_a_notice(grant))
        return RowOutcome(item_id=team_id)

    return outcome_at(project, rows=await batch.run(give))


async def remove(
    change: Change, project_id: PlaceId, team_ids: Sequence[str], options: BatchOptions
) -> Outcome:
    batch = Batch(change, options, "teamIds", team_ids, Kind.TEAM.parse)
    project = await _open(change, project_id)

    def take(_: str, team_id: UUID) -> RowOutcome:
        if team_id not in change.ledger.team_roles(project):
            raise not_found("team on this project")
        team = change.ledger.team(team_id)
        roles.take_team_role(change, Way.TEAM, project, team)
        change.tell_team(Notice.TEAM_REMOVED, project, team)
        return RowOutcome(item_id=team_id)

    return outcome_at(project, rows=await batch.run(take))


async def _open(change: Change, project_id: PlaceId) -> Place:
    project = await enter(change, project_id)
    check_manage_grants(change.actor_access(project))
    await change.load.pending_on([project])
    return project
