"""Organizations, projects, and the roles that people hold in them."""

from datetime import datetime
from uuid import UUID

from sqlalchemy import (
    ARRAY,
    ForeignKeyConstraint,
    Index,
    PrimaryKeyConstraint,
    Text,
    UniqueConstraint,
    text,
)
from sqlmodel import Field, SQLModel

from app.db.fragments import COUNTS_ARE_STALE
from app.db.tables.columns import (
    belongs_to_project,
    custom_role_column,
    custom_role_index,
    enum_column,
    flag_column,
    follows_user,
    id_column,
    index,
    own_id_column,
    own_id_index,
    owner_column,
    sort_column,
)
from app.domain.join_policy import DomainJoin, JoinPolicy
from app.domain.role_model import Visibility


class Organization(SQLModel, table=True):
    __tablename__ = "organizations"
    __table_args__ = (
        own_id_index("organizations"),
        index("organizations_by_name", "sort_name", "id"),
        index(
            "joinable_by_domain", "domains", where="domain_join <> 'OFF'", postgresql_using="gin"
        ),
    )

    id: UUID = id_column()
    name: str
    sort_name: str = sort_column()
    role_model: str
    plan: str
    created_at: datetime
    external_id: str | None = own_id_column()
    domains: list[str] = Field(
        default_factory=list, sa_type=ARRAY(Text), sa_column_kwargs={"server_default": "{}"}
    )
    domain_join: DomainJoin = Field(
        default=DomainJoin.OFF, sa_type=Text, sa_column_kwargs={"server_default": "OFF"}
    )
    members_from_domains_only: bool = flag_column()
    guests_from_domains_only: bool = flag_column()
    directory_self_service: bool = flag_column()
    host_metadata: str | None = None  # from `metadata_text`; SQLModel has a `metadata` of its own

    @property
    def join_policy(self) -> JoinPolicy:
        return JoinPolicy(*(getattr(self, name) for name in JoinPolicy._fields))


class Project(SQLModel, table=True):
    __tablename__ = "projects"
    __table_args__ = (
        UniqueConstraint("organization_id", "id"),
        index("projects_by_name", "organization_id", "visibility", "sort_name", "id"),
        own_id_index("projects"),
    )

    id: UUID = id_column()
    organization_id: UUID = owner_column("organizations")
    name: str
    sort_name: str = sort_column()
    description: str | None = None
    visibility: Visibility = enum_column(Visibility.PRIVATE)
    created_at: datetime
    external_id: str | None = own_id_column()
    host_metadata: str | None = None
    # A trigger sets it when a team gets a role here. While it is false, no read looks for teams.
    has_teams: bool = Field(default=False, sa_column_kwargs={"server_default": "false"})


class Membership(SQLModel):
    organization_id: UUID
    user_id: UUID
    sort_name: str = sort_column()  # the user's, here so that an index can page members by name
    role: str
    added_at: datetime
    role_since: datetime
    expires_at: datetime | None = None
    warned_of_expiry: bool = False


def _to_warn_index(prefix: str) -> Index:
    unwarned = "expires_at IS NOT NULL AND NOT warned_of_expiry"
    return index(f"{prefix}_to_warn", "organization_id", "expires_at", where=unwarned)


class OrganizationMembership(Membership, table=True):
    __tablename__ = "organization_memberships"
    __table_args__ = (
        PrimaryKeyConstraint("user_id", "organization_id"),
        ForeignKeyConstraint(["organization_id"], ["organizations.id"], ondelete="CASCADE"),
        follows_user(),
        _to_warn_index("organization_members"),
        index("organization_members_by_name", "organization_id", "role", "sort_name", "user_id"),
        index(
            "organization_members_by_expiry",
            "organization_id",
            "expires_at",
            where="expires_at IS NOT NULL",
        ),
    )


class ProjectMembership(Membership, table=True):
    __tablename__ = "project_memberships"
    __table_args__ = (
        PrimaryKeyConstraint("user_id", "project_id"),
        belongs_to_project(),
        follows_user(),
        custom_role_index("project_memberships"),
        _to_warn_index("project_members"),
        Index("project_members_by_user", text("(ARRAY[user_id, organization_id])")),
        index("project_members_by_name", "organization_id", "project_id", "sort_name", "user_id"),
        index(
            "project_members_by_expiry",
            "organization_id",
            "expires_at",
            where="expires_at IS NOT NULL",
        ),
        index(
            "one_sole_owner", "organization_id", "project_id", where="is_sole_owner", unique=True
        ),
    )

    project_id: UUID
    is_sole_owner: bool = False
    address_typed: bool = False  # someone typed their address to invite them here
    custom_role_id: UUID | None = custom_role_column()


class MemberCount(SQLModel, table=True):
    """A place's membership rows, by their users' organization role. Triggers keep it.

    Those whom only a team brings onto a project are counted under `team/` and their role. A
    change to too many of them adds a row of just `team/` instead, until the worker has counted.
    """

    __tablename__ = "member_counts"
    __table_args__ = (
        belongs_to_project(),
        index("member_counts_by_organization", "organization_id", "project_id"),
        index("stale_counts", "organization_id", where=COUNTS_ARE_STALE),
    )

    place_id: UUID = Field(primary_key=True)
    organization_role: str = Field(primary_key=True)  # empty for guests
    organization_id: UUID = owner_column("organizations")
    project_id: UUID | None = None
    members: int


class DirectRoleCount(SQLModel, table=True):
    """A project's membership rows, by role and their users' organization role. Triggers keep it."""

    __tablename__ = "direct_role_counts"

    project_id: UUID = owner_column("projects", primary_key=True)
    organization_role: str = Field(primary_key=True)  # empty for guests
    direct_role: str = Field(primary_key=True)
    members: int


class Guest(SQLModel, table=True):
    """Someone with a row on a project and none in its organization. Triggers keep it."""

    __tablename__ = "guests"
    __table_args__ = (
        PrimaryKeyConstraint("user_id", "organization_id"),
        follows_user(),
        index("guests_by_name", "organization_id", "sort_name", "user_id"),
    )

    organization_id: UUID = owner_column("organizations")
    user_id: UUID
    sort_name: str = sort_column()


class GuestCount(SQLModel, table=True):
    """An organization's rows in `guests`. Triggers keep it."""

    __tablename__ = "guest_counts"

    organization_id: UUID = owner_column("organizations", primary_key=True)
    guests: int


class BillingLink(SQLModel, table=True):
    __tablename__ = "billing_links"
    __table_args__ = (index("billing_links_by_organization", "organization_id", "id"),)

    id: UUID = id_column()
    organization_id: UUID = owner_column("organizations")
    token_hash: bytes = Field(unique=True)
    label: str | None = None
    created_at: datetime
    expires_at: datetime
    revoked_at: datetime | None = None
