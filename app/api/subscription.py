"""Live updates. A stream asks afresh who is calling, and what they see, before each event."""

import asyncio
from collections import deque
from collections.abc import AsyncGenerator, Awaitable, Callable, Iterable
from contextlib import aclosing
from datetime import UTC, datetime
from functools import partial
from typing import Annotated, TypeVar
from uuid import UUID

import strawberry

from app.api.context import Context, Info
from app.api.descriptions import argument, described, field, object_type
from app.api.permissions import IsPerson, MayWatchOrganization, MayWatchProject
from app.api.types.common import load_as
from app.api.types.history import Notification
from app.api.types.organization import Organization
from app.api.types.project import Project
from app.delivery import live
from app.delivery.live import Event, Watch
from app.domain.callers import Person, key_of, require_person
from app.domain.errors import ErrorCode, Refusal
from app.domain.events import Action, permission_to_hear, permission_to_hear_in_organization
from app.domain.ids import Kind, PlaceId, new_id
from app.reads import history
from app.reads.reach import AT_A_TIME, Reach

Value = TypeVar("Value")
Place = TypeVar("Place", Project, Organization)

LOOK_AGAIN_SECONDS = 30
_LOOKS_PER_FULL_READ = 30
_DELETIONS = (Action.PROJECT_DELETED, Action.ORGANIZATION_DELETED)


@object_type
class ProjectChange:
    """Something happened to a project."""

    action: str = described(
        "What happened: an action of the audit log, or stream.resumed if changes may have "
        "been missed."
    )
    project: Project | None = described("The project as it now stands; null once it is deleted.")


@object_type
class OrganizationChange:
    """Something happened to an organization."""

    action: str = described("What happened, as in `ProjectChange.action`.")
    organization: Organization | None = described(
        "The organization as it now stands; null once it is deleted."
    )


@object_type
class AccessChange:
    """The viewer gained, lost or changed a role."""

    resource_id: strawberry.ID = described("The organization or the project.")
    role: str | None = described("Their role there now; null if they lost access.")
    organization: Organization | None = described("The organization, if it is one that they see.")
    project: Project | None = described("The project, if it is one that they see.")


@object_type
class Subscription:
    """Live updates, over WebSocket. The socket closes with code 4403 when its token expires or is
    revoked.
    """

    @field(MayWatchProject, is_subscription=True)
    async def project_changed(
        self, info: Info, project_id: Annotated[strawberry.ID, argument("The project.")]
    ) -> AsyncGenerator[ProjectChange, None]:
        """The changes to a project that the viewer may know of, until they no longer see it."""
        changes = _changes(info.context, Project, Kind.PROJECT.parse(project_id, "projectId"))
        async with aclosing(changes):
            async for action, project in changes:
                yield ProjectChange(action=action, project=project)

    @field(MayWatchOrganization, is_subscription=True)
    async def organization_changed(
        self, info: Info, organization_id: Annotated[strawberry.ID, argument("The organization.")]
    ) -> AsyncGenerator[OrganizationChange, None]:
        """The changes to an organization that the viewer may know of. Of those to its projects,
        only changes to teams' roles are sent.
        """
        key = Kind.ORGANIZATION.parse(organization_id, "organizationId")
        async with aclosing(_changes(info.context, Organization, key)) as changes:
            async for action, organization in changes:
                yield OrganizationChange(action=action, organization=organization)

    @field(IsPerson, is_subscription=True)
    async def notification_received(self, info: Info) -> AsyncGenerator[Notification, None]:
        """Each notification that reaches the viewer's inbox."""
        context, sent = info.context, deque([new_id()], live.MOST_WAITING)
        with context.services.hub.watch() as watch:
            watch.follow(_own_topics(context))
            while True:
                events = await _wait(context, watch)
                ids = {UUID(e.detail) for e in events if e.name == live.NOTIFICATION} - set(sent)
                if live.MISSED in events or not ids:  # Looking also checks the credential.
                    ids |= await _afresh(context, partial(_inbox_after, context, max(sent)))
                for key in sorted(ids.difference(sent)):
                    load = partial(load_as, Notification.of, context, history.notifications, key)
                    if notification := await _afresh(context, load):
                        sent.append(key)
                        yield notification

    @field(IsPerson, is_subscription=True)
    async def viewer_access_changed(self, info: Info) -> AsyncGenerator[AccessChange, None]:
        """One event for each organization and project in which the viewer's role changes."""
        context = info.context
        async with aclosing(_places_with_changes(context)) as places:
            async for place in places:
                yield await _afresh(context, partial(_access_change, context, place))


async def _places_with_changes(context: Context) -> AsyncGenerator[str, None]:
    """An event names the places to look at, so its cost doesn't grow with all that they reach."""
    reach = Reach(context.services, require_person(context.caller))
    with context.services.hub.watch(live.AccessWatch) as watch:
        watch.follow(_own_topics(context))
        events, is_first, idle_looks = [live.MISSED], True, 0
        while True:
            places = list(await _patiently(partial(_concerned, reach, events)))
            for start in range(0, len(places), AT_A_TIME):
                look = partial(reach.look_at, places[start : start + AT_A_TIME])
                for place in await _patiently(look):
                    if not is_first:
                        yield place
            is_first = False
            if watch.follow([*_own_topics(context), *reach.organization_ids]):
                events = [live.MISSED]  # What happened before it followed them must be seen too.
                continue
            events = await _wait(context, watch, [reach.next_end])
            if not events or any(event.name != live.ACCESS for event in events):
                await _patiently(context.renew)
            if not events and (idle_looks := idle_looks + 1) % _LOOKS_PER_FULL_READ == 0:
                events = [live.MISSED]  # in case the database delivers no events at all


async def _concerned(reach: Reach, events: list[Event]) -> dict[str, None]:
    places, whole = dict.fromkeys(reach.ended_by(datetime.now(UTC))), set[UUID | None]()
    for event in events:
        if not event.detail:
            topic = UUID(event.topic) if event.topic else None
            whole.add(topic if topic in reach.organization_ids else None)
        for place in event.detail.split():
            if organization_id := Kind.ORGANIZATION.read(place):
                whole.add(organization_id)
            else:
                places[place] = None
    for each in [None] if None in whole else whole:
        places |= dict.fromkeys(await reach.places_in(each))
    return places


async def _changes(
    context: Context, kind: type[Place], key: UUID
) -> AsyncGenerator[tuple[str, Place | None], None]:
    with context.services.hub.watch() as watch:
        events: list[Event] = []
        while True:
            place = await _afresh(context, partial(kind.load, context, key))
            if place is None or not place.access.sees_place:
                events += await watch.take(0.1)  # A read can overtake the news of its cause.
                for event in events:
                    if event.topic == key.hex and event.name in _DELETIONS:
                        yield event.name, None
                return
            owner = place.row["organization_id"] if isinstance(place, Project) else None
            if watch.follow([key, owner, *_own_topics(context)]):
                continue  # What happened before it followed them must be seen too.
            if not events:
                ends = [source.expires_at for source in place.access.sources]
                events = list(dict.fromkeys(await _wait(context, watch, ends)))
            elif _may_hear(place, event := events.pop(0)):
                yield event.name, place


def _own_topics(context: Context) -> list[UUID | None]:
    key = key_of(context.caller)
    return [context.reader.user_id, key.id if key else None]


async def _afresh(context: Context, read: Callable[[], Awaitable[Value]]) -> Value:
    """Raises if the credential has ended."""

    async def as_caller() -> Value:
        await context.renew()
        return await read()

    return await _patiently(as_caller)


async def _patiently(read: Callable[[], Awaitable[Value]]) -> Value:
    """Waits while the database is away."""
    while True:
        try:
            return await read()
        except Refusal as refusal:
            if refusal.code is not ErrorCode.UNAVAILABLE:
                raise
        await asyncio.sleep(1)


async def _wait(
    context: Context, watch: Watch, ends: Iterable[datetime | None] = ()
) -> list[Event]:
    """Until an event, or until something runs out, which no event announces."""
    credential_ends = context.caller.expires_at if isinstance(context.caller, Person) else None
    now = datetime.now(UTC)
    left = [(end - now).total_seconds() for end in (credential_ends, *ends) if end]
    return await watch.take(max(0.1, min([LOOK_AGAIN_SECONDS, *left])))


def _may_hear(place: Project | Organization, event: Event) -> bool:
    if event is live.MISSED:
        return True
    is_own, changed_members = event.topic == place.key.hex, event.detail == live.MEMBERS
    if isinstance(place, Organization):
        permission = permission_to_hear_in_organization(event.name)
        return is_own and event.name != live.ACCESS and place.access.shows(permission)
    permission = permission_to_hear(event.name, changed_members=changed_members)
    return (is_own or changed_members) and place.access.shows(permission)


async def _inbox_after(context: Context, newest: UUID) -> set[UUID]:
    return await history.notification_ids_after(context.reader, newest, live.MOST_WAITING)


async def _access_change(context: Context, public_id: str) -> AccessChange:
    place = PlaceId.either(public_id, "id")
    project = await Project.load(context, place.id if place.is_project else None)
    organization = await Organization.load(context, None if place.is_project else place.id)
    seen = project or organization
    return AccessChange(
        resource_id=strawberry.ID(public_id),
        role=seen.access.role_key if seen else None,
        organization=organization,
        project=project,
    )
