"""Giving and taking roles through a team: its roles on projects, and its members."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from uuid import UUID

from app.actions.roles import rows
from app.actions.roles.headcount import could_fill, entrant, seats_on
from app.actions.transaction.change import Change
from app.actions.transaction.place import Place
from app.db.tables import Team, TeamMembership, User
from app.delivery import live
from app.domain import team_rules
from app.domain.access import Access, Grant
from app.domain.admission import Gain, Loss, judge_gain, judge_loss, unknown
from app.domain.events import Action
from app.domain.join_policy import Entrant
from app.domain.seats import Seats
from app.domain.ways import Way


def give_team_role(change: Change, way: Way, project: Place, team: Team, grant: Grant) -> bool:
    """Says whether that changed anything. The members are read only where seats are limited."""
    ledger, organization = change.ledger, project.whole_organization
    held = ledger.team_grant(project, team.id)

    def as_actor() -> None:
        is_in_it = ledger.is_in_team(organization, team.id, change.actor_id)
        own = change.actor_access(organization).direct if is_in_it else None
        team_rules.check_grant(change.actor_access(project), held, grant, own)

    def seats() -> Iterator[Seats]:
        if project.has_seat_limit and held is None:
            members = {row.user_id for row in ledger.team_memberships.all_of(team.id)}
            yield from seats_on(ledger, [project], members)

    judge_gain(Gain(way, project.model, None, grant, as_actor, unknown, seats, tuple))
    if grant != held:
        rows.put_team_role(change, project, team, grant)
    return grant != held


def take_team_role(change: Change, way: Way, project: Place, team: Team) -> None:
    def as_actor() -> None:
        held = project.grant_in(change.ledger.team_roles(project)[team.id])
        team_rules.check_take_grant(change.actor_access(project), held)

    judge_loss(Loss(way, None, as_actor, unknown))
    rows.drop_team_role(change, way, project, team)


@dataclass
class TeamMembers:
    """Adds people to one team, and takes them out. It works out the team's projects only once."""

    change: Change
    way: Way
    organization: Place
    team: Team
    newcomers: int = 1  # at most
    _announced: set[Action] = field(default_factory=set)

    def row_of(self, user_id: UUID) -> TeamMembership | None:
        return self.change.ledger.team_memberships.at(user_id, self.organization).get(self.team.id)

    def add(self, user: User, *, is_maintainer: bool) -> bool:
        """Says whether that changed anything."""
        change, row = self.change, self.row_of(user.id)
        held = change.ledger.access(self.organization, user.id)

        def as_actor() -> None:
            self.check_actor()
            if row is None and held.direct:
                to_self = user.id == change.actor_id
                team_rules.check_add_to_team(self._grants, held.direct.expires_at, to_self=to_self)

        seats = partial(self._seats, user.id)

        def entrants() -> list[Entrant]:
            if row or not held.is_member:
                return []
            return [entrant(change.ledger, self.organization, user, None, by_host=False)]

        judge_gain(Gain(self.way, held.model, held, None, as_actor, unknown, seats, entrants))
        if row and row.is_maintainer == is_maintainer:
            return False
        rows.put_in_team(change, self.way, self.organization, self.team, user, is_maintainer)
        return True

    def remove(self, user: User) -> None:
        judge_loss(Loss(self.way, None, self.check_actor, unknown))
        rows.take_out_of_team(self.change, self.way, self.organization, self.team, user)

    def announce(self, action: Action) -> None:
        """To those who watch the team's projects."""
        if action not in self._announced:
            self._announced.add(action)
            for project in self.projects:
                self.change.outbox.announce(project.id, action, live.MEMBERS)

    def check_actor(self) -> None:
        change = self.change
        own = self.row_of(change.actor_id) if change.actor_id else None
        actor, maintains = change.actor_access(self.organization), bool(own and own.is_maintainer)
        if self.way is not Way.LEAVING:
            team_rules.check_change_members(actor, is_maintainer=maintains)
        team_rules.check_editable(change.caller, managed=self.team.managed_by_directory)

    @cached_property
    def projects(self) -> list[Place]:
        return self.change.ledger.projects_of_team(self.team)

    @cached_property
    def _grants(self) -> set[tuple[Access, Grant]]:
        """The actor's access beside the team's role. Most projects have the same pair."""
        roles = self.change.ledger.team_roles
        return {
            (self.change.actor_access(project), project.grant_in(roles(project)[self.team.id]))
            for project in self.projects
        }

    @cached_property
    def _nearly_full(self) -> list[Place]:
        projects = self.projects if self.organization.limits_seats else ()
        return [each for each in projects if could_fill(self.change.ledger, each, self.newcomers)]

    def _seats(self, user_id: UUID) -> Iterator[Seats]:
        return seats_on(self.change.ledger, self._nearly_full, {user_id})
