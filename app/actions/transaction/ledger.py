"""The rows that an action works on, held in memory while their organizations are locked.

A batch loads what its rows concern once (`loader.py`), and then judges each row on what the rows
before it left. Reading a fact that was not loaded raises `NotLoaded`: it never reads as "nobody".
"""

from collections.abc import Collection, Mapping
from datetime import datetime
from typing import Any, TypeVar
from uuid import UUID

from sqlmodel import SQLModel

from app.access.resolver import resolve_organization, resolve_project
from app.actions.transaction.facts import Coverage, Fact
from app.actions.transaction.index import Index
from app.actions.transaction.place import Place, RowInPlace
from app.db.store import Store
from app.db.tables import (
    AccessRequest,
    CustomRole,
    Invite,
    InviteLink,
    Membership,
    Organization,
    OrganizationMembership,
    Project,
    ProjectMembership,
    ProjectOffer,
    Team,
    TeamMembership,
    TeamRole,
    User,
)
from app.domain.access import Access, Grant, TeamGrant
from app.domain.role_model import Role, RoleModels

Row = TypeVar("Row", bound=SQLModel)


class Ledger:
    now: datetime  # by the database's clock, and read again once locks are held

    def __init__(self, store: Store, models: RoleModels) -> None:
        self._store = store
        self.expired: dict[int, Membership | TeamRole] = {}  # loaded, and yet to be ended
        self._models = models
        self.coverage = Coverage()
        self.organizations: dict[UUID, Organization] = {}  # those that are locked
        self._users: dict[UUID, User] = {}
        self._users_by_address: dict[str | None, User] = {}
        self.forget()

    def forget(self) -> None:
        """All but the organizations and users, for when rows were written past the ledger."""
        covered = self.coverage
        covered.keep_only(Fact.USER)
        self._projects: dict[UUID, Project] = {}
        self._teams: dict[UUID, Team] = {}
        self._team_roles: dict[UUID, dict[UUID, TeamRole]] = {}  # by project, then by team
        self._custom_roles: dict[UUID, dict[UUID, Role]] = {}  # by organization, then by id
        self._suspended: set[UUID] = set()
        self._guests: dict[UUID, set[UUID]] = {}  # by organization
        self._deactivated: set[tuple[UUID, UUID | str]] = set()  # an organization, and who
        self._invitees: dict[str | None, UUID] = {}
        self.items: dict[UUID, Any] = {}  # invites, requests and offers, also those that are over
        self.memberships: Index[OrganizationMembership] = Index(
            covered, Fact.MEMBERSHIP, "user_id", "user_id", "organization_id"
        )
        self.direct_roles: Index[ProjectMembership] = Index(
            covered, Fact.DIRECT_ROLES, "user_id", "user_id", "project_id"
        )
        self.team_memberships: Index[TeamMembership] = Index(
            covered, Fact.TEAM_MEMBERSHIPS, "user_id", "team_id", "team_id"
        )
        self._of_members: dict[object, Index[Any]] = {  # by table: `isinstance` is slow on models
            OrganizationMembership.__tablename__: self.memberships,
            ProjectMembership.__tablename__: self.direct_roles,
            TeamMembership.__tablename__: self.team_memberships,
        }
        self.invites_to: Index[Invite] = self._pending(Fact.INVITES_TO, "email_key")
        self.invites_from: Index[Invite] = self._pending(Fact.INVITES_FROM, "sender_id")
        self.requests: Index[AccessRequest] = self._pending(Fact.REQUESTS, "user_id")
        self.links: Index[InviteLink] = self._pending(Fact.LINKS, "sender_id")
        self.offers: Index[ProjectOffer] = self._pending(Fact.OFFERS, "sender_id")

    def _pending(self, fact: Fact, key: str) -> Index[Any]:
        return Index(self.coverage, fact, key, "id", "project_id")

    # Places and teams

    def place(self, organization_id: UUID, project_id: UUID | None = None) -> Place:
        organization = self.organizations[organization_id]
        self.coverage.require(Fact.CUSTOM_ROLES, organization_id)
        project = self.find_project(project_id) if project_id else None
        assert project or not project_id, "the project is gone"
        custom_roles = self._custom_roles.setdefault(organization_id, {})
        return Place(self._models[organization.role_model], organization, project, custom_roles)

    def place_of(self, row: RowInPlace) -> Place:
        return self.place(row.organization_id, row.project_id)

    def find_project(self, project_id: UUID) -> Project | None:
        self.coverage.require(Fact.PROJECT, project_id)
        return self._projects.get(project_id)

    def find_team(self, team_id: UUID) -> Team | None:
        self.coverage.require(Fact.TEAM, team_id)
        return self._teams.get(team_id)

    def team(self, team_id: UUID) -> Team:
        return self.find_team(team_id) or self._teams[team_id]

    def team_roles(self, project: Place) -> Mapping[UUID, TeamRole]:
        self.coverage.require(Fact.TEAM_ROLES, project.id)
        return self._team_roles.get(project.id, {})

    def team_grant(self, project: Place, team_id: UUID) -> Grant | None:
        row = self.team_roles(project).get(team_id)
        return project.grant_in(row) if row else None

    def projects_of_team(self, team: Team) -> list[Place]:
        self.coverage.require(Fact.TEAM_PROJECTS, team.id)
        held = (roles.get(team.id) for roles in self._team_roles.values())
        return [self.place_of(row) for row in held if row]

    # People

    def find_user(self, user_id: UUID) -> User | None:
        if user_id not in self._users:
            self.coverage.require(Fact.USER, user_id)
        return self._users.get(user_id)

    def user(self, user_id: UUID) -> User:
        return self.find_user(user_id) or self._users[user_id]

    def holder_of(self, email_key: str) -> User | None:
        if email_key not in self._users_by_address:
            self.coverage.require(Fact.USER, email_key)
        return self._users_by_address.get(email_key)

    def user_if_loaded(self, user_id: UUID | None) -> User | None:
        return self._users.get(user_id) if user_id else None

    def is_suspended(self, user_id: UUID) -> bool:
        if user := self._users.get(user_id):
            return user.suspended_at is not None
        self.coverage.require(Fact.SUSPENSION, user_id)
        return user_id in self._suspended

    # Roles

    def membership(self, place: Place, user_id: UUID) -> Membership | None:
        """Their direct role on a project, or their role in an organization."""
        return (self.direct_roles if place.project else self.memberships).one(user_id, place)

    def access(self, place: Place, user_id: UUID | None) -> Access:
        organization = place.whole_organization
        joined = self.memberships.one(user_id, organization) if user_id else None
        role, ends = (joined.role, joined.expires_at) if joined else (None, None)
        if place.project is None:
            return resolve_organization(place.model, role, ends)
        row = self.direct_roles.one(user_id, place) if user_id else None
        direct, direct_ends = (place.role_in(row), row.expires_at) if row else (None, None)
        teams: tuple[TeamGrant, ...] = ()
        if joined and place.project.has_teams and (roles := self.team_roles(place)):
            shared = roles.keys() & self.team_memberships.at(user_id, organization).keys()
            teams = tuple(TeamGrant(each, place.grant_in(roles[each])) for each in sorted(shared))
        visibility = place.project.visibility
        return resolve_project(place.model, visibility, role, ends, direct, direct_ends, teams)

    def has_project_role(self, organization: Place, user_id: UUID) -> bool:
        return bool(self.direct_roles.within(user_id, organization))

    def is_guest(self, organization: Place, user_id: UUID) -> bool:
        if self.memberships.one(user_id, organization):
            return False
        self.coverage.require(Fact.GUEST, user_id, organization.id)
        return user_id in self._guests.get(organization.id, ())

    def is_deactivated(self, place: Place, who: UUID | str) -> bool:
        """`who` is a user, or an address that has no account."""
        self.coverage.require(Fact.DEACTIVATION, who, place.organization_id)
        return (place.organization_id, who) in self._deactivated

    def set_deactivated(self, place: Place, who: UUID | str, is_deactivated: bool) -> None:
        self.coverage.add(Fact.DEACTIVATION, [who], {place.organization_id})
        (self._deactivated.add if is_deactivated else self._deactivated.discard)(
            (place.organization_id, who)
        )

    def is_in_team(self, organization: Place, team_id: UUID, user_id: UUID | None) -> bool:
        return user_id is not None and team_id in self.team_memberships.at(user_id, organization)

    def top_role_holders(self, organization: Place) -> list[OrganizationMembership]:
        self.coverage.require(Fact.OWNERS, organization.id)
        top = organization.ladder.top.key
        return [row for row in self.memberships.loaded_in(organization.id) if row.role == top]

    def seated(self, project: Place) -> set[UUID]:
        """Everyone who has a direct role on it, or is in one of its teams."""
        teams = map(self.team_memberships.all_of, self.team_roles(project))
        rows: list[Collection[Any]] = [self.direct_roles.all_of(project.id), *teams]
        return {row.user_id for each in rows for row in each}

    def most_seats_taken(self, project: Place) -> int:
        """Quick, since it counts twice whoever is there for two reasons."""
        teams = map(self.team_memberships.all_of, self.team_roles(project))
        rows = (self.direct_roles.all_of(project.id), self.invites_to.all_of(project.id), *teams)
        return sum(map(len, rows))

    def invited(self, project: Place) -> set[UUID]:
        """Each pending invite's addressee, or its own id where the address has no account."""
        self.coverage.require(Fact.INVITEES, project.id)

        def addressee(invite: Invite) -> UUID:
            holder = self._users_by_address.get(invite.email_key)
            return holder.id if holder else self._invitees.get(invite.email_key, invite.id)

        return {i.named_user_id or addressee(i) for i in self.invites_to.all_of(project.id)}

    def people_with_pending_items(self, project: Place) -> set[UUID]:
        """Who has sent an invite, a link or an offer that is pending on it, or asked for access."""
        indexes: list[Index[Any]] = [self.invites_from, self.links, self.offers]
        sent = [item for index in indexes for item in index.all_of(project.id)]
        asking = {request.user_id for request in self.requests.all_of(project.id)}
        return asking | {item.sender_id for item in sent if item.sender_id}

    # Keeping it up to date

    def add(self, row: Row) -> Row:
        """A row that was loaded or changed. Gives the copy that is held already, if any."""
        kept: Any = row
        if index := self._of_members.get(row.__tablename__):
            kept = index.add(row)
        elif isinstance(row, User):
            kept = self._users.setdefault(row.id, row)
            if kept.email_key:
                self._users_by_address[kept.email_key] = kept
        elif isinstance(row, Invite | InviteLink | AccessRequest | ProjectOffer):
            kept = self.items.setdefault(row.id, row)
            if kept.status == "PENDING" and self._has_expired(kept):
                self.remove(kept)
                kept.status = "EXPIRED"
                self._store.save(kept)
            for index in self._indexes(kept) if kept.status == "PENDING" else ():
                index.add(kept)
        elif isinstance(row, Project):
            kept = self._projects.setdefault(row.id, row)
        elif isinstance(row, Team):
            kept = self._teams.setdefault(row.id, row)
            self.coverage.add(Fact.TEAM, [row.id])
        elif isinstance(row, TeamRole):
            kept = self._team_roles.setdefault(row.project_id, {}).setdefault(row.team_id, row)
        elif isinstance(row, CustomRole):
            model = self._models[self.organizations[row.organization_id].role_model]
            role = model.custom_role(row.id, row.name, row.base_role, row.added_permissions)
            self._custom_roles.setdefault(row.organization_id, {})[row.id] = role
        elif isinstance(row, Organization):
            self.organizations[row.id] = row
        if self._has_expired(kept) and isinstance(kept, Membership | TeamRole):
            self.expired[id(kept)] = kept
        held: Row = kept
        return held

    def _has_expired(self, row: Any) -> bool:
        ends = vars(row).get("expires_at")
        return bool(ends and ends <= self.now and row.organization_id in self.organizations)

    def add_new(self, row: Row) -> Row:
        """A user, a place or a team that this transaction makes, so that nothing refers to it."""
        self.coverage.created.add(vars(row)["id"])
        return self.add(row)

    def add_loaded(self, facts: tuple[Fact, ...], rows: list[Any]) -> list[Any]:
        if Fact.SUSPENSION in facts:
            self._suspended.update(row.id for row in rows)
        elif Fact.GUEST in facts:
            for row in rows:
                self._guests.setdefault(row.organization_id, set()).add(row.user_id)
        elif Fact.DEACTIVATION in facts:
            self._deactivated.update((row.organization_id, row.user_id) for row in rows)
        elif Fact.INVITEES in facts:
            self._invitees.update((row.email_key, row.id) for row in rows)
        else:
            return [self.add(row) for row in rows]
        return rows

    def copy_sort_name(self, user: User) -> None:
        """As the database's cascade does."""
        for index in self._of_members.values():
            for row in index.loaded_for(user.id):
                row.sort_name = user.sort_name

    def remove(self, row: SQLModel) -> None:
        """Before it ends, or changes whose it is. In the second case, `add` it again afterwards."""
        if isinstance(row, TeamRole):
            del self._team_roles[row.project_id][row.team_id]
        elif isinstance(row, User):
            self.coverage.add(Fact.USER, filter(None, (row.id, row.email_key)))
            del self._users[row.id]
            self._users_by_address.pop(row.email_key, None)
        else:
            for index in self._indexes(row):
                index.remove(row)

    def _indexes(self, row: SQLModel) -> tuple[Index[Any], ...]:
        if index := self._of_members.get(row.__tablename__):
            return (index,)
        if isinstance(row, Invite):
            return self.invites_to, self.invites_from
        if isinstance(row, InviteLink):
            return (self.links,)
        return (self.requests if isinstance(row, AccessRequest) else self.offers,)
