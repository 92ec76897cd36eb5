"""`roster serve --temporary`, as a host's test suite runs it."""

import json
import os
import re
import signal
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

from tests.operations.processes import (
    PATIENCE,
    ROSTER,
    environment,
    has_ended,
    only_error,
    roster,
    wait_until,
)
from tests.support.client import Client


@pytest.fixture
def scratch():
    # Not under pytest's private folder: as root, PostgreSQL runs as another user.
    with tempfile.TemporaryDirectory(prefix="roster-test-") as folder:
        Path(folder).chmod(0o755)
        yield Path(folder)


@contextmanager
def started(scratch, **settings):
    variables = environment(scratch / "data", **settings) | {"TMPDIR": str(scratch)}
    command = [*ROSTER, "serve", "--temporary"]
    with subprocess.Popen(command, env=variables, stdout=subprocess.PIPE) as process:
        try:
            yield process
        finally:
            process.terminate()


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT])
async def test_it_is_empty_takes_its_key_and_leaves_nothing(scratch, http, stop):
    with started(scratch, database_url=f"postgresql:///real?host={scratch}") as process:
        ready = json.loads(process.stdout.readline())
        assert ready.keys() == {"url", "key"}
        assert re.fullmatch(r"http://127\.0\.0\.1:(?!8000$)\d+", ready["url"])
        key = Client(http, ready["url"], ready["key"])
        assert (await key.query("{ accounts { totalCount } }")).accounts.totalCount == 0
        organization = await key.create_organization("Acme", ownerEmail="ada@example.com")
        assert (await key.read(organization, "name")).name == "Acme"
        children = psutil.Process(process.pid).children(recursive=True)

        process.send_signal(stop)

        assert (process.wait(PATIENCE), process.stdout.read()) == (0, b"")
    assert list(scratch.iterdir()) == []
    assert wait_until(lambda: children and all(map(has_ended, children)))


def test_it_leaves_nothing_if_it_is_stopped_while_starting(scratch):
    with started(scratch) as process:
        wait_until(lambda: list(scratch.glob("roster-temporary-*/postgres/cluster*")))
        process.terminate()
        assert process.wait(PATIENCE) == 0
    assert list(scratch.iterdir()) == []


def test_it_is_no_demo(tmp_path):
    assert "is empty" in only_error(roster(tmp_path, "serve", "--temporary", "--demo"))


async def test_the_tutorials_conftest_starts_it(http, monkeypatch):
    page = (Path(__file__).parents[2] / "docs" / "tutorial.md").read_text()
    [code] = re.findall(r"^```py\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    monkeypatch.setattr(os, "environ", os.environ.copy())
    conftest, cleanups = {}, []
    exec(code.replace('"../roster/.venv/bin/roster"', f"*{ROSTER}"), conftest)
    try:
        conftest["pytest_configure"](SimpleNamespace(add_cleanup=cleanups.append))
        key = Client(http, os.environ["ROSTER_URL"], os.environ["ROSTER_KEY"])
        assert (await key.query("{ accounts { totalCount } }")).accounts.totalCount == 0
    finally:
        for cleanup in cleanups:
            cleanup()
