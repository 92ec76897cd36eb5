"""Counters whose upkeep is bounded, and what the worker needs to go in portions."""

from pathlib import Path

from app.db.migrate import run_script

revision = "0013"
down_revision = "0012"


def upgrade() -> None:
    for name in ("bounded_work", "team_counts", "by_user"):
        run_script(Path(__file__).with_name(f"{revision}_{name}.sql"))
