"""The fast executor gives exactly the stock one's data and errors, for random documents."""

import random
from collections import Counter
from itertools import product

import graphql as gql
import pytest

from app.api.execution import breadth_first, executor
from app.api.schema import schema
from tests.support.cast import address, unused
from tests.support.teams import create_role, create_team, grant

DOCUMENTS = 150
CHANGES_BY_ITSELF = {"lastActiveAt"}


class Writer:
    """Writes one random query, with aliases, fragments, directives, variables and bad input."""

    def __init__(self, seed, ids):
        self.random, self.ids = random.Random(seed), ids
        self.variables, self.declared, self.fragments = {}, [], []

    def query(self):
        selection = self.selection(schema._schema.query_type, depth=self.random.randint(3, 6))
        head = f"({', '.join(self.declared)})" if self.declared else ""
        return "\n".join([f"query {head} {selection}", *self.fragments])

    def selection(self, kind, depth):
        pick = self.random
        if gql.is_abstract_type(kind):
            types = schema._schema.get_possible_types(kind)
            cases = " ".join(
                f"... on {t.name} {self.selection(t, depth)}" for t in pick.sample(types, 4)
            )
            return f"{{ ... on Node {{ id }} {cases} }}"
        names = [
            name
            for name, field in kind.fields.items()
            if name not in CHANGES_BY_ITSELF
            and (depth or gql.is_leaf_type(gql.get_named_type(field.type)))
        ]
        parts = [
            self.field(kind, name, depth)
            for name in pick.choices(names, k=pick.randint(1, 4))
            if names
        ]
        parts += ["__typename"] * (pick.random() < 0.2 or not parts)
        text = f"{{ {' '.join(parts)} }}"
        if pick.random() < 0.15:
            name = f"F{len(self.fragments)}"
            self.fragments.append(f"fragment {name} on {kind.name} {text}")
            return f"{{ ...{name} ... on {kind.name} {{ ...{name} }} }}"
        return text

    def field(self, parent, name, depth):
        field, pick = parent.fields[name], self.random
        kind = gql.get_named_type(field.type)
        given = [
            f"{argument}: {self.variable(spec.type, self.value(name, argument))}"
            for argument, spec in field.args.items()
            if gql.is_required_argument(spec)
            or argument == "first"
            or (argument in ("after", "search", "role") and pick.random() < 0.1)
        ]
        text = f"f{pick.getrandbits(30)}: {name}" + (f"({', '.join(given)})" if given else "")
        if pick.random() < 0.02:
            text += f" @skip(if: {self.variable('Boolean!', pick.random() < 0.5)})"
        return text if gql.is_leaf_type(kind) else f"{text} {self.selection(kind, depth - 1)}"

    def variable(self, kind, value):
        name = f"v{len(self.declared)}"
        self.declared.append(f"${name}: {kind}")
        self.variables[name] = value
        return f"${name}"

    def value(self, field, argument):
        pick, every = self.random, [each for ids in self.ids.values() for each in ids]
        if argument == "checks":
            extras = [{}, {}, {}, {"userId": pick.choice(self.ids["user"])}, {"userId": None}]
            permissions = ["project.view", "org.view", "members.manage", "nonsense"]
            checks = [
                {"resourceId": pick.choice(every), "permission": pick.choice(permissions)}
                | pick.choice(extras)
                for _ in range(pick.randint(0, 3))
            ]
            return pick.choices([checks, [{"permission": "x"}], [{"other": "x"}]], [20, 1, 1])[0]
        if argument == "representations":
            return [
                {"__typename": kind.title(), "id": pick.choice(self.ids[kind] * 5 + every)}
                for kind in pick.choices(["user", "organization", "project", "team"], k=3)
            ]
        return pick.choice(
            {
                "id": self.ids.get(field, every) * 5 + ["nonsense"],
                "userId": self.ids["user"],
                "first": [2, 3, 3, 3, 3, 3, 3, 0, -1],
                "after": ["broken", None],
                "search": ["e", "", "\x00"],
                "role": ["viewer", "reader"],
                "token": self.ids["token"],
                "changes": [
                    [{"path": "a.qgs", "operation": "ADD"}, {"path": "/", "operation": "ADD"}]
                ],
            }[argument]
        )


async def test_both_executors_give_the_same_replies(start_roster, monkeypatch):
    fast = await start_roster()
    stock = await start_roster(beside=fast, public_url=fast.url, fast_executor=False)
    callers, worlds = [], []
    for model in ("collaborative", "fieldwork"):
        cast = await fast.cast(model)
        people, invited = list(await cast.everyone()), address()
        invite = await cast.founder.invite(cast.project, invited, cast.model.project.lowest)
        request = await people[-2].ask(cast.project)
        role = await create_role(cast.founder, cast.organization, cast.model.project.lowest)
        team = await create_team(cast.founder, cast.organization, "Survey", *people[:3])
        await grant(cast.founder, cast.project, team, role)
        if "PUBLIC" in cast.model.visibilities:
            await cast.founder.update(cast.project, visibility="PUBLIC")
        ids = {
            "project": [cast.project.id] * 4 + [unused(cast.project.id)],
            "organization": [cast.organization.id],
            "user": [person.id for person in people],
            "team": [team.id],
            "other": [invite.id, request.id, role],
            "token": [await fast.mailbox.token(invited), "unknown"],
        }
        callers = [cast.founder, cast.founder, *people, fast.host, fast.anonymous]
        worlds.append((ids, callers))
    await fast.mailbox.settle()

    seen, planned = Counter(), breadth_first.Run.reply

    async def counted(self, *arguments):
        seen["planned"] += 1
        return await planned(self, *arguments)

    monkeypatch.setattr(breadth_first.Run, "reply", counted)
    for seed in range(DOCUMENTS):
        ids, callers = worlds[seed % 2]
        writer = Writer(seed, ids)
        document = writer.query()
        # The second caller gets the plan that was made for the first.
        for caller in writer.random.sample(callers, 2):
            before = seen["planned"]
            expected = await caller.on(stock).send(document, **writer.variables)
            assert seen["planned"] == before
            reply = await caller.send(document, **writer.variables)
            assert repr(reply) == repr(expected), (seed, caller, document, writer.variables)
            seen.update(reply.codes)
            seen["data"] += bool(reply.data)

    assert min(seen[each] for each in ("planned", "data")) > DOCUMENTS, seen
    assert min(seen[each] for each in ("FORBIDDEN", "INVALID_INPUT")) > 20, seen
    assert "INTERNAL" not in seen


@pytest.mark.parametrize("order", [(True, False), (False, True)])
async def test_each_choice_of_fields_has_a_plan_of_its_own(collaborative, monkeypatch, order):
    document = "query ($with: Boolean!) { viewer { email user @include(if: $with) { name } } }"
    for is_planned in (False, True):
        if is_planned:
            monkeypatch.delattr(executor.PlannedExecutor, "_plan")
        for wanted in order:
            viewer = (await collaborative.founder.query(document, **{"with": wanted})).viewer
            assert ("user" in viewer) == wanted


async def test_more_choices_than_plans_are_kept_still_get_their_fields(collaborative):
    names = ["a", "b", "c", "d"]
    declared = ", ".join(f"${name}: Boolean! = true" for name in names)
    fields = " ".join(f"{name}: email @include(if: ${name})" for name in names)
    document = f"query ({declared}) {{ viewer {{ __typename {fields} }} }}"
    for choice in [*product((True, False), repeat=len(names))] * 2:
        given = dict(zip(names, choice, strict=True))
        viewer = (await collaborative.founder.query(document, **given)).viewer
        assert {name: name in viewer for name in names} == given


@pytest.mark.parametrize(
    "selection", ['projects(search: "a@example.com") { totalCount }', "email @skip(if: false)"]
)
async def test_a_plan_is_kept_where_no_variable_does(collaborative, monkeypatch, selection):
    document = f"{{ viewer {{ {selection} }} }}"
    first = await collaborative.founder.query(document)
    monkeypatch.delattr(executor.PlannedExecutor, "_plan")
    assert await collaborative.founder.query(document) == first
