"""One person's access to one organization or project, as the resolver reports it."""

from dataclasses import dataclass
from datetime import UTC, datetime
from enum import StrEnum
from functools import cached_property, lru_cache
from typing import NamedTuple
from uuid import UUID

from app.domain.permissions import OrganizationPermission, ProjectPermission
from app.domain.role_model import Ladder, Role, RoleModel


class SourceKind(StrEnum):
    DIRECT = "DIRECT"
    ORGANIZATION = "ORGANIZATION"
    TEAM = "TEAM"
    VISIBILITY = "VISIBILITY"


class Grant(NamedTuple):
    """A role that someone holds, or is to hold, and when it ends."""

    role: Role
    expires_at: datetime | None = None

    @property
    def worth(self) -> tuple[int, datetime]:
        """The higher role is worth more, and of two equal ones that which lasts longer."""
        return self.role.rank, self.expires_at or datetime.max.replace(tzinfo=UTC)


class TeamGrant(NamedTuple):
    team_id: UUID
    grant: Grant


class Source(NamedTuple):
    kind: SourceKind
    grant: Grant
    team_id: UUID | None = None

    @property
    def expires_at(self) -> datetime | None:
        return self.grant.expires_at


@dataclass(frozen=True, eq=False)
class Access:
    model: RoleModel
    ladder: Ladder
    role: Role | None = None
    permissions: tuple[str, ...] = ()
    sources: tuple[Source, ...] = ()
    effective: Source | None = None  # the one that decides the role
    direct: Grant | None = None  # on an organization, the membership itself
    inheritable: tuple[Grant, ...] = ()  # from the organization and from teams, the best first
    organization_role: Role | None = None
    later: "tuple[tuple[datetime, Access], ...]" = ()  # from each moment at which a source ends
    is_insider: bool = False  # they see the place for a reason other than its being public
    reads_all: bool = False  # a service key with the read scope
    manages_all: bool = False  # a service key with the manage scope

    def allows(self, permission: str) -> bool:
        return permission in self._allowed

    def shows(self, permission: str) -> bool:
        """Whether they may read what this permission lets its holder read."""
        return self.reads_all or permission in self._allowed

    @property
    def sees_place(self) -> bool:
        return self.role is not None or self.reads_all

    @cached_property
    def _allowed(self) -> frozenset[str]:
        return frozenset(self.permissions)

    @cached_property
    def role_key(self) -> str | None:
        return self.role.key if self.role else None

    @cached_property
    def rank(self) -> int:
        if self.manages_all:
            return self.ladder.top.rank + 1
        return self.role.rank if self.role else -1

    @cached_property
    def lasts_until(self) -> datetime | None:
        """When they first drop below `role`, or keep it only by the project's visibility."""
        return next((end for end, then in self.later if then._standing < self._standing), None)

    @property
    def _standing(self) -> tuple[int, bool]:
        return self.rank, self.is_member

    @property
    def inherited(self) -> Grant | None:
        return self.inheritable[0] if self.inheritable else None

    def holds(self, role: Role) -> bool:
        """Whether they have its rank and every permission that it adds, as a member."""
        return self.manages_all or (
            self.is_member and self.rank >= role.rank and self.has_added(role)
        )

    def holds_for(self, grant: Grant) -> bool:
        """Whether they hold its role for as long as the grant lasts."""
        during = (then for end, then in self.later if outlasts(grant.expires_at, end))
        return all(each.holds(grant.role) for each in (self, *during))

    def has_added(self, role: Role) -> bool:
        return self.manages_all or self._allowed.issuperset(role.added)

    def is_at_least(self, role: Role) -> bool:
        """Whether the role would be no step up for them."""
        return self.rank > role.rank or (self.rank == role.rank and self.has_added(role))

    @cached_property
    def is_on_project(self) -> bool:
        return self.ladder is self.model.project_roles

    @cached_property
    def is_member(self) -> bool:
        """Visibility makes nobody a member."""
        return self.direct is not None or self.inherited is not None

    @cached_property
    def is_sole_owner(self) -> bool:
        return self.direct is not None and self.ladder.is_unique(self.direct.role)

    @property
    def expires_at(self) -> datetime | None:
        """When the membership that is listed for them ends: the direct one, if they have it."""
        listed = self.direct or self.inherited
        return listed.expires_at if listed else None

    def organization_shows(self, permission: str) -> bool:
        role = self.organization_role
        return self.reads_all or (role is not None and permission in role.permissions)


@lru_cache(maxsize=1024)
def sees_every_address(viewer: Access) -> bool:
    return viewer.organization_shows(OrganizationPermission.MANAGE_MEMBERS)


def sees_typed_addresses(viewer: Access) -> bool:
    """Those that someone typed to bring a person onto the project."""
    return viewer.is_on_project and viewer.allows(ProjectPermission.INVITE)


@lru_cache(maxsize=1024)
def sees_listed_addresses(viewer: Access) -> bool:
    """Those of the place's members and, if the viewer may list them, of its candidates.

    A model must ask for it: anyone who may create a project then reads the whole organization's.
    """
    as_inviter = viewer.model.inviters_see_addresses and sees_typed_addresses(viewer)
    return as_inviter or sees_every_address(viewer)


class Relationship(NamedTuple):
    """How a person stands to a place now, and their verified address."""

    address: str | None = None
    is_in_organization: bool = False
    is_guest: bool = False  # on any of the organization's projects
    is_on_project: bool = False
    address_typed: bool = False
    is_asking: bool = False  # they have a pending request on the project


def sees_address(viewer: Access, person: Relationship) -> bool:
    """For someone else, who may have gone: then the place no longer learns their address."""
    belongs = person.is_in_organization or person.is_guest
    is_listed = person.is_on_project or (
        belongs and viewer.organization_shows(OrganizationPermission.VIEW)
    )
    return (
        viewer.reads_all
        or (is_listed and sees_listed_addresses(viewer))
        or (person.address_typed and sees_typed_addresses(viewer))
        or (person.is_asking and viewer.allows(ProjectPermission.MANAGE_MEMBERS))
    )


def outlasts(first: datetime | None, second: datetime | None) -> bool:
    """Compare two ends, of which None is never."""
    return second is not None and (first is None or first > second)


def first_end(*ends: datetime | None) -> datetime | None:
    return min(filter(None, ends), default=None)
