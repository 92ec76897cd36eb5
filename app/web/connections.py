"""Limits on a connection that uvicorn lacks: on what a client leaves unfinished, or unread."""

import asyncio
from functools import partial
from http import HTTPStatus
from typing import Any, ClassVar

import orjson
from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol
from uvicorn.protocols.websockets.websockets_sansio_impl import WebSocketsSansIOProtocol

from app.domain.errors import ErrorCode, Refusal, too_large
from app.settings import Settings
from app.web.bodies import BODIES_AT_ONCE, SMALL_BYTES

MAX_HEAD_BYTES = 128 * 1024  # the request line and the headers
TRY_AGAIN_LATER = 1013
_LOOKS = 5  # at each connection within the timeout, which costs less than a timer per request


def server_options(settings: Settings) -> dict[str, Any]:
    """For `uvicorn.Config`."""
    seconds = settings.request_timeout_seconds
    return {
        "http": partial(HttpProtocol, seconds),
        "ws": partial(SocketProtocol, seconds),
        "ws_max_size": settings.max_body_bytes,
    }


class _Watched(asyncio.Protocol):
    """Cuts off a client that takes nothing of what waits for it. Closing would wait for ever."""

    transport: asyncio.Transport
    loop: asyncio.AbstractEventLoop

    def __init__(self, timeout_seconds: float, **options: Any) -> None:
        super().__init__(**options)
        self._timeout_seconds = timeout_seconds
        self._unsent, self._stuck_looks = 0, 0

    def connection_made(self, transport: Any) -> None:
        super().connection_made(transport)
        self._look_later()

    def connection_lost(self, exc: Exception | None) -> None:
        self._timer.cancel()
        super().connection_lost(exc)

    def resume_writing(self) -> None:
        self._unsent = 0
        super().resume_writing()

    def _look_later(self) -> None:
        self._timer = self.loop.call_later(self._timeout_seconds / _LOOKS, self._look)

    def _look(self) -> None:
        before, self._unsent = self._unsent, self.transport.get_write_buffer_size()
        self._stuck_looks = self._stuck_looks + 1 if 0 < before <= self._unsent else 0
        if self._stuck_looks >= _LOOKS:
            self.transport.abort()
        self._look_later()


class HttpProtocol(_Watched, HttpToolsProtocol):
    _head_bytes = 0  # since the last part of a body, so that trailers count too
    _request_looks: int | None = 0  # since a request began to arrive; None between requests

    def data_received(self, data: bytes) -> None:
        if self._request_looks is None:
            self._request_looks = 0
        while len(data) > (room := MAX_HEAD_BYTES - self._head_bytes):
            self._head_bytes = MAX_HEAD_BYTES
            super().data_received(data[:room])
            if self._head_bytes == MAX_HEAD_BYTES:
                return self._refuse(431, too_large("large headers, in bytes", MAX_HEAD_BYTES))
            if self.transport.is_closing() or self not in self.connections:
                return None
            data = data[room:]
        self._head_bytes += len(data)
        return super().data_received(data)

    def on_headers_complete(self) -> None:
        self._head_bytes = 0
        super().on_headers_complete()

    def on_body(self, body: bytes) -> None:
        self._head_bytes = 0
        super().on_body(body)

    def on_message_complete(self) -> None:
        self._head_bytes, self._request_looks = 0, None
        super().on_message_complete()

    def handle_websocket_upgrade(self) -> None:
        self._timer.cancel()
        super().handle_websocket_upgrade()

    def _look(self) -> None:
        super()._look()
        is_being_answered = self.cycle and not (
            self.cycle.response_complete or self.cycle.more_body
        )
        if self._request_looks is None or is_being_answered or self.pipeline:
            return
        self._request_looks += 1
        if self._request_looks > _LOOKS:
            message = (
                f"The request did not arrive within {self._timeout_seconds:g} seconds "
                "(ROSTER_REQUEST_TIMEOUT_SECONDS)."
            )
            self._refuse(408, Refusal(ErrorCode.INVALID_INPUT, message))

    def _refuse(self, status: int, refusal: Refusal) -> None:
        is_replying = (
            self.cycle and self.cycle.response_started and not self.cycle.response_complete
        )
        if not (is_replying or self.transport.is_closing()):
            error = {"message": refusal.message, "extensions": {"code": refusal.code}}
            body = orjson.dumps({"errors": [error]})
            head = (
                f"HTTP/1.1 {status} {HTTPStatus(status).phrase}\r\nconnection: close\r\n"
                f"content-type: application/json\r\ncontent-length: {len(body)}\r\n\r\n"
            )
            self.transport.write(head.encode() + body)
        if self.cycle:
            self.cycle.disconnected = True  # so that the application sends no reply of its own
        self.transport.close()


class SocketProtocol(_Watched, WebSocketsSansIOProtocol):
    _unfinished: ClassVar[dict["SocketProtocol", int]] = {}  # bytes of large messages, by socket

    def data_received(self, data: bytes) -> None:
        super().data_received(data)
        self._unfinished.pop(self, None)
        size = len(self.conn.reader.buffer) + (self.conn.current_size or 0)
        if size > SMALL_BYTES and not self.transport.is_closing():
            self._unfinished[self] = size
            if sum(self._unfinished.values()) > BODIES_AT_ONCE * self.config.ws_max_size:
                self.conn.fail(TRY_AGAIN_LATER, "Too many large messages at once")
                self.handle_parser_exception()

    def connection_lost(self, exc: Exception | None) -> None:
        self._unfinished.pop(self, None)
        self.frames.clear()
        self.conn.reader.discard()  # Its memory would wait for the next garbage collection.
        super().connection_lost(exc)

    def keepalive_timeout(self) -> None:
        # uvicorn's code is 1011, after which a graphql-ws client that wakes up never connects
        # again. Only the first close frame is sent.
        self.conn.fail(TRY_AGAIN_LATER, "No answer to a ping")
        super().keepalive_timeout()
