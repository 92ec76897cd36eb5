"""Column types and constraints that several tables share."""

from typing import Any

from sqlalchemy import ForeignKeyConstraint, Index, Text, text
from sqlmodel import Field

from app.domain.ids import new_id


def id_column() -> Any:
    return Field(default_factory=new_id, primary_key=True)


def own_id_column() -> Any:
    """The host's own id of the row, compared exactly. `own_id_index` keeps it unique."""
    return Field(default=None, sa_type=Text(collation="C"))


def own_id_index(table: str) -> Index:
    return index(f"{table}_by_own_id", "external_id", where="external_id IS NOT NULL", unique=True)


def sort_column() -> Any:
    """Folded by `sort_name`, then compared by code point: the same order in any locale."""
    return Field(sa_type=Text(collation="C"))


def enum_column(default: object) -> Any:
    """Plain text, so that a new value needs no migration. Compare with ==, never with `is`."""
    return Field(default=default, sa_type=Text)


def flag_column() -> Any:
    return Field(default=False, sa_column_kwargs={"server_default": "false"})


def owner_column(table: str, *, primary_key: bool = False) -> Any:
    return Field(foreign_key=f"{table}.id", ondelete="CASCADE", primary_key=primary_key)


def custom_role_column() -> Any:
    """Beside a `role`, which is then the custom role's base."""
    return Field(default=None, foreign_key="custom_roles.id", ondelete="SET NULL")


def custom_role_index(table: str) -> Index:
    return index(f"{table}_by_custom_role", "custom_role_id", where="custom_role_id IS NOT NULL")


def follows_user() -> ForeignKeyConstraint:
    """The row keeps a copy of its user's sort name, so that an index can page it by name."""
    return ForeignKeyConstraint(
        ["user_id", "sort_name"], ["users.id", "users.sort_name"], onupdate="CASCADE"
    )


def belongs_to_project() -> ForeignKeyConstraint:
    """The row follows its project to another organization."""
    return ForeignKeyConstraint(
        ["organization_id", "project_id"],
        ["projects.organization_id", "projects.id"],
        ondelete="CASCADE",
        onupdate="CASCADE",
    )


def grams_index(name: str, column: str) -> Index:
    """For finding any part of a text. `users_matching`, a function in the database, reads it."""
    return Index(
        name,
        text(f"grams({column})"),
        postgresql_using="gin",
        postgresql_with={"gin_pending_list_limit": 64},
    )


def index(name: str, *columns: str, where: str | None = None, **options: Any) -> Index:
    return Index(name, *columns, postgresql_where=text(where) if where else None, **options)
