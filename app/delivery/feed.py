"""Stores events, their audit entries and their deliveries, in the change's own transaction."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

from app.db.fragments import FENCE
from app.db.steps import Steps
from app.delivery.webhooks.queue import queue_deliveries
from app.domain.events import is_hosts_own
from app.domain.ids import Kind


def _part(name: str, kind: Kind, column: str, own_id: str) -> str:
    """`name: {id, externalId}`, or nothing where the column is null."""
    return f"""CASE WHEN {column} IS NULL THEN '{{}}' ELSE jsonb_build_object('{name}',
        jsonb_build_object('id', '{kind.prefix}_' || replace({column}::text, '-', ''),
            'externalId', {own_id})) END"""


def _person(name: str, column: str, own_id: str) -> str:
    """An action need not have loaded the people whom it names."""
    stored = f"(SELECT external_id FROM users WHERE users.id = {column})"
    return _part(name, Kind.USER, column, f"coalesce({own_id}, {stored})")


_AUDITED = """id, organization_id, project_id, project_name, action, actor_id, service_key_name,
    session_key_name, subject_id, subject_email, former_holder_id, details, created_at"""

# What the events of a batch mostly have in common. It is sent, and made into JSON, once.
_SHARED = {
    "organization_id": "uuid",
    "organization_own_id": "text",
    "project_id": "uuid",
    "project_own_id": "text",
    "project_name": "text",
    "action": "text",
    "actor_id": "uuid",
    "actor_own_id": "text",
    "service_key_name": "text",
    "session_key_name": "text",
    "created_at": "timestamptz",
}
_OWN = {
    "id": "uuid",
    "subject_id": "uuid",
    "subject_own_id": "text",
    "subject_email": "text",
    "former_holder_id": "uuid",
    "details": "jsonb",
}


def _columns(types: dict[str, str]) -> str:
    return ", ".join(map(" ".join, types.items()))


_SHARED_DATA = f"""
    {_part("organization", Kind.ORGANIZATION, "organization_id", "organization_own_id")}
    || {_part("project", Kind.PROJECT, "project_id", "project_own_id")}
    || {_person("actor", "actor_id", "actor_own_id")}
    || jsonb_strip_nulls(jsonb_build_object(
        'serviceKeyName', service_key_name, 'sessionKeyName', session_key_name))"""

_PUBLISH = f"""
    given AS (
        SELECT {", ".join(_SHARED | _OWN)}, is_hosts, shared_data FROM (
            SELECT *, {_SHARED_DATA} AS shared_data
            FROM jsonb_to_recordset(:events) AS ({_columns(_SHARED)}, is_hosts boolean, own jsonb)
            {FENCE}
        ) shared, jsonb_to_recordset(shared.own) AS ({_columns(_OWN)})
    ), audited AS (
        INSERT INTO audit_events ({_AUDITED})
        SELECT {_AUDITED} FROM given WHERE organization_id IS NOT NULL
    ), queued AS (
        {queue_deliveries("(SELECT id, action AS type FROM given)")}
    ), published AS (
        INSERT INTO events (id, type, created_at, data)
        SELECT id, action, created_at,
            CASE WHEN is_hosts THEN jsonb_build_object('details', details) ELSE details END
            || {_person("user", "subject_id", "subject_own_id")} || shared_data
        FROM given
    )"""


def publish(steps: Steps, events: Sequence[Mapping[str, Any]]) -> None:
    """Store what `Change` recorded, in that order.

    An event's type is its `action`. One that has an organization is an audit entry too.
    """
    groups = []
    for values, alike in groupby(events, lambda event: tuple(map(event.get, _SHARED))):
        shared = dict(zip(_SHARED, values, strict=True))
        own = [{name: each[name] for name in _OWN if name in each} for each in alike]
        groups.append({**shared, "is_hosts": is_hosts_own(str(shared["action"])), "own": own})
    if groups:
        steps.add(_PUBLISH, events=groups)
