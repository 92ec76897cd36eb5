"""A company's directory, its tokens, and its records of people."""

from datetime import datetime
from typing import Self
from uuid import UUID

import strawberry
from strawberry.scalars import JSON

from app.api.context import Info
from app.api.descriptions import described, field, object_type
from app.api.types.common import User, public_id
from app.db.sql import Row
from app.domain.ids import Kind
from app.reads.reader import Reader


@object_type
class Directory:
    """A company's user directory, such as Entra ID or Okta, which manages members and teams through
    SCIM.
    """

    connected: bool = described("Whether it has a token that works.")
    last_write_at: datetime | None = described("When the directory last made a successful write.")
    last_error: str | None = described(
        "Its last refused request and the reason, as text for people."
    )
    last_error_at: datetime | None = described(
        "When that request was refused. A later success doesn't clear it."
    )

    @classmethod
    def of(cls, _: Reader, row: Row) -> Self:
        return cls(
            connected=row["connected"],
            last_write_at=row["last_write_at"],
            last_error=row["last_error"],
            last_error_at=row["last_error_at"],
        )


@object_type
class DirectoryToken:
    """The credential with which a directory calls /scim/v2 for one organization."""

    id: strawberry.ID = described("For rotating and revoking it. It is not the secret.")
    domains: list[str] = described("The email domains whose people it may add.")
    created_at: datetime = described("When it was created.")
    rotated_at: datetime | None = described("When it last got a new secret.")
    revoked_at: datetime | None = described("When it was revoked.")
    self_service: bool = described(
        "Whether an owner last saw its secret. It then follows the organization's domains, and "
        "ends with that owner's role."
    )

    @classmethod
    def of(cls, _: Reader, row: Row) -> Self:
        return cls(
            id=public_id(Kind.DIRECTORY_TOKEN, row["id"]),
            domains=row["domains"],
            created_at=row["created_at"],
            rotated_at=row["rotated_at"],
            revoked_at=row["revoked_at"],
            self_service=row["holder_id"] is not None,
        )


@object_type
class DirectoryUser:
    """A directory's record of a person. Only a key with the read scope sees one."""

    user_id: strawberry.Private[UUID]

    id: strawberry.ID = described("Its id in SCIM.")
    user_name: str = described("The directory's name for them, which need not be an address.")
    email: str = described(
        "Their email address in the directory. Changing it there doesn't change the account's."
    )
    external_id: str | None = described(
        "The id that the directory gave them. It is unrelated to `User.externalId`."
    )
    active: bool = described("Whether the directory wants them to be a member.")
    attributes: JSON = described("All of the SCIM User as it was sent, but never a password.")
    created_at: datetime = described("When the directory created it.")
    updated_at: datetime = described("When the directory last changed it.")

    @field()
    async def user(self, info: Info) -> User | None:
        """The user whom this record is about."""
        return await User.named(info, self.user_id)

    @classmethod
    def of(cls, _: Reader, row: Row) -> Self:
        return cls(
            user_id=row["user_id"],
            id=public_id(Kind.DIRECTORY_USER, row["id"]),
            user_name=row["attributes"]["userName"],
            email=row["email"],
            external_id=row["scim_external_id"],
            active=row["is_active"],
            attributes=row["attributes"],
            created_at=row["created_at"],
            updated_at=row["updated_at"],
        )
