"""What the database knows about itself."""

from datetime import datetime
from uuid import UUID

from sqlmodel import Field, SQLModel

from app.db.tables.columns import owner_column


class KeptDefault(SQLModel, table=True):
    """A setting's former default, which a migration found that this database may rely on."""

    __tablename__ = "kept_defaults"

    setting: str = Field(primary_key=True)
    value: str


class ChoreFailure(SQLModel, table=True):
    """An organization in which the worker's last try at a chore failed, for the metrics."""

    __tablename__ = "chore_failures"

    organization_id: UUID = owner_column("organizations", primary_key=True)
    chore: str = Field(primary_key=True)
    since: datetime
