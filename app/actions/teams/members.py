"""The batches that change who is in a team, and who maintains it."""

from collections.abc import Sequence
from dataclasses import dataclass
from uuid import UUID

from app.actions.roles import TeamMembers
from app.actions.teams.lifecycle import enter_team
from app.actions.transaction.batch import Batch, BatchOptions
from app.actions.transaction.change import Change, outcome_at
from app.actions.transaction.place import Place
from app.db.tables import Team
from app.domain.callers import require_person
from app.domain.errors import not_found
from app.domain.events import Action, Notice
from app.domain.ids import Kind
from app.domain.outcomes import Outcome, RowOutcome, RowStatus
from app.domain.ways import Way


@dataclass(frozen=True)
class TeamMemberRow:
    user_id: str
    is_maintainer: bool | None = None  # None keeps it


async def add(
    change: Change, team_id: str, rows: Sequence[TeamMemberRow], options: BatchOptions
) -> Outcome:
    batch = Batch(change, options, "rows", rows, lambda row: Kind.USER.parse(row.user_id, "userId"))
    team = await load(change, Way.TEAM, *await enter_team(change, team_id), batch.targets)
    outcomes = await batch.run(lambda row, user_id: add_one(team, user_id, row.is_maintainer))
    return outcome_at(team.organization, item_id=team.team.id, rows=outcomes)


async def remove(
    change: Change, team_id: str, user_ids: Sequence[str], options: BatchOptions
) -> Outcome:
    batch = Batch(change, options, "userIds", user_ids, Kind.USER.parse)
    team = await load(change, Way.TEAM, *await enter_team(change, team_id), batch.targets)
    outcomes = await batch.run(lambda _, user_id: remove_one(team, user_id))
    return outcome_at(team.organization, item_id=team.team.id, rows=outcomes)


async def leave(change: Change, team_id: str, *, dry_run: bool) -> Outcome:
    user_id = require_person(change.caller).id
    team = await load(change, Way.LEAVING, *await enter_team(change, team_id), [user_id])
    remove_one(team, user_id)
    if dry_run:
        change.discard()
    return outcome_at(team.organization)


async def load(
    change: Change, way: Way, organization: Place, team: Team, user_ids: Sequence[UUID]
) -> TeamMembers:
    """The team's projects, and all that is known of the people who are to come or go."""
    members = TeamMembers(change, way, organization, team, len(user_ids))
    members.check_actor()
    projects = await change.load.projects_of_team(team)
    await change.load.roles(projects, [change.actor_id])
    await change.load.people([organization], user_ids)
    await change.load.guests(organization, user_ids)
    await change.load.seats(projects)
    return members


def add_one(members: TeamMembers, user_id: UUID, is_maintainer: bool | None = None) -> RowOutcome:
    change, organization, held = members.change, members.organization, members.row_of(user_id)
    ledger = change.ledger
    if not (ledger.membership(organization, user_id) or ledger.is_guest(organization, user_id)):
        raise not_found("member", "userId")
    if is_maintainer is None:
        is_maintainer = held is not None and held.is_maintainer
    if not members.add(ledger.user(user_id), is_maintainer=is_maintainer):
        return RowOutcome(RowStatus.UNCHANGED, user_id=user_id)
    if held is None:
        members.announce(Action.TEAM_MEMBER_ADDED)
        change.tell([user_id], Notice.ADDED_TO_TEAM, organization, team=members.team.name)
    return RowOutcome(user_id=user_id)


def remove_one(members: TeamMembers, user_id: UUID) -> RowOutcome:
    change = members.change
    if members.row_of(user_id) is None:
        raise not_found("member of this team")
    members.remove(change.ledger.user(user_id))
    members.announce(Action.TEAM_MEMBER_REMOVED)
    change.tell([user_id], Notice.REMOVED_FROM_TEAM, members.organization, team=members.team.name)
    return RowOutcome(user_id=user_id)
