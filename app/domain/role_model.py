"""A role model: the roles of one kind of product, and its rules, as data."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import timedelta
from enum import StrEnum
from functools import cached_property
from typing import Literal
from uuid import UUID

from app.domain.errors import ErrorCode, Refusal, invalid
from app.domain.file_rules import FileRules
from app.domain.permissions import ENFORCED


class Visibility(StrEnum):
    PRIVATE = "PRIVATE"
    ORGANIZATION = "ORGANIZATION"
    PUBLIC = "PUBLIC"


@dataclass(frozen=True, eq=False)
class Role:
    key: str
    name: str
    rank: int
    permissions: tuple[str, ...]  # its own and those of every role below it
    project_role: "Role | None" = None  # what an organization role gives on every project
    added: tuple[str, ...] = ()  # what a custom role has beyond its base
    custom_id: UUID | None = None


@dataclass(frozen=True)
class CustomRole(Role):
    """An organization's own project role. Its key and rank are those of its base.

    It is built anew from its row, so unlike a model's role it compares by value.
    """


@dataclass(frozen=True, eq=False)
class Ladder:
    """The roles of an organization or of a project, lowest first."""

    roles: tuple[Role, ...]
    top_is_unique: bool = False  # the top role has one direct holder, and is never granted

    def __iter__(self) -> Iterator[Role]:
        return iter(self.roles)

    def __getitem__(self, key: str) -> Role:
        return self._by_key[key]

    def __contains__(self, key: str) -> bool:
        return key in self._by_key

    @property
    def lowest(self) -> Role:
        return self.roles[0]

    @property
    def top(self) -> Role:
        return self.roles[-1]

    @cached_property
    def permissions(self) -> frozenset[str]:
        return frozenset(self.top.permissions)

    @cached_property
    def _by_key(self) -> dict[str, Role]:
        return {role.key: role for role in self.roles}

    def parse(self, key: str, field: str = "role") -> Role:
        """The role that a caller named."""
        if key not in self:
            message = f"Unknown role {key[:50]!r}. The roles here are {', '.join(self._by_key)}."
            raise Refusal(ErrorCode.UNKNOWN_ROLE, message, field)
        return self[key]

    def is_unique(self, role: Role | None) -> bool:
        return self.top_is_unique and role is self.top

    def lowest_with(self, permission: str) -> Role | None:
        return next((role for role in self if permission in role.permissions), None)


@dataclass(frozen=True, eq=False)
class Plans:
    initial: str
    seats: Mapping[str, int | None]  # None is no limit; empty lets any name stand as a label
    owner_takes_seat: bool


@dataclass(frozen=True, eq=False)
class RoleModel:
    key: str
    is_built_in: bool
    name: str
    description: str
    organization_label: str
    project_label: str
    organization_roles: Ladder
    project_roles: Ladder
    adds_to_organization_at_once: bool
    adds_members_at_once: bool
    adds_guests_at_once: bool
    accepts_invites_at_sign_in: bool
    accepts_invites_at_sign_up: bool
    inviters_see_addresses: bool
    direct_role_overrides: bool
    has_guests: bool
    has_teams: bool
    may_lower_own_role: bool
    may_remove_self: bool
    creator_role: Role | None
    requested_role: Role
    hidden_requests: Literal["nobody", "members", "anyone"]  # who may ask without seeing a project
    visibilities: tuple[Visibility, ...]
    invite_lifetime: timedelta
    plans: Plans
    notification_kinds: tuple[str, ...]  # the host's
    file_rules: FileRules | None

    @property
    def projects_need_a_creator(self) -> bool:
        """Whether a project without one would lack its owner, or anyone who has its top role."""
        inherited = self.organization_roles.top.project_role
        return self.creator_role is not None and (
            self.project_roles.top_is_unique or inherited is not self.project_roles.top
        )

    @cached_property
    def addable_permissions(self) -> tuple[str, ...]:
        """What a custom role may add: the host's own, and none that Roster enforces."""
        return tuple(name for name in self.project_roles.top.permissions if name not in ENFORCED)

    def custom_role(self, id: UUID, name: str, base_key: str, added: Collection[str]) -> CustomRole:
        """A permission that has left the model's file is no longer part of it."""
        base = self.project_roles[base_key]
        kept = tuple(each for each in self.addable_permissions if each in added)
        permissions = tuple(dict.fromkeys((*base.permissions, *kept)))
        return CustomRole(base.key, name, base.rank, permissions, added=kept, custom_id=id)


def offered_visibility(model: RoleModel, visibility: Visibility | None) -> Visibility:
    if visibility is None:
        raise invalid("The visibility can't be null.", "visibility")
    if visibility not in model.visibilities:
        message = f"The visibilities on offer here are {', '.join(model.visibilities)}."
        raise Refusal(ErrorCode.NOT_SUPPORTED, message, "visibility")
    return visibility


class RoleModels:
    """Every loaded model, and those that new organizations may choose."""

    def __init__(self, models: Iterable[RoleModel], offered: Iterable[str], default: str) -> None:
        self._by_key = {model.key: model for model in models}
        self.offered = [self._by_key[key] for key in offered]
        self.default = self._by_key[default]
        self.permissions = frozenset[str]().union(
            *(m.organization_roles.permissions | m.project_roles.permissions for m in self)
        )

    def __iter__(self) -> Iterator[RoleModel]:
        return iter(self._by_key.values())

    def __getitem__(self, key: str) -> RoleModel:
        return self._by_key[key]

    def __contains__(self, key: str) -> bool:
        return key in self._by_key
