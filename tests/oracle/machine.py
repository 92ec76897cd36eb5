"""Random people do random things, to the service and to the oracle, and the two must agree."""

from collections import Counter
from contextlib import contextmanager
from dataclasses import replace
from random import Random

from tests.oracle import (
    backend_views,
    callers,
    effects,
    join_views,
    load_files,
    moves,
    rules,
    team_views,
    views,
)
from tests.oracle.callers import EVERY, MANAGE, PLAIN, RELEASED, Manner
from tests.oracle.driver import BATCHED, Driver
from tests.oracle.operations import backend, domains, loads, teams
from tests.oracle.operations.refusals import gate, is_top
from tests.oracle.things import NEVER, Key, Person
from tests.oracle.world import World

PEOPLE = 5


class Game:
    def __init__(self, roster, model, operations, tally):
        self.operations = operations
        self.with_teams = bool(set(operations) & set(moves.TEAM_WEIGHTS))
        self.with_joins = bool(set(operations) & set(moves.JOIN_WEIGHTS))
        self.world = World(model)
        self.driver = Driver(roster, self.world)
        self.tally = tally
        self.history = []

    @contextmanager
    def telling_history(self, heading):
        try:
            yield
        except Exception as failure:
            failure.add_note("\n".join([heading, *self.history]))
            raise

    async def begin(self, random):
        """Two organizations, two projects, and some people, teams and custom roles in them."""
        world = self.world
        await self.driver.add_keys()
        for own_id in [*random.sample(moves.OWN_IDS, PEOPLE - 1), None]:
            await self.driver.add_person(random.choice(moves.NAMES), own_id)
        for name, own_id in zip(("North", "South"), random.sample(moves.OWN_IDS, 2), strict=True):
            owner = random.choice(world.people)
            actor, manner = random.choice([(MANAGE, PLAIN), (owner, Manner(EVERY))])
            founding = {"name": name, "owner": owner, "own_id": own_id}
            await self.do("create_organization", {"actor": actor, "manner": manner, **founding})
        home = world.places[0]
        opening = [("invite", {"place": home, "typed": True}), ("accept", {})] * 3
        opening += [("set_role", {"place": home}), *[("create_project", {"place": home})] * 2]
        if self.with_teams:
            for place in (home, home, world.places[1]):
                opening += [("create_team", {"place": place}), ("create_role", {"place": place})]
            opening += [("add_to_team", {})] * 3 + [("grant_team", {})] * 2
        if self.with_joins:
            opening += [(name, {"place": home}) for name in ("connect", "set_domains")]
        for name, fixed in opening:
            if arguments := moves.arguments_for(world, random, name, allowed=True, **fixed):
                await self.do(name, arguments)
        for project, own_id in zip(world.projects(), moves.OWN_IDS, strict=False):
            naming = {"place": project, "own_id": own_id}
            await self.do("set_place_id", {"actor": MANAGE, "manner": PLAIN, **naming})
        await self.compare(random)

    async def step(self, random):
        name, first = moves.choose(self.world, random, self.operations)
        second = name in BATCHED and random.random() < 0.4 and self._second_row(random, name, first)
        if name == "load":
            changed = await self.load(**first)
        else:
            changed = await self.do(name, first, *([second] if second else []))
        if len(self.world.people) < PEOPLE:
            await self.driver.add_person(random.choice(moves.NAMES))
            domains.join_at_sign_in(self.world, self.world.people[-1])
        # After a refusal all must be as it was, and two callers are enough to show that.
        owner = self.world.lasting_owners(self.world.places[0])[0]
        await self.compare(random, None if changed else [first.get("actor"), owner])

    def _second_row(self, random, name, first):
        world, actor, manner = self.world, first["actor"], first["manner"]
        if "place" not in first:
            gated = teams.team_gate(world, actor, first["team"], maintainers_too=True)
        elif "team" in first:
            gated = teams.grant_gate(world, actor, first["place"])
        else:
            gated = gate(world, actor, first["place"], first["place"].to_manage)
        if _changes_own_rights(first) or callers.verdict(world, name, manner, first, gated):
            return None
        if random.random() < 0.2 and not rules.judge(world, name, first)[0]:
            return first | {"manner": replace(manner, own_ids=not manner.own_ids)}
        same = {"actor": actor, "manner": manner}
        if name != "set_membership":  # whose rows may be in any organization
            where = "place" if "place" in first else "team"
            same[where] = first[where]
        second = moves.arguments_for(world, random, name, **same)
        return second if second and _target(second) != _target(first) else None

    async def do(self, name, *rows):
        world, replies, named = self.world, [], []
        for arguments, (code, id, reply) in zip(
            rows, await self.driver.send(name, rows), strict=True
        ):
            self.history.append(f"day {world.today}: {name} {arguments} -> {code or 'done'}")
            self.tally[name, code] += 1
            refusals, apply = rules.judge(world, name, arguments)
            if code == "NOT_FOUND" and callers.may_not_find_person(world, **arguments):
                continue
            if named and _target(arguments) == _target(named[0]):
                refusals = {"DUPLICATE_ROW"}
            named.append(arguments)
            assert code in (refusals or {None}), f"{name} gave {code}; the rules say {refusals}"
            if code is None:
                if name == "set_membership":
                    self._check_status(reply, **arguments)
                before = self._standings()
                made = apply()
                if made:
                    assert id, f"{name} made nothing"
                    made.id = id
                effects.settle(world)
                self._check_nobody_rose(name, arguments, before)
                replies.append((arguments, reply, made))
        for arguments, reply, made in replies:
            if reply and name != "set_membership":
                self._check_addresses(reply, made, **arguments)
        return bool(replies)

    def barred_with_roles(self):
        world = self.world
        return [
            (place.organization, person)
            for place in world.places
            for person in world.people
            if person in place.organization.barred and world.member_role(person, place)
        ]

    async def load(self, files):
        found = await self.driver.load(files)
        self.history.append(f"day {self.world.today}: load {files} -> {found}")
        mistakes, warnings = loads.mistakes(self.world, files), loads.warnings(self.world, files)
        kinds = load_files.kinds(found)
        self.tally["load", "MISTAKES" if kinds.mistakes else None] += 1
        assert kinds.mistakes == mistakes, f"load gave {kinds.mistakes}; the rules say {mistakes}"
        if mistakes:
            return False
        assert kinds.warnings == warnings, f"load gave {kinds.warnings}; the rules say {warnings}"
        loads.apply(self.world, files)
        # Only a load gets past a bar. The rules don't say what follows, so the host lifts it.
        for place, person in dict.fromkeys(self.barred_with_roles()):
            lifting = {"place": place, "person": person}
            await self.do("lift", {"actor": MANAGE, "manner": PLAIN, **lifting})
        return True

    async def compare(self, random, viewers=None):
        world = self.world
        permission = random.choice(sorted(world.model.project.permissions[world.model.project.top]))
        outsider = random.choice([None, None, *callers.KEYS])
        viewers = viewers or [*world.people, outsider]
        closer_look = random.sample(viewers, len(viewers) // 2) if self.with_teams else []
        for viewer in viewers:
            has_account = viewer in world.people + world.gone
            through = random.choice([RELEASED, EVERY, *[None, None] * has_account])
            manner = Manner(through if isinstance(viewer, Person) else None, random.random() < 0.5)
            await views.compare(self.driver, viewer, manner, permission)
            if viewer in closer_look:
                asked = random.choice(world.people), random.choice(world.model.project.roles)
                await team_views.compare(self.driver, viewer, manner, *asked)
        await backend_views.compare(self.driver, Manner(own_ids=random.random() < 0.5), permission)
        if self.with_joins:
            await join_views.compare(self.driver)
        # The service shows what the oracle holds, so these are true of both or of neither.
        assert not self.barred_with_roles(), "someone who is deactivated has a role"
        for organization in world.organizations:
            assert world.lasting_owners(organization)
        for project in world.projects() if world.model.single_owner else []:
            (owner,) = (p for p in world.people if world.is_sole_owner(p, project))
            assert project.grants[owner].until == NEVER

    def _standings(self):
        world = self.world
        ranks = {(p, at): world.standing(p, at) for p in world.people for at in world.places}
        rights = {(p, at): world.permissions(p, at) for p, at in ranks}
        return ranks, rights, {place: world.seats_used(place) for place in world.places}

    def _check_nobody_rose(self, name, arguments, before):
        """Holds the oracle itself to the rules' purpose, apart from its list of refusals."""
        world, (ranks, rights, seats) = self.world, before
        for place in set(seats) & set(world.places):
            assert world.seats_used(place) <= max(seats[place], world.seat_limit(place))
        if name in moves.TEAM_WEIGHTS and (actor := arguments["actor"]) in world.people:
            for (person, place), held in rights.items():
                gained = world.permissions(person, place) - held
                # Those who define a role decide what it gives to others.
                defines = name == "edit_role" and person is not actor
                assert defines or gained <= rights[actor, place]
        if name not in ("invite", "set_role", "remove", "make_guest", "leave", "approve", "accept"):
            return
        thing = arguments.get("request") or arguments.get("invite")
        place = thing.place if thing else arguments["place"]
        granter = thing.sender if name == "accept" else arguments["actor"]
        for person in [] if isinstance(granter, Key) else world.people:
            now = world.standing(person, place)
            exempt = person is granter and is_top(world, person, place)
            assert exempt or now <= max(ranks[person, place], ranks[granter, place])
            gained = world.permissions(person, place) - rights[person, place]
            assert exempt or gained <= rights[granter, place]

    def _check_status(self, reply, place, person, role, until, **_):
        same = backend.stands_so(self.world, place, person, role, until)
        expected = "UNCHANGED" if same else "APPLIED"
        assert reply.status == expected, f"the row is {reply.status}; the rules say {expected}"

    def _check_addresses(self, reply, made, actor, place, person, **_):
        assert bool(reply.invite) == bool(made)
        if reply.member:
            expected = views.member_address(self.world, actor, person, place)
            assert reply.member.email == expected, f"the address, as {actor} reads it"
        if reply.invite:
            expected = views.invite_address(self.world, actor, made)
            assert reply.invite.email == expected, f"the address, as {actor} reads it"


def _changes_own_rights(row):
    return row["person"] is row["actor"] if "person" in row else row["actor"] in row["team"].members


def _target(row):
    return row.get("place"), row.get("team"), row.get("person")


async def play(roster, model, *, games, steps, seeded_with, operations=tuple(moves.WEIGHTS)):
    """Returns how often each operation had each outcome. Each game has the next seed."""
    tally = Counter()
    for seed in range(seeded_with, seeded_with + games):
        game, random = Game(roster, model, operations, tally), Random(f"{seed} {model.key}")
        with game.telling_history(f"ROSTER_TEST_SEED={seed} begins with this game:"):
            await game.begin(random)
            for _ in range(steps):
                await game.step(random)
    return tally
