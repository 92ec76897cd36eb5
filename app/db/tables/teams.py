"""Teams and custom roles, which an organization defines for itself."""

from datetime import datetime
from uuid import UUID

from sqlalchemy import ARRAY, ForeignKeyConstraint, PrimaryKeyConstraint, Text, UniqueConstraint
from sqlmodel import Field, SQLModel

from app.db.tables.columns import (
    custom_role_column,
    custom_role_index,
    flag_column,
    follows_user,
    id_column,
    index,
    own_id_column,
    own_id_index,
    owner_column,
    sort_column,
)


class CustomRole(SQLModel, table=True):
    __tablename__ = "custom_roles"
    __table_args__ = (UniqueConstraint("organization_id", "name_key"),)

    id: UUID = id_column()
    organization_id: UUID = owner_column("organizations")
    name: str
    name_key: str
    base_role: str
    added_permissions: list[str] = Field(sa_type=ARRAY(Text))
    created_at: datetime


class Team(SQLModel, table=True):
    __tablename__ = "teams"
    __table_args__ = (
        UniqueConstraint("organization_id", "id"),
        UniqueConstraint("organization_id", "name_key"),
        index("teams_by_name", "organization_id", "sort_name", "id"),
        own_id_index("teams"),
    )

    id: UUID = id_column()
    organization_id: UUID = owner_column("organizations")
    name: str
    name_key: str
    sort_name: str = sort_column()
    external_id: str | None = own_id_column()
    created_at: datetime
    managed_by_directory: bool = Field(default=False, sa_column_kwargs={"server_default": "false"})
    # A disconnected directory left it behind, and nobody has since let it give more or to more.
    left_by_directory: bool = flag_column()
    former_group_id: str | None = None  # that directory's id of its group


def _in_same_organization(
    table: str, column: str, their_column: str = "id"
) -> ForeignKeyConstraint:
    theirs = [f"{table}.organization_id", f"{table}.{their_column}"]
    return ForeignKeyConstraint(["organization_id", column], theirs, ondelete="CASCADE")


class TeamMembership(SQLModel, table=True):
    __tablename__ = "team_memberships"
    __table_args__ = (
        PrimaryKeyConstraint("user_id", "team_id"),
        _in_same_organization("teams", "team_id"),
        _in_same_organization("organization_memberships", "user_id", "user_id"),
        follows_user(),
        index("team_members_by_name", "team_id", "sort_name", "user_id"),
    )

    organization_id: UUID
    team_id: UUID
    user_id: UUID
    sort_name: str = sort_column()
    is_maintainer: bool = False
    added_at: datetime


class TeamRole(SQLModel, table=True):
    """A team's role on a project. It must be gone before the project can move."""

    __tablename__ = "team_roles"
    __table_args__ = (
        PrimaryKeyConstraint("project_id", "team_id"),
        _in_same_organization("projects", "project_id"),
        _in_same_organization("teams", "team_id"),
        index("team_roles_by_team", "team_id"),
        index(
            "team_roles_by_expiry", "organization_id", "expires_at", where="expires_at IS NOT NULL"
        ),
        custom_role_index("team_roles"),
    )

    organization_id: UUID
    project_id: UUID
    team_id: UUID
    role: str
    custom_role_id: UUID | None = custom_role_column()
    added_at: datetime
    expires_at: datetime | None = None
