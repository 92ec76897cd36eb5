"""How every action begins: it locks the organizations that it will change, and reads afresh.

One lock per organization puts its writes in a row, so that no rule has a race to think of.
Organizations are locked at once and in the order of their ids, and before any user.
A session that is limited to one organization finds no other to lock, and so can change no other.
"""

from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from functools import partial
from typing import TypeVar
from uuid import UUID

from app.actions import expiry
from app.actions.transaction import Busy, Overtaken, facts
from app.actions.transaction.change import Change
from app.actions.transaction.loader import Rows, loads_of_people, loads_of_roles
from app.actions.transaction.place import Place
from app.db.tables import (
    AccessRequest,
    BillingLink,
    CustomRole,
    DirectoryToken,
    Invite,
    InviteLink,
    Organization,
    Team,
)
from app.domain.access import Access
from app.domain.errors import Refusal, not_found
from app.domain.granting import check_access
from app.domain.ids import PlaceId
from app.domain.seats import seat_limit

Item = TypeVar(
    "Item", Invite, InviteLink, AccessRequest, BillingLink, Team, CustomRole, DirectoryToken
)


_THE_PROJECT = [facts.PROJECTS, facts.TEAM_ROLES]
# As `Loader.users` would. A row's columns are worked out in order, so it comes second.
_LOCKING_PEOPLE = f"""(SELECT count(*) FROM (
    SELECT FROM users WHERE {facts.IS_AMONG_PEOPLE} FOR KEY SHARE) held)"""


async def enter(
    change: Change,
    place_id: PlaceId,
    permission: str | None = None,
    *,
    concerning: Collection[UUID] = (),
    leaving: bool = False,
    unseen_if: Callable[[Access], bool] | None = None,
) -> Place:
    """Lock a place that the actor sees, and in which they hold this permission.

    It loads those whom the action is `concerning` as `Loader.people` does, in fewer statements.
    `unseen_if` says who may enter without seeing it.
    """
    people = set(concerning)
    locked = await _lock_rows(change, f"ARRAY[{_owner(place_id)}]", people, id=place_id.id)
    if not locked:
        raise not_found(place_id.noun)
    projects, whole = ([place_id.id], []) if place_id.is_project else ([], [place_id.id])
    limit = seat_limit(change.models[locked[0].role_model], locked[0].plan)
    values = {
        "organizations": [locked[0].id],
        "whole": whole,
        "projects": projects,
        "limited": projects if limit else [],
        "users": people | {change.actor_id} - {None},
        "people": people,
        "addresses": [],
    }
    loads = loads_of_roles(values)
    if people:
        loads = [facts.LOCKED_USERS, *loads_of_people(values, leaving=leaving)]
    rows = await _read_first(change, [*(_THE_PROJECT if projects else ()), *loads], **values)
    place = _locked_place(change, place_id)
    access = change.actor_access(place)
    if not (unseen_if and unseen_if(access)):
        check_access(access, place_id.noun, permission)
    if people:
        await change.load.complete([place], people, rows)
    return place


async def lock_place(change: Change, place_id: PlaceId, *, also: UUID | None = None) -> Place:
    """Lock a place whatever the caller's access, and perhaps `also` another organization."""
    owners = f"ARRAY[{_owner(place_id)}, :also::uuid]"
    if not await _lock_rows(change, owners, id=place_id.id, also=also):
        raise not_found(place_id.noun)
    await _read_first(change, _THE_PROJECT if place_id.is_project else [], projects=[place_id.id])
    return _locked_place(change, place_id)


def _owner(place_id: PlaceId) -> str:
    of_project = "(SELECT organization_id FROM projects WHERE id = :id)"
    return of_project if place_id.is_project else ":id::uuid"


def _locked_place(change: Change, place_id: PlaceId) -> Place:
    ledger = change.ledger
    if place_id.is_project and (project := ledger.find_project(place_id.id)):
        require_locked(change, [project.organization_id])
        return ledger.place(project.organization_id, project.id)
    if place_id.is_project or place_id.id not in ledger.organizations:
        raise not_found(place_id.noun)
    return ledger.place(place_id.id)


async def lock_places(change: Change, place_ids: Collection[PlaceId]) -> dict[PlaceId, Place]:
    """Lock any number of places, whatever the caller's access. Gives those that exist."""
    project_ids = {each.id for each in place_ids if each.is_project}
    await lock(
        change,
        ":ids::uuid[] || ARRAY(SELECT organization_id FROM projects WHERE id = ANY(:projects))",
        ids={each.id for each in place_ids if not each.is_project},
        projects=project_ids,
    )
    await change.load.projects(project_ids)
    found = {}
    for place_id in place_ids:
        with suppress(Refusal):
            found[place_id] = _locked_place(change, place_id)
    return found


async def lock_items(
    change: Change, table: type[Item], where: str, also: str = "", /, **values: object
) -> list[Item]:
    """Lock the organizations of the matching rows, and give the rows as they then are.

    `also` is SQL that selects further organizations to lock.
    """
    owners = f"ARRAY(SELECT organization_id FROM {table.__tablename__} WHERE {where})"
    owners += f" || ARRAY({also})" if also else ""
    await lock(change, owners, portion=expiry.PORTION, **values)
    found = await change.store.load(table, where, **values)
    items = [item for item in found if change.limits.covers(item.organization_id)]
    require_locked(change, (item.organization_id for item in items))
    await change.load.projects(getattr(item, "project_id", None) for item in items)
    return items


async def lock(
    change: Change, ids: str, /, *, portion: int = expiry.PORTION, **values: object
) -> None:
    """Lock the organizations in this SQL array, and clear away a `portion` of what has expired."""
    if await _lock_rows(change, ids, **values):
        await _read_first(change, [], portion)


async def _read_first(
    change: Change, loads: list[facts.Load], portion: int = expiry.PORTION, /, **values: object
) -> Rows:
    """Mostly nothing has expired, so the statement that finds out brings the first rows too."""
    change.load.end_expired = partial(expiry.end_loaded, change)
    locked = {"locked": list(change.ledger.organizations)}
    rows, [is_any_due] = await change.load.run_with(
        [facts.CUSTOM_ROLES, *loads], [expiry.IS_ANY_DUE], values | locked
    )
    if is_any_due:
        await expiry.sweep(change, portion)
        return await change.load.run(loads, **values) if loads else rows
    return rows


async def _lock_rows(
    change: Change, ids: str, people: Collection[UUID] = (), /, **values: object
) -> list[Organization]:
    """All else is read afterwards: a statement sees nothing that is committed while it waits."""
    among = f"id = ANY({ids})"
    if only := change.limits.organization_id:
        among, values = f"{among} AND id = :only", {**values, "only": only}
    where = f"{among} ORDER BY id FOR NO KEY UPDATE"
    [locked], [wanted, *_] = await change.store.load_together(
        [(Organization, where if change.waits_for_locks else f"{where} SKIP LOCKED")],
        f"ARRAY(SELECT id FROM organizations WHERE {among})",
        *([_LOCKING_PEOPLE] if people else ()),
        people=people,
        **values,
    )
    if len(locked) < len(wanted) and not change.waits_for_locks:
        raise Busy(min(set(wanted).difference(each.id for each in locked)))
    return [change.ledger.add(each) for each in locked]


def require_locked(change: Change, organization_ids: Iterable[UUID]) -> None:
    if any(each not in change.ledger.organizations for each in organization_ids):
        raise Overtaken
