"""Reads requests' bodies, of which a process holds only so many large ones at once."""

import asyncio
from collections import Counter
from collections.abc import Awaitable, Callable
from typing import Any
from uuid import UUID

from starlette.requests import Request

from app.domain.callers import Caller, DirectoryCaller, Service
from app.domain.errors import ErrorCode, Refusal, invalid, too_large
from app.web.callers import caller_of
from app.web.headers import header
from app.web.responses import parse_object

SMALL_BYTES = 64 * 1024  # These are never turned away.
BODIES_AT_ONCE = 8  # of the largest size, or more that are smaller
BODIES_PER_CALLER = 2  # Those without a credential count as one. The host's keys may take all.

_held = Counter[UUID | None]()  # bytes, by caller


async def read_object(request: Request) -> dict[str, Any]:
    return parse_object(await read_body(request), "body")


async def read_body(
    request: Request, identify: Callable[[Request], Awaitable[Caller]] = caller_of
) -> bytearray:
    """No more of it is read than the limit."""
    limit = request.scope["app"].state["services"].settings.max_body_bytes
    length = header(request, b"content-length")
    declared = int(length) if length.isdecimal() else 0
    body, receive, room, caller = bytearray(), request.receive, 0, None
    while (size := max(declared, len(body))) <= limit:
        if size > max(room, SMALL_BYTES):  # Again and again, if the length is not declared.
            # While there is plenty of room, it isn't worth a statement to ask whose it is.
            if caller is None and _held[None] + size - room > limit:
                caller = await identify(request)
            _take_room(caller, size - room, limit)
            room = size
        message = await receive()
        if message["type"] == "http.disconnect":
            raise invalid("The body was cut off.")
        body += message.get("body", b"")
        if len(body) <= limit and not message.get("more_body"):
            return body
    raise too_large("large a body, in bytes", limit, "max_body_bytes")


def _take_room(caller: Caller, size: int, largest: int) -> None:
    """Until the request is answered, since what is parsed from the body lives that long."""
    is_host = isinstance(caller, Service) and not isinstance(caller, DirectoryCaller)
    holder, own = caller.id if caller else None, BODIES_AT_ONCE if is_host else BODIES_PER_CALLER
    if _held.total() + size > BODIES_AT_ONCE * largest or _held[holder] + size > own * largest:
        raise Refusal(ErrorCode.UNAVAILABLE, "Too many large requests at once. Try again shortly.")

    def give_back(_: object) -> None:
        _held[holder] -= size
        if not _held[holder]:
            del _held[holder]

    request_task = asyncio.current_task()
    assert request_task
    _held[holder] += size
    request_task.add_done_callback(give_back)
