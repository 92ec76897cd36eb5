"""Roster against its release, PostGraphile and the floor, each on its own copy of the same data."""

import argparse
import asyncio
import json
import re
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from app.db.embedded import embedded_postgres
from app.domain.cursors import Position, format_cursor
from app.domain.role_model import RoleModels
from benchmarks import data, release, report, rival
from benchmarks.data import BASE, TENFOLD, DataSet, role_models
from benchmarks.load import SERVE, Case, Server, run_sql, running, serving
from benchmarks.report import FLOOR, RELEASE, RIVAL, ROSTER
from benchmarks.workloads import CHANGED, NEWCOMERS, Workload, Workloads

COMPARED_REPLIES = 24
Servers = dict[Server, str]  # each with its database's URL


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.speed", description=__doc__)
    parser.add_argument("--rounds", type=int, default=7, choices=range(1, 21), metavar="N")
    parser.add_argument("--seconds", type=int, default=1, choices=range(1, 61), metavar="S")
    parser.add_argument("--only", default="", help="run the cases whose title matches this pattern")
    parser.add_argument("--release", default=release.FIRST, choices=release.COMMITS)
    parser.add_argument("--base-only", action="store_true", help="leave out the tenfold data")
    parser.add_argument("--prepare", action="store_true", help="install and build, and then stop")
    parser.add_argument("--data", type=Path, default=Path(tempfile.gettempdir()) / "roster-bench")
    options, models = parser.parse_args(), role_models()

    with ExitStack() as stack:
        url = stack.enter_context(embedded_postgres(options.data))
        released = release.install(options.release, options.data)
        release.build(options.release, released, url, models)
        for each in [BASE] if options.base_only else [BASE, TENFOLD]:
            asyncio.run(data.build(each, url, models))
        if options.prepare:
            return
        servers = stack.enter_context(_contenders(url, options.release, released, models))
        cases = list(_base_cases(servers, models, options.only))
        if not options.base_only:
            tenfold = stack.enter_context(serving(ROSTER, TENFOLD.url(url)))
            servers[tenfold] = TENFOLD.url(url)
            for title, workload in _tenfold_workloads(models, TENFOLD.url(url)).items():
                cases += [Case(title, tenfold, workload)] if re.search(options.only, title) else []
        if not cases:
            parser.error(f"No case matches {options.only!r}.")
        for number in range(options.rounds + 1):
            progress = f"Round {number} of {options.rounds}" if number else "Warming up"
            print(progress, file=sys.stderr)
            for case in cases:
                result = case.measure(options.seconds if number else 1, servers[case.server])
                case.rounds += [result] if number else []
    report.show(cases)


@contextmanager
def _contenders(
    server_url: str, commit: str, released: list[str], models: RoleModels
) -> Iterator[Servers]:
    with ExitStack() as stack:
        urls = {
            name: stack.enter_context(
                _copy(
                    release.data_of(commit) if name == RELEASE else BASE, name, server_url, models
                )
            )
            for name in (ROSTER, RELEASE, RIVAL, FLOOR)
        }
        asyncio.run(rival.install(urls[RIVAL], models))
        yield {
            stack.enter_context(
                running(name, [*released, *SERVE], url) if name == RELEASE else serving(name, url)
            ): url
            for name, url in urls.items()
        }


@contextmanager
def _copy(original: DataSet, name: str, server_url: str, models: RoleModels) -> Iterator[str]:
    """New for each run, so that what one run writes never slows the next."""
    copy = replace(original, name=f"copy_for_{name.lower()}")
    drop = f"DROP DATABASE IF EXISTS {copy.name} WITH (FORCE)"
    run_sql(server_url, drop)
    run_sql(server_url, f"CREATE DATABASE {copy.name} TEMPLATE {original.name} STRATEGY FILE_COPY")
    try:
        run_sql(
            copy.url(server_url),
            """INSERT INTO organization_memberships
                (organization_id, user_id, sort_name, role, added_at, role_since, warned_of_expiry)
            SELECT $1, id, sort_name, $2, now(), now(), FALSE FROM users WHERE id = ANY($3)""",
            data.organization_id(CHANGED),
            data.model_of(CHANGED, models).organization_roles.lowest.key,
            [data.user_id(each) for each in NEWCOMERS],
        )
        yield copy.url(server_url)
    finally:
        run_sql(server_url, drop)


def _base_cases(servers: Servers, models: RoleModels, only: str) -> Iterator[Case]:
    asked = Workloads(BASE, models)
    # These two draw the same checks. The release has no own ids, so it is asked by Roster's.
    check = Workloads(BASE, models).checks(1)
    own_check = Workloads(BASE, models).checks(1, by_own_ids=True)
    for title, workload in {
        "one check": check,
        "one check by own ids": own_check,
        "100 checks": asked.checks(100),
        "dashboard": asked.dashboard(),
        "dashboard from Apollo": asked.apollo_dashboard(),
        "members page": asked.members(),
        "members page from Apollo": asked.apollo_members(),
        "one role change": asked.role_changes(1),
        "1,000 role changes": asked.role_changes(1000),
    }.items():
        if re.search(only, title):
            cases = [
                Case(title, each, check if workload is own_check and is_release else workload)
                for each in servers
                for is_release in [each.name == RELEASE]
                if workload.kind in rival.QUERIES or each.name in (ROSTER, RELEASE)
            ]
            _compare(cases)
            yield from cases


def _compare(cases: list[Case]) -> None:
    count = min(COMPARED_REPLIES, len(cases[0].workload.requests))
    ours, *others = ([text for _, text in c.server.in_turn(c.workload, count)] for c in cases)
    for case, theirs in zip(cases[1:], others, strict=True):
        for pair in zip(ours, theirs, strict=True):
            first, second = (_comparable(text, case.server.name) for text in pair)
            assert first == second, f"{case.title}, {case.server.name}:\n{first}\n{second}"


def _comparable(text: str, other_server: str) -> Any:
    if other_server == RELEASE:  # Its data was built at another moment.
        text = re.sub(r'("(?:createdAt|addedAt)":")[\d:.T-]+', r"\1", text)
    reply = json.loads(text)
    if other_server == RIVAL:  # It wraps a list in its own way, and has its own cursors.
        while isinstance(reply, dict) and "edges" not in reply:
            (reply,) = (value for key, value in reply.items() if key != "__typename")
        if isinstance(reply, dict):
            return [edge["node"] for edge in reply["edges"]], reply["pageInfo"]["hasNextPage"]
    return reply


def _tenfold_workloads(models: RoleModels, url: str) -> dict[str, Workload]:
    spread, largest = Workloads(TENFOLD, models), Workloads(TENFOLD, models, only=0)
    before_last_page = run_sql(
        url,
        """SELECT (sort_name, user_id) FROM organization_memberships WHERE organization_id = $1
        ORDER BY sort_name DESC, user_id DESC OFFSET 100 LIMIT 1""",
        data.organization_id(0),
    )
    last_page = format_cursor("project-members", Position(*before_last_page))
    return {
        "one check, tenfold": spread.checks(1),
        "one check by own ids, tenfold": spread.checks(1, by_own_ids=True),
        "dashboard, tenfold": spread.dashboard(),
        "members page, tenfold": spread.members(),
        "one check, among 50,000": largest.checks(1),
        "dashboard, among 50,000": largest.dashboard(),
        "members page, first of 50,000": largest.members(),
        "members page, last of 50,000": largest.members(last_page),
    }


if __name__ == "__main__":
    main()
