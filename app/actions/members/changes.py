"""Changing and ending the memberships of an organization or a project."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from uuid import UUID

from app.actions.locks import enter, lock_place
from app.actions.members.departures import check_not_last_owner, depart, is_guest, load_heirs
from app.actions.members.roles import drop_role, put_role
from app.actions.members.seating import check_seat
from app.actions.transaction import locks_first
from app.actions.transaction.batch import Batch, BatchOptions
from app.actions.transaction.change import Change, outcome_at
from app.actions.transaction.place import Place
from app.db.tables import User
from app.delivery.outbox import WelcomeJob
from app.domain import granting
from app.domain.access import Access, Grant
from app.domain.callers import require_person
from app.domain.changes import KEEP, Keep
from app.domain.errors import invalid, not_found
from app.domain.events import Action, Notice
from app.domain.ids import Kind, PlaceId
from app.domain.moments import in_words, parse_expiry
from app.domain.outcomes import Outcome, RowOutcome, RowStatus
from app.domain.permissions import ProjectPermission
from app.domain.role_model import Role


@dataclass(frozen=True)
class RoleRow:
    user_id: str
    role: str
    expires_at: datetime | Keep | None = KEEP


@locks_first
async def set_roles(
    change: Change, place_id: PlaceId, rows: Sequence[RoleRow], options: BatchOptions
) -> Outcome:
    batch = Batch(change, options, "rows", rows, lambda row: Kind.USER.parse(row.user_id, "userId"))
    place = await enter(change, place_id, concerning=batch.targets)
    _require_manager(change, place)
    if not place.project:
        await change.ledger.load_top_role_holders(place)
    return outcome_at(place, rows=batch.run(lambda row, user: _set_role(change, place, user, row)))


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
    place = await enter(change, place_id, concerning=batch.targets)
    if set(batch.targets) != {change.actor_id}:
        _require_manager(change, place)
    if keep_project_roles:
        granting.check_has_guests(place.model, "keepProjectRoles")
    await _load_their_heirs(change, place, batch.targets)
    apply = _make_guest if keep_project_roles else remove_member
    return outcome_at(place, rows=batch.run(lambda _, user_id: apply(change, place, user_id)))


@locks_first
async def leave(change: Change, place_id: PlaceId) -> Outcome:
    user_id = require_person(change.caller).id
    place = await lock_place(change, place_id)
    await change.ledger.load_affairs([place], [user_id])
    await _load_their_heirs(change, place, [user_id])
    own = change.actor_access(place)
    if place.project or not is_guest(change, place, user_id):
        granting.check_access(own, place_id.noun)
    granting.check_leave(own)
    end_membership(change, place, change.ledger.users[user_id], Action.MEMBER_LEFT)
    return outcome_at(place, value=change.actor_access(place).role_key)


@locks_first
async def transfer_ownership(change: Change, project_id: PlaceId, user_id: str) -> Outcome:
    heir_id = Kind.USER.parse(user_id, "userId")
    project = await enter(change, project_id, ProjectPermission.TRANSFER_OWNERSHIP)
    granting.check_transfer_ownership(change.actor_access(project))
    former_id = await change.sql.fetchval(
        """SELECT user_id FROM project_memberships
        WHERE organization_id = :organization AND project_id = :project AND is_sole_owner""",
        organization=project.organization.id,
        project=project.id,
    )
    if heir_id == former_id:
        return outcome_at(project)
    ledger = change.ledger
    await ledger.load_affairs([project], [former_id, heir_id])
    heir, access = _member(change, project, heir_id)
    if access.direct is None:
        raise invalid("The new owner needs a role on the project itself first.", "userId")
    *_, next_down, owner = project.ladder
    put_role(change, project, ledger.users[former_id], Grant(next_down), Action.ROLE_CHANGED)
    put_role(change, project, heir, Grant(owner), Action.OWNERSHIP_TRANSFERRED)
    change.tell([former_id], Notice.ROLE_CHANGED, project, **in_a_notice(Grant(next_down)))
    change.tell([heir_id], Notice.OWNERSHIP_RECEIVED, project, **in_a_notice(Grant(owner)))
    return outcome_at(project)


def add_at_once(
    change: Change, place: Place, user: User, grant: Grant, *, address_typed: bool = False
) -> None:
    put_role(change, place, user, grant, Action.MEMBER_INVITED, address_typed=address_typed)
    if place.project:
        change.tell([user.id], Notice.ADDED, place, **in_a_notice(grant))
    elif change.tells_people:
        change.outbox.mail(
            WelcomeJob(organization_id=place.id, user_id=user.id, actor_id=change.actor_id)
        )


def end_membership(change: Change, place: Place, user: User, action: Action) -> None:
    if place.project:
        drop_role(change, place, user, action)
    else:
        check_not_last_owner(change, place, user.id)
        depart(change, place, user, action)


def grant_for(change: Change, target: Access, role: Role, expiry: datetime | Keep | None) -> Grant:
    if expiry is KEEP:
        return Grant(role, target.direct.expires_at if target.direct else None)
    return Grant(role, parse_expiry(expiry, change.now))


def in_a_notice(grant: Grant) -> dict[str, str]:
    until = {"until": in_words(grant.expires_at)} if grant.expires_at else {}
    return {"role": grant.role.name.lower(), **until}


def _require_manager(change: Change, place: Place) -> None:
    actor = change.actor_access(place)
    granting.require(actor, granting.manage_permission(actor))


async def _load_their_heirs(change: Change, place: Place, user_ids: Sequence[UUID]) -> None:
    if not place.project:
        await load_heirs(change, [place], user_ids)


def _member(change: Change, place: Place, user_id: UUID) -> tuple[User, Access]:
    access = change.ledger.access(place, user_id)
    if not access.is_member:
        raise not_found("member")
    return change.ledger.users[user_id], access


def _set_role(change: Change, place: Place, user_id: UUID, row: RoleRow) -> RowOutcome:
    role = place.parse_role(row.role)
    user, target = _member(change, place, user_id)
    return change_role(change, place, user, grant_for(change, target, role, row.expires_at))


def change_role(change: Change, place: Place, user: User, grant: Grant) -> RowOutcome:
    """Of someone who is a member already."""
    user_id, target = user.id, change.ledger.access(place, user.id)
    to_self = user_id == change.actor_id
    granting.check_set_role(change.actor_access(place), target, grant, to_self=to_self)
    if grant == target.direct:
        return RowOutcome(RowStatus.UNCHANGED, user_id=user_id, role=target.role_key)
    if not place.project:
        check_not_last_owner(change, place, user_id)
    check_seat(change, place, user)

    put_role(change, place, user, grant, Action.ROLE_CHANGED)
    now_held = change.ledger.access(place, user_id)
    if (now_held.role, now_held.lasts_until) != (target.role, target.lasts_until):
        change.tell([user_id], Notice.ROLE_CHANGED, place, **in_a_notice(grant))
    return RowOutcome(user_id=user_id, role=now_held.role_key)


def _checked_removal(change: Change, place: Place, user_id: UUID) -> Action:
    to_self = user_id == change.actor_id
    target = change.ledger.access(place, user_id)
    granting.check_remove(change.actor_access(place), target, to_self=to_self)
    return Action.MEMBER_LEFT if to_self else Action.MEMBER_REMOVED


def _make_guest(change: Change, organization: Place, user_id: UUID) -> RowOutcome:
    """Only the membership ends, as when it expires. That raises no role, and extends none."""
    if not is_guest(change, organization, user_id):  # They have no project role to keep.
        return remove_member(change, organization, user_id)
    if not change.ledger.access(organization, user_id).is_member:
        return RowOutcome(RowStatus.UNCHANGED, user_id=user_id)
    action = _checked_removal(change, organization, user_id)
    check_not_last_owner(change, organization, user_id)

    drop_role(change, organization, change.ledger.users[user_id], action, becameGuest=True)
    change.tell([user_id], Notice.REMOVED, organization, kept=organization.model.project_label)
    return RowOutcome(user_id=user_id)


def remove_member(change: Change, place: Place, user_id: UUID) -> RowOutcome:
    ledger = change.ledger
    if place.project or not is_guest(change, place, user_id):
        _member(change, place, user_id)
    action = _checked_removal(change, place, user_id)

    end_membership(change, place, ledger.users[user_id], action)
    remaining = ledger.access(place, user_id).role
    details = {"remaining": remaining.name.lower()} if remaining else {}
    change.tell([user_id], Notice.REMOVED, place, **details)
    return RowOutcome(user_id=user_id, role=remaining.key if remaining else None)
