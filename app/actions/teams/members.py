"""The batches that change who is in a team, and who maintains it."""

from collections.abc import Sequence
from dataclasses import dataclass
from uuid import UUID

from app.actions.members.departures import is_guest
from app.actions.members.seating import check_seat
from app.actions.teams.holding import held_by
from app.actions.teams.joining import put_in_team, take_out_of_team
from app.actions.teams.lifecycle import enter_team, load_its_projects
from app.actions.transaction.batch import Batch, BatchOptions
from app.actions.transaction.change import Change, outcome_at
from app.actions.transaction.place import Place
from app.db.tables import Team, User
from app.domain.errors import ErrorCode, Refusal, not_found
from app.domain.events import Notice
from app.domain.ids import Kind
from app.domain.outcomes import Outcome, RowOutcome, RowStatus
from app.domain.team_rules import check_add_to_team, check_change_members, check_editable


@dataclass(frozen=True)
class TeamMemberRow:
    user_id: str
    is_maintainer: bool | None = None  # None keeps it


async def add(
    change: Change, team_id: str, rows: Sequence[TeamMemberRow], options: BatchOptions
) -> Outcome:
    batch = Batch(change, options, "rows", rows, lambda row: Kind.USER.parse(row.user_id, "userId"))
    opened = await OpenTeam.load(change, *await enter_team(change, team_id), batch.targets)
    outcomes = batch.run(lambda row, user_id: opened.add(user_id, is_maintainer=row.is_maintainer))
    return outcome_at(opened.organization, item_id=opened.team.id, rows=outcomes)


async def remove(
    change: Change, team_id: str, user_ids: Sequence[str], options: BatchOptions
) -> Outcome:
    batch = Batch(change, options, "userIds", user_ids, Kind.USER.parse)
    opened = await OpenTeam.load(change, *await enter_team(change, team_id), batch.targets)
    outcomes = batch.run(lambda _, user_id: opened.remove(user_id))
    return outcome_at(opened.organization, item_id=opened.team.id, rows=outcomes)


@dataclass
class OpenTeam:
    """A team, with its projects and all that is known of the people who are to come or go."""

    change: Change
    organization: Place
    team: Team
    projects: list[Place]

    @classmethod
    async def load(
        cls, change: Change, organization: Place, team: Team, user_ids: Sequence[UUID]
    ) -> "OpenTeam":
        opened = cls(change, organization, team, [])
        opened._check_actor()
        opened.projects = await load_its_projects(change, team)
        await change.ledger.load_roles(opened.projects, [change.actor_id])
        await change.ledger.load_affairs([organization, *opened.projects], user_ids)
        return opened

    def add(self, user_id: UUID, *, is_maintainer: bool | None = None) -> RowOutcome:
        change, team = self.change, self.team
        self._check_actor()
        held = change.ledger.teams.members[team.id].get(user_id)
        user = change.ledger.users[user_id] if held else self._newcomer(user_id)
        if is_maintainer is None:
            is_maintainer = held is not None and held.is_maintainer
        if not put_in_team(change, team, user, is_maintainer=is_maintainer):
            return RowOutcome(RowStatus.UNCHANGED, user_id=user_id)
        if held is None:
            change.tell([user_id], Notice.ADDED_TO_TEAM, self.organization, team=team.name)
        return RowOutcome(user_id=user_id)

    def remove(self, user_id: UUID) -> RowOutcome:
        change, team = self.change, self.team
        self._check_actor()
        if user_id not in change.ledger.teams.members[team.id]:
            raise not_found("member of this team")
        take_out_of_team(change, team, change.ledger.users[user_id])
        change.tell([user_id], Notice.REMOVED_FROM_TEAM, self.organization, team=team.name)
        return RowOutcome(user_id=user_id)

    def _check_actor(self) -> None:
        """For each row, since an earlier one may have ended their right."""
        change = self.change
        members = change.ledger.teams.members[self.team.id]
        own = members.get(change.actor_id) if change.actor_id else None
        is_maintainer = own is not None and own.is_maintainer
        check_change_members(change.actor_access(self.organization), is_maintainer=is_maintainer)
        check_editable(change.caller, managed=self.team.managed_by_directory)

    def _newcomer(self, user_id: UUID) -> User:
        change = self.change
        membership = change.ledger.access(self.organization, user_id).direct
        if membership is None:
            if is_guest(change, self.organization, user_id):
                message = "A guest can't be in a team. Make them a member first."
                raise Refusal(ErrorCode.NOT_IN_ORGANIZATION, message, "userId")
            raise not_found("member", "userId")
        held = (
            (change.actor_access(project), grant)
            for project in self.projects
            if (grant := held_by(change, project, self.team.id))
        )
        check_add_to_team(held, membership.expires_at, to_self=user_id == change.actor_id)
        user = change.ledger.users[user_id]
        for project in self.projects:
            check_seat(change, project, user)
        return user
