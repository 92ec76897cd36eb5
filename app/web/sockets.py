"""GraphQL over WebSocket. Strawberry speaks the protocol; operations run as they do over HTTP.

The protocol is graphql-transport-ws. The older one, graphql-ws, is translated to and from it.
"""

import asyncio
from collections.abc import AsyncGenerator
from contextlib import aclosing, suppress
from datetime import timedelta
from functools import partial
from typing import Any

import orjson
from starlette.requests import Request
from starlette.responses import Response
from starlette.websockets import WebSocket, WebSocketDisconnect
from strawberry.asgi import GraphQL
from strawberry.http.exceptions import WebSocketDisconnected
from strawberry.subscriptions import GRAPHQL_TRANSPORT_WS_PROTOCOL, GRAPHQL_WS_PROTOCOL
from strawberry.subscriptions.protocols.graphql_transport_ws.handlers import (
    BaseGraphQLTransportWSHandler,
    Operation,
)
from strawberry.subscriptions.protocols.graphql_transport_ws.types import (
    ConnectionInitMessage,
    Message,
    SubscribeMessage,
)

from app.api.context import Context
from app.api.execution.documents import RequestError
from app.api.execution.limits import parse_json
from app.api.execution.operations import Reply, as_refusal, error_reply, replies
from app.api.schema import schema
from app.domain.callers import Caller, Person
from app.domain.errors import ErrorCode, Refusal, too_large
from app.domain.ids import Kind
from app.web.callers import ACTING_FOR, Credential, identify, until_refused
from app.web.parameters import SEND_THE_TEXT, PersistedQueryNotFound, prepare

SEND_SECONDS = 30
LINGER_SECONDS = 2  # Before an idle socket closes, for a client that is just sending on it.
KEEP_ALIVE_SECONDS = 10  # Clients of the older protocol hang up after 30 without one.

# The graphql-ws client connects again after either, with its connectionParams made anew.
_CLOSE_CODES = {ErrorCode.UNAUTHENTICATED: 4403, ErrorCode.UNAVAILABLE: 1013}


class _Handler(BaseGraphQLTransportWSHandler[WebSocket, None]):
    _credential = Credential(None)
    _watching: asyncio.Task[None] | None = None

    async def handle(self) -> None:
        self._sending = asyncio.Lock()
        with suppress(TimeoutError):
            async with asyncio.timeout(None) as self._lifetime:
                await super().handle()

    async def handle_message(self, message: Message) -> None:
        async with self._sending:
            pass  # Take no more work from a client that is behind with its replies.
        if _is_well_formed(message):
            await super().handle_message(message)
        else:
            await self.handle_invalid_message("Not a message of this subprotocol")

    async def handle_invalid_message(self, error_message: str) -> None:
        await super().handle_invalid_message(error_message.encode()[:100].decode(errors="ignore"))

    async def handle_connection_init(self, message: ConnectionInitMessage) -> None:
        payload = message.get("payload") or {}
        if not self.connection_init_received:
            self._credential = _credential(self.context, payload)
        try:
            caller = await identify(self.context.app.state.services, self._credential)
        except Exception as error:
            await self._close(as_refusal(error))
        else:
            if isinstance(caller, Person) and caller.key:
                # An own id can pass to someone else while the socket is open.
                self._credential = self._credential._replace(acting_for=Kind.USER.format(caller.id))
            await super().handle_connection_init({"type": "connection_init", "payload": payload})
            if caller and not self._watching:
                self._watching = asyncio.create_task(self._close_with_credential(caller))

    async def shutdown(self) -> None:
        if self._watching:
            self._watching.cancel()
        await super().shutdown()

    async def _close_with_credential(self, caller: Caller) -> None:
        """For an idle socket. A subscription notices by itself, and a mutation answers first."""
        refusal = await until_refused(self.context.app.state.services, self._credential, caller)
        while True:
            await asyncio.sleep(LINGER_SECONDS)
            if not self.operations:
                return await self._close(refusal)

    async def handle_subscribe(self, message: SubscribeMessage) -> None:
        limit = self.context.app.state.services.settings.max_subscriptions
        if len(self.operations) >= limit and message["id"] not in self.operations:
            errors = error_reply(too_large("many subscriptions", limit, "max_subscriptions"))
            await self.send_message(
                {"id": message["id"], "type": "error", "payload": errors["errors"]}
            )
        else:
            # Strawberry insists on a query and drops the extensions, so the whole request
            # travels in place of the variables.
            whole: Any = {"query": "", "variables": message["payload"]}
            await super().handle_subscribe({**message, "payload": whole})

    async def run_operation(self, operation: Operation[WebSocket, None]) -> None:
        async def send(kind: str, **payload: object) -> None:
            message: Any = {"id": operation.id, "type": kind, **payload}
            await operation.send_operation_message(message)

        try:
            async with aclosing(await self._replies(operation)) as stream:
                async for reply in stream:
                    await send("next", payload=reply)
        except PersistedQueryNotFound:
            await send("next", payload=SEND_THE_TEXT)  # Clients look for it in a result.
            await send("complete")
        except RequestError as error:
            await send("error", payload=error_reply(error)["errors"])
        except Exception as error:
            refusal = as_refusal(error)
            if refusal.code in _CLOSE_CODES:
                await self._close(refusal)
            else:
                await send("error", payload=error_reply(refusal)["errors"])
        else:
            await send("complete")

    async def send_message(self, message: Message) -> None:
        """A reader that has stopped reading is dropped; one that has gone is no fault."""
        try:
            async with asyncio.timeout(SEND_SECONDS), self._sending:
                await super().send_message(message)
        except (TimeoutError, WebSocketDisconnected, RuntimeError):
            self._drop()

    async def _replies(self, operation: Operation[WebSocket, None]) -> AsyncGenerator[Reply, None]:
        state, client = self.context.app.state, self.context.client
        prepared, variables = prepare(state.documents, operation.variables or {})
        who = partial(identify, state.services, self._credential)
        context = Context(state.services, await who(), client.host if client else None, who)
        return replies(context, prepared, variables)

    async def _close(self, refusal: Refusal) -> None:
        try:
            async with asyncio.timeout(SEND_SECONDS):
                otherwise = 4403 if refusal.code is ErrorCode.FORBIDDEN else 4500
                await self.websocket.close(_CLOSE_CODES.get(refusal.code, otherwise), refusal.code)
        except (TimeoutError, WebSocketDisconnect, RuntimeError):
            self._drop()

    def _drop(self) -> None:
        """End `handle`, and with it every operation. A close frame would only wait in line."""
        with suppress(RuntimeError):  # It has ended already.
            self._lifetime.reschedule(0)


class _OlderHandler(_Handler):
    """The protocol of subscriptions-transport-ws, which mostly has other names for the same."""

    _keeping_alive: asyncio.Task[None] | None = None

    def __init__(self, view: Any, keep_alive: bool, keep_alive_interval: float, **rest: Any):
        super().__init__(
            view, connection_init_wait_timeout=view.connection_init_wait_timeout, **rest
        )

    async def handle_message(self, message: Any) -> None:
        kind = message.get("type") if _is_well_formed(message) else None
        if kind == "connection_terminate":
            await self.websocket.close(1000, "")
            return
        if kind == "start":
            await self.cleanup_operation(message.get("id"))  # An id in use is taken over.
            message = {**message, "type": "subscribe"}
        elif kind == "stop":
            message = {**message, "type": "complete"}
        await super().handle_message(message)

    async def send_message(self, message: Any) -> None:
        if message["type"] == "next":
            message = {**message, "type": "data"}
        elif message["type"] == "error":
            message = {**message, "payload": message["payload"][0]}  # It has room for only one.
        await super().send_message(message)
        if message["type"] == "connection_ack":
            self._keeping_alive = asyncio.create_task(self._keep_alive())

    async def shutdown(self) -> None:
        if self._keeping_alive:
            self._keeping_alive.cancel()
        await super().shutdown()

    async def _keep_alive(self) -> None:
        while True:
            await self.send_message({"type": "ka"})
            await asyncio.sleep(KEEP_ALIVE_SECONDS)

    async def _close(self, refusal: Refusal) -> None:
        """These clients tell the app of this message, and seldom of a close code."""
        (error,) = error_reply(refusal)["errors"]
        await self.send_message({"type": "connection_error", "payload": error})
        await super()._close(refusal)


def _credential(socket: WebSocket, parameters: dict[str, object]) -> Credential:
    """A browser can't set a socket's headers, so the connection's parameters go first."""
    given = {name.lower(): value for name, value in parameters.items()}
    authorization, acting_for = Credential.of(socket)
    if given.get("authorization") is not None:
        authorization = str(given["authorization"])
    if ACTING_FOR in given:
        acting_for = str(given[ACTING_FOR] or "")
    return Credential(authorization, acting_for)


def _is_well_formed(message: object) -> bool:
    return (
        isinstance(message, dict)
        and isinstance(message.get("id", ""), str)
        and isinstance(message.get("payload"), dict | None)
        and (message.get("type") != "subscribe" or _names_document(message.get("payload") or {}))
    )


def _names_document(request: dict[str, object]) -> bool:
    return "query" in request or "extensions" in request


class GraphQLSocket(GraphQL[WebSocket, None]):
    graphql_transport_ws_handler_class = _Handler
    graphql_ws_handler_class = _OlderHandler  # type: ignore[assignment]

    def __init__(self, origins: list[str]) -> None:
        super().__init__(
            schema,
            subscription_protocols=[GRAPHQL_TRANSPORT_WS_PROTOCOL, GRAPHQL_WS_PROTOCOL],
            connection_init_wait_timeout=timedelta(seconds=10),
            max_subscriptions_per_connection=None,
        )
        self._origins = origins

    def is_websocket_origin_allowed(self, request: WebSocket, origin: str) -> bool:
        """As for HTTP. Strawberry asks only about origins other than the server's own."""
        return "*" in self._origins or origin in self._origins

    async def get_context(
        self, request: Request | WebSocket, response: Response | WebSocket
    ) -> WebSocket:
        assert isinstance(request, WebSocket)
        return request

    def decode_json(self, data: str | bytes) -> object:
        return parse_json(data)

    def encode_json(self, data: object) -> str:
        return orjson.dumps(data).decode()
