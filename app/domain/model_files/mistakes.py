"""Mistakes against the format of a role model's file, and what can be read in spite of them."""

import re
from collections.abc import Collection, Iterable
from difflib import get_close_matches
from functools import lru_cache
from types import SimpleNamespace
from typing import Any, NamedTuple, NoReturn, cast, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from app.domain.model_files.format import PATTERNS_IN_WORDS, ModelFile
from app.domain.model_files.lines import KeyPath

_TABLE = "Write a table, under a [header]."
_ADVICE = {
    "bool_type": "Write true or false, without quotes.",
    "int_type": "Write a whole number, without quotes.",
    "string_type": "Write text, in quotes.",
    "list_type": "Write a list in [brackets], or each table under a [[header]].",
    "dict_type": _TABLE,
    "model_type": _TABLE,
    "too_short": "List at least one.",
    "too_long": "List at most {max_length}.",
    "string_too_short": "Write at least one character.",
    "string_too_long": "Write at most {max_length} characters.",
    "greater_than_equal": "Write at least {ge}.",
    "less_than_equal": "Write at most {le}.",
}
_SEATS = ("plans", "seats")


class Mistake(NamedTuple):
    path: KeyPath
    problem: str
    suggestion: str

    def __str__(self) -> str:
        path = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in self.path)
        return f"{path[1:]}: {self.problem} {self.suggestion}"


class Unreadable(Exception):
    """A check asked for a value that is itself a mistake, and so has nothing to say."""


class _Draft(SimpleNamespace):
    def __getattr__(self, name: str) -> NoReturn:
        raise Unreadable


def nearest(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    return _nearest(word.lower(), tuple(choices), cutoff)


@lru_cache(maxsize=1024)  # Several checks ask about each permission.
def _nearest(word: str, choices: tuple[str, ...], cutoff: float) -> str | None:
    return next(iter(get_close_matches(word, choices, 1, cutoff)), None)


def suggest(word: str, choices: Collection[str]) -> str:
    meant = nearest(word, choices)
    return f"Did you mean {meant!r}?" if meant else f"Use one of: {', '.join(choices)}."


def read_draft(document: dict[str, Any]) -> tuple[ModelFile, list[Mistake]]:
    """The file and its mistakes of format. Reading a value that one spoils raises `Unreadable`."""
    try:
        return ModelFile.model_validate(document), []
    except ValidationError as failure:
        errors = failure.errors()
    misspelt = {
        (*error["loc"][:-1], meant)
        for error in errors
        if error["type"] == "extra_forbidden"
        and (meant := nearest(str(error["loc"][-1]), _keys_beside(error["loc"])))
    }
    mistakes = [
        _mistake(e) for e in errors if not (e["type"] == "missing" and e["loc"] in misspelt)
    ]
    spoilt = misspelt | {mistake.path for mistake in mistakes}
    return cast(ModelFile, _draft(ModelFile, document, (), spoilt)), list(dict.fromkeys(mistakes))


def _mistake(error: ErrorDetails) -> Mistake:
    path, kind, given, limits = error["loc"], error["type"], error["input"], error.get("ctx", {})
    if kind == "extra_forbidden":
        return Mistake(path, "Unknown key.", suggest(str(path[-1]), _keys_beside(path)))
    if kind == "missing":
        return Mistake(path, "This key is required.", "Add it.")
    if kind == "string_pattern_mismatch":
        path = path[:-1] if path[-1] == "[key]" else path
        advice = PATTERNS_IN_WORDS[limits["pattern"]]
    elif path[:2] == _SEATS and path[2:]:
        path, advice = path[:3], 'Write a number from 1 up, or "unlimited".'
    elif kind == "literal_error":
        advice = suggest(str(given), re.findall(r"'(.+?)'", limits["expected"]))
    else:
        advice = _ADVICE[kind].format(**limits) if kind in _ADVICE else f"{error['msg']}."
    shown = "A table" if isinstance(given, dict) else repr(given)[:60]
    return Mistake(path, f"{shown} is not valid here.", advice)


def _section_in(annotation: Any) -> type[BaseModel] | None:
    kinds = (annotation, *get_args(annotation))
    return next((k for k in kinds if isinstance(k, type) and issubclass(k, BaseModel)), None)


def _keys_beside(path: KeyPath) -> list[str]:
    section: type[BaseModel] = ModelFile
    for key in path[:-1]:
        if isinstance(key, str):
            section = _section_in(section.model_fields[key].annotation) or section
    return list(section.model_fields)


def _draft(section: type[BaseModel], value: Any, path: KeyPath, spoilt: set[KeyPath]) -> Any:
    if path in spoilt:
        return _Draft()
    if isinstance(value, list):
        return [_draft(section, item, (*path, i), spoilt) for i, item in enumerate(value)]
    draft = _Draft()
    for name, field in section.model_fields.items():
        here, inner = (*path, name), _section_in(field.annotation)
        if inner and name in value and here not in spoilt:
            setattr(draft, name, _draft(inner, value[name], here, spoilt))
        elif not any(each[: len(here)] == here for each in spoilt):
            setattr(draft, name, value.get(name, field.default))
    return draft
