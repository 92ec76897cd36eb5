"""Runs an operation and gives its reply. Every error leaves with a code, and a fault masked."""

import logging
from collections.abc import Mapping
from inspect import isawaitable
from typing import Any

from graphql import ExecutionResult, GraphQLError
from graphql import execute as execute_document

from app.api.context import Context
from app.api.documents import Operation, RequestError, prepare
from app.api.schema import schema
from app.domain.callers import Caller
from app.domain.errors import ErrorCode, Refusal
from app.services import Services

log = logging.getLogger(__name__)

Reply = dict[str, Any]


async def execute(
    services: Services, caller: Caller, query: str, variables: Mapping[str, Any] | None = None
) -> Reply:
    try:
        return await run(Context(services, caller), prepare(query, None), variables)
    except RequestError as refused:
        return error_reply(refused)


async def run(context: Context, operation: Operation, variables: Mapping[str, Any] | None) -> Reply:
    result = execute_document(
        schema._schema,
        operation.document,
        context_value=context,
        variable_values=dict(variables or {}),
        operation_name=operation.name,
        executor_class=schema.execution_context_class,
    )
    return reply_of(await result if isawaitable(result) else result)


def reply_of(result: ExecutionResult) -> Reply:
    if not result.errors:
        return {"data": result.data}
    if result.data is None and not any(error.path for error in result.errors):
        raise RequestError(*result.errors)  # Nothing ran: the variables don't fit.
    return {"data": result.data, "errors": [format_error(error) for error in result.errors]}


def error_reply(error: Exception) -> Reply:
    """The reply when nothing ran, which has no `data`."""
    if isinstance(error, RequestError):
        return {"errors": [_coded(each, ErrorCode.INVALID_INPUT) for each in error.errors]}
    return {"errors": [format_error(GraphQLError(str(error), original_error=error))]}


def format_error(error: GraphQLError) -> Reply:
    cause = error.original_error
    if cause is None or isinstance(cause, GraphQLError):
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
    return {**error.formatted, "extensions": {"code": code.value}}
