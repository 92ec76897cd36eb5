"""/graphql, as the GraphQL over HTTP specification describes it."""

from typing import Any

from graphql import OperationType
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route
from starlette.types import ASGIApp, Receive, Scope, Send

from app.api.context import Context
from app.api.execution.documents import RequestError
from app.api.execution.operations import as_refusal, error_reply, run
from app.db.replicas import Marking
from app.domain.errors import invalid
from app.web import graphiql
from app.web.bodies import read_object
from app.web.callers import Credential, identify
from app.web.headers import header
from app.web.parameters import KINDS, SEND_THE_TEXT, PersistedQueryNotFound, prepare
from app.web.responses import JSON, JsonResponse, parse_object, sends_json, status_of

GRAPHQL_RESPONSE = "application/graphql-response+json"


async def graphql(request: Request) -> Response:
    accept = header(request, b"accept")
    is_post = request.method == "POST"
    if not is_post and not request.query_params and "text/html" in accept:
        return await graphiql.page(request)
    media_type = GRAPHQL_RESPONSE if GRAPHQL_RESPONSE in accept else JSON
    if is_post and not sends_json(request):
        return JsonResponse(error_reply(invalid(f"Send the body as {JSON}.")), 415, media_type)
    try:
        given = await read_object(request) if is_post else _from_query_string(request)
        return await _answer(request, given, media_type)
    except PersistedQueryNotFound:
        return JsonResponse(SEND_THE_TEXT)
    except RequestError as error:
        # Clients of the older media type look for errors only in a reply with status 200.
        return JsonResponse(error_reply(error), 200 if media_type == JSON else 400, media_type)
    except Exception as error:
        refusal = as_refusal(error)
        return JsonResponse(error_reply(refusal), status_of(refusal.code, 400), media_type)


async def _answer(request: Request, given: dict[str, Any], media_type: str) -> Response:
    scope = request.scope
    state, client = scope["app"].state, scope.get("client")
    services = state["services"]
    marking = Marking(services.replicas) if services.replicas else None
    caller = await identify(services, Credential.of(request), marking)
    operation, variables = prepare(state["documents"], given)
    if operation.type is OperationType.SUBSCRIPTION:
        raise RequestError.of(invalid("A subscription needs a WebSocket."))
    if operation.type is OperationType.MUTATION and request.method != "POST":
        reply = error_reply(invalid("A mutation must be sent with POST."))
        return JsonResponse(reply, 405, media_type, {"Allow": "POST"})
    context = Context(services, caller, client[0] if client else None)
    context.mark = marking.mark if marking else None
    reply = await run(context, operation, variables)
    return JsonResponse(reply, 200, media_type, gzip_for=request)


def _from_query_string(request: Request) -> dict[str, Any]:
    return {
        name: parse_object(text, name) if KINDS.get(name) is dict else text
        for name, text in request.query_params.items()
        if text not in ("", "null")
    }


ROUTE = Route("/graphql", graphql, methods=["GET", "POST"])


class PastTheRouter:
    """Nearly every request is a POST to this one route, which handles its own errors."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") == "POST" and scope["path"] == ROUTE.path:
            scope["route"] = ROUTE
            await (await graphql(Request(scope, receive)))(scope, receive, send)
        else:
            await self._app(scope, receive, send)
