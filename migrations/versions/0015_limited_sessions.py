"""The limits of a session, and the key behind it."""

from alembic import op

revision = "0015"
down_revision = "0014"


def upgrade() -> None:
    # No foreign key: a session stays limited to an organization that has been deleted.
    limits = "ADD COLUMN organization_id UUID, ADD COLUMN writes TEXT[]"
    op.execute(f"ALTER TABLE sessions {limits}, ADD COLUMN key_name VARCHAR")
    op.execute(f"ALTER TABLE console_links {limits}")
    op.execute("ALTER TABLE audit_events ADD COLUMN session_key_name VARCHAR")
