"""One attempt: a signed POST, bounded in time and in the bytes that it reads."""

import asyncio
import socket
import ssl
import time
from base64 import b64encode
from contextlib import aclosing, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from functools import cached_property
from typing import Any

import httpx
import orjson

from app import __version__
from app.db.sql import Row
from app.domain.ids import Kind
from app.domain.webhooks import signed_headers
from app.settings.tls import trusted_authorities

TIMEOUT_SECONDS = 15
# A reply's body means nothing. Reading a short one lets the connection be used again.
_BODY_BYTES = 16 * 1024
_BODY_SECONDS = 0.5

_CAUSES: dict[type[BaseException], str] = {
    socket.gaierror: "The host name was not found.",
    ssl.SSLCertVerificationError: "The TLS certificate is not trusted.",
    ssl.SSLError: "The TLS handshake failed.",
    httpx.ConnectError: "No connection could be made.",
    httpx.TransportError: "The connection ended without an HTTP reply.",
}


@dataclass
class Attempt:
    event: Row
    started_at: datetime
    milliseconds: int = 0
    status: int | None = None
    error: str | None = None
    retry_after: float = 0


class Sender:
    """Uses httpx's transport alone. Its client would keep cookies, and log each URL."""

    @cached_property
    def _transport(self) -> httpx.AsyncHTTPTransport:
        # With a limit on connections, hanging endpoints could take them all.
        return httpx.AsyncHTTPTransport(
            verify=trusted_authorities(), limits=httpx.Limits(max_connections=None)
        )

    async def close(self) -> None:
        if transport := vars(self).pop("_transport", None):
            await transport.aclose()

    async def send(self, url: str, secrets: list[str], event: Row) -> Attempt:
        attempt, started = Attempt(event, datetime.now(UTC)), time.monotonic()
        try:
            async with asyncio.timeout(TIMEOUT_SECONDS):
                response = await self._transport.handle_async_request(_request(url, secrets, event))
        except TimeoutError:
            attempt.error = f"No reply within {TIMEOUT_SECONDS} seconds."
        except Exception as error:
            attempt.error = _in_words(error)
        else:
            await _discard_body(response)
            attempt.status = response.status_code
            if not response.is_success:
                note = " Redirects are not followed." if response.is_redirect else ""
                attempt.error = f"It answered {response.status_code}.{note}"
                attempt.retry_after = _seconds_in(response.headers.get("retry-after", ""))
        attempt.milliseconds = round(1000 * (time.monotonic() - started))
        return attempt


def _request(url: str, secrets: list[str], event: Row) -> httpx.Request:
    body = orjson.dumps(
        {"type": event["type"], "timestamp": event["created_at"], "data": event["data"]}
    )
    headers = {"content-type": "application/json", "user-agent": f"Roster/{__version__}"}
    headers |= signed_headers(secrets, Kind.AUDIT_EVENT.format(event["id"]), int(time.time()), body)
    target = httpx.URL(url)
    if target.userinfo:
        login = f"{target.username}:{target.password}".encode()
        headers["authorization"] = f"Basic {b64encode(login).decode()}"
    return httpx.Request("POST", target, headers=headers, content=body)


async def _discard_body(response: httpx.Response) -> None:
    chunks: Any = response.aiter_raw()
    with suppress(TimeoutError, httpx.HTTPError, OSError):
        async with aclosing(response), aclosing(chunks), asyncio.timeout(_BODY_SECONDS):
            async for _ in chunks:
                if response.num_bytes_downloaded > _BODY_BYTES:
                    break


def _seconds_in(retry_after: str) -> float:
    """The header holds a number of seconds, or a date."""
    with suppress(ValueError, OverflowError):
        if retry_after.isdecimal():
            return float(retry_after)
        return parsedate_to_datetime(retry_after).timestamp() - time.time()
    return 0


def _in_words(error: BaseException) -> str:
    """Never the error's own message, which can quote the URL or the reply."""
    chain = [error]
    while (cause := chain[-1].__cause__ or chain[-1].__context__) and cause not in chain:
        chain.append(cause)
    for kind, words in _CAUSES.items():
        if any(isinstance(each, kind) for each in chain):
            return words
    return f"The request failed with {type(error).__name__}."
