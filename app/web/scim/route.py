"""The way in: the token, the body's size, and errors."""

import asyncio
import importlib
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route
from starlette.types import Receive, Scope, Send

from app.access.credentials.tokens import directory_of
from app.actions.directories.requests import note_error
from app.api.execution.operations import as_refusal
from app.domain.callers import DirectoryCaller
from app.domain.directories import SCIM_PATH
from app.domain.errors import Refusal, unauthenticated
from app.services import Services
from app.web.bodies import read_body
from app.web.callers import Credential, bearer_token
from app.web.scim.replies import Failure

if TYPE_CHECKING:
    from app.web.scim.handler import Serve


def routes() -> list[Route]:
    endpoint = _Endpoint()
    return [Route(SCIM_PATH, endpoint), Route(SCIM_PATH + "/{path:path}", endpoint)]


class _Endpoint:
    """An ASGI application, so that it gets every method and can refuse one in SCIM's form."""

    def __init__(self) -> None:
        self._serve: Serve | None = None
        self._loading = asyncio.Lock()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        response = await self._answer(Request(scope, receive))
        await response(scope, receive, send)

    async def _answer(self, request: Request) -> Response:
        services: Services = request.app.state.services
        caller = None
        try:
            caller = await _caller_of(services, request)
            body = bytes(await read_body(request, partial(_caller_of, services)))
            return await (await self._library())(services, caller, request, body)
        except Exception as error:
            failure = error if isinstance(error, Failure) else Failure.of(as_refusal(error))
        # Directories ask for what may not be there, and that is no fault.
        if caller and (request.method, failure.status) != ("GET", 404) and failure.status != 503:
            with suppress(Refusal):
                await note_error(services.db, caller, _described(request, failure))
        return failure.response()

    async def _library(self) -> "Serve":
        async with self._loading:
            if self._serve is None:
                # In a thread, so that other requests are answered meanwhile.
                module = await asyncio.to_thread(importlib.import_module, "app.web.scim.handler")
                self._serve = module.serve
            return self._serve


async def _caller_of(services: Services, request: Request) -> DirectoryCaller:
    authorization, acting_for = Credential.of(request)
    if acting_for is not None:
        raise unauthenticated("A directory can't send Roster-User.")
    return await directory_of(services.db, bearer_token(authorization or ""))


def _described(request: Request, failure: Failure) -> str:
    """The rest of the path is left out, since a client may put an address there."""
    endpoint = request.path_params.get("path", "").partition("/")[0]
    where = f" /{endpoint}" if endpoint in ("Users", "Groups") else ""
    return f"{request.method}{where} got {failure.status}: {failure.summary}"
