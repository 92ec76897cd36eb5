"""POST /api/admin/members: `organizationMembersInvite` for scripts, one person at a time."""

from typing import Any

from starlette.requests import Request
from starlette.responses import Response

from app.actions.invites.send import InviteRow, invite_people
from app.actions.transaction import transact
from app.actions.transaction.batch import BatchOptions
from app.domain.callers import Service, limits_of, require_actor
from app.domain.errors import Refusal, forbidden, invalid, not_found
from app.domain.ids import Kind, PlaceId
from app.domain.permissions import OrganizationPermission
from app.reads import own_ids, places
from app.reads.reader import Reader
from app.web.bodies import read_object
from app.web.callers import caller_of
from app.web.responses import JsonResponse, refusing_in_json, sends_json

_FIELDS = ("email", "name", "organizationId")


@refusing_in_json
async def add_member(request: Request) -> Response:
    services = request.app.state.services
    caller = await caller_of(request)
    require_actor(caller)
    limits_of(caller).require("organizationMembersInvite")
    body, reader = await _body(request), Reader(services, caller)
    given = body.get("organizationId")
    if given is None:
        place = await _only_managed(reader)
    else:
        place = PlaceId.organization(await own_ids.roster_id(reader, given))
    organization = (await places.organizations(reader, [place.id])).get(place.id)
    if organization is None:
        raise not_found(place.noun)

    role = reader.model_of(organization).organization_roles.lowest.key
    rows = [InviteRow(role, email=body["email"], name=body.get("name"))]
    outcome = await transact(
        services, caller, lambda change: invite_people(change, place, rows, BatchOptions())
    )
    if error := (outcome.errors[0] if outcome.errors else outcome.rows[0].error):
        raise Refusal(error.code, error.message)
    row = outcome.rows[0]
    added = {
        "status": "invited" if row.item_id else "added",
        "organizationId": Kind.ORGANIZATION.format(place.id),
        "role": role,
        "userId": Kind.USER.format(row.user_id) if row.user_id else None,
        "inviteId": Kind.INVITE.format(row.item_id) if row.item_id else None,
    }
    return JsonResponse(added, 201)


async def _body(request: Request) -> dict[str, Any]:
    if not sends_json(request):
        raise invalid("Send the body as application/json.")
    body = await read_object(request)
    for name, value in body.items():
        if name not in _FIELDS:
            raise invalid(f"Unknown field {name[:50]!r}. The fields are {', '.join(_FIELDS)}.")
        if not isinstance(value, str | None):
            raise invalid(f"`{name}` must be a string.")
    if body.get("email") is None:
        raise invalid("`email` is missing.")
    return body


async def _only_managed(reader: Reader) -> PlaceId:
    if isinstance(reader.caller, Service):
        raise invalid("A service key must give `organizationId`.")
    managed = await places.organizations_allowing(reader, OrganizationPermission.MANAGE_MEMBERS)
    if not managed:
        raise forbidden(OrganizationPermission.MANAGE_MEMBERS)
    if len(managed) > 1:
        raise invalid("You manage several organizations: give `organizationId`.")
    return PlaceId(managed[0], is_project=False)
