"""Reading JSON from requests, and the HTTP statuses of refusals."""

import gzip
import re
from collections.abc import Awaitable, Callable, Mapping
from typing import Any

import orjson
from starlette.datastructures import MutableHeaders
from starlette.middleware import Middleware
from starlette.middleware.gzip import GZipMiddleware
from starlette.requests import Request
from starlette.responses import Response

from app.api.execution.limits import parse_json
from app.api.execution.operations import as_refusal
from app.domain.errors import ErrorCode, invalid
from app.web.headers import header

JSON = "application/json"
GZIP_FROM_BYTES = 1000
GZIP_LEVEL = 4
COMPRESSED = [Middleware(GZipMiddleware, minimum_size=GZIP_FROM_BYTES, compresslevel=GZIP_LEVEL)]
_TAKES_GZIP = re.compile(r"\bgzip\b(?!\s*;\s*q=0(?![.\d]*[1-9]))", re.IGNORECASE)

Endpoint = Callable[[Request], Awaitable[Response]]

_STATUSES = {
    ErrorCode.UNAUTHENTICATED: 401,
    ErrorCode.FORBIDDEN: 403,
    ErrorCode.NOT_FOUND: 404,
    ErrorCode.ALREADY_MEMBER: 409,
    ErrorCode.ALREADY_INVITED: 409,
    ErrorCode.TOO_LARGE: 413,
    ErrorCode.RATE_LIMITED: 429,
    ErrorCode.INTERNAL: 500,
    ErrorCode.UNAVAILABLE: 503,
}
_HEADERS = {401: [(b"www-authenticate", b"Bearer")], 503: [(b"retry-after", b"1")]}
_NO_STORE = (b"cache-control", b"no-store")


def status_of(code: ErrorCode, otherwise: int) -> int:
    return _STATUSES.get(code, otherwise)


class JsonResponse(Response):
    """Nearly every reply is one, so it skips Starlette's general way of working out headers."""

    def __init__(
        self,
        body: object,
        status: int = 200,
        media_type: str = JSON,
        headers: Mapping[str, str] | None = None,
        gzip_for: Request | None = None,
    ) -> None:
        self.status_code, self.background, content = status, None, orjson.dumps(body)
        self.raw_headers = raw = [_NO_STORE, *_HEADERS.get(status, ())]
        if headers:
            raw += MutableHeaders(headers).raw
        # Here, because the middleware would cost every small reply a twentieth of its time.
        if gzip_for is not None and len(content) >= GZIP_FROM_BYTES:
            raw.append((b"vary", b"Accept-Encoding"))
            if _TAKES_GZIP.search(header(gzip_for, b"accept-encoding")):
                content = gzip.compress(content, GZIP_LEVEL)
                raw.append((b"content-encoding", b"gzip"))
        raw.append((b"content-length", b"%d" % len(content)))
        raw.append((b"content-type", f"{media_type}; charset=utf-8".encode()))
        self.body = content


def refusing_in_json(endpoint: Endpoint) -> Endpoint:
    """For the routes beside GraphQL: a refusal becomes `{"error": {"code", "message"}}`."""

    async def answer(request: Request) -> Response:
        try:
            return await endpoint(request)
        except Exception as error:
            refusal = as_refusal(error)
            body = {"error": {"code": refusal.code, "message": refusal.message}}
            return JsonResponse(body, status_of(refusal.code, 422))

    return answer


def sends_json(request: Request) -> bool:
    return header(request, b"content-type").partition(";")[0].strip().lower() == JSON


def parse_object(text: str | bytearray, what: str) -> dict[str, Any]:
    try:
        value = parse_json(text)
    except orjson.JSONDecodeError as error:
        raise invalid(f"The {what} is not valid JSON: {error}") from None
    if not isinstance(value, dict):
        raise invalid(f"The {what} must be a JSON object.")
    return value
