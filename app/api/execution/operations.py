"""Runs an operation and gives its reply. Every error leaves with a code, and a fault masked."""

import logging
from collections.abc import AsyncGenerator, Iterator
from contextlib import aclosing
from inspect import isawaitable
from time import perf_counter
from typing import Any

from cachetools import LRUCache, cached
from graphql import ExecutionResult, GraphQLError, OperationType, subscribe
from graphql import execute as execute_document

from app.api.context import Context
from app.api.execution.documents import Documents, Operation, RequestError
from app.api.execution.executor import StockExecutor, run_again
from app.api.execution.observer import count_fallback, log_fallback, observer
from app.api.execution.plans import LeaveToStock
from app.api.execution.turns import COSTLY, turn_of
from app.api.schema import schema
from app.domain.callers import Caller, Service, user_id_of
from app.domain.errors import ErrorCode, Refusal, shortened
from app.services import Services
from app.settings import Settings
from app.threads import IMPORTS, run_in_thread

log = logging.getLogger(__name__)

Reply = dict[str, Any]


async def execute(
    services: Services, caller: Caller, query: str, variables: dict[str, Any] | None = None
) -> Reply:
    """For callers inside the process."""
    try:
        operation = _documents(services.settings).prepare(query, None, variables or {})
        return await run(Context(services, caller), operation, variables or {})
    except RequestError as refused:
        return error_reply(refused)


@cached(LRUCache(1), key=id)  # The result holds the settings, so no others can take their id.
def _documents(settings: Settings) -> Documents:
    return Documents(settings)


async def run(context: Context, operation: Operation, variables: dict[str, Any]) -> Reply:
    if operation.is_long and context.caller:

        async def work(services: Services) -> Reply:
            return await _run(
                Context(services, context.caller, context.client), operation, variables
            )

        return await run_in_thread(IMPORTS, context.services, work)
    if operation.type is not OperationType.QUERY:
        return await _run(context, operation, variables)
    if context.services.replicas:
        context.allow_standbys()
    # A key's requests are those of all the host's users, and how many it sends is up to the host.
    if isinstance(context.caller, Service) or operation.cost.given(variables) < COSTLY:
        return await _run(context, operation, variables)
    async with turn_of(user_id_of(context.caller) or context.client):
        return await _run(context, operation, variables)


async def _run(context: Context, operation: Operation, variables: dict[str, Any]) -> Reply:
    watching = observer.get()
    started = perf_counter() if watching else 0
    context.reader.field_names = operation.field_names
    may_plan = True
    try:
        again = await run_again(operation.plans(variables), context, variables)
    except LeaveToStock as left:
        log_fallback(left)
        count_fallback(left.reason)
        again, may_plan = None, False
    result = again or execute_document(**_arguments(context, operation, variables, may_plan))
    reply = reply_of(result if isinstance(result, ExecutionResult) else await result)
    context.forget()  # The executor is a cycle, and would hold the rows until the next collection.
    if watching:
        watching.ran(operation, perf_counter() - started)
        if operation.type is OperationType.MUTATION:
            for code in _payload_codes(reply["data"]):
                watching.refused(code)
    return reply


def _payload_codes(value: object) -> Iterator[ErrorCode]:
    """The codes in `userErrors` and in the errors of rows, as far as the client asked for them."""
    if isinstance(value, list):
        for each in value:
            yield from _payload_codes(each)
    elif isinstance(value, dict):
        for name, each in value.items():
            if name == "code" and isinstance(each, str) and each in ErrorCode.__members__:
                yield ErrorCode(each)
            else:
                yield from _payload_codes(each)


async def replies(
    context: Context, operation: Operation, variables: dict[str, Any]
) -> AsyncGenerator[Reply, None]:
    """One for a query or a mutation, and one per event for a subscription."""
    if operation.type is not OperationType.SUBSCRIPTION:
        yield await run(context, operation, variables)
        return
    started = subscribe(**_arguments(context, operation, variables))
    stream: Any = await started if isawaitable(started) else started
    if isinstance(stream, ExecutionResult):
        raise RequestError(*stream.errors or ())
    async with aclosing(stream):
        async for result in stream:
            yield reply_of(result)


def _arguments(
    context: Context, operation: Operation, variables: dict[str, Any], may_plan: bool = True
) -> dict[str, Any]:
    is_fast = may_plan and context.services.settings.fast_executor
    return {
        "schema": schema._schema,
        "document": operation.document,
        "context_value": context,
        "variable_values": variables,
        "operation_name": operation.name,
        "executor_class": schema.execution_context_class if is_fast else StockExecutor,
        "operation_extensions": {"plans": operation.plans(variables)},
    }


def reply_of(result: ExecutionResult) -> Reply:
    if not result.errors:
        return {"data": result.data}
    if result.data is None and not any(error.path for error in result.errors):
        raise RequestError(*result.errors)  # Nothing ran: the variables don't fit.
    errors = sorted(result.errors, key=lambda error: error.path or [])  # not by who was quicker
    return {"data": result.data, "errors": [format_error(error) for error in errors]}


def error_reply(error: RequestError | Refusal) -> Reply:
    """The reply when nothing ran, which has no `data`."""
    if isinstance(error, RequestError):
        return {"errors": [format_error(each) for each in error.errors]}
    return error_reply(RequestError.of(error))


def format_error(error: GraphQLError) -> Reply:
    cause = error.original_error
    is_in_request = error.path is None and not isinstance(cause, Refusal)
    if cause is None or is_in_request or isinstance(cause, GraphQLError):
        return _coded(error, ErrorCode.INVALID_INPUT)
    refusal = as_refusal(cause)
    return {**_coded(error, refusal.code), "message": refusal.message}


def as_refusal(error: BaseException) -> Refusal:
    """What a caller may know of an error. An unexpected one is logged and masked."""
    if isinstance(error, Refusal):
        return error
    log.error("Unexpected error", exc_info=error)
    return Refusal(ErrorCode.INTERNAL, "Something went wrong in Roster.")


def _coded(error: GraphQLError, code: ErrorCode) -> Reply:
    if watching := observer.get():
        watching.refused(code)
    return {
        **error.formatted,
        "message": shortened(error.message),
        "extensions": {"code": code.value},
    }
