"""Domains, invite links, departures, and what directories need to keep leavers out."""

from pathlib import Path

from app.db.migrate import run_script

revision = "0014"
down_revision = "0013"


def upgrade() -> None:
    for name in ("joining", "departures"):
        run_script(Path(__file__).with_name(f"{revision}_{name}.sql"))
