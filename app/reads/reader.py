"""Who is reading, and from where."""

from collections.abc import Awaitable, Mapping, Sequence
from typing import Any
from uuid import UUID

from app.db.confined import confined
from app.db.sql import Key, Lookup, Row, Sql
from app.domain.callers import Caller, Person, Scope, has_scope, limits_of
from app.domain.role_model import RoleModel
from app.services import Services


class Reader:
    def __init__(self, services: Services, caller: Caller) -> None:
        self.services = services
        self.limits = limits_of(caller)
        self.may_grant = self.limits.allow("projectMembersInvite")
        self.read_from(services.db)  # the primary, until a request's context allows standbys
        self.models = services.models
        self.caller = caller
        self.field_names: frozenset[str] | None = None  # all that the document has, if it is known
        self.reads_all = has_scope(caller, Scope.READ)
        self.user_id = caller.id if isinstance(caller, Person) else None
        self.invite_key = caller.invite_key if isinstance(caller, Person) else None

    def read_from(self, sql: Sql) -> None:
        self.sql = confined(sql, self.limits.organization_id)

    def note_activity(self, organization_id: UUID, user_id: UUID | None) -> None:
        """Not in a read-only session, with which support staff may be looking."""
        if not self.limits.is_read_only:
            self.services.activity.note(organization_id, user_id)

    async def fetch(self, sql: str, /, **values: object) -> list[Row]:
        """`:user_id` and `:invite_key` are the caller's, or null."""
        own = {"user_id": self.user_id, "invite_key": self.invite_key}
        return await self.sql.fetch(sql, **own, **values)

    def look_up(self, lookup: Lookup, keys: Sequence[Key]) -> Awaitable[Mapping[Key, Any]]:
        """In a statement that other requests may share."""
        return self.sql.look_up(lookup, keys)

    async def fetch_by_id(self, sql: str, ids: list[UUID], /, **values: object) -> dict[UUID, Row]:
        return {row["id"]: row for row in await self.fetch(sql, ids=ids, **values)}

    def asked_among(self, field_names: frozenset[str]) -> frozenset[str]:
        """So that a page can leave out the columns that only the other fields need."""
        return field_names if self.field_names is None else field_names & self.field_names

    def is_caller(self, user_id: UUID | None) -> bool:
        return user_id is not None and user_id == self.user_id

    def model_of(self, row: Row) -> RoleModel:
        return self.models[row["role_model"]]
