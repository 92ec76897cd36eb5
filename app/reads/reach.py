"""All that a person reaches, kept up to date to tell when it changes.

It reads the primary: a standby may not yet have the change that an event announces.
"""

import sys
from collections.abc import Collection, Iterator
from datetime import datetime
from uuid import UUID

from app.access import facts
from app.access.facts import Answer, Question
from app.access.reach import project_parameters, projects_of_person
from app.db.confined import confined
from app.db.fragments import FENCE
from app.db.shared_reads import MOST_SHARED_KEYS
from app.domain.access import Access
from app.domain.callers import Person
from app.domain.ids import Kind, PlaceId
from app.services import Services

AT_A_TIME = 250


def _places(within: str | None) -> str:
    """As one text, which takes far less time to read than a row for each."""
    organization = f"organization_id = {within}" if within else "TRUE"
    return f"""SELECT concat_ws(' ',
        (SELECT string_agg({_public_id(Kind.ORGANIZATION, "organization_id")}, ' ') FROM (
            SELECT * FROM organization_memberships WHERE user_id = :user_id {FENCE}
        ) own WHERE {organization}),
        (SELECT string_agg({_public_id(Kind.PROJECT, "id")}, ' ')
            FROM ({projects_of_person(within=within)}) seen))"""


def _public_id(kind: Kind, column: str) -> str:
    return f"'{kind.prefix}_' || replace({column}::text, '-', '')"


_EVERYWHERE, _IN_ORGANIZATION = _places(None), _places(":organization_id")


class Reach:
    """Places go by their public ids. Those are interned, since many people reach the same."""

    def __init__(self, services: Services, person: Person) -> None:
        self._services, self._user_id = services, person.id
        self._sql = confined(services.db, person.limits.organization_id)
        self._by_organization: dict[UUID, dict[str, Access]] = {}
        self._ends: dict[str, datetime] = {}

    @property
    def organization_ids(self) -> Collection[UUID]:
        """A guest's too."""
        return self._by_organization.keys()

    @property
    def next_end(self) -> datetime | None:
        return min(self._ends.values(), default=None)

    def ended_by(self, moment: datetime) -> set[str]:
        return {place for place, end in self._ends.items() if end <= moment}

    async def places_in(self, organization_id: UUID | None) -> list[str]:
        """Those that they reached at the last look, or may reach now. None is everywhere."""
        async with self._services.hub.long_reads:
            listed: str = await self._sql.fetchval(
                _IN_ORGANIZATION if organization_id else _EVERYWHERE,
                user_id=self._user_id,
                organization_id=organization_id,
                **project_parameters(self._services.models),
            )
        known = [organization_id] if organization_id else self._by_organization
        held = (place for each in known for place in self._by_organization.get(each, ()))
        return [*held, *map(sys.intern, listed.split())]

    async def look_at(self, places: Collection[str]) -> list[str]:
        """At most `AT_A_TIME`. Gives those in which their role has changed since the last look."""
        if len(places) > MOST_SHARED_KEYS:
            async with self._services.hub.long_reads:
                return list(self._note(await self._ask(places)))
        return list(self._note(await self._ask(places)))

    async def _ask(self, places: Collection[str]) -> dict[str, Answer | None]:
        asked = [Question(PlaceId.either(each, "id"), self._user_id) for each in places]
        found = await facts.answer(self._sql, self._services.models, asked)
        return dict(zip(places, map(found.get, asked), strict=True))

    def _note(self, answers: dict[str, Answer | None]) -> Iterator[str]:
        before: dict[str, Access] = {}
        for organization_id, held in list(self._by_organization.items()):
            before.update((place, held.pop(place)) for place in held.keys() & answers.keys())
            if not held:
                del self._by_organization[organization_id]
        for place, answer in answers.items():
            self._ends.pop(place, None)
            access = answer.access if answer and _is_reached(answer.access) else None
            if answer and access:
                held = self._by_organization.setdefault(answer.organization_id, {})
                held[sys.intern(place)] = access
                if access.later:
                    self._ends[place], _ = access.later[0]
            if _standing(access) != _standing(before.get(place)):
                yield place


def _is_reached(access: Access) -> bool:
    """As in their list of projects, which lacks the public ones of other organizations."""
    return access.sees_place and (access.is_member or access.organization_role is not None)


def _standing(access: Access | None) -> object:
    return access and (access.role, access.permissions, access.lasts_until)
