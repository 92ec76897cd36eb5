"""The library's storage, for one request: the reads and actions of one organization's directory."""

from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager
from typing import Any
from uuid import UUID

from scim2_models import (
    InvalidFilterException,
    Resource,
    ResourceType,
    ResponseParameters,
    ScimFilter,
    SearchRequest,
    TooManyException,
)
from scim2_server.storage import AsyncScimStorage, SearchPage

from app.actions.directories import groups, people
from app.actions.directories.requests import enter_directory
from app.actions.transaction.change import Change
from app.actions.transaction.place import Place
from app.db.sql import Row, Sql
from app.domain.callers import DirectoryCaller
from app.domain.directories import SentUser
from app.domain.errors import not_found
from app.domain.ids import Kind
from app.domain.text import is_storable
from app.reads.directories import GROUPS, USERS, Collected, Records
from app.web.scim import filters
from app.web.scim.bodies import Prepared
from app.web.scim.models import PAGE_SIZE, FullUser, Group, GroupMember

_KINDS = {"User": (USERS, Kind.DIRECTORY_USER), "Group": (GROUPS, Kind.TEAM)}
_INDEXED = {
    "User": "id, userName, externalId, displayName or emails.value",
    "Group": "id, displayName, externalId or members.value",
}
_NOT_KEPT = ("schemas", "id", "meta", "groups", "password")
# Stands for all of a group's members. `serving` puts them in its place, if the reply keeps it.
_STAND_IN = {"value": "member", "$ref": "member"}


class Storage(AsyncScimStorage):
    def __init__(
        self,
        sql: Sql,
        caller: DirectoryCaller,
        base_url: str,
        prepared: Prepared,
        change: Change | None = None,
    ) -> None:
        self.records = Records(sql, caller.organization_id)
        self._caller = caller
        self._base_url = base_url
        self._members, self._names_active = prepared.members, prepared.active is not None
        self._change = change
        self._writing: tuple[Change, Place]

    @asynccontextmanager
    async def operation(self) -> AsyncIterator[None]:
        if self._change:
            self._writing = self._change, await enter_directory(self._change, self._caller)
        yield

    async def get(
        self,
        resource_type: ResourceType,
        resource_id: str,
        *,
        response_parameters: ResponseParameters[Any] | None = None,
    ) -> Resource[Any]:
        return await self._one(resource_type, _key(resource_type, resource_id))

    async def search(
        self,
        resource_types: list[ResourceType],
        search_request: SearchRequest[Any],
        *,
        position: Any = None,
    ) -> SearchPage:
        skip = search_request.start_index_0 or 0
        size = PAGE_SIZE if search_request.count is None else search_request.count
        if search_request.filter:
            matches = await self._matching(resource_types, search_request.filter)
            return SearchPage(len(matches), matches[skip : skip + size])
        total, found = 0, list[Resource[Any]]()
        for kind in map(_collected, resource_types):
            count, start = await self.records.count(kind), max(0, skip - total)
            if start < count:
                ids = await self.records.page(kind, start, size - len(found))
                found += await self._several(kind, ids)
            total += count
        return SearchPage(total, found)

    async def create(self, resource_type: ResourceType, resource: Resource[Any]) -> Resource[Any]:
        if isinstance(resource, Group):
            key = await groups.create(*self._writing, self._sent_group(resource))
        else:
            sent = SentUser({"active": True, **_kept(resource)})
            key = await people.create(*self._writing, sent, self._caller.domains)
        return await self._one(resource_type, key)

    async def update(
        self,
        resource_type: ResourceType,
        resource: Resource[Any],
        *,
        expected_version: str | None = None,
    ) -> Resource[Any]:
        key = _key(resource_type, resource.id or "")
        if isinstance(resource, Group):
            await groups.update(*self._writing, key, self._sent_group(resource))
        else:
            sent = SentUser(_kept(resource))
            domains, named = self._caller.domains, self._names_active
            await people.update(*self._writing, key, sent, domains, names_active=named)
        return await self._one(resource_type, key)

    async def delete(
        self, resource_type: ResourceType, resource_id: str, *, expected_version: str | None = None
    ) -> None:
        key = _key(resource_type, resource_id)
        if _collected(resource_type) is GROUPS:
            await groups.delete(*self._writing, key)
        else:
            await people.delete(*self._writing, key, self._caller.domains)

    def _sent_group(self, group: Group) -> groups.SentGroup:
        return groups.SentGroup(group.display_name or "", group.external_id, self._members)

    async def _matching(
        self, resource_types: list[ResourceType], wanted: ScimFilter[Any]
    ) -> list[Resource[Any]]:
        candidates = list[Resource[Any]]()
        for resource_type in resource_types:
            candidates += await self._candidates(resource_type, wanted)
        named = filter(None, map(Kind.DIRECTORY_USER.read, filters.members_named(wanted.ast)))
        members = await self.records.members_among(set(named))

        def as_judged(resource: Resource[Any]) -> Resource[Any]:
            if not isinstance(resource, Group):
                return resource
            ids = members.get(Kind.TEAM.parse(resource.id or ""), ())
            listed = [GroupMember(value=Kind.DIRECTORY_USER.format(each)) for each in ids]
            return resource.model_copy(update={"members": listed})

        return [each for each in candidates if wanted.match(as_judged(each))]

    async def _candidates(
        self, resource_type: ResourceType, wanted: ScimFilter[Any]
    ) -> list[Resource[Any]]:
        kind, ids = _collected(resource_type), set[UUID]()
        values = filters.to_look_up(wanted.ast, kind.indexes.keys() | _lacking(kind))
        if values is None:
            names = _INDEXED[str(resource_type.name)]
            raise InvalidFilterException(detail=f"A filter must compare {names} with eq.")
        for sought in values:
            if sought.attribute in kind.indexes and is_storable(sought.value):
                ids.update(await self.records.look_up(kind, sought, filters.MAX_CANDIDATES + 1))
        if len(ids) > filters.MAX_CANDIDATES:
            raise TooManyException
        return await self._several(kind, ids)

    async def _one(self, resource_type: ResourceType, key: UUID) -> Resource[Any]:
        if self._change:
            await self._change.store.flush()
        for resource in await self._several(_collected(resource_type), [key]):
            return resource
        raise not_found(str(resource_type.name).lower())

    async def _several(self, kind: Collected, ids: Iterable[UUID]) -> list[Resource[Any]]:
        make = self._group if kind is GROUPS else self._user
        return [make(row) for row in await self.records.by_id(kind, list(ids))]

    def _user(self, row: Row) -> Resource[Any]:
        named = [(Kind.TEAM.format(UUID(key)), name) for key, name in row["groups"] or ()]
        listed = [
            {"value": key, "display": name, "$ref": f"{self._base_url}/Groups/{key}"}
            for key, name in named
        ]
        values = {**row["attributes"], **self._identity("User", row), "groups": listed or None}
        user: Resource[Any] = FullUser.model_validate(values)
        return user

    def _group(self, row: Row) -> Resource[Any]:
        values = {
            "displayName": row["display_name"] or row["name"],
            "externalId": row["scim_external_id"],
        }
        return Group.model_validate(
            {**values, **self._identity("Group", row), "members": [_STAND_IN]}
        )

    def _identity(self, type_name: str, row: Row) -> dict[str, object]:
        public_id = _KINDS[type_name][1].format(row["id"])
        meta = {
            "resourceType": type_name,
            "created": row["created_at"],
            "lastModified": row["updated_at"],
            "location": f"{self._base_url}/{type_name}s/{public_id}",
        }
        return {"id": public_id, "meta": meta}


def _collected(resource_type: ResourceType) -> Collected:
    return _KINDS[str(resource_type.name)][0]


def _lacking(kind: Collected) -> set[str]:
    """In a search of both kinds, an attribute of the other one matches nothing."""
    return (USERS.indexes.keys() | GROUPS.indexes.keys()) - kind.indexes.keys()


def _key(resource_type: ResourceType, resource_id: str) -> UUID:
    """Only the ids that SCIM gave out name anything here, and never one of the host's own."""
    key = _KINDS[str(resource_type.name)][1].read(resource_id)
    if key is None:
        raise not_found(str(resource_type.name).lower())
    return key


def _kept(user: Resource[Any]) -> dict[str, Any]:
    return {name: value for name, value in user.model_dump().items() if name not in _NOT_KEPT}
