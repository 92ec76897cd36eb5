"""Prometheus metrics. No label takes a value that a client made up."""

import asyncio
import hmac
import os
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, suppress
from pathlib import Path
from time import perf_counter
from typing import Any

import psutil
from graphql import FieldNode, get_operation_ast
from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.multiprocess import MultiProcessCollector, mark_process_dead
from prometheus_client.registry import Collector
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.execution.documents import Operation
from app.api.execution.limits import flattened, fragments_of
from app.api.execution.observer import observer
from app.api.execution.plans import Fallback
from app.db.connection import Database
from app.db.replicas import Replicas
from app.db.replicas import Route as ReadRoute
from app.db.replicas.standby import State
from app.db.sql import Row
from app.domain.errors import ErrorCode, Refusal, unauthenticated
from app.domain.ids import Kind
from app.reads.webhooks import every_webhook
from app.web.responses import refusing_in_json

_BUCKETS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10)
_SAMPLE_SECONDS = 1
_TEXT_FORMAT = "text/plain; version=0.0.4; charset=utf-8"
_FAILURES = """SELECT organization_id, chore, extract(epoch FROM now() - since)::float
    FROM chore_failures ORDER BY since LIMIT 100"""
_BACKLOG = "SELECT count(*), coalesce(extract(epoch FROM now() - min(created)), 0) FROM pgqueuer"


class Metrics:
    def __init__(self, token: str) -> None:
        self._authorization = f"Bearer {token}".encode()
        # With several workers, prometheus_client keeps each one's numbers in this folder.
        self._shared_folder = os.environ.get("PROMETHEUS_MULTIPROC_DIR")
        self._registry = registry = CollectorRegistry()
        self._requests = Histogram(
            "roster_request_seconds",
            "Time to answer an HTTP request.",
            ["route", "status"],
            buckets=_BUCKETS,
            registry=registry,
        )
        self._operations = Histogram(
            "roster_operation_seconds",
            "Time to run a query or a mutation, by its root field.",
            ["type", "field"],
            buckets=_BUCKETS,
            registry=registry,
        )
        self._refusals = Counter(
            "roster_refusals", "Error codes in GraphQL replies.", ["code"], registry=registry
        )
        self._fallbacks = Counter(
            "roster_executor_fallbacks",
            "Operations that the fast executor left to Strawberry's, wholly or in part.",
            ["reason"],
            registry=registry,
        )
        self._pool = Gauge(
            "roster_pool_connections",
            "Database connections: busy, idle, and their limit.",
            ["state"],
            multiprocess_mode="livesum",
            registry=registry,
        )
        for code in ErrorCode:  # A rate misses the first step of a counter that starts at 1.
            self._refusals.labels(code)
        for reason in Fallback:
            self._fallbacks.labels(reason)
        self._requests.labels("/graphql", 200)

    def ran(self, operation: Operation, seconds: float) -> None:
        fields = _root_fields(operation)
        field = fields.pop() if len(fields) == 1 else "several"
        self._operations.labels(operation.type.value, field).observe(seconds)

    def refused(self, code: ErrorCode) -> None:
        self._refusals.labels(code).inc()

    def fell_back(self, reason: Fallback) -> None:
        self._fallbacks.labels(reason).inc()

    def route(self) -> Route:
        return Route("/metrics", refusing_in_json(self._scrape))

    def around(self, app: ASGIApp) -> ASGIApp:
        async def measured(scope: Scope, receive: Receive, send: Send) -> None:
            observer.set(self)
            if scope["type"] != "http":
                return await app(scope, receive, send)
            started, status = perf_counter(), 500

            async def noting_status(message: Message) -> None:
                nonlocal status
                status = message.get("status", status)
                await send(message)

            try:
                await app(scope, receive, noting_status)
            finally:
                route = getattr(scope.get("route"), "path_format", "other")
                self._requests.labels(route, status).observe(perf_counter() - started)

        return measured

    @asynccontextmanager
    async def sampling(self, db: Database, replicas: Replicas | None) -> AsyncIterator[None]:
        """A scrape reaches one worker, so each must publish the state of its pool unasked."""

        of_replicas = _OfReplicas(replicas, self._registry) if replicas else None

        async def sample() -> None:
            while True:
                idle = db.pool.get_idle_size() + len(db.idle.connections)
                self._pool.labels("busy").set(db.pool.get_size() - idle)
                self._pool.labels("idle").set(idle)
                self._pool.labels("limit").set(db.pool.get_max_size())
                if of_replicas:
                    of_replicas.sample()
                await asyncio.sleep(_SAMPLE_SECONDS)

        task = asyncio.create_task(sample())
        try:
            yield
        finally:
            task.cancel()

    async def _scrape(self, request: Request) -> Response:
        given = request.headers.get("authorization", "").encode()
        if not hmac.compare_digest(given, self._authorization):
            raise unauthenticated("Send ROSTER_METRICS_TOKEN as `Authorization: Bearer TOKEN`.")
        db, stored = request.app.state.services.db, _Stored(None, [], [])
        with suppress(Refusal):
            stored = _Stored(
                await db.fetchrow(_BACKLOG), await every_webhook(db), await db.fetch(_FAILURES)
            )
        text = await asyncio.to_thread(self._of_all_workers) + generate_latest(stored)
        return Response(text, headers={"Cache-Control": "no-store"}, media_type=_TEXT_FORMAT)

    def _of_all_workers(self) -> bytes:
        if self._shared_folder is None:
            return generate_latest(self._registry)
        for file in Path(self._shared_folder).glob("gauge_live*.db"):
            pid = int(file.stem.rpartition("_")[2])
            if not psutil.pid_exists(pid):
                with suppress(FileNotFoundError):  # Another scrape was quicker.
                    mark_process_dead(pid)  # type: ignore[no-untyped-call]
        return generate_latest(MultiProcessCollector(None))  # type: ignore[no-untyped-call]


class _OfReplicas:
    def __init__(self, replicas: Replicas, registry: CollectorRegistry) -> None:
        self._replicas = replicas
        self._states = Gauge(
            "roster_replica_state",
            "Workers that find a standby in this state.",
            ["replica", "state"],
            multiprocess_mode="livesum",
            registry=registry,
        )
        self._lag = Gauge(
            "roster_replica_lag_bytes",
            "WAL that a standby had yet to replay, when it was last compared.",
            ["replica"],
            multiprocess_mode="livemax",
            registry=registry,
        )
        self._reads = Counter(
            "roster_replica_reads",
            "Reads that a standby answered, or why the primary did.",
            ["route"],
            registry=registry,
        )

    def sample(self) -> None:
        for standby in self._replicas.standbys:
            self._lag.labels(standby.name).set(standby.lag_bytes)
            for state in State:
                self._states.labels(standby.name, state).set(state is standby.state)
        for route in ReadRoute:
            self._reads.labels(route).inc(self._replicas.reads.pop(route, 0))


class _Stored(Collector):
    """What the database says, which is the same on every instance."""

    def __init__(self, backlog: Any, webhooks: list[Row], failures: list[Row]) -> None:
        self._backlog = backlog
        self._failures = failures
        self._webhooks = webhooks

    def collect(self) -> Iterator[Metric]:
        is_up = self._backlog is not None
        yield GaugeMetricFamily("roster_database_up", "Whether it answered this scrape.", is_up)
        if is_up:
            count, age = self._backlog
            yield GaugeMetricFamily("roster_mail_backlog", "Mails not yet sent.", count)
            yield GaugeMetricFamily("roster_mail_oldest_seconds", "Age of the oldest.", age)
            yield from _of_webhooks(self._webhooks)
            yield _of_chores(self._failures)


def _of_chores(rows: list[Row]) -> Metric:
    failing = GaugeMetricFamily(
        "roster_chore_failing_seconds",
        "For how long the worker has failed at a chore in an organization.",
        labels=["organization", "chore"],
    )
    for organization_id, chore, seconds in rows:
        failing.add_metric([Kind.ORGANIZATION.format(organization_id), chore], seconds)
    return failing


def _of_webhooks(rows: list[Row]) -> list[Metric]:
    def gauge(name: str, meaning: str, *labels: str) -> GaugeMetricFamily:
        return GaugeMetricFamily(f"roster_webhook_{name}", meaning, labels=["webhook", *labels])

    backlog = gauge("backlog", "Events not yet delivered.")
    oldest = gauge("oldest_seconds", "How long the oldest has waited.")
    enabled = gauge("enabled", "Whether events are sent to it.")
    disabled = gauge("disabled_timestamp_seconds", "When it was disabled.", "reason")
    failures = CounterMetricFamily(
        "roster_webhook_failures", "Attempts that failed.", labels=["webhook"]
    )
    for row in rows:
        name = Kind.WEBHOOK.format(row["id"])
        backlog.add_metric([name], row["backlog"])
        oldest.add_metric([name], row["oldest_seconds"])
        failures.add_metric([name], row["failed_attempts"])
        enabled.add_metric([name], row["disabled_at"] is None)
        if row["disabled_at"]:
            disabled.add_metric([name, row["disabled_reason"]], row["disabled_at"].timestamp())
    return [backlog, oldest, failures, enabled, disabled]


def _root_fields(operation: Operation) -> set[str]:
    """The document is valid, so these are names from the schema."""
    definition = get_operation_ast(operation.document, operation.name)
    assert definition
    selections = flattened([definition.selection_set], fragments_of(operation.document))
    fields = {each.name.value for each in selections if isinstance(each, FieldNode)}
    return fields - {"__typename"} or fields
