"""People and credentials, which belong to no organization."""

from datetime import datetime
from uuid import UUID

from sqlalchemy import ARRAY, Text, UniqueConstraint
from sqlmodel import Field, SQLModel

from app.db.tables.columns import (
    grams_index,
    id_column,
    index,
    own_id_column,
    own_id_index,
    owner_column,
    sort_column,
)
from app.domain.addresses import invite_key


class User(SQLModel, table=True):
    """A deleted account keeps its row, emptied, so that history still has someone to point to."""

    __tablename__ = "users"
    __table_args__ = (
        UniqueConstraint("id", "sort_name"),
        own_id_index("users"),
        index("suspended_users", "id", where="suspended_at IS NOT NULL"),
        index("users_by_name", "sort_name", "id", where="deleted_at IS NULL"),
        grams_index("users_by_name_grams", "sort_name"),
        grams_index("users_by_address_grams", "email_key::text"),
    )

    id: UUID = id_column()
    email: str | None = None
    email_key: str | None = Field(default=None, unique=True)  # only of a verified address
    name: str | None = None
    sort_name: str = sort_column()
    job_title: str | None = None
    created_at: datetime
    deleted_at: datetime | None = None
    external_id: str | None = own_id_column()
    suspended_at: datetime | None = None
    # It exists only because someone added its address, and so gives way to whoever proves that.
    is_placeholder: bool = Field(default=False, sa_column_kwargs={"server_default": "false"})

    @property
    def invite_key(self) -> str:
        return invite_key(self.id, self.email_key)


class Session(SQLModel, table=True):
    """A token of ours, or one of the provider's that was used here. Kept until it expires."""

    __tablename__ = "sessions"
    __table_args__ = (
        index("sessions_by_user", "user_id"),
        index("sessions_by_expiry", "expires_at"),
    )

    id: UUID = id_column()
    token_hash: bytes = Field(unique=True)
    user_id: UUID = owner_column("users")
    created_at: datetime
    expires_at: datetime
    ended_at: datetime | None = None
    return_url: str | None = None  # from the console link that began it
    organization_id: UUID | None = None
    writes: list[str] | None = Field(default=None, sa_type=ARRAY(Text))
    key_name: str | None = None


class ConsoleLink(SQLModel, table=True):
    """Deleted when it is used, and whenever its user's sessions are ended."""

    __tablename__ = "console_links"
    __table_args__ = (index("console_links_by_user", "user_id"),)

    token_hash: bytes = Field(primary_key=True)
    user_id: UUID = owner_column("users")
    service_key_id: UUID = owner_column("service_keys")
    page: str  # the console's route, after "#/"
    return_url: str | None = None
    expires_at: datetime
    organization_id: UUID | None = None  # This and `writes` limit the session that it begins.
    writes: list[str] | None = Field(default=None, sa_type=ARRAY(Text))


class ServiceKey(SQLModel, table=True):
    __tablename__ = "service_keys"
    __table_args__ = (
        index("one_live_key_per_name", "name", where="revoked_at IS NULL", unique=True),
    )

    id: UUID = id_column()
    name: str
    token_hash: bytes = Field(unique=True)
    scopes: list[str] = Field(sa_type=ARRAY(Text))
    created_at: datetime
    revoked_at: datetime | None = None


class Identity(SQLModel, table=True):
    """Who a user is to an OpenID Connect provider."""

    __tablename__ = "identities"
    __table_args__ = (index("identities_by_user", "user_id"),)

    issuer: str = Field(primary_key=True)
    subject: str = Field(primary_key=True)
    user_id: UUID = owner_column("users")


class SignInCode(SQLModel, table=True):
    __tablename__ = "sign_in_codes"

    email_key: str = Field(primary_key=True)
    # A hash of the network that asked for it. Empty in a code from the first release.
    asker: str = Field(default="", primary_key=True, sa_column_kwargs={"server_default": ""})
    id: UUID = Field(unique=True)
    email: str
    code_hash: bytes | None = None  # set when its mail is sent
    attempts: int = 0  # from that network
    attempts_elsewhere: int = Field(default=0, sa_column_kwargs={"server_default": "0"})
    expires_at: datetime


class IdempotencyKey(SQLModel, table=True):
    __tablename__ = "idempotency_keys"
    __table_args__ = (index("idempotency_keys_by_expiry", "expires_at"),)

    caller_id: UUID = Field(primary_key=True)
    key_hash: bytes = Field(primary_key=True)
    request_hash: bytes
    outcome: bytes | None = None
    expires_at: datetime


class RateLimit(SQLModel, table=True):
    __tablename__ = "rate_limits"

    key_hash: bytes = Field(primary_key=True)
    used: int
    expires_at: datetime
