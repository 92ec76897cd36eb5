"""The mutations that compute for seconds. An operation that has one runs in a thread."""

from collections.abc import Callable
from typing import Any, TypeVar

from strawberry.utils.str_converters import to_camel_case

Resolver = TypeVar("Resolver", bound=Callable[..., Any])

LONG_MUTATIONS: set[str] = set()


def takes_long(resolver: Resolver) -> Resolver:
    LONG_MUTATIONS.add(to_camel_case(resolver.__name__))
    return resolver
