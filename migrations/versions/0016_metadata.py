"""The host's metadata on organizations and projects."""

from pathlib import Path

from app.db.migrate import run_script

revision = "0016"
down_revision = "0014"


def upgrade() -> None:
    run_script(Path(__file__).with_suffix(".sql"))
