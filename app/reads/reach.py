"""All that the caller reaches, to tell when it changes."""

from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple
from uuid import UUID

from app.access.facts import PROJECT_FACTS, join_memberships
from app.access.reach import project_parameters, projects_of_person
from app.domain.access import Access
from app.domain.ids import PlaceId
from app.reads.places import ORGANIZATIONS, access_in
from app.reads.reader import Reader


class Reach(NamedTuple):
    places: dict[PlaceId, Access]
    organization_ids: set[UUID]  # a guest's too

    def ends(self) -> Iterator[datetime | None]:
        return (source.expires_at for access in self.places.values() for source in access.sources)

    def changed_since(self, before: "Reach") -> list[PlaceId]:
        def standing(reach: Reach, place: PlaceId) -> object:
            access = reach.places.get(place)
            return access and (access.role, access.permissions, access.lasts_until)

        every = {**before.places, **self.places}
        return [place for place in every if standing(before, place) != standing(self, place)]


async def own_reach(reader: Reader) -> Reach:
    organizations = await reader.fetch(f"{ORGANIZATIONS} WHERE om.role IS NOT NULL")
    projects = await reader.fetch(
        f"""SELECT p.id, p.organization_id, p.visibility, o.role_model, {PROJECT_FACTS}
        FROM ({projects_of_person()}) seen JOIN projects p ON p.id = seen.id
        JOIN organizations o ON o.id = p.organization_id {join_memberships(":user_id")}""",
        **project_parameters(reader.models),
    )
    return Reach(
        {
            PlaceId(row["id"], is_project): access_in(reader, row)
            for rows, is_project in ((organizations, False), (projects, True))
            for row in rows
        },
        {row["organization_id"] for row in (*organizations, *projects)},
    )
