"""Changing and ending the memberships of an organization or a project."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any
from uuid import UUID

from app.actions import roles
from app.actions.locks import enter, lock_place
from app.actions.transaction import locks_first
from app.actions.transaction.batch import Batch, BatchOptions
from app.actions.transaction.change import Change, in_a_notice, outcome_at
from app.actions.transaction.place import Place
from app.db.tables import User
from app.delivery.outbox import WelcomeJob
from app.domain import granting
from app.domain.access import Access, Grant
from app.domain.callers import require_person
from app.domain.changes import KEEP, Keep
from app.domain.errors import ErrorCode, Refusal, invalid, not_found
from app.domain.events import Action, Notice
from app.domain.ids import Kind, PlaceId
from app.domain.moments import parse_expiry
from app.domain.outcomes import Outcome, RowOutcome, RowStatus
from app.domain.permissions import ProjectPermission
from app.domain.role_model import Role
from app.domain.ways import Way


@dataclass(frozen=True)
class RoleRow:
    user_id: str
    role: str
    expires_at: datetime | Keep | None = KEEP
    expected_role: str | None = None


@locks_first
async def set_roles(
    change: Change, place_id: PlaceId, rows: Sequence[RoleRow], options: BatchOptions
) -> Outcome:
    batch = Batch(change, options, "rows", rows, lambda row: Kind.USER.parse(row.user_id, "userId"))
    place = await enter(change, place_id, concerning=batch.targets)
    _require_manager(change, place)
    return outcome_at(
        place, rows=await batch.run(lambda row, user: _set_role(change, place, user, row))
    )


@locks_first
async def remove(
    change: Change,
    place_id: PlaceId,
    user_ids: Sequence[str],
    options: BatchOptions,
    *,
    keep_project_roles: bool = False,
) -> Outcome:
    batch = Batch(change, options, "userIds", user_ids, Kind.USER.parse)
    place = await enter(change, place_id, concerning=batch.targets, leaving=True)
    if set(batch.targets) != {change.actor_id}:
        _require_manager(change, place)
    if keep_project_roles:
        granting.check_has_guests(place.model, "keepProjectRoles")
    apply = _make_guest if keep_project_roles else remove_member
    return outcome_at(place, rows=await batch.run(lambda _, user_id: apply(change, place, user_id)))


@locks_first
async def leave(change: Change, place_id: PlaceId) -> Outcome:
    user_id = require_person(change.caller).id
    place = await lock_place(change, place_id)
    await change.load.people([place], [user_id], leaving=True)
    if not _has_project_role(change, place, user_id):
        granting.check_access(change.actor_access(place), place_id.noun)
    roles.take_role(change, Way.LEAVING, place, change.ledger.user(user_id))
    return outcome_at(place, value=change.actor_access(place).role_key)


@locks_first
async def transfer_ownership(change: Change, project_id: PlaceId, user_id: str) -> Outcome:
    heir_id = Kind.USER.parse(user_id, "userId")
    project = await enter(change, project_id, ProjectPermission.TRANSFER_OWNERSHIP)
    granting.check_transfer_ownership(change.actor_access(project))
    if change.load.has_backlog:  # If the owner's membership has expired, the project passes on.
        await change.load.direct_roles_on(project)
        await change.store.flush()
    former_id = await change.sql.fetchval(
        """SELECT user_id FROM project_memberships
        WHERE organization_id = :organization AND project_id = :project AND is_sole_owner""",
        organization=project.organization.id,
        project=project.id,
    )
    if heir_id == former_id:
        return outcome_at(project)
    await change.load.people([project], [former_id, heir_id])
    heir, access = _member(change, project, heir_id)
    if access.direct is None:
        raise invalid("The new owner needs a role on the project itself first.", "userId")
    former, way = change.ledger.user(former_id), Way.OWNERSHIP_TRANSFER
    *_, next_down, owner = map(Grant, project.ladder)
    roles.give_role(change, way, project, former, next_down, Action.ROLE_CHANGED)
    roles.give_role(change, way, project, heir, owner, Action.OWNERSHIP_TRANSFERRED)
    change.tell([former_id], Notice.ROLE_CHANGED, project, **in_a_notice(next_down))
    change.tell([heir_id], Notice.OWNERSHIP_RECEIVED, project, **in_a_notice(owner))
    return outcome_at(project)


def add_at_once(
    change: Change, way: Way, place: Place, user: User, grant: Grant, **options: Any
) -> RowOutcome:
    roles.give_role(change, way, place, user, grant, Action.MEMBER_INVITED, **options)
    if place.project:
        change.tell([user.id], Notice.ADDED, place, **in_a_notice(grant))
    elif change.tells_people:
        change.outbox.mail(
            WelcomeJob(organization_id=place.id, user_id=user.id, actor_id=change.actor_id)
        )
    return RowOutcome(user_id=user.id, role=change.ledger.access(place, user.id).role_key)


def grant_for(
    change: Change, held: Grant | None, role: Role, expiry: datetime | Keep | None
) -> Grant:
    if expiry is KEEP:
        return Grant(role, held.expires_at if held else None)
    return Grant(role, parse_expiry(expiry, change.now))


def check_expected(expected: str | None, held: Role | None) -> None:
    """So that a change which waited on a phone doesn't undo a later one."""
    named = held and (Kind.CUSTOM_ROLE.format(held.custom_id) if held.custom_id else held.key)
    if expected not in (None, named):
        message = "The role has changed since you saw it. Load it again."
        raise Refusal(ErrorCode.CONFLICT, message, "expectedRole")


def _require_manager(change: Change, place: Place) -> None:
    actor = change.actor_access(place)
    granting.require(actor, granting.manage_permission(actor))


def _has_project_role(change: Change, place: Place, user_id: UUID) -> bool:
    """So a guest can go from an organization too."""
    return not place.project and change.ledger.has_project_role(place, user_id)


def _member(change: Change, place: Place, user_id: UUID) -> tuple[User, Access]:
    access = change.ledger.access(place, user_id)
    if not access.is_member:
        raise not_found("member")
    return change.ledger.user(user_id), access


def _set_role(change: Change, place: Place, user_id: UUID, row: RoleRow) -> RowOutcome:
    role = place.parse_role(row.role)
    user, target = _member(change, place, user_id)
    grant = grant_for(change, target.direct, role, row.expires_at)
    if grant != target.direct:
        check_expected(row.expected_role, target.role)
    return change_role(change, Way.ROLE_CHANGE, place, user, target, grant)


def change_role(
    change: Change, way: Way, place: Place, user: User, before: Access, grant: Grant
) -> RowOutcome:
    """Of someone who is a member already."""
    if not roles.give_role(change, way, place, user, grant, Action.ROLE_CHANGED):
        return RowOutcome(RowStatus.UNCHANGED, user_id=user.id, role=before.role_key)
    after = change.ledger.access(place, user.id)
    if (after.role, after.lasts_until) != (before.role, before.lasts_until):
        change.tell([user.id], Notice.ROLE_CHANGED, place, **in_a_notice(grant))
    return RowOutcome(user_id=user.id, role=after.role_key)


def _make_guest(change: Change, organization: Place, user_id: UUID) -> RowOutcome:
    """Only the membership ends, as when it expires. That raises no role, and extends none."""
    if not _has_project_role(change, organization, user_id):
        return remove_member(change, organization, user_id)
    if not change.ledger.access(organization, user_id).is_member:
        return RowOutcome(RowStatus.UNCHANGED, user_id=user_id)
    user = change.ledger.user(user_id)
    roles.take_role(
        change, Way.REMOVAL, organization, user, keeps_project_roles=True, becameGuest=True
    )
    change.tell([user_id], Notice.REMOVED, organization, kept=organization.model.project_label)
    return RowOutcome(user_id=user_id)


def remove_member(
    change: Change, place: Place, user_id: UUID, way: Way = Way.REMOVAL
) -> RowOutcome:
    if not _has_project_role(change, place, user_id):
        _member(change, place, user_id)
    roles.take_role(change, way, place, change.ledger.user(user_id))
    remaining = change.ledger.access(place, user_id).role
    details = {"remaining": remaining.name.lower()} if remaining else {}
    change.tell([user_id], Notice.REMOVED, place, **details)
    return RowOutcome(user_id=user_id, role=remaining.key if remaining else None)
