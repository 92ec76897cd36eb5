"""Seats, usage and billing links."""

from datetime import datetime
from typing import Self
from uuid import UUID

import strawberry

from app.api.context import Info
from app.api.descriptions import described, field, object_type
from app.api.permissions import HasPlansScope
from app.api.types.common import Node, load_as, public_id
from app.db.sql import Row
from app.domain.ids import Kind
from app.reads import billing
from app.reads.reader import Reader


@object_type
class Seats:
    """How many of a project's seats are taken. The organization's plan may limit them."""

    used: int = described(
        "The seats taken by direct members, members of its teams, and pending invites."
    )
    limit: int | None = described("What the plan allows; null for no limit.")


@object_type
class Usage:
    """How many members, guests and projects an organization has."""

    members: int = described("People in the organization.")
    guests: int = described("People who are on its projects without being its members.")
    projects: int = described("All of its projects.")

    @classmethod
    def of(cls, _: Reader, row: Row) -> Self:
        return cls(members=row["members"], guests=row["guests"], projects=row["projects"])


@object_type
class BillingLink(Node):
    """A link that shows an organization's plan and usage to someone with no account."""

    label: str | None = described("Whom or what it is for.")
    created_at: datetime = described("When it was issued.")
    expires_at: datetime = described("When it stops working.")
    revoked_at: datetime | None = described("When it was revoked.")

    @classmethod
    def of(cls, _: Reader, row: Row) -> Self:
        return cls(
            id=public_id(Kind.BILLING_LINK, row["id"]),
            label=row["label"],
            created_at=row["created_at"],
            expires_at=row["expires_at"],
            revoked_at=row["revoked_at"],
        )


@object_type
class BillingSummary:
    """All that the holder of a billing link sees."""

    key: strawberry.Private[UUID]

    organization_id: strawberry.ID | None = described(
        "The organization's id, for your own billing page.", HasPlansScope
    )
    organization_name: str = described("The organization's name.")
    plan: str = described("Its plan.")
    expires_at: datetime = described("When the link stops working.")

    @field()
    async def usage(self, info: Info) -> Usage | None:
        """How many members, guests and projects it has."""
        return await load_as(Usage.of, info.context, billing.usage, self.key)

    @classmethod
    def of(cls, row: Row) -> Self:
        return cls(
            key=row["id"],
            organization_id=public_id(Kind.ORGANIZATION, row["id"]),
            organization_name=row["name"],
            plan=row["plan"],
            expires_at=row["expires_at"],
        )
