"""An organization or one of its projects, as an action holds it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from uuid import UUID

from app.db.tables import (
    AccessRequest,
    Invite,
    InviteLink,
    Membership,
    Organization,
    Project,
    ProjectMembership,
    ProjectOffer,
    TeamRole,
)
from app.domain.access import Grant
from app.domain.errors import not_found
from app.domain.ids import Kind
from app.domain.role_model import Ladder, Role, RoleModel
from app.domain.seats import seat_limit

RowInPlace = Invite | InviteLink | AccessRequest | ProjectOffer | ProjectMembership | TeamRole


@dataclass(frozen=True, eq=False)
class Place:
    model: RoleModel
    organization: Organization
    project: Project | None
    custom_roles: Mapping[UUID, Role]  # the organization's

    @cached_property
    def id(self) -> UUID:
        return (self.project or self.organization).id

    @cached_property
    def public_id(self) -> str:
        return (Kind.PROJECT if self.project else Kind.ORGANIZATION).format(self.id)

    @property
    def name(self) -> str:
        return (self.project or self.organization).name

    @cached_property
    def project_id(self) -> UUID | None:
        return self.project.id if self.project else None

    @cached_property
    def ladder(self) -> Ladder:
        return self.model.project_roles if self.project else self.model.organization_roles

    @cached_property
    def organization_id(self) -> UUID:
        return self.organization.id

    @cached_property
    def whole_organization(self) -> "Place":
        return replace(self, project=None) if self.project else self

    @property
    def limits_seats(self) -> bool:
        """Whether the organization's plan does, on each project."""
        return bool(seat_limit(self.model, self.organization.plan))

    @cached_property
    def has_seat_limit(self) -> bool:
        return self.project is not None and self.limits_seats

    def parse_role(self, named: str) -> Role:
        """The role that a caller named: by its key or, on a project, by a custom role's id."""
        if not (self.project and Kind.CUSTOM_ROLE.pattern.fullmatch(named)):
            return self.ladder.parse(named)
        role = self.custom_roles.get(Kind.CUSTOM_ROLE.parse(named))
        if role is None:
            raise not_found("custom role", "role")
        return role

    def role_in(self, row: Membership | TeamRole | Invite | InviteLink | AccessRequest) -> Role:
        custom_id = vars(row).get("custom_role_id")
        return self.custom_roles[custom_id] if custom_id else self.ladder[row.role]

    def grant_in(self, row: Membership | TeamRole) -> Grant:
        return Grant(self.role_in(row), row.expires_at)
