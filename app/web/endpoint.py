"""/graphql, as the GraphQL over HTTP specification describes it."""

from typing import Any

from graphql import OperationType
from starlette.requests import Request
from starlette.responses import Response

from app.api.context import Context
from app.api.documents import RequestError, prepare
from app.api.execution import as_refusal, error_reply, run
from app.domain.errors import invalid
from app.web import graphiql
from app.web.callers import identify
from app.web.responses import JSON, json_response, parse_object, sends_json, status_of

GRAPHQL_RESPONSE = "application/graphql-response+json"

_PARAMETERS = {"query": str, "operationName": str, "variables": dict, "extensions": dict}


async def graphql(request: Request) -> Response:
    accept = request.headers.get("accept", "")
    is_post = request.method == "POST"
    if not is_post and not request.query_params and "text/html" in accept:
        return await graphiql.page(request)
    media_type = GRAPHQL_RESPONSE if GRAPHQL_RESPONSE in accept else JSON
    if is_post and not sends_json(request):
        return json_response(error_reply(invalid(f"Send the body as {JSON}.")), 415, media_type)
    try:
        return await _answer(request, media_type)
    except RequestError as error:
        # Clients of the older media type look for errors only in a reply with status 200.
        return json_response(error_reply(error), 200 if media_type == JSON else 400, media_type)
    except Exception as error:
        refusal = as_refusal(error)
        return json_response(error_reply(refusal), status_of(refusal.code, 400), media_type)


async def _answer(request: Request, media_type: str) -> Response:
    services = request.app.state.services
    parameters = await _parameters(request)
    caller = await identify(services, request.headers.get("authorization"))
    operation = prepare(parameters["query"], parameters.get("operationName") or None)
    if request.method != "POST" and operation.type is not OperationType.QUERY:
        reply = error_reply(invalid("Only a query can be sent with GET."))
        return json_response(reply, 405, media_type, {"Allow": "POST"})
    reply = await run(Context(services, caller), operation, parameters.get("variables"))
    return json_response(reply, 200, media_type)


async def _parameters(request: Request) -> dict[str, Any]:
    if request.method == "POST":
        given = parse_object(await request.body(), "body")
    else:
        given = {
            name: parse_object(text, name) if _PARAMETERS.get(name) is dict else text
            for name, text in request.query_params.items()
            if text not in ("", "null")
        }
    for name, kind in _PARAMETERS.items():
        if not isinstance(given.get(name), kind | None):
            raise invalid(f"`{name}` must be {'a string' if kind is str else 'an object'}.")
    if given.get("query") is None:
        raise invalid("`query` is missing.")
    return given
