"""Creating, renaming and deleting organizations, and setting their plan."""

from uuid import UUID

from app.access.facts import live
from app.access.reach import guests_of, project_parameters
from app.actions import roles
from app.actions.locks import enter, lock_place
from app.actions.place_fields import (
    checked_metadata,
    checked_own_id,
    named_owner,
    only_named,
    update_fields,
)
from app.actions.profiles import user_with_address
from app.actions.transaction.change import Change, outcome_at
from app.actions.transaction.place import Place
from app.db.tables import Organization, User
from app.domain.access import Grant
from app.domain.addresses import parse_address
from app.domain.callers import Caller, Scope, Service, has_scope, require_person, require_scope
from app.domain.changes import KEEP, Keep
from app.domain.errors import ErrorCode, Refusal, invalid
from app.domain.events import Action, Notice
from app.domain.ids import Kind, PlaceId
from app.domain.outcomes import Outcome
from app.domain.permissions import OrganizationPermission
from app.domain.role_model import RoleModel
from app.domain.seats import parse_plan
from app.domain.text import required_line, sort_name
from app.domain.ways import Way
from app.settings import Settings


def check_may_create(caller: Caller, settings: Settings) -> None:
    if has_scope(caller, Scope.MANAGE):
        return
    if isinstance(caller, Service) or (caller and settings.organization_creators == "service-key"):
        require_scope(caller, Scope.SESSIONS)
    else:
        require_person(caller)


async def create(
    change: Change,
    name: str,
    model_key: str | None,
    *,
    owner_email: str | None = None,
    owner_id: str | None = None,
    external_id: str | None = None,
    metadata: object = None,
) -> Outcome:
    check_may_create(change.caller, change.settings)
    name, model = required_line(name, "name"), _offered_model(change, model_key)
    if external_id is not None:
        external_id = await checked_own_id(change, Kind.ORGANIZATION, external_id)
    extra = {} if metadata is None else {"host_metadata": checked_metadata(change, metadata)}
    owner = await _first_owner(change, owner_email, owner_id)
    if owner.suspended_at:
        raise Refusal(ErrorCode.LAST_OWNER, "The first owner can't be a suspended account.")
    organization = Organization(
        name=name,
        sort_name=sort_name(name),
        role_model=model.key,
        plan=model.plans.initial,
        created_at=change.now,
        external_id=external_id,
        host_metadata=extra.get("host_metadata"),
    )
    place = change.ledger.place(change.ledger.add_new(change.store.save(organization)).id)
    after = {"name": name, "roleModel": model.key}
    change.record(Action.ORGANIZATION_CREATED, place, after=after, **only_named(extra))
    roles.give_role(
        change, Way.CREATION, place, owner, Grant(place.ladder.top), Action.MEMBER_JOINED
    )
    return outcome_at(place)


async def update(
    change: Change,
    place_id: PlaceId,
    name: str | Keep | None,
    external_id: str | Keep | None,
    metadata: object = KEEP,
) -> Outcome:
    place = await enter(change, place_id, OrganizationPermission.EDIT)
    fields: dict[str, str | None] = {}
    if external_id is not KEEP:
        fields["external_id"] = await checked_own_id(
            change, Kind.ORGANIZATION, external_id, place.id
        )
    if metadata is not KEEP:
        fields["host_metadata"] = checked_metadata(change, metadata)
    if name is not KEEP:
        fields["name"] = required_line(name, "name")
    update_fields(change, place, fields, Action.ORGANIZATION_UPDATED)
    return outcome_at(place)


async def delete(change: Change, place_id: PlaceId) -> Outcome:
    place = await enter(change, place_id, OrganizationPermission.DELETE)
    change.record(Action.ORGANIZATION_DELETED, place, before={"name": place.name})
    await change.store.flush()
    size = """SELECT (SELECT count(*) FROM projects WHERE organization_id = :id)
        + (SELECT coalesce(sum(members), 0) FROM member_counts WHERE place_id = :id)"""
    change.store.count(await change.sql.fetchval(size, id=place.id))
    change.tell(await _members_and_guests(change, place), Notice.ORGANIZATION_DELETED, place)
    change.store.delete(place.organization)
    return outcome_at(place)


async def _members_and_guests(change: Change, place: Place) -> list[UUID]:
    people: list[UUID] = await change.sql.fetchval(
        f"""SELECT ARRAY(
            SELECT user_id FROM organization_memberships om
            WHERE om.organization_id = o.id AND {live("om")}
            UNION ALL SELECT user_id FROM ({guests_of("o")}) guests
        ) FROM organizations o WHERE o.id = :id""",
        id=place.id,
        **project_parameters(change.models),
    )
    return people


async def set_plan(change: Change, place_id: PlaceId, name: str) -> Outcome:
    require_scope(change.caller, Scope.PLANS)
    place = await lock_place(change, place_id)
    organization, plan = place.organization, parse_plan(place.model, name)
    if plan != organization.plan:
        before, organization.plan = organization.plan, plan
        change.store.save(organization)
        change.record(Action.PLAN_CHANGED, place, before={"plan": before}, after={"plan": plan})
    return outcome_at(place, value=plan)


def _offered_model(change: Change, key: str | None) -> RoleModel:
    offered = {model.key: model for model in change.models.offered}
    if key is not None and key not in offered:
        raise invalid(f"The role models on offer are {', '.join(offered)}.", "roleModel")
    return change.models.default if key is None else offered[key]


async def _first_owner(change: Change, email: str | None, user_id: str | None) -> User:
    if not isinstance(change.caller, Service):
        if email is not None or user_id is not None:
            raise Refusal(ErrorCode.FORBIDDEN, "Only a service key may name another first owner.")
        return await change.load_actor()
    if user_id is not None and email is None:
        return await named_owner(change, user_id)
    if email is None or user_id is not None:
        message = "A service key must name the first owner, by either ownerId or ownerEmail."
        raise invalid(message, "ownerEmail")
    return await user_with_address(change, parse_address(email, "ownerEmail"))
