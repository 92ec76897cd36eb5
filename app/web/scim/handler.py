"""Hands a request to the library. One that writes runs in a transaction, as any action does."""

from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial
from http import HTTPStatus
from typing import Any

import orjson
from scim2_models import (
    InvalidSyntaxException,
    PatchOp,
    Resource,
    ResourceType,
    ResponseParameters,
    SCIMException,
    SearchRequest,
)
from scim2_server.conditions import Conditions
from scim2_server.handler import AsyncScimHandler
from scim2_server.requests import ScimRequest
from scim2_server.responses import ScimResponse
from scim2_server.routing import Operation
from scim2_server.service import ScimService
from scim2_server.storage import SearchPage
from starlette.requests import Request
from starlette.responses import Response

from app.actions.directories.requests import note_error
from app.actions.transaction import transact
from app.actions.transaction.change import Change
from app.domain.callers import DirectoryCaller
from app.domain.directories import MAX_RECORD_BYTES, SCIM_PATH
from app.domain.errors import Refusal, too_large
from app.domain.ids import Kind
from app.domain.outcomes import Outcome
from app.reads.directories import Records
from app.services import Services
from app.threads import compute
from app.web.responses import JsonResponse, parse_object
from app.web.scim import bodies, dialects, filters
from app.web.scim.models import PROVIDER
from app.web.scim.replies import MEDIA_TYPE, Failure
from app.web.scim.storage import Storage

Serve = Callable[[Services, DirectoryCaller, Request, bytes], Awaitable[Response]]

MAX_BYTES_BESIDE_MEMBERS = 2 * MAX_RECORD_BYTES
MAX_MEMBERS_AFTER_PATCH = 100

_QUICK_BYTES = 3000
_ROWS_PER_OPERATION = 200  # The library takes about as long for one as a write does for so many.
_AS_JSON = {"Content-Type": MEDIA_TYPE}
_DEACTIVATION = orjson.dumps(
    {
        "schemas": [PatchOp.__schema__],
        "Operations": [{"op": "replace", "path": "active", "value": False}],
    }
)
_MAX_START_INDEX = 2**31
_WITH_RESOURCE = (Operation.create, Operation.replace, Operation.patch)


class _Service(ScimService):
    def publish(self, base_url: str, resource: Resource[Any]) -> Resource[Any]:
        """The storage has made its addresses whole already, which spares a copy and a search."""
        return resource

    def read_search(
        self, resource_types: list[ResourceType], payload: Any
    ) -> tuple[SearchRequest[Any], Any]:
        for name, value in payload.items() if isinstance(payload, dict) else ():
            if name.lower() in ("filter", "attributes", "excludedattributes"):
                filters.check_size(str(value))
            if name.lower() == "filter" and isinstance(value, str):
                payload = {**payload, name: dialects.standard_filter(value)}
        search, position = super().read_search(resource_types, payload)
        search.start_index = min(search.start_index or 1, _MAX_START_INDEX)
        return search, position

    def read_response_parameters(
        self, resource_type: ResourceType, query: Any
    ) -> ResponseParameters[Any]:
        for name in ("attributes", "excludedAttributes"):
            filters.check_size(query.get(name))
        return super().read_response_parameters(resource_type, query)

    def patch_response(
        self, base_url: str, resource: Resource[Any], response_parameters: ResponseParameters[Any]
    ) -> ScimResponse:
        """With the resource, which Okta reads, where the library would give 204."""
        return self.replacement_response(base_url, resource, response_parameters)


class _Handler(AsyncScimHandler):
    """Stores also what looks unchanged: members aren't in it, and people may have intervened."""

    async def replace_resource(
        self,
        resource_type: ResourceType,
        current: Resource[Any],
        replacement: Resource[Any],
        conditions: Conditions,
    ) -> Resource[Any]:
        self.service.apply_replacement(current, replacement, conditions)
        if getattr(replacement, "active", False) is None:  # Silence neither admits nor removes.
            replacement["active"] = current["active"]
        return await self.storage.update(resource_type, replacement)

    async def patch_resource(
        self,
        resource_type: ResourceType,
        resource_id: str,
        patch_op: "PatchOp[Any]",
        conditions: Conditions,
    ) -> Resource[Any]:
        resource = await self.storage.get(resource_type, resource_id)
        self.service.apply_patch(resource, patch_op, conditions)
        return await self.storage.update(resource_type, resource)


_SERVICE = _Service(PROVIDER)


async def serve(
    services: Services, caller: DirectoryCaller, request: Request, body: bytes
) -> Response:
    base_url = services.settings.public_url + SCIM_PATH
    path, query = "/" + request.path_params.get("path", ""), dict(request.query_params)
    asked = ScimRequest(request.method, base_url, path, query, request.headers, body)
    prepared = bodies.Prepared()
    try:
        reply = await _answer(services, caller, asked, prepared)
    except (SCIMException, Refusal) as error:
        failure = Failure.of(error) if isinstance(error, Refusal) else _failure(error)
        is_update = request.method != "POST" and failure.status in (400, 409, 413)
        if not (is_update and prepared.active is False):
            raise failure from None
        reply = await _only_deactivate(services, caller, asked, failure)
    if reply.body is None:
        return Response(status_code=reply.status, media_type=MEDIA_TYPE)
    del reply.headers["Content-Type"]
    return JsonResponse(reply.body, reply.status, MEDIA_TYPE, reply.headers, gzip_for=request)


async def _only_deactivate(
    services: Services, caller: DirectoryCaller, asked: ScimRequest, failure: Failure
) -> ScimResponse:
    """A leaver must lose access, whatever else is wrong. Only the last owner is refused here."""
    plain = ScimRequest("PATCH", asked.base_url, asked.path, {}, _AS_JSON, _DEACTIVATION)
    reply = await _answer(services, caller, plain, bodies.Prepared())
    done = f"{asked.method} {asked.path} only deactivated the person."
    await note_error(services.db, caller, f"{done} The rest was refused: {failure.summary}")
    return reply


async def _answer(
    services: Services, caller: DirectoryCaller, asked: ScimRequest, prepared: bodies.Prepared
) -> ScimResponse:
    operation = _SERVICE.match(asked).operation
    if operation in _WITH_RESOURCE:
        if len(asked.body) > _QUICK_BYTES:
            await compute(partial(_prepare, asked, prepared))
        else:
            _prepare(asked, prepared)
    if len(asked.body) > MAX_BYTES_BESIDE_MEMBERS:
        raise too_large("large a body, in bytes and without members", MAX_BYTES_BESIDE_MEMBERS)
    if operation not in (*_WITH_RESOURCE, Operation.delete):
        return await _handle(Storage(services.db, caller, asked.base_url, prepared), asked)
    replies = []

    async def work(change: Change) -> Outcome:
        change.store.count(_ROWS_PER_OPERATION * asked.body.lower().count(b'"op":'))
        storage = Storage(change.sql, caller, asked.base_url, prepared, change)
        replies.append(await _handle(storage, asked))
        return Outcome()

    for error in (await transact(services, caller, work)).errors:
        raise Refusal(error.code, error.message)
    return replies[-1]


def _prepare(asked: ScimRequest, prepared: bodies.Prepared) -> None:
    """Puts the body into the standard's form, and takes a group's members out of it."""
    target = _SERVICE.match(asked)
    of_group = not target.me and _SERVICE.resource_type_at(target.endpoint or "").name == "Group"
    _SERVICE.ensure_json(asked.header("Content-Type"))
    try:
        is_patch = target.operation is Operation.patch
        prepared.active = None if of_group else dialects.active_in(asked.body, is_patch=is_patch)
        body = parse_object(bytearray(asked.body), "body")
        dialects.standardize(body, is_patch=is_patch, of_group=of_group)
        if is_patch:
            prepared.members = bodies.prepare_patch(body, of_group=of_group)
        elif of_group:
            prepared.members = bodies.take_members(body)
        asked.body = orjson.dumps(body)
    except orjson.JSONEncodeError:
        raise InvalidSyntaxException(detail="The body nests too deeply.") from None
    except Refusal as refusal:
        if refusal.is_user_error:
            raise InvalidSyntaxException(detail=refusal.message) from None
        raise


async def _handle(storage: Storage, asked: ScimRequest) -> ScimResponse:
    reply = await _Handler(_SERVICE, storage).handle(asked)
    # Changing one member must not cost a list of all. SCIM allows 204 if no attribute is named.
    is_brief = asked.method == "PATCH" and not {"attributes", "excludedAttributes"} & {*asked.query}
    limit = MAX_MEMBERS_AFTER_PATCH + 1 if is_brief else None
    for resource in reply.body.get("Resources", [reply.body]) if reply.body else ():
        if resource.get("members"):
            await _fill_in_members(storage.records, asked.base_url, resource, limit)
            if len(resource["members"]) == limit:
                return ScimResponse(HTTPStatus.NO_CONTENT)
    return reply


async def _fill_in_members(
    records: Records, base_url: str, group: dict[str, Any], limit: int | None
) -> None:
    """Each gets the attributes that the library left to the stand-in."""
    prefixes = {"value": "", "$ref": f"{base_url}/Users/"}
    shown = [(name, prefixes[name]) for name in group["members"][0]]
    ids = map(
        Kind.DIRECTORY_USER.format, await records.members(Kind.TEAM.parse(group["id"]), limit)
    )
    group["members"] = [{name: prefix + each for name, prefix in shown} for each in ids]


def _failure(error: SCIMException) -> Failure:
    """The library's own detail may quote what was sent. That of the error's kind does not."""
    summary = f"{type(error)().detail}." + (f" ({error.scim_type})" if error.scim_type else "")
    headers = _SERVICE.error_response(error).headers
    del headers["Content-Type"]
    return Failure(error.status, error.scim_type or None, error.detail, summary, headers)


def _warm_up() -> None:
    """The library builds classes and parsers at their first use. Here that is in a thread."""
    with PROVIDER:
        _SERVICE.schemas("", {})
        for resource_type in PROVIDER.resource_types:
            _SERVICE.read_response_parameters(resource_type, {"attributes": "id"})
            search, _ = _SERVICE.read_search([resource_type], {"filter": 'id eq ""'})
            with suppress(SCIMException):
                _SERVICE.read_patch(resource_type, b"{}", None)
        _SERVICE.search_response("", [], SearchPage(0, []), search)


_warm_up()
