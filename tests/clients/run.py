"""Runs the JavaScript clients' tests against two instances on one database. See `make clients`."""

import json
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.operations.processes import roster, serving

ORIGIN = "https://app.example.com"


def run_tests(data_dir):
    with (
        serving(data_dir, cors_origins=ORIGIN) as first,
        serving(data_dir, cors_origins=ORIGIN) as second,
    ):
        created = roster(data_dir, "key", "create", "backend")
        assert created.returncode == 0, created.stderr
        live = {
            "first": str(first.http.base_url.join("/graphql")),
            "second": str(second.http.base_url.join("/graphql")),
            "serviceKey": created.stdout.strip(),
            "origin": ORIGIN,
        }
        status = subprocess.call(
            ["npm", "test"],
            cwd=Path(__file__).parent,
            env={**os.environ, "LIVE_ROSTER": json.dumps(live)},
        )
        logs = first.log.read_text() + second.log.read_text()
    if status or "Traceback" in logs:
        sys.exit(f"The clients' tests failed, or an instance logged a fault:\n{logs}")


if __name__ == "__main__":
    with TemporaryDirectory(prefix="roster-clients-") as folder:
        Path(folder).chmod(0o755)  # Under root, PostgreSQL runs as another user.
        run_tests(Path(folder) / "data")
