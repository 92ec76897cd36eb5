"""Who has gone from where, so that an old link or their email domain doesn't bring them back."""

from datetime import datetime
from uuid import UUID

from sqlalchemy import ARRAY, LargeBinary
from sqlmodel import Field, SQLModel

from app.db.tables.columns import enum_column, index, owner_column
from app.domain.join_policy import DepartureReason


class Departure(SQLModel, table=True):
    """The last time that someone's role in a place ended, or was lowered or shortened."""

    __tablename__ = "departures"
    __table_args__ = (
        index("departures_by_organization", "organization_id"),
        index("deactivated", "organization_id", "user_id", where="deactivated_at IS NOT NULL"),
        index(
            "departures_by_address",
            "address_hashes",
            where="address_hashes IS NOT NULL",
            postgresql_using="gin",
            postgresql_with={"fastupdate": "off"},
        ),
    )

    user_id: UUID = owner_column("users", primary_key=True)
    place_id: UUID = Field(primary_key=True)  # an organization, a project or a team
    organization_id: UUID = owner_column("organizations")
    reason: DepartureReason = enum_column(DepartureReason.REMOVED)
    departed_at: datetime
    deactivated_at: datetime | None = None  # by the directory, which bars them until it is lifted
    # Of a deleted account's address, or of the one that the directory deactivated. A trigger copies
    # the row to any account that gets one of these addresses.
    address_hashes: list[bytes] | None = Field(default=None, sa_type=ARRAY(LargeBinary))


class AddressHashKey(SQLModel, table=True):
    """The key of those hashes. Its one row is made when it is first needed."""

    __tablename__ = "address_hash_keys"

    is_the_one: bool = Field(default=True, primary_key=True)
    key: bytes
