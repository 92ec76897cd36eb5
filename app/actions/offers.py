"""Moving a project to another organization: offer, accept, decline, withdraw."""

from datetime import timedelta

from app.access.facts import live
from app.actions.locks import lock, lock_place
from app.actions.pending import close_offer, sender_may_still_offer
from app.actions.project_moves import move_project
from app.actions.transaction.change import Change, outcome_at
from app.actions.transaction.place import Place
from app.db.tables import ProjectOffer
from app.domain import granting
from app.domain.errors import ErrorCode, Refusal, already_resolved, forbidden, invalid, not_found
from app.domain.events import Action, Notice
from app.domain.ids import Kind, PlaceId
from app.domain.outcomes import Outcome, UserError
from app.domain.permissions import OrganizationPermission, ProjectPermission
from app.domain.statuses import OfferStatus

LIFETIME = timedelta(days=7)
_MAY_ACCEPT = OrganizationPermission.CREATE_PROJECTS
_PENDING_ON_PROJECT = "organization_id = :organization AND project_id = :id AND status = 'PENDING'"


async def create(change: Change, project_id: PlaceId, target_id: PlaceId) -> Outcome:
    ledger = change.ledger
    project = await lock_place(change, project_id, also=target_id.id)
    await change.load.roles([project], [change.actor_id])
    granting.check_offer(granting.check_access(change.actor_access(project), project_id.noun))
    if target_id.id not in ledger.organizations:
        raise not_found(target_id.noun)
    target = ledger.place(target_id.id)
    label = project.model.organization_label
    if target.organization is project.organization:
        raise invalid(f"The project is already in this {label}.", "organizationId")
    if target.model is not project.model:
        message = f"A project can move only to another {label} with the same role model."
        raise Refusal(ErrorCode.NOT_SUPPORTED, message, "organizationId")
    earlier = await change.store.load(ProjectOffer, _PENDING_ON_PROJECT, **_keys(project))
    if any(ledger.add(each).status == OfferStatus.PENDING for each in earlier):
        raise Refusal(ErrorCode.ALREADY_REQUESTED, "Withdraw the project's pending offer first.")

    offer = ProjectOffer(
        organization_id=project.organization.id,
        project_id=project.id,
        project_name=project.name,
        target_id=target.id,
        sender_id=change.actor_id,
        created_at=change.now,
        expires_at=change.now + LIFETIME,
    )
    ledger.add(change.store.save(offer))
    change.record(Action.PROJECT_OFFERED, project, after={"organization": target.name})
    await change.load.roles([target], [change.actor_id])
    if change.actor_access(target).allows(_MAY_ACCEPT):
        await move_project(change, offer, project, target)
    else:
        await _tell_those_who_may_accept(change, project, target)
    return outcome_at(project, item_id=offer.id)


async def accept(change: Change, offer_id: str) -> Outcome:
    offer, target = await _lock(change, offer_id)
    granting.require(change.actor_access(target), _MAY_ACCEPT)
    if offer.status != OfferStatus.ACCEPTED:
        _require_pending(offer)
        project = change.ledger.place_of(offer)
        await change.load.suspensions([offer.sender_id])
        is_suspended = offer.sender_id is not None and change.ledger.is_suspended(offer.sender_id)
        if is_suspended or not sender_may_still_offer(change, offer):
            close_offer(change, offer, OfferStatus.LAPSED)
            return Outcome(errors=[UserError.of(already_resolved("offer", offer.status))])
        await move_project(change, offer, project, target)
    return Outcome(project_id=offer.project_id, item_id=offer.id)


async def decline(change: Change, offer_id: str) -> Outcome:
    offer, target = await _lock(change, offer_id)
    granting.require(change.actor_access(target), _MAY_ACCEPT)
    return _close(change, offer, OfferStatus.DECLINED)


async def withdraw(change: Change, offer_id: str) -> Outcome:
    offer, _ = await _lock(change, offer_id)
    if not _is_on_source_side(change, offer):
        raise forbidden(ProjectPermission.TRANSFER)
    return _close(change, offer, OfferStatus.WITHDRAWN)


async def _lock(change: Change, offer_id: str) -> tuple[ProjectOffer, Place]:
    """An offer that the actor sees from either side, and its target."""
    ledger, parsed = change.ledger, Kind.PROJECT_OFFER.parse(offer_id, "offerId")
    sides = "(SELECT ARRAY[organization_id, target_id] FROM project_offers WHERE id = :id)::uuid[]"
    await lock(change, sides, id=parsed)
    for loaded in await change.store.load(ProjectOffer, "id = :id", id=parsed):
        offer = ledger.add(loaded)
        await change.load.projects([offer.project_id])
        target = ledger.place(offer.target_id)
        await change.load.roles(
            [ledger.place_of(offer), target], [change.actor_id, offer.sender_id]
        )
        may_accept = change.actor_access(target).allows(_MAY_ACCEPT)
        if may_accept or _is_sender(change, offer) or _is_on_source_side(change, offer):
            return offer, target
    raise not_found("offer")


def _is_sender(change: Change, offer: ProjectOffer) -> bool:
    return offer.sender_id is not None and offer.sender_id == change.actor_id


def _is_on_source_side(change: Change, offer: ProjectOffer) -> bool:
    project = change.ledger.find_project(offer.project_id)
    if not project or project.organization_id != offer.organization_id:
        return _is_sender(change, offer)
    return change.actor_access(change.ledger.place_of(offer)).allows(ProjectPermission.TRANSFER)


def _require_pending(offer: ProjectOffer) -> None:
    if offer.status == OfferStatus.EXPIRED:
        raise Refusal(ErrorCode.EXPIRED, "This offer has expired.")
    if offer.status != OfferStatus.PENDING:
        raise already_resolved("offer", offer.status)


def _close(change: Change, offer: ProjectOffer, status: OfferStatus) -> Outcome:
    if offer.status != status:
        _require_pending(offer)
        close_offer(change, offer, status)
    return Outcome(project_id=offer.project_id, item_id=offer.id)


def _keys(project: Place) -> dict[str, object]:
    return {"organization": project.organization.id, "id": project.id}


async def _tell_those_who_may_accept(change: Change, project: Place, target: Place) -> None:
    rows = await change.sql.fetch(
        f"""SELECT user_id FROM organization_memberships om
        WHERE organization_id = :id AND role = ANY(:roles) AND {live("om")}""",
        id=target.id,
        roles=[role.key for role in target.ladder if _MAY_ACCEPT in role.permissions],
    )
    people = [row["user_id"] for row in rows]
    change.tell(people, Notice.PROJECT_OFFERED, target, project=project.name)
