"""Gives each request an id, for its reply's header and its log lines. Every request pays for it."""

import re
from collections.abc import Awaitable
from contextvars import ContextVar
from random import getrandbits

from starlette.types import ASGIApp, Message, Receive, Scope, Send

# Never reset: a request has a task of its own, in which uvicorn may still log after the app ends.
request_id = ContextVar[bytes | None]("request_id", default=None)

_HEADER = b"x-request-id"
_is_sane = re.compile(rb"[\w.:=/+-]{1,128}").fullmatch
_WITH_HEADERS = {"http.response.start", "websocket.accept", "websocket.http.response.start"}


class WithRequestIds:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    def __call__(self, scope: Scope, receive: Receive, send: Send) -> Awaitable[None]:
        if scope["type"] == "lifespan":
            return self._app(scope, receive, send)
        for name, chosen in scope["headers"]:
            if name == _HEADER and _is_sane(chosen):
                break
        else:
            chosen = b"%016x" % getrandbits(64)
        request_id.set(chosen)

        # Quoted, or the annotation would be built anew for each request.
        def send_with_id(message: Message) -> "Awaitable[None]":
            if message["type"] in _WITH_HEADERS:
                message["headers"] = [*message.get("headers", ()), (_HEADER, chosen)]
            return send(message)

        return self._app(scope, receive, send_with_id)
