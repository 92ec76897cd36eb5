"""How a ledger files the rows that belong to a person or an address."""

from collections.abc import Collection, Hashable, Iterator, Mapping
from typing import Any, Generic, TypeVar
from uuid import UUID

from sqlmodel import SQLModel

from app.actions.transaction.facts import Coverage, Fact
from app.actions.transaction.place import Place

Row = TypeVar("Row", bound=SQLModel)
_NONE: Mapping[Any, Any] = {}


class Index(Generic[Row]):
    """The rows of one kind that belong to a person or an address, their `key`."""

    def __init__(self, coverage: Coverage, fact: Fact, key: str, identity: str, group: str) -> None:
        self._coverage, self._fact = coverage, fact
        self._covered = coverage.places_by_key(fact)
        self._key, self._identity, self._group = key, identity, group
        # By key, organization, project and identity.
        self._by_key: dict[Hashable, dict[UUID, dict[UUID | None, dict[UUID, Row]]]] = {}
        self._by_group: dict[UUID | None, dict[Hashable, Row]] = {}

    def at(self, key: Hashable, place: Place) -> Mapping[UUID, Row]:
        """Those of exactly this place."""
        rows: Mapping[UUID, Row] = self._in_organization(key, place).get(place.project_id, _NONE)
        return rows

    def one(self, key: Hashable, place: Place) -> Row | None:
        role: Row | None = self._by_group.get(place.id, _NONE).get(key)
        if role is not None and vars(role)["organization_id"] == place.organization_id:
            return role  # It is here, so it was loaded.
        for row in self._in_organization(key, place).get(place.project_id, _NONE).values():
            return row
        return None

    def within(self, key: Hashable, place: Place) -> list[Row]:
        """For an organization, those of its projects too."""
        by_project = self._in_organization(key, place)
        if place.project:
            return list(by_project.get(place.project_id, _NONE).values()) if by_project else []
        return [row for at in by_project.values() for row in at.values()]

    def all_of(self, group_id: UUID) -> Collection[Row]:
        """Everyone's: on a project, or in a team."""
        self._coverage.require(self._fact, None, group_id)
        return self.loaded_in(group_id)

    def loaded_in(self, group_id: UUID) -> Collection[Row]:
        return self._by_group.get(group_id, _NONE).values()

    def loaded_for(self, key: Hashable) -> Iterator[Row]:
        """For keeping copies in step with the database. No rule may count these."""
        for projects in self._by_key.get(key, _NONE).values():
            for rows in projects.values():
                yield from rows.values()

    def add(self, row: Row) -> Row:
        """Gives the copy that is held already, if there is one."""
        values = vars(row)
        kept = self._beside(values).setdefault(values[self._identity], row)
        self._by_group.setdefault(values[self._group], {})[
            values.get("id") or values["user_id"]
        ] = kept
        return kept

    def remove(self, row: Row) -> None:
        values = vars(row)
        if self._beside(values).pop(values[self._identity], None) is not None:
            del self._by_group[values[self._group]][values.get("id") or values["user_id"]]

    def _beside(self, values: Mapping[str, Any]) -> dict[UUID, Row]:
        organizations = self._by_key.setdefault(values[self._key], {})
        projects = organizations.setdefault(values["organization_id"], {})
        return projects.setdefault(values.get("project_id"), {})

    def _in_organization(
        self, key: Hashable, place: Place
    ) -> Mapping[UUID | None, Mapping[UUID, Row]]:
        for places in self._covered.get(key, ()):  # The usual case, without two more calls.
            if places and (place.organization_id in places or place.project_id in places):
                break
        else:
            self._coverage.require(self._fact, key, place.organization_id, place.project_id)
        found: Mapping[Any, Any] = self._by_key.get(key, _NONE).get(place.organization_id, _NONE)
        return found
