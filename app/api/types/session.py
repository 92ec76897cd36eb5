"""The session that a request carries."""

from datetime import datetime
from typing import Self

import strawberry

from app.api.descriptions import described, object_type
from app.api.types.common import public_id
from app.domain.callers import Caller, Person
from app.domain.ids import Kind
from app.domain.session_limits import SessionWrite


@object_type
class Session:
    """A signed-in person's session, and what it is limited to."""

    expires_at: datetime | None = described("When it ends.")
    organization_id: strawberry.ID | None = described(
        "The one organization that it sees. Null if it sees all of theirs."
    )
    writes: list[SessionWrite] = described("The groups of mutations that it may send.")

    @classmethod
    def of(cls, caller: Caller) -> Self | None:
        if not isinstance(caller, Person) or caller.session_id is None:
            return None
        key, writes = caller.limits.organization_id, caller.limits.writes
        return cls(
            expires_at=caller.expires_at,
            organization_id=public_id(Kind.ORGANIZATION, key) if key else None,
            writes=[each for each in SessionWrite if writes is None or each in writes],
        )
