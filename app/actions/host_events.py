"""What the host adds with a service key: its own audit entries and notifications."""

import json
from collections.abc import Sequence
from urllib.parse import urlsplit
from uuid import UUID

from app.actions.locks import lock_place
from app.actions.transaction.batch import Batch, BatchOptions
from app.actions.transaction.change import Change, outcome_at
from app.actions.transaction.place import Place
from app.domain.callers import Scope, require_scope
from app.domain.errors import invalid, not_found
from app.domain.events import parse_host_name
from app.domain.ids import Kind, PlaceId
from app.domain.json_objects import check_object
from app.domain.outcomes import Outcome, RowOutcome
from app.domain.text import optional_prose, storable
from app.settings.checks import is_app_link

MAX_DETAILS_LENGTH = 8000


async def append_audit_event(
    change: Change,
    project_id: PlaceId,
    action: str,
    actor_id: str | None,
    subject_id: str | None,
    details: object,
) -> Outcome:
    require_scope(change.caller, Scope.EVENTS)
    action, checked = parse_host_name(action, "action"), _checked_details(details)
    actor = Kind.USER.parse(actor_id, "actorId") if actor_id is not None else None
    subject = Kind.USER.parse(subject_id, "subjectId") if subject_id is not None else None
    named = [each for each in (actor, subject) if each]
    project = await _lock_with(change, project_id, named)
    for user_id in named:
        _require_sight(change, project, user_id)
    entry = change.record(action, project, subject_id=subject)
    entry.update(actor_id=actor, details=checked)
    return outcome_at(project, item_id=entry["id"])


async def notify(
    change: Change,
    project_id: PlaceId,
    user_ids: Sequence[str],
    options: BatchOptions,
    *,
    kind: str,
    text: str,
    url: str | None,
) -> Outcome:
    require_scope(change.caller, Scope.EVENTS)
    kind, words = parse_host_name(kind, "kind"), optional_prose(text, "text")
    if words is None:
        raise invalid("The text can't be empty.", "text")
    details = {"text": words} | ({"url": _checked_url(change, url)} if url is not None else {})
    batch = Batch(change, options, "userIds", user_ids, Kind.USER.parse)
    project = await _lock_with(change, project_id, batch.targets)

    def tell(_: str, user_id: UUID) -> RowOutcome:
        _require_sight(change, project, user_id)
        change.tell([user_id], kind, project, **details)
        return RowOutcome()

    return outcome_at(project, rows=await batch.run(tell))


async def _lock_with(change: Change, project_id: PlaceId, user_ids: list[UUID]) -> Place:
    project = await lock_place(change, project_id)
    await change.load.users(user_ids)
    await change.load.roles([project], user_ids)
    return project


def _require_sight(change: Change, project: Place, user_id: UUID) -> None:
    if not change.ledger.find_user(user_id) or change.ledger.access(project, user_id).role is None:
        raise not_found("person who can see this project")


def _checked_url(change: Change, url: str) -> str:
    if is_app_link(storable(url, "url"), change.settings.app_schemes):
        return url
    try:
        parts = urlsplit(url)
        if parts.scheme in ("http", "https") and parts.hostname and url.isprintable():
            return url
    except ValueError:
        pass
    raise invalid(
        "The url must start with http:// or https://, or use one of ROSTER_APP_SCHEMES.", "url"
    )


def _checked_details(details: object) -> object:
    if details is None:
        return {}
    check_object(details, "details", MAX_DETAILS_LENGTH)
    storable(json.dumps(details, ensure_ascii=False), "details", MAX_DETAILS_LENGTH)
    return details
