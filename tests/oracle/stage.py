"""A game whose moves are written down, for what chance would take long to meet.

The oracle still judges every move. A scene says how it expects a move to end only so that it can't
quietly stop showing what it was written for.
"""

from collections import Counter

from tests.oracle import backend_views, join_views, rules, team_views, views
from tests.oracle.callers import MANAGE, PLAIN
from tests.oracle.machine import Game
from tests.oracle.operations import loads
from tests.oracle.operations.refusals import KEEP
from tests.oracle.role_models import MODELS
from tests.oracle.things import DOMAINS, NEVER, Policy

_UNLESS_GIVEN = {"until": NEVER, "typed": True, "own_id": None, "maintainer": KEEP, "force": False}


class Stage(Game):
    """Ada owns the organization, Bo and Cy are in it, and Di is too and owns its project."""

    async def open(self):
        await self.driver.add_keys()
        for name in ("Ada", "Bo", "Cy", "Di"):
            await self.driver.add_person(name)
        self.ada, self.bo, self.cy, self.di = self.world.people
        await self.host("create_organization", name="North", owner=self.ada)
        self.home, lowest = self.world.places[0], self.world.model.organization.lowest
        for person in self.world.people[1:]:
            await self.give(person, lowest, place=self.home)
        await self.host("create_project", place=self.home, name="River", owner=self.di)
        self.project = self.world.places[1]

    async def move(self, actor, operation, refused=None, **given):
        given = _UNLESS_GIVEN | {"actor": actor, "place": getattr(self, "project", None)} | given
        arguments = {key: given[key] for key in rules.parameters(operation)} | {"manner": PLAIN}
        refusals, _ = rules.judge(self.world, operation, arguments)
        assert refused in (refusals or {None}), f"the scene expects {refused}, not {refusals}"
        await self.do(operation, arguments)

    async def host(self, operation, **given):
        await self.move(MANAGE, operation, **given)

    async def give(self, person, role, **given):
        await self.host("set_membership", person=person, role=role, **given)

    async def team(self, *people, role=None, **given):
        await self.host("create_team", place=self.home, name=f"Team {len(self.world.teams)}")
        team = self.world.teams[-1]
        for person in people:
            await self.host("add_to_team", team=team, person=person, maintainer=True)
        if role:
            await self.host("grant_team", team=team, role=role, **given)
        return team

    async def role(self, base, *adds):
        name = f"Role {len(self.world.custom_roles)}"
        await self.host("create_role", place=self.home, name=name, base=base, adds=frozenset(adds))
        return self.world.custom_roles[-1]

    async def record(self, person, active=True, place=None):
        place = place or self.home
        if not place.connected:
            await self.host("connect", place=place)
        await self.host("create_record", place=place, person=person, active=active)
        return place.records[person]

    async def link(self, maker, role, uses=None, **given):
        await self.move(maker, "create_link", role=role, uses=uses, **given)
        return self.world.links[-1]

    async def policy(self, *policy, place=None):
        """The one domain is that of Ada, Cy and every other stranger, from the first."""
        await self.host("set_domains", place=place or self.home, domains=DOMAINS[:1])
        await self.host("set_policy", place=place or self.home, policy=Policy(*policy))

    async def load_with(self, *findings, prune=False, **changes):
        """Loads all that the organization holds, with these changes. None leaves a row out."""
        files = loads.Files.of(self.world, self.home, prune)
        for name, rows in changes.items():
            edited = getattr(files, name) | rows
            setattr(files, name, {key: row for key, row in edited.items() if row is not None})
        expected = loads.mistakes(self.world, files) or loads.warnings(self.world, files)
        assert expected == set(findings), f"the scene doesn't expect {expected}"
        await self.load(files)
        await self.look(self.ada)

    async def stranger(self):
        await self.driver.add_person("Eve")
        return self.world.people[-1]

    async def look(self, *viewers):
        model = self.world.model
        permission = min(model.addable - model.project.permissions[model.project.lowest])
        for viewer in viewers:
            await views.compare(self.driver, viewer, PLAIN, permission)
            await team_views.compare(self.driver, viewer, PLAIN, self.bo, model.project.lowest)
        await backend_views.compare(self.driver, PLAIN, permission)
        await join_views.compare(self.driver)
        assert not self.barred_with_roles()


def under(model):
    """Turns a scene, which takes a stage, into a function that plays it against a server."""

    def decorate(scene):
        async def play(roster):
            stage = Stage(roster, MODELS[model], (), Counter())
            with stage.telling_history(f"The scene {scene.__name__}:"):
                await stage.open()
                await scene(stage)
                await stage.look(stage.di, stage.bo)

        play.__name__, play.model = scene.__name__, model
        return play

    return decorate
