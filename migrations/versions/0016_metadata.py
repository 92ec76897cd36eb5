"""The host's metadata on organizations and projects, and requests for hidden projects."""

from pathlib import Path

from app.db.migrate import run_script

revision = "0016"
down_revision = "0015"


def upgrade() -> None:
    run_script(Path(__file__).with_suffix(".sql"))
