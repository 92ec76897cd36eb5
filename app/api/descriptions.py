"""Strawberry's decorators, taking each description from the docstring or the argument at hand."""

import inspect
from collections.abc import Callable
from enum import Enum
from typing import Any, TypeVar, dataclass_transform

import strawberry

from app.api.own_ids import WithOwnIds
from app.api.permissions import Guard
from app.domain.changes import KEEP, Keep

Value = TypeVar("Value")
Class = TypeVar("Class", bound=type)


def described(description: str, *guards: type[Guard], **options: Any) -> Any:
    """A field that is a plain attribute. In an input, `default=` makes it optional."""
    return strawberry.field(
        description=_with_needs(description, guards), permission_classes=list(guards), **options
    )


def optional(description: str) -> Any:
    """An input field that is None when it is left out."""
    return described(description, default=None)


def clearable(description: str) -> Any:
    """An input field of an update. Read it with `given`."""
    return described(f"{description} Left out, it stays as it is.", default=strawberry.UNSET)


def given(value: Value) -> Value | Keep:
    return KEEP if value is strawberry.UNSET else value


def field(
    *guards: type[Guard], reads_own_ids: bool = False, **options: Any
) -> Callable[[Callable[..., Any]], Any]:
    """A field with a resolver, behind these permission classes.

    Own ids among its arguments become Roster's first, unless it `reads_own_ids` itself.
    """

    def decorate(resolver: Callable[..., Any]) -> Any:
        declared = described(docstring(resolver), *guards, **options)(resolver)
        if not reads_own_ids and (extension := WithOwnIds.if_needed(declared)):
            declared.extensions.append(extension)
        return declared

    return decorate


@dataclass_transform(kw_only_default=True)
def object_type(cls: Class) -> Class:
    return strawberry.type(cls, description=docstring(cls))


@dataclass_transform(kw_only_default=True)
def interface(cls: Class) -> Class:
    return strawberry.interface(cls, description=docstring(cls))


@dataclass_transform(kw_only_default=True)
def input_type(cls: Class) -> Class:
    return strawberry.input(cls, description=docstring(cls))


def argument(description: str) -> Any:
    return strawberry.argument(description=description)


def expose_enum(enum: type[Enum], description: str, /, **values: str) -> None:
    exposed: Any = strawberry.enum(enum, description=description)
    for value in exposed.__strawberry_definition__.values:
        value.description = values[value.name]


def docstring(thing: object) -> str:
    return " ".join(inspect.cleandoc(thing.__doc__ or "").split())


def _with_needs(description: str, guards: tuple[type[Guard], ...]) -> str:
    return " ".join([description, *(f"Needs {guard.needs}." for guard in guards)])
