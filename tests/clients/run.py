"""Runs the JavaScript clients' tests against two instances on one database. See `make clients`.

Name a package's folder, such as clients/typescript, to run only its tests.
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.operations.processes import roster, serving

ORIGIN = "https://app.example.com"
PACKAGES = [Path(__file__).parent, Path(__file__).parents[2] / "clients" / "typescript"]


def run_tests(data_dir, packages):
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
        variables = {**os.environ, "LIVE_ROSTER": json.dumps(live)}
        statuses = [subprocess.call(["npm", "test"], cwd=each, env=variables) for each in packages]
        logs = first.log.read_text() + second.log.read_text()
    if any(statuses) or "Traceback" in logs:
        sys.exit(f"The clients' tests failed, or an instance logged a fault:\n{logs}")


if __name__ == "__main__":
    with TemporaryDirectory(prefix="roster-clients-") as folder:
        Path(folder).chmod(0o755)  # Under root, PostgreSQL runs as another user.
        run_tests(Path(folder) / "data", sys.argv[1:] or PACKAGES)
