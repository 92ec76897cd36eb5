"""`roster serve --workers N`"""

import json
import os
import signal
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import psutil
import pytest

from tests.operations.processes import (
    has_ended,
    only_error,
    postmaster,
    roster,
    serving,
    wait_until,
)
from tests.operations.scraping import AS_SCRAPER, TOKEN, samples


def started_workers(server, count):
    def started():
        lines = map(json.loads, server.log.read_text().split("\n")[:-1])
        pids = [line["pid"] for line in lines if "startup complete" in line["message"]]
        return len(pids) == count and pids

    return wait_until(started)


@contextmanager
def paused(pid):
    os.kill(pid, signal.SIGSTOP)
    try:
        yield
    finally:
        os.kill(pid, signal.SIGCONT)


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGKILL])
def test_nothing_outlasts_the_supervisor(tmp_path, stop):
    with serving(tmp_path, "--workers", "2", metrics_token=TOKEN) as server:
        first, _ = started_workers(server, 2)
        metrics_folder = psutil.Process(first).environ()["PROMETHEUS_MULTIPROC_DIR"]
        family = [postmaster(tmp_path), *psutil.Process(server.process.pid).children()]
        try:
            server.process.send_signal(stop)
            assert server.process.wait() == (0 if stop == signal.SIGTERM else -stop)
            wait_until(lambda: all(map(has_ended, family)))
        finally:
            for each in family:
                with suppress(psutil.NoSuchProcess):
                    each.terminate()
        log = server.log.read_text()
    assert log.count("shutdown complete") == 2
    assert {json.loads(line)["level"] for line in log.splitlines()} == {"INFO"}
    assert not Path(metrics_folder).exists()


async def test_metrics_add_up_over_workers_and_a_dead_one_is_replaced(tmp_path, postgres):
    settings = {"database_url": await postgres.empty_database(), "metrics_token": TOKEN}
    with serving(tmp_path, "--workers", "2", pool_size=3, **settings) as server:
        workers = started_workers(server, 2)
        with httpx.Client(
            base_url=server.http.base_url, headers={"Connection": "close"}, trust_env=False
        ) as http:

            def totals():
                found = samples(http.get("/metrics", headers=AS_SCRAPER))
                count = found["operation_seconds_count", "roleModels", "query"]
                return count, found["pool_connections", "limit"]

            for pid in workers:
                with paused(pid):  # so that the other takes the request
                    http.post("/graphql", json={"query": "{ roleModels { key } }"})
            assert totals() == (2, 6)

            os.kill(workers[0], signal.SIGKILL)
            started_workers(server, 3)
            wait_until(lambda: totals() == (2, 6))
            with paused(workers[1]):
                assert totals() == (2, 6)


def test_the_demo_takes_no_workers(tmp_path):
    result = roster(tmp_path, "serve", "--demo", "--workers", "2", "--port", "0")
    assert "Leave out --workers" in only_error(result)
    assert list(tmp_path.iterdir()) == []
