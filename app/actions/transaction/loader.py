"""Fills a ledger. `people` loads all that the admission needs to judge a change of their roles."""

from collections.abc import Awaitable, Callable, Collection, Iterable, Mapping, Sequence
from typing import Any
from uuid import UUID

from app.actions.transaction import facts
from app.actions.transaction.facts import Fact, Load
from app.actions.transaction.ledger import Ledger
from app.actions.transaction.place import Place
from app.db.fragments import FENCE
from app.db.store import Store
from app.db.tables import ProjectMembership, Team, User
from app.domain.admission import is_lasting_owner

Values = Mapping[str, Any]
Rows = dict[Load, list[Any]]

_PENDING = (facts.INVITES, facts.REQUESTS, facts.OFFERS, facts.LINKS)
_SEATS = (facts.SEATED, facts.INVITED, facts.INVITEES)


def values_for(places: Collection[Place]) -> dict[str, Any]:
    return {
        "organizations": {place.organization_id for place in places},
        "whole": {place.id for place in places if place.project is None},
        "projects": {place.id for place in places if place.project},
        "limited": {place.id for place in places if place.has_seat_limit},
    }


def loads_of_roles(values: Values) -> list[Load]:
    direct = [facts.DIRECT_ROLES] if values["projects"] else []
    return [facts.MEMBERSHIPS, facts.TEAM_MEMBERSHIPS, *direct]


def loads_of_people(values: Values, *, leaving: bool) -> list[Load]:
    return [
        *loads_of_roles(values),
        *_PENDING,
        facts.DEACTIVATIONS,
        *([facts.ALL_DIRECT_ROLES] if leaving and values["whole"] else ()),
        *(_SEATS if values["limited"] else ()),
    ]


class Loader:
    def __init__(self, store: Store, ledger: Ledger) -> None:
        self._store, self._ledger = store, ledger
        self.end_expired: Callable[[], Awaitable[None]] | None = None  # set along with a lock
        self.has_backlog = False  # of expired rows in the locked organizations

    async def users(
        self, ids: Iterable[UUID], addresses: Iterable[str] = (), *, to_change: bool = False
    ) -> list[User]:
        """Gives those who exist."""
        ledger, people, keys = self._ledger, set(ids), set(addresses)
        load = facts.USERS_TO_CHANGE if to_change else facts.USERS
        await self.run([load], people=people, addresses=keys)
        found = (*map(ledger.find_user, people), *map(ledger.holder_of, keys))
        return list({user.id: user for user in found if user}.values())

    async def suspensions(self, ids: Iterable[UUID | None]) -> None:
        if wanted := set(filter(None, ids)):
            await self.run([facts.SUSPENSIONS], ids=wanted)

    async def projects(self, ids: Iterable[UUID | None]) -> None:
        if missing := self._missing(Fact.PROJECT, ids):
            await self.run([facts.PROJECTS, facts.TEAM_ROLES], projects=missing)

    async def places(self, project_ids: Collection[UUID]) -> list[Place]:
        """Those of these projects that exist, and whose organizations are locked."""
        await self.projects(project_ids)
        found = filter(None, map(self._ledger.find_project, project_ids))
        locked = self._ledger.organizations
        return [
            self._ledger.place(p.organization_id, p.id)
            for p in found
            if p.organization_id in locked
        ]

    async def teams(self, ids: Iterable[UUID | None]) -> None:
        if missing := self._missing(Fact.TEAM, ids):
            await self.run([facts.TEAMS], ids=missing)

    async def projects_of_team(self, team: Team) -> list[Place]:
        await self.run([facts.TEAM_PROJECTS], ids=[team.id])
        return self._ledger.projects_of_team(team)

    async def roles(self, places: Collection[Place], user_ids: Iterable[UUID | None]) -> None:
        """Enough to say what these people may do in exactly these places."""
        if places and (users := set(filter(None, user_ids))):
            values = values_for(places)
            await self.run(loads_of_roles(values), users=users, **values)

    async def guests(self, organization: Place, user_ids: Iterable[UUID]) -> None:
        users, there = set(user_ids), [organization.id]
        if self.has_backlog:  # The table of guests still has those whose last role has expired.
            others = [each for each in users if not self._ledger.membership(organization, each)]
            await self.run([facts.ALL_DIRECT_ROLES], people=others, whole=there)
        await self.run([facts.GUESTS], users=users, organizations=there)

    async def people(
        self,
        places: Collection[Place],
        user_ids: Iterable[UUID],
        addresses: Iterable[str] = (),
        *,
        leaving: bool = False,
        with_seats: bool = True,
    ) -> set[UUID]:
        """If they may be `leaving` an organization: all their roles in it, and their heirs too."""
        people, addresses, values = set(user_ids), set(addresses), values_for(places)
        if not with_seats:
            values["limited"] = ()
        people |= {user.id for user in await self.users(people, addresses)}
        loads = loads_of_people(values, leaving=leaving)
        rows = await self.run(loads, people=people, users=people, addresses=addresses, **values)
        await self.complete(places, people, rows, with_seats=with_seats)
        return people

    async def complete(
        self, places: Collection[Place], people: set[UUID], rows: Rows, *, with_seats: bool = True
    ) -> None:
        """What `loads_of_people` leave out, because only some people and places call for it."""
        ledger, whole = self._ledger, {place.id: place for place in places if not place.project}
        if with_seats:
            await self._rest_of_seats(places)
        for place in {p.organization_id: p for p in places if p.project}.values():
            if place.organization.guests_from_domains_only:
                await self.guests(place.whole_organization, people)
        if not whole:
            return
        owned = [r for r in rows.get(facts.ALL_DIRECT_ROLES, ()) if r.is_sole_owner]
        owning = [
            row
            for row in rows.get(facts.MEMBERSHIPS, ())
            if row.user_id in people
            and row.organization_id in whole
            and is_lasting_owner(ledger.access(whole[row.organization_id], row.user_id))
        ]
        await self.owners({whole[row.organization_id] for row in owned + owning})
        if owned:
            await self.heirs([ledger.place_of(row) for row in owned])
        if facts.ALL_DIRECT_ROLES not in rows:
            pending = (row for load in _PENDING for row in rows.get(load, ()) if row.project_id)
            projects = {row.project_id: ledger.place_of(row) for row in pending}
            await self.roles(projects.values(), people)

    async def deactivated_addresses(self, place: Place, addresses: Iterable[str]) -> None:
        """An address without an account may be one that the directory has deactivated."""
        if keys := [key for key in addresses if not self._ledger.holder_of(key)]:
            barred = f"""ARRAY(SELECT key FROM unnest(:keys::text[]) key WHERE EXISTS (
                SELECT FROM departures WHERE address_hashes @> ARRAY[hash_address(key)]
                    AND place_id = :id AND deactivated_at IS NOT NULL {FENCE}))"""
            _, [found] = await self._store.load_together(
                [], barred, keys=keys, id=place.organization_id
            )
            for key in keys:
                self._ledger.set_deactivated(place, key, key in found)

    async def owners(self, organizations: Collection[Place]) -> None:
        if organizations:
            rows = await self.run(
                [facts.OWNERS],
                ids=[place.id for place in organizations],
                top_roles=[place.ladder.top.key for place in organizations],
            )
            await self.suspensions(row.user_id for row in rows.get(facts.OWNERS, ()))

    async def heirs(self, projects: Collection[Place]) -> None:
        """The owners of their organizations, one of whom takes over each. No seat is counted."""
        organizations = {place.organization_id: place.whole_organization for place in projects}
        holders = map(self._ledger.top_role_holders, organizations.values())
        people = {row.user_id for rows in holders for row in rows}
        values = values_for(projects) | {"limited": ()}
        await self.users(people)
        loads = loads_of_people(values, leaving=False)
        await self.run(loads, people=people, users=people, addresses=(), **values)

    async def pending_on(self, projects: Collection[Place]) -> None:
        """For a change to a whole team's or custom role's holders, of whom only these few count."""
        if projects:
            loads = (facts.ALL_INVITES, facts.ALL_REQUESTS, facts.ALL_OFFERS, facts.ALL_LINKS)
            await self.run(loads, **values_for(projects))
            people = map(self._ledger.people_with_pending_items, projects)
            await self.roles(projects, set[UUID]().union(*people))

    async def invites_to(self, places: Collection[Place], addresses: Collection[str]) -> None:
        if places:
            await self.run([facts.INVITES], people=(), addresses=addresses, **values_for(places))

    async def direct_roles_on(self, project: Place) -> list[ProjectMembership]:
        await self.run(
            [facts.SEATED], organizations=[project.organization_id], limited=[project.id]
        )
        if self.has_backlog:  # Where there are no guests, a role ends with the membership.
            holders = [row.user_id for row in self._ledger.direct_roles.all_of(project.id)]
            await self.roles([project.whole_organization], holders)
        return list(self._ledger.direct_roles.all_of(project.id))

    async def seats(self, projects: Collection[Place], *further_teams: UUID) -> None:
        values = values_for(projects)
        if values["limited"]:
            await self.run(_SEATS, **values)
            await self._rest_of_seats(projects, *further_teams)

    async def _rest_of_seats(self, places: Iterable[Place], *further_teams: UUID) -> None:
        ledger, limited = self._ledger, [place for place in places if place.has_seat_limit]
        team_ids = set(further_teams).union(*map(ledger.team_roles, limited))
        if team_ids:
            await self.run([facts.TEAM_MEMBERS], ids=team_ids)
        if limited and self.has_backlog:  # Whoever has expired frees seats, their invites' too.
            rows: tuple[Any, ...] = (
                *(row for each in team_ids for row in ledger.team_memberships.all_of(each)),
                *(row for place in limited for row in ledger.direct_roles.all_of(place.id)),
            )
            senders = (i.sender_id for p in limited for i in ledger.invites_from.all_of(p.id))
            await self.roles(limited, [*(row.user_id for row in rows), *senders])

    async def afresh(self) -> None:
        """After rows were written past the ledger."""
        self._ledger.forget()
        await self.run([facts.CUSTOM_ROLES], locked=list(self._ledger.organizations))

    async def run(self, loads: Sequence[Load], /, **values: Any) -> Rows:
        return (await self.run_with(loads, (), values))[0]

    async def run_with(
        self, loads: Sequence[Load], columns: Sequence[str], values: Values
    ) -> tuple[Rows, Sequence[Any]]:
        """A role that turns out to have expired is ended, and is not among the rows."""
        rows, results = await self.run_once(loads, columns, values)
        while self._ledger.expired and self.end_expired:
            await self.end_expired()
            rows, _ = await self.run_once(loads, (), values)
        return rows, results

    async def run_once(
        self, loads: Sequence[Load], columns: Sequence[str], values: Values
    ) -> tuple[Rows, Sequence[Any]]:
        """One statement, and then the projects and teams that its rows name.

        With any further `columns`, it reads the clock too.
        """
        ledger, clock = self._ledger, ["statement_timestamp()"] if columns else []
        tables = [(load.table, load.where) for load in loads]
        found, results = await self._store.load_together(tables, *clock, *columns, **values)
        if clock:
            ledger.now = results[0]
        rows = {
            load: ledger.add_loaded(load.facts, each)
            for load, each in zip(loads, found, strict=True)
        }
        for load in loads:
            self._cover(load, values)
        columns_of_rows = [vars(row) for each in rows.values() for row in each]
        if projects := self._missing(Fact.PROJECT, {c.get("project_id") for c in columns_of_rows}):
            await self.run_once([facts.PROJECTS, facts.TEAM_ROLES], (), {"projects": projects})
        if teams := self._missing(Fact.TEAM, {c.get("team_id") for c in columns_of_rows}):
            await self.run_once([facts.TEAMS], (), {"ids": teams})
        return rows, results[1:]

    def _cover(self, load: Load, values: Values) -> None:
        if "invite_keys" in load.keys:  # which the statement works out for itself
            users = filter(None, map(self._ledger.user_if_loaded, values["people"]))
            values = {**values, "invite_keys": [user.invite_key for user in users]}
        places = set[UUID]().union(*(values[name] for name in load.places)) if load.places else None
        keys = [key for name in load.keys for key in values[name]] if load.keys else [None]
        for fact in load.facts:
            self._ledger.coverage.add(fact, filter(None, keys) if load.keys else keys, places)

    def _missing(self, fact: Fact, ids: Iterable[UUID | None]) -> set[UUID]:
        return {each for each in ids if each and not self._ledger.coverage.has(fact, each)}
