"""Finds an operation by its name, and joins its rules to those about callers."""

from functools import cache
from inspect import signature

from tests.oracle import callers
from tests.oracle.operations import (
    backend,
    custom_roles,
    directories,
    domains,
    invites,
    links,
    members,
    places,
    requests,
    teams,
)

_SUBJECTS = [backend, custom_roles, invites, members, places, requests, teams]
_SUBJECTS += [directories, domains, links]


@cache
def _operation(name):
    (found,) = {getattr(module, name) for module in _SUBJECTS if hasattr(module, name)}
    return found


@cache
def parameters(name):
    return list(signature(_operation(name)).parameters)[1:]


def judge(world, name, arguments):
    """The codes with which the call must be refused, and a function that makes its change."""
    own = {key: arguments[key] for key in parameters(name)}
    operation = _operation(name)(world, **own)
    refusals = next(operation) | custom_roles.unknown_here(**own)
    refusals = callers.verdict(world, name, arguments["manner"], own, refusals)

    def apply():
        try:
            next(operation)
        except StopIteration as finished:
            return finished.value
        raise AssertionError("an operation gives one verdict")

    return frozenset(refusals), apply
