"""The host says who holds which direct role, and Roster makes it so."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple
from uuid import UUID

from app.actions.locks import lock_places
from app.actions.members.changes import add_at_once, change_role, grant_for, remove_member
from app.actions.transaction import locks_first
from app.actions.transaction.batch import Batch, BatchOptions
from app.actions.transaction.change import Change
from app.actions.transaction.place import Place
from app.db.tables import User
from app.domain.callers import Scope, require_scope
from app.domain.changes import KEEP, Keep
from app.domain.errors import invalid, not_found
from app.domain.ids import Kind, PlaceId
from app.domain.outcomes import Outcome, RowOutcome, RowStatus
from app.domain.ways import Way


class _Target(NamedTuple):
    place: PlaceId
    user_id: UUID


@dataclass(frozen=True)
class MembershipRow:
    resource_id: str
    user_id: str
    role: str | Keep | None
    expires_at: datetime | Keep | None = KEEP

    def target(self) -> _Target:
        place = PlaceId.either(self.resource_id, "resourceId")
        return _Target(place, Kind.USER.parse(self.user_id, "userId"))


@locks_first
async def set_memberships(
    change: Change, rows: Sequence[MembershipRow], options: BatchOptions, *, notify: bool
) -> Outcome:
    require_scope(change.caller, Scope.MANAGE)
    batch = Batch(change, options, "rows", rows, MembershipRow.target)
    places = await lock_places(change, {target.place for target in batch.targets})
    user_ids = {target.user_id for target in batch.targets}
    leaving = any(row.role is None for row in rows)
    await change.load.people(places.values(), user_ids, leaving=leaving)

    def apply(row: MembershipRow, target: _Target) -> RowOutcome:
        if target.place not in places:
            raise not_found(target.place.noun, "resourceId")
        user = change.ledger.find_user(target.user_id)
        if user is None:
            raise not_found("user", "userId")
        return _set(change, places[target.place], user, row)

    with change.telling_people(notify):
        return Outcome(rows=await batch.run(apply))


def _set(change: Change, place: Place, user: User, row: MembershipRow) -> RowOutcome:
    if row.role is KEEP:
        raise invalid("Give a role, or null to remove the role that they have.", "role")
    held, grant = change.ledger.access(place, user.id), None
    if row.role is not None:
        grant = grant_for(change, held.direct, place.parse_role(row.role), row.expires_at)
    if grant == held.direct:
        return RowOutcome(RowStatus.UNCHANGED, user_id=user.id, role=held.role_key)
    if grant is None:
        return remove_member(change, place, user.id, Way.MEMBERSHIPS_SET)
    if held.is_member:
        return change_role(change, Way.MEMBERSHIPS_SET, place, user, held, grant)
    return add_at_once(change, Way.MEMBERSHIPS_SET, place, user, grant)
