"""A company's directory: its tokens, and its records of people and groups."""

from datetime import datetime
from typing import Any
from uuid import UUID

from sqlalchemy import ARRAY, Text, UniqueConstraint
from sqlalchemy.dialects.postgresql import JSONB
from sqlmodel import Field, SQLModel

from app.db.tables.columns import id_column, index, owner_column


def _directory_column() -> Any:
    return Field(foreign_key="directories.organization_id", ondelete="CASCADE")


class Directory(SQLModel, table=True):
    """Made with an organization's first token. The records belong to it, not to a token."""

    __tablename__ = "directories"

    organization_id: UUID = owner_column("organizations", primary_key=True)
    last_write_at: datetime | None = None
    last_error: str | None = None  # never with a value that was sent, so nothing needs erasing
    last_error_at: datetime | None = None


class DirectoryToken(SQLModel, table=True):
    __tablename__ = "directory_tokens"
    __table_args__ = (index("directory_tokens_by_organization", "organization_id", "id"),)

    id: UUID = id_column()
    organization_id: UUID = _directory_column()
    token_hash: bytes = Field(unique=True)
    domains: list[str] = Field(sa_type=ARRAY(Text))
    created_at: datetime
    rotated_at: datetime | None = None
    revoked_at: datetime | None = None
    # The owner who last saw its secret. Such a token has the organization's domains, not its own.
    holder_id: UUID | None = Field(default=None, foreign_key="users.id")


class DirectoryUser(SQLModel, table=True):
    """The record of a person. Only a merge of accounts leaves one with two in an organization."""

    __tablename__ = "directory_users"
    __table_args__ = (
        UniqueConstraint("user_name_key", "organization_id"),
        index("directory_users_in_order", "organization_id", "id"),
        index("directory_users_by_user", "user_id", "organization_id"),
        index("directory_users_by_name", "display_name_key", "organization_id"),
        index("directory_users_by_external_id", "scim_external_id", "organization_id"),
        index(
            "directory_users_by_address",
            "email_keys",
            postgresql_using="gin",
            postgresql_with={"fastupdate": "off"},  # Every search would read the list of updates.
        ),
    )

    id: UUID = id_column()
    organization_id: UUID = _directory_column()
    user_id: UUID = owner_column("users")
    is_active: bool
    email: str  # the one that counts, which need not be the account's
    attributes: dict[str, Any] = Field(sa_type=JSONB)  # as sent
    # What filters look up, copied from the attributes.
    user_name_key: str
    display_name_key: str | None = None
    scim_external_id: str | None = None
    email_keys: list[str] = Field(sa_type=ARRAY(Text))
    created_at: datetime
    updated_at: datetime


class DirectoryGroup(SQLModel, table=True):
    """What a group has beside its team, whose id it shares."""

    __tablename__ = "directory_groups"
    __table_args__ = (
        index("directory_groups_in_order", "organization_id", "id"),
        index("directory_groups_by_external_id", "scim_external_id", "organization_id"),
    )

    id: UUID = owner_column("teams", primary_key=True)
    organization_id: UUID = _directory_column()
    scim_external_id: str | None = None
    updated_at: datetime
    display_name: str | None = None  # as sent, if the team can't have that name


class DirectoryGroupMember(SQLModel, table=True):
    """Whom the directory lists in a group. Of those, the team has the active ones."""

    __tablename__ = "directory_group_members"
    __table_args__ = (index("directory_groups_of_record", "record_id", "group_id"),)

    organization_id: UUID
    group_id: UUID = owner_column("directory_groups", primary_key=True)
    record_id: UUID = owner_column("directory_users", primary_key=True)
