"""The address of someone whom an invite, a request or an audit entry names, and its guards.

These guards wait for the database, unlike those on other fields: the person may have gone since.
"""

from typing import Any, ClassVar

from app.access.relationships import PersonAt
from app.api.context import Info
from app.api.permissions import CanSeeAddress, Guard
from app.db.sql import Row
from app.domain.access import Relationship, sees_address, sees_every_address, sees_typed_addresses
from app.domain.permissions import ProjectPermission
from app.reads import users


async def relationship_of(info: Info, row: Row, column: str) -> Relationship:
    """Of the person in this column to the row's place."""
    relationship = row[column] and await info.context.load(
        users.relationships, PersonAt.named_in(row, column)
    )
    return relationship or Relationship()


class CanSeeAddressOfPerson(Guard):
    column: ClassVar[str]
    needs = (
        "the address to be your own, or one that you see among the members, guests or candidates, "
        f"or {ProjectPermission.MANAGE_MEMBERS} while they have a pending request on the project"
    )

    async def has_permission(self, source: Any, info: Info, **kwargs: Any) -> bool:
        person_id = source.row[self.column]
        if person_id is None or info.context.reader.is_caller(person_id):
            return True
        return sees_address(source.access, await relationship_of(info, source.row, self.column))


class CanSeeActorsAddress(CanSeeAddressOfPerson):
    column = "actor_id"


class CanSeeSubjectsAddress(CanSeeAddressOfPerson):
    column = "subject_id"


class CanSeeSendersAddress(CanSeeAddressOfPerson):
    column = "sender_id"


class CanSeeRequestersAddress(CanSeeAddressOfPerson):
    column = "user_id"


class CanSeeInvitedAddress(Guard):
    needs = CanSeeAddress.needs

    async def has_permission(self, source: Any, info: Info, **kwargs: Any) -> bool:
        if source.is_viewer or sees_every_address(source.access):
            return True
        if source.row["named_user_id"] is None:
            return sees_typed_addresses(source.access)
        return sees_address(source.access, await relationship_of(info, source.row, "named_user_id"))
