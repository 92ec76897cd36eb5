"""The demo: what it fills in, its people running the examples, and who may use its routes."""

from functools import cache

import pytest
from graphql import parse

from app.demo.cast import load_organizations
from tests.support.client import Place
from tests.support.replies import outcomes
from tests.support.role_tables import MODELS
from tests.support.server import serve

ORGANIZATIONS = {entry.role_model: entry for entry in load_organizations()}
ROUTES = [("GET", "people"), ("POST", "session"), ("POST", "variables")]
MAYA = {"email": "maya@alderbay.example"}


class Visitor:
    """Does what the page does when someone is picked in its bar."""

    def __init__(self, client, examples, variables):
        self.client = client
        self.examples = examples
        self.variables = variables

    async def send(self, name):
        return await self.client.send(self.examples[name], **self.variables.get(name, {}))

    async def run(self, name):
        (answer,) = (await self.send(name)).unwrap().values()
        return answer


@cache
def name_of(example):
    return parse(example).definitions[0].name.value


@pytest.fixture(scope="module")
async def demo(postgres, http, tmp_path_factory):
    """Shared, so only for tests that do no more than sign in and read."""
    database_url = await postgres.migrated_database()
    data_dir = tmp_path_factory.mktemp("demo")
    async with serve(http, database_url, data_dir=data_dir, demo=True) as demo:
        yield demo


@pytest.fixture
def ask(http):
    async def ask(server, route, body=None):
        response = await http.request("POST" if body else "GET", f"{server.url}/{route}", json=body)
        return response.raise_for_status().json()

    return ask


@pytest.fixture
def visit(ask):
    async def visit(server, email):
        examples = (await ask(server, "graphiql.json"))["examples"]
        return Visitor(
            server.client((await ask(server, "demo/session", {"email": email}))["token"]),
            {name_of(text): text for text in examples},
            (await ask(server, "demo/variables", {"email": email}))["variables"],
        )

    return visit


async def organizations_in(server):
    rows = await server.db.fetch("SELECT role_model, name FROM organizations")
    return sorted(map(tuple, rows))


async def test_there_is_one_organization_for_each_model(demo):
    assert [model for model, _ in await organizations_in(demo)] == sorted(MODELS)


async def test_a_key_finds_the_demos_people_and_places_by_their_own_ids(demo):
    for organization in ORGANIZATIONS.values():
        for key in organization.people:
            email = (await demo.backend.acting_for(f"usr:{key}").viewer("email")).email
            assert email == organization.email_of(key)
    assert (await demo.backend.read(Place("organization", "org:juniper"), "name")).name == (
        "Juniper Home Goods"
    )
    for number, role in ((1, "editor"), (2, "viewer")):
        project = Place("project", f"prj:alderbay/{number}")
        assert await demo.backend.acting_for("usr:maya").role(project) == role


@pytest.mark.parametrize("model", MODELS)
async def test_everyone_starts_as_the_bar_says(demo, ask, visit, model):
    organization = ORGANIZATIONS[model]
    bar = {entry["email"]: entry["roles"] for entry in (await ask(demo, "demo/people"))["people"]}
    for key, person in organization.people.items():
        visitor = await visit(demo, organization.email_of(key))
        me = await visitor.run("WhoAmI")
        assert me.user == {"name": person.name, "jobTitle": person.job_title}
        roles = [node.viewerAccess.role for node in me.organizations.nodes]
        assert list(filter(None, roles)) == ([person.role] if person.role else []), key

        held = {node.name: node.viewerAccess.role for node in me.projects.nodes}
        invited_to = {invite.projectName for invite in me.invites.nodes}
        for project in organization.projects:
            if f"{project.name}, which signing in accepts" in bar[me.email]:
                assert held[project.name] == project.invites[key], key
            else:
                assert (project.name in invited_to) == (key in project.invites), key
            if key in project.members:
                assert held[project.name] == project.members[key], key
                assert f"{held[project.name]} on {project.name}" in bar[me.email]


async def test_a_team_holds_a_custom_role(demo, visit):
    project = await (await visit(demo, "ines@alderbay.example")).run("TeamsAndRoles")
    (held,) = project.teams.nodes
    assert (held.team.name, held.customRole.name) == ("Mapping", "Moderator")
    by_team = [m.user.name for m in project.members.nodes if any(s.team for s in m.sources)]
    assert by_team == ["Sam Whitlock", "Yuki Brandt"]


async def test_a_directory_manages_some_members_and_a_team(demo):
    juniper = Place("organization", "org:juniper")
    members = await demo.backend.nodes(juniper, "members", "email managedByDirectory")
    teams = await demo.backend.nodes(
        juniper, "teams", "name managedByDirectory members { totalCount }"
    )
    assert [each.email.partition("@")[0] for each in members if each.managedByDirectory] == [
        "alma",
        "viktor",
        "zoe",
    ]
    assert [(each.name, each.members.totalCount) for each in teams if each.managedByDirectory] == [
        ("Merchandising", 2)
    ]


async def test_a_newcomer_may_join_by_domain_and_a_leaver_is_barred(demo):
    for key, offered in (("rafael", [{"name": "Juniper Home Goods"}]), ("petra", [])):
        viewer = await demo.backend.acting_for(f"usr:{key}").viewer(
            "joinableOrganizations { name }"
        )
        assert viewer.joinableOrganizations == offered
    odile, juniper = demo.backend.acting_for("usr:odile"), Place("organization", "org:juniper")
    assert await odile.nodes(juniper, "inviteLinks", "active") == [{"active": True}]
    assert await odile.nodes(juniper, "deactivatedPeople", "visibleEmail") == [
        {"visibleEmail": "petra@juniper.example"}
    ]
    assert (await odile.read(juniper, "viewerCanConnectDirectory")).viewerCanConnectDirectory


async def test_a_second_start_adds_nothing_and_keeps_a_visitors_changes(start_roster, visit):
    first = await start_roster(demo=True)
    ines = await visit(first, "ines@alderbay.example")
    organization = Place("organization", ines.variables["CreateProject"]["organizationId"])
    await ines.client.update(organization, name="Renamed")
    before = await organizations_in(first), await first.mailbox.count()

    second = await start_roster(beside=first, demo=True)
    assert (await organizations_in(second), await second.mailbox.count()) == before
    assert ("collaborative", "Renamed") in before[0]


async def test_only_the_models_on_offer_are_filled_and_listed(start_roster, ask):
    server = await start_roster(
        demo=True, role_models=["fieldwork"], default_role_model="fieldwork"
    )
    assert await organizations_in(server) == [("fieldwork", "Fernhill Ecology")]
    people = (await ask(server, "demo/people"))["people"]
    assert {person["roleModel"] for person in people} == {"fieldwork"}


async def test_the_first_person_is_allowed_every_example_but_one_field(start_roster, ask, visit):
    server = await start_roster(demo=True)
    maya = await visit(server, (await ask(server, "demo/people"))["people"][0]["email"])
    replies = {name: await maya.send(name) for name in maya.examples}
    assert {name: codes for name, reply in replies.items() if (codes := codes_in(reply))} == {
        "InvitePeople": {"INVALID_EMAIL"},
        "Check": {"INVALID_INPUT"},
        "AllowedOrRefused": {"FORBIDDEN"},
    }

    owner = await visit(server, "ines@alderbay.example")
    (approved,) = (await owner.run("ApproveAccess")).results
    assert approved.accessRequest.requester.name == "Maya Lindqvist"
    assert (await maya.run("AllowedOrRefused")).viewerAccess.role == "editor"


@pytest.mark.parametrize("model", MODELS)
async def test_the_examples_work_for_a_founder_and_answer_everyone(start_roster, visit, model):
    server = await start_roster(demo=True, role_models=[model], default_role_model=model)
    organization = ORGANIZATIONS[model]
    founder = await visit(server, organization.email_of(organization.founder))
    for name, field in [("CreateOrganization", "organization"), ("CreateProject", "project")]:
        assert (await founder.run(name))[field], name
    for name, expected in [
        ("InvitePeople", ["APPLIED", "INVALID_EMAIL"]),
        ("ChangeRoles", ["APPLIED", "APPLIED"]),
        ("ApproveAccess", ["APPLIED"]),
    ]:
        assert outcomes((await founder.run(name)).results) == expected, name

    for key in organization.people:
        visitor = await visit(server, organization.email_of(key))
        assert all(all(values.values()) for values in visitor.variables.values()), key
        for name in visitor.examples:
            reply = await visitor.send(name)
            assert reply.data is not None, (key, name, reply)
            assert set(reply.codes) <= {"FORBIDDEN", "NOT_FOUND"}, (key, name, reply)


def codes_in(reply):
    """Every error code of a reply: at the top, in `userErrors` and in rows."""

    def walk(value):
        if isinstance(value, dict):
            yield from [value["code"]] if "code" in value else walk(list(value.values()))
        elif isinstance(value, list):
            for item in value:
                yield from walk(item)

    return {*reply.codes, *walk(reply.data)}


@pytest.mark.parametrize(("method", "route"), ROUTES)
@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.example"},
        {"Host": "localhost.other.example"},
        {"Host": "other.example", "Origin": "http://other.example"},
        {"Origin": "https://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
    ids=str,
)
async def test_the_routes_refuse_other_hosts_and_origins(demo, http, method, route, headers):
    async with demo.nothing_written():
        url = f"{demo.url}/demo/{route}"
        response = await http.request(method, url, json=MAYA, headers=headers)
    assert (response.status_code, list(response.json())) == (403, ["error"])


@pytest.mark.parametrize("host", ["localhost:8000", "127.0.0.1:8000", "[::1]:8000"])
async def test_the_routes_answer_their_own_page(demo, http, host):
    headers = {"Host": host, "Origin": f"http://{host}", "Sec-Fetch-Site": "same-origin"}
    response = await http.post(f"{demo.url}/demo/session", json=MAYA, headers=headers)
    assert (await demo.client(response.json()["token"]).viewer("email")) == MAYA
    assert response.headers["cache-control"] == "no-store"


@pytest.mark.parametrize(
    ("body", "status"),
    [
        ({"json": {"email": "stranger@example.com"}}, 404),
        ({"json": ["maya@alderbay.example"]}, 400),
        ({"content": "{", "headers": {"Content-Type": "application/json"}}, 400),
        ({"data": MAYA}, 415),
    ],
)
async def test_only_the_demos_people_named_in_json_are_signed_in(demo, http, body, status):
    async with demo.nothing_written():
        response = await http.post(f"{demo.url}/demo/session", **body)
    assert (response.status_code, list(response.json())) == (status, ["error"])


@pytest.mark.parametrize(("method", "route"), ROUTES)
async def test_the_routes_are_absent_without_the_demo(roster, http, method, route):
    response = await http.request(method, f"{roster.url}/demo/{route}", json=MAYA)
    assert (response.status_code, response.text) == (404, "Not Found")


async def test_the_page_is_told_whether_this_is_the_demo(roster, demo, ask):
    assert (await ask(demo, "graphiql.json"))["demo"] is True
    assert (await ask(roster, "graphiql.json"))["demo"] is False
