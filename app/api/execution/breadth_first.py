"""Runs a compiled selection breadth first: all that is at hand, then one wait for all that is not.

So the keys of a whole level of the reply are read together, however many objects it has.
"""

import asyncio
from collections.abc import Iterator
from time import perf_counter
from types import CoroutineType
from typing import Any, NamedTuple

import graphql as gql
from graphql.execution.values import VariableValues
from graphql.pyutils import Path
from strawberry.utils.await_maybe import await_maybe

from app.api.context import Context
from app.api.execution.compiler import compile_value
from app.api.execution.loader import Loading, only_task
from app.api.execution.plans import Complete, LeaveToStock, Step, leave_to_stock

Waiting = tuple[Step, dict[str, Any], Any]  # a field, the object that lacks it, and its value

_NARROW_LEVEL = 8
_STRETCH_SECONDS = 0.005


class _Failure(NamedTuple):
    """Stands in the reply for a field's error, so that no path is worked out for other fields."""

    step: Step
    error: Exception


class Run:
    """One run of a selection. To resolvers, which use only `context`, it is also their `Info`."""

    __slots__ = ("_has_failures", "_is_alone", "context", "variables", "waiting")

    def __init__(self, context: Context, variables: VariableValues, *, is_alone: bool) -> None:
        self.context, self.variables = context, variables
        self.waiting: list[Waiting] = []
        self._is_alone = is_alone  # No other part of the request runs meanwhile.
        self._has_failures = False

    async def reply(self, complete: Complete, source: Any) -> dict[str, Any]:
        try:
            reply: dict[str, Any] = complete(source, self)
            while level := self.waiting:
                self.waiting = []
                values, began = await self._settled(level), perf_counter()
                for (step, holder, _), value in zip(level, values, strict=True):
                    if len(level) > _NARROW_LEVEL and perf_counter() - began > _STRETCH_SECONDS:
                        await asyncio.sleep(0.001)  # Other requests get several rounds in it.
                        began = perf_counter()
                    if isinstance(value, Exception):
                        holder[step.key] = self.failed(step, value)
                    else:
                        step.complete = step.complete or compile_value(step)
                        holder[step.key] = step.complete(value, self)
        except Exception as error:  # The stock executor will meet it too, and can report it.
            for _, _, value in self.waiting:
                if type(value) is CoroutineType:
                    value.close()
            leave_to_stock(error)
        return reply

    def take_errors(self, reply: Any, path: Path | None) -> list[tuple[gql.GraphQLError, Path]]:
        """Leaves null in the place of each."""
        return list(_take_errors(reply, path)) if self._has_failures else []

    def failed(self, step: Step, error: Exception) -> _Failure:
        if isinstance(error, LeaveToStock) or gql.is_non_null_type(step.definition.type):
            leave_to_stock(error)  # The error must climb past its own field.
        self._has_failures = True
        return _Failure(step, error)

    async def resolve(self, step: Step, source: Any) -> Any:
        """For a field that takes own ids, or has a guard that waits for the database."""
        arguments = step.arguments(self.variables) if step.arguments else {}
        if step.own_ids:
            await step.own_ids.translate(self.context, arguments)
        for guard in step.guards:
            if await await_maybe(guard.has_permission(source, self, **arguments)) is not True:
                guard.on_unauthorized()
        if step.takes_info:
            arguments["info"] = self
        value = step.resolve(source, **arguments)
        return await value if type(value) in _AWAITABLE else value

    async def _settled(self, level: list[Waiting]) -> list[Any]:
        """The result or the error of each. Tasks are spent only where two waits must overlap."""
        values = [each[2] for each in level]
        batches = {each[0] for each in values if type(each) is Loading}
        is_one_wait = len(batches) + list(map(type, values)).count(CoroutineType) <= 1
        if not is_one_wait:
            values = [asyncio.create_task(v) if type(v) is CoroutineType else v for v in values]
            for batch in batches:
                batch.start()
        before = only_task.set(asyncio.current_task() if is_one_wait and self._is_alone else None)
        results = []
        try:
            for each in values:
                try:
                    results.append(await each if type(each) in _AWAITABLE else each)
                except Exception as error:
                    results.append(error)
        except asyncio.CancelledError:
            for each in values:
                if isinstance(each, asyncio.Task):
                    each.cancel()
            raise
        finally:
            only_task.reset(before)
        return results


_AWAITABLE = {Loading, CoroutineType, asyncio.Task}


def _take_errors(reply: Any, path: Path | None) -> Iterator[tuple[gql.GraphQLError, Path]]:
    for key, value in reply.items() if type(reply) is dict else enumerate(reply):
        if type(value) is _Failure:
            at, reply[key] = Path(path, key, value.step.parent.name), None
            yield gql.located_error(value.error, value.step.nodes, at.as_list()), at
        elif type(value) is dict or type(value) is list:
            yield from _take_errors(value, Path(path, key, None))
