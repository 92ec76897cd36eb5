"""Reads `idempotencyKey`, and what makes two requests the same."""

from dataclasses import fields
from typing import Any

import orjson
import strawberry

from app.actions.transaction.idempotency import Retryable
from app.domain.callers import Caller, limits_of
from app.domain.errors import invalid
from app.domain.text import MAX_NAME_LENGTH, storable


def retryable(caller: Caller, mutation: str, given: object) -> Retryable | None:
    key = getattr(given, "idempotency_key", None)
    if key is None or caller is None:
        return None
    if not storable(key, "idempotencyKey", MAX_NAME_LENGTH):
        raise invalid("The idempotencyKey can't be empty.", "idempotencyKey")
    options = orjson.OPT_PASSTHROUGH_DATACLASS | orjson.OPT_SORT_KEYS
    request, limits = [mutation, given], limits_of(caller)
    if limits.are_set:
        request += [str(limits.organization_id), limits.listed_writes]
    try:
        return Retryable(caller, key, mutation, orjson.dumps(request, _plain, options))
    except orjson.JSONEncodeError:
        raise invalid("The input holds too large a number, or is nested too deeply.") from None


def _plain(given: Any) -> dict[str, object]:
    """Without its defaults, so that a field added in a later release changes nothing."""
    values = {field.name: (getattr(given, field.name), field.default) for field in fields(given)}
    return {
        name: value
        for name, (value, default) in values.items()
        if value is not strawberry.UNSET and value != default
    }
