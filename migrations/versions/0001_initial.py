"""Roster's tables, and those of the mail queue."""

from pathlib import Path

from alembic import op
from sqlalchemy.util import await_

revision = "0001"
down_revision = None


def upgrade() -> None:
    # Only asyncpg's own connection takes several statements at once.
    connection = op.get_bind().connection.driver_connection
    for name in ("0001_roster.sql", "0001_member_counts.sql", "0001_pgqueuer.sql"):
        await_(connection.execute(Path(__file__).with_name(name).read_text(encoding="utf-8")))
