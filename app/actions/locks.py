"""How every action begins: it locks the organizations that it will change, and reads afresh.

One lock per organization puts its writes in a row, so that no rule has a race to think of.
Organizations are locked at once and in the order of their ids, and before any user.
"""

from collections.abc import Collection, Iterable
from typing import TypeVar
from uuid import UUID

from app.actions import expiry
from app.actions.transaction import Overtaken
from app.actions.transaction.change import Change
from app.actions.transaction.place import Place
from app.actions.transaction.within import Within
from app.db.store import Load
from app.db.tables import (
    AccessRequest,
    BillingLink,
    CustomRole,
    DirectoryToken,
    Invite,
    Organization,
    Project,
    Team,
    User,
)
from app.domain.errors import not_found
from app.domain.granting import check_access
from app.domain.ids import PlaceId

Item = TypeVar("Item", Invite, AccessRequest, BillingLink, Team, CustomRole, DirectoryToken)


_THE_PROJECT = Load(Project, "id = ANY(:projects)")
_PEOPLE = "id = ANY(:people) AND deleted_at IS NULL"
_ACTOR = "ARRAY[:actor::uuid]"
_THEIR_INVITE_KEYS = f"""ARRAY(
    SELECT coalesce(email_key, replace(id::text, '-', '')) FROM users WHERE {_PEOPLE})"""
# As `Ledger.load_users` would. A row's columns are worked out in order, so it comes second.
_LOCKING_PEOPLE = f"(SELECT count(*) FROM (SELECT FROM users WHERE {_PEOPLE} FOR KEY SHARE) held)"


async def enter(
    change: Change,
    place_id: PlaceId,
    permission: str | None = None,
    *,
    concerning: Collection[UUID] = (),
) -> Place:
    """Lock a place that the actor sees, and in which they hold this permission.

    The ledger then has the affairs there of the people whom the action is `concerning`.
    """
    ledger, people = change.ledger, set(concerning)
    locked = await _lock_rows(change, f"ARRAY[{_owner(place_id)}]", people, id=place_id.id)
    if not locked:
        raise not_found(place_id.noun)
    organization = ledger.place(locked[0])
    within = Within.of_one(place_id, organization)
    loads = [_THE_PROJECT] if place_id.is_project else []
    if people:
        affairs = within.affairs(":people", _THEIR_INVITE_KEYS, and_roles_of=_ACTOR)
        loads += [Load(User, _PEOPLE), *affairs]
    else:
        loads += within.roles(_ACTOR)
    await expiry.sweep(change, loads, actor=change.actor_id, people=people, **within._asdict())

    place = _locked_place(change, place_id)
    await ledger.teams.load_teams_of([place.organization], {change.actor_id, *people} - {None})
    check_access(change.actor_access(place), place_id.noun, permission)
    if people:
        await ledger.load_seats_of_teams([place])
    return place


async def lock_place(change: Change, place_id: PlaceId, *, also: UUID | None = None) -> Place:
    """Lock a place whatever the caller's access, and perhaps `also` another organization."""
    owners = f"ARRAY[{_owner(place_id)}, :also::uuid]"
    if await _lock_rows(change, owners, id=place_id.id, also=also):
        loads = [_THE_PROJECT] if place_id.is_project else []
        await expiry.sweep(change, loads, projects=[place_id.id])
    return _locked_place(change, place_id)


def _owner(place_id: PlaceId) -> str:
    of_project = "(SELECT organization_id FROM projects WHERE id = :id)"
    return of_project if place_id.is_project else ":id::uuid"


def _locked_place(change: Change, place_id: PlaceId) -> Place:
    ledger = change.ledger
    if place_id.id not in (ledger.projects if place_id.is_project else ledger.organizations):
        raise not_found(place_id.noun)
    if not place_id.is_project:
        return ledger.place(place_id.id)
    project = ledger.projects[place_id.id]
    require_locked(change, [project.organization_id])
    return ledger.place(project.organization_id, project.id)


async def lock_places(change: Change, place_ids: Collection[PlaceId]) -> dict[PlaceId, Place]:
    """Lock any number of places, whatever the caller's access. Gives those that exist."""
    ledger = change.ledger
    project_ids = {each.id for each in place_ids if each.is_project}
    await lock(
        change,
        ":ids::uuid[] || ARRAY(SELECT organization_id FROM projects WHERE id = ANY(:projects))",
        ids={each.id for each in place_ids if not each.is_project},
        projects=project_ids,
    )
    await ledger.load_projects(project_ids)
    projects = [ledger.projects[each] for each in project_ids if each in ledger.projects]
    require_locked(change, (project.organization_id for project in projects))
    places = [
        *(ledger.place(each) for each in ledger.organizations),
        *(ledger.place(project.organization_id, project.id) for project in projects),
    ]
    found = {PlaceId.of(place.organization.id, place.project_id): place for place in places}
    return {each: found[each] for each in place_ids if each in found}


async def lock_items(change: Change, table: type[Item], where: str, **values: object) -> list[Item]:
    """Lock the organizations of the matching rows, and give the rows as they then are."""
    owners = f"ARRAY(SELECT organization_id FROM {table.__tablename__} WHERE {where})"
    await lock(change, owners, **values)
    items = await change.store.load(table, where, **values)
    require_locked(change, (item.organization_id for item in items))
    await change.ledger.load_projects(getattr(item, "project_id", None) for item in items)
    return items


async def lock(change: Change, ids: str, /, **values: object) -> None:
    """Lock the organizations in this SQL array, and clear away what has expired in them."""
    if await _lock_rows(change, ids, **values):
        await expiry.sweep(change)


async def _lock_rows(
    change: Change, ids: str, people: Collection[UUID] = (), /, **values: object
) -> list[UUID]:
    """All else is read afterwards: a statement sees nothing that is committed while it waits."""
    where = f"id = ANY({ids}) ORDER BY id FOR NO KEY UPDATE"
    then = [_LOCKING_PEOPLE] if people else []
    loaded = await change.store.load_together(
        [Load(Organization, where)], *then, people=people, **values
    )
    change.ledger.organizations.update((each.id, each) for each in loaded[Organization])
    return [each.id for each in loaded[Organization]]


def require_locked(change: Change, organization_ids: Iterable[UUID]) -> None:
    if any(each not in change.ledger.organizations for each in organization_ids):
        raise Overtaken
