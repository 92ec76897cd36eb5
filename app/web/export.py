"""Who can reach which project, as CSV for an access review.

It pages through the GraphQL API as the caller, so the same permission classes decide every cell,
and they decide again for each page.
"""

import csv
import io
from collections.abc import AsyncIterator, Iterable
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from starlette.requests import Request
from starlette.responses import Response, StreamingResponse

from app.api.context import Context
from app.api.execution.operations import run
from app.domain.callers import Scope, Service, require_person, require_scope
from app.domain.errors import ErrorCode, Refusal, not_found
from app.domain.formulas import guarded
from app.domain.ids import Kind
from app.domain.permissions import ProjectPermission
from app.web.callers import caller_of
from app.web.responses import refusing_in_json

HEADER = (
    "Project",
    "Name",
    "Email",
    "Role",
    "Source",
    "Added (UTC)",
    "Expires (UTC)",
    "Last active (UTC)",
    "Project visibility",
    "User ID",
    "Custom role",
    "Source team",
)
_PAGE = "first: 200, after: $after"
_PERSON = "user { id name } email role addedAt expiresAt lastActiveAt"

Node = dict[str, Any]


@dataclass(frozen=True)
class _List:
    noun: str
    field: str
    selection: str
    of_place: str = ""

    @property
    def query(self) -> str:
        declared, by_role = (
            ("$role: String", "role: $role") if self.field == "members" else ("", "")
        )
        return f"""query ($id: ID!, $after: String {declared}) {{ place: {self.noun}(id: $id) {{
            name {self.of_place}
            page: {self.field}({_PAGE} {by_role}) {{
                nodes {{ {self.selection} }} pageInfo {{ hasNextPage endCursor }} }} }} }}"""


_SOURCES = "sources { kind effective customRole { name } team { name } }"
_PROJECT_MEMBERS = _List("project", "members", f"{_PERSON} {_SOURCES}", "visibility")
_ORGANIZATION_MEMBERS = _List("organization", "members", _PERSON)
_LADDERS = _List(
    "organization",
    "members",
    "role",
    "roleModel { organizationRoles { key } projectRoles { key } }",
)
_PROJECTS = _List("organization", "projects", "id viewerAccess { permissions }")


@refusing_in_json
async def of_project(request: Request) -> Response:
    project_id, role = request.path_params["id"], request.query_params.get("role")
    return await _download(_member_rows(request, _PROJECT_MEMBERS, project_id, role))


@refusing_in_json
async def of_organization(request: Request) -> Response:
    role = request.query_params.get("role")

    async def chunks(organization_id: str) -> AsyncIterator[str]:
        in_organization, on_projects = await _where_held(request, organization_id, role)
        if in_organization:
            async for chunk in _member_rows(request, _ORGANIZATION_MEMBERS, organization_id, role):
                yield chunk
        if not on_projects:
            return
        async for place in _pages(request, _PROJECTS, organization_id):
            for project in place["page"]["nodes"]:
                if ProjectPermission.VIEW_MEMBERS in project["viewerAccess"]["permissions"]:
                    async for chunk in _member_rows(request, _PROJECT_MEMBERS, project["id"], role):
                        yield chunk

    return await _download(chunks(request.path_params["id"]))


async def _where_held(
    request: Request, organization_id: str, role: str | None
) -> tuple[bool, bool]:
    """Whether it is a role in the organization, and whether it is one on projects."""
    if role is None:
        return True, True
    model = (await anext(_pages(request, _LADDERS, organization_id)))["roleModel"]
    is_custom = bool(Kind.CUSTOM_ROLE.pattern.fullmatch(role))
    on_projects = is_custom or {"key": role} in model["projectRoles"]
    # A role that is neither is left for the organization's list to refuse.
    return {"key": role} in model["organizationRoles"] or not on_projects, on_projects


async def _download(chunks: AsyncIterator[str]) -> Response:
    """A refusal of the first page has a status. A later one breaks the download off unfinished."""
    first = await anext(chunks, "")

    async def body() -> AsyncIterator[str]:
        yield f"\ufeff{_csv([HEADER])}{first}"  # Without the mark, Excel doesn't read UTF-8.
        async for chunk in chunks:
            yield chunk

    headers = {
        "Content-Disposition": 'attachment; filename="members.csv"',
        "Cache-Control": "no-store",
        "X-Content-Type-Options": "nosniff",
    }
    return StreamingResponse(body(), headers=headers, media_type="text/csv")


async def _pages(
    request: Request, wanted: _List, place_id: str, role: str | None = None
) -> AsyncIterator[Node]:
    state, variables = request.app.state, {"id": place_id, "role": role}
    operation = state.documents.prepare(wanted.query, None, variables)
    while True:
        caller = await caller_of(request)
        if isinstance(caller, Service):
            require_scope(caller, Scope.READ)
        else:
            require_person(caller)
        reply = await run(Context(state.services, caller), operation, variables)
        for error in reply.get("errors", ()):
            code, is_one_cell = ErrorCode(error["extensions"]["code"]), len(error["path"]) > 2
            if not (code is ErrorCode.FORBIDDEN and is_one_cell):
                raise Refusal(code, error["message"])
        place = reply["data"]["place"]
        if place is None:
            raise not_found(wanted.noun)
        yield place
        if not place["page"]["pageInfo"]["hasNextPage"]:
            return
        variables["after"] = place["page"]["pageInfo"]["endCursor"]


async def _member_rows(
    request: Request, wanted: _List, place_id: str, role: str | None
) -> AsyncIterator[str]:
    async for place in _pages(request, wanted, place_id, role):
        yield _csv(_row(place, member) for member in place["page"]["nodes"])


def _row(place: Node, member: Node) -> list[str | None]:
    """A row with no project is a membership of the organization itself."""
    source: Node = next((each for each in member.get("sources", ()) if each["effective"]), {})
    return [
        place["name"] if source else None,
        member["user"]["name"],
        member["email"],
        member["role"],
        source.get("kind", "direct").lower(),
        *(_moment(member[name]) for name in ("addedAt", "expiresAt", "lastActiveAt")),
        place.get("visibility", "").lower(),
        member["user"]["id"],
        *((source.get(name) or {}).get("name") for name in ("customRole", "team")),
    ]


def _moment(text: str | None) -> str | None:
    return text and f"{datetime.fromisoformat(text).astimezone(UTC):%Y-%m-%d %H:%M:%S}"


def _csv(rows: Iterable[Iterable[str | None]]) -> str:
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL).writerows(map(guarded, row) for row in rows)
    return text.getvalue()
