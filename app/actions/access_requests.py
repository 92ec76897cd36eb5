"""Asking for a role on a project, and answering."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from uuid import UUID

from app.actions import roles
from app.actions.locks import enter, lock_items
from app.actions.members.changes import grant_for
from app.actions.pending import close_request
from app.actions.transaction import rate_limits
from app.actions.transaction.batch import Batch, BatchOptions
from app.actions.transaction.change import Change, in_a_notice, outcome_at
from app.actions.transaction.place import Place
from app.db.tables import AccessRequest
from app.domain.allowed import check_request, may_ask_unseen
from app.domain.changes import KEEP, Keep
from app.domain.errors import ErrorCode, Refusal, already_resolved, forbidden, not_found
from app.domain.events import Action, Notice
from app.domain.ids import Kind, PlaceId
from app.domain.outcomes import Outcome, RowOutcome
from app.domain.permissions import ProjectPermission
from app.domain.statuses import AccessRequestStatus
from app.domain.text import optional_prose
from app.domain.ways import Way


@dataclass(frozen=True)
class DecisionRow:
    request_id: str
    approve: bool
    expires_at: datetime | Keep | None = KEEP


async def create(
    change: Change, project_id: PlaceId, role_key: str | None, message: str | None
) -> Outcome:
    place = await enter(change, project_id, unseen_if=may_ask_unseen if role_key is None else None)
    is_hidden = not change.actor_access(place).sees_place
    role = place.model.requested_role if role_key is None else place.parse_role(role_key)
    try:
        message = optional_prose(message, "message")
    except Refusal as refusal:
        raise (not_found(project_id.noun) if is_hidden else refusal) from None
    check_request(change.actor_access(place), role)
    user = await change.load_actor()
    if await change.store.load(
        AccessRequest,
        "user_id = :user AND project_id = :project AND status = 'PENDING'",
        user=user.id,
        project=place.id,
    ):
        raise Refusal(ErrorCode.ALREADY_REQUESTED, "You already have a pending request here.")
    if is_hidden:
        await rate_limits.spend(change, "hidden_requests_per_hour", [user.id])
    request = AccessRequest(
        organization_id=place.organization.id,
        project_id=place.id,
        user_id=user.id,
        role=role.key,
        custom_role_id=role.custom_id,
        message=message,
        is_hidden=is_hidden,
        created_at=change.now,
    )
    change.store.save(request)
    change.record(Action.ACCESS_REQUESTED, place, subject_id=user.id, role=role.key)
    change.tell_members(
        Notice.ACCESS_REQUESTED,
        place,
        lambda member: member.allows(ProjectPermission.MANAGE_MEMBERS) and member.rank >= role.rank,
        role=role.name.lower(),
    )
    return outcome_at(place, item_id=request.id)


async def withdraw(change: Change, request_id: str) -> Outcome:
    parsed = Kind.ACCESS_REQUEST.parse(request_id, "accessRequestId")
    request, place = _visible(change, await _lock(change, [parsed]), parsed)
    if request.user_id != change.actor_id:
        raise Refusal(ErrorCode.FORBIDDEN, "Only the one who asked can withdraw a request.")
    if request.status != AccessRequestStatus.WITHDRAWN:
        _require_pending(request)
        close_request(change, request, AccessRequestStatus.WITHDRAWN)
    return outcome_at(place, item_id=request.id)


async def resolve(change: Change, rows: Sequence[DecisionRow], options: BatchOptions) -> Outcome:
    def request_of(row: DecisionRow) -> UUID:
        return Kind.ACCESS_REQUEST.parse(row.request_id, "accessRequestId")

    batch = Batch(change, options, "rows", rows, request_of)
    requests = await _lock(change, batch.targets)
    await change.load.people(
        [change.ledger.place_of(request) for request in requests.values()],
        [request.user_id for request in requests.values()],
    )
    return Outcome(
        rows=await batch.run(
            lambda row, id_: _decide(change, *_visible(change, requests, id_), row)
        )
    )


async def _lock(change: Change, ids: list[UUID]) -> dict[UUID, AccessRequest]:
    ledger = change.ledger
    requests = await lock_items(change, AccessRequest, "id = ANY(:ids)", ids=ids)
    await change.load.roles([ledger.place_of(request) for request in requests], [change.actor_id])
    return {request.id: ledger.add(request) for request in requests}


def _visible(
    change: Change, requests: dict[UUID, AccessRequest], request_id: UUID
) -> tuple[AccessRequest, Place]:
    if request := requests.get(request_id):
        place = change.ledger.place_of(request)
        may_resolve = change.actor_access(place).allows(ProjectPermission.MANAGE_MEMBERS)
        if may_resolve or request.user_id == change.actor_id:
            return request, place
    raise not_found("access request")


def _require_pending(request: AccessRequest) -> None:
    if request.status != AccessRequestStatus.PENDING:
        raise already_resolved("request", request.status)


def _decide(change: Change, request: AccessRequest, place: Place, row: DecisionRow) -> RowOutcome:
    actor, role = change.actor_access(place), place.role_in(request)
    if not actor.allows(ProjectPermission.MANAGE_MEMBERS):
        raise forbidden(ProjectPermission.MANAGE_MEMBERS)
    _require_pending(request)
    user, target = (
        change.ledger.user(request.user_id),
        change.ledger.access(place, request.user_id),
    )
    if not row.approve:
        close_request(change, request, AccessRequestStatus.DENIED)
        if request.is_hidden and not target.sees_place:
            change.tell_outsider(user.id, Notice.REQUEST_DENIED, role=role.name.lower())
        else:
            change.tell([user.id], Notice.REQUEST_DENIED, place, role=role.name.lower())
    elif target.is_at_least(role):
        close_request(change, request, AccessRequestStatus.CLOSED)
    else:
        grant = grant_for(change, target.direct, role, row.expires_at)
        approve = partial(close_request, change, request, AccessRequestStatus.APPROVED)
        roles.give_role(
            change, Way.APPROVAL, place, user, grant, Action.REQUEST_APPROVED, once_judged=approve
        )
        change.tell([user.id], Notice.REQUEST_APPROVED, place, **in_a_notice(grant))
    return RowOutcome(item_id=request.id)
