"""The JSON that a host hands to Roster to keep: an audit entry's details, a place's metadata."""

import orjson

from app.domain.errors import invalid
from app.domain.text import storable

MAX_DEPTH = 10
MAX_METADATA_BYTES = 8192


def check_object(value: object, field: str, longest_text: int) -> None:
    if not isinstance(value, dict):
        raise invalid(f"The {field} must be a JSON object.", field)
    _check_value(value, field, longest_text, MAX_DEPTH)


def _check_value(value: object, field: str, longest_text: int, depth: int) -> None:
    if depth < 0:
        raise invalid(f"The {field} may nest {MAX_DEPTH} levels at most.", field)
    if isinstance(value, str):
        storable(value, field, longest_text)
    elif isinstance(value, int | float) and not -(2**63) <= value < 2**63:
        raise invalid(f"A number in the {field} is too large.", field)
    elif isinstance(value, dict | list):
        for each in [*value, *value.values()] if isinstance(value, dict) else value:
            _check_value(each, field, longest_text, depth - 1)
    elif not isinstance(value, int | float | None):
        raise invalid(f"A variable in the {field} has no value.", field)


def metadata_text(value: object) -> str:
    """As it is stored. Equal objects give the same text, so a dump's is always within the limit."""
    check_object(value, "metadata", MAX_METADATA_BYTES)
    encoded = orjson.dumps(value, option=orjson.OPT_SORT_KEYS)
    if len(encoded) > MAX_METADATA_BYTES:
        message = f"The metadata is too large: at most {MAX_METADATA_BYTES:,} bytes of JSON."
        raise invalid(message, "metadata")
    return encoded.decode()
