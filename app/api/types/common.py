"""Types that the whole schema shares."""

from collections.abc import Callable
from typing import Self, TypeVar, cast
from uuid import UUID

import strawberry

from app.api.context import Context, Info, Read
from app.api.descriptions import described, field, interface, object_type
from app.api.permissions import CanSeeOwnIdOfUser
from app.db.sql import Row
from app.domain import outcomes
from app.domain.errors import ErrorCode
from app.domain.ids import Kind
from app.reads import users
from app.reads.reader import Reader

Made = TypeVar("Made")


public_id = cast("Callable[..., strawberry.ID]", Kind.format)
_user_id = cast("Callable[[UUID], strawberry.ID]", Kind.USER.format)


async def load_as(
    make: Callable[[Reader, Row], Made], context: Context, read: Read[UUID, Row], key: UUID | None
) -> Made | None:
    row = await context.load(read, key) if key else None
    return make(context.reader, row) if row else None


@interface
class Node:
    """Something that `node` can fetch again."""

    id: strawberry.ID = described("Unique among all types, and opaque.")


@object_type
class UserError:
    """A refusal that a person can put right."""

    code: ErrorCode = described("For programs.")
    message: str = described("For people. Its wording may change.")
    path: list[str] | None = described("The way to the input field that caused it.")

    @classmethod
    def of(cls, error: outcomes.UserError) -> Self:
        return cls(
            code=error.code, message=error.message, path=[*error.path] if error.path else None
        )


@object_type
class User(Node):
    """A person. Who may see their address depends on the place, so it stands on the membership."""

    row: strawberry.Private[Row]
    is_signing_in: strawberry.Private[bool] = False  # The caller has just been given their token.

    @field()  # type: ignore[misc]
    def id(self) -> strawberry.ID:
        """Unique among all types, and opaque."""
        return _user_id(self.row["id"])

    @field()
    def name(self) -> str | None:
        """Null until it is given, and after the account is deleted."""
        value: str | None = self.row["name"]
        return value

    @field()
    def job_title(self) -> str | None:
        """As they or the host gave it."""
        value: str | None = self.row["job_title"]
        return value

    @field(CanSeeOwnIdOfUser)
    def external_id(self) -> str | None:
        """The host's own id of them."""
        value: str | None = self.row["external_id"]
        return value

    @classmethod
    def of(cls, _: Reader | None, row: Row) -> Self:
        return cls(row=row)

    @classmethod
    async def named(cls, info: Info, user_id: UUID | None) -> Self | None:
        """Someone whom a row that the caller sees names."""
        return await load_as(cls.of, info.context, users.named, user_id)
