"""Fifty rows take as many SQL statements as two."""

import pytest

from tests.support.cast import address, under
from tests.support.client import ACCESS
from tests.support.replies import outcomes
from tests.support.statements import statements

SIZES = (2, 50)
USER = "user { id name }"
FLAGS = "viewerCanChangeRole viewerCanRemove"
INVITES = "invites { totalCount nodes { email organizationName projectName invitedBy { name } } }"
PROJECT = f"""
    name viewerAccess {{ {ACCESS} }} viewerCanLeave viewerCanRequestAccess memberCount
    viewerAccessRequest {{ id }} organization {{ name viewerCanLeave viewerAccess {{ role }} }}
    members {{ totalCount nodes {{ {USER} email role isGuest sources {{ kind }} {FLAGS} }} }}
    accessRequests {{ totalCount nodes {{ requester {{ name }} }} }}
    {INVITES}
"""
ORGANIZATION = f"""
    name viewerAccess {{ {ACCESS} }} viewerCanLeave roleModel {{ key }}
    members {{ totalCount nodes {{ {USER} email role {FLAGS} }} }}
    guests {{ totalCount nodes {{ name }} }}
    {INVITES}
"""


@pytest.fixture(scope="module")
async def crowd(roster):
    return [await roster.sign_in(f"Person {number}") for number in range(max(SIZES))]


class Counts(dict):
    """The number of statements that each named step took."""

    async def of(self, step, call):
        with statements() as seen:
            result = await call
        assert seen
        self[step] = len(seen)
        return result

    async def of_batch(self, step, call):
        rows = await self.of(step, call)
        assert set(outcomes(rows)) == {"APPLIED"}, step
        return rows


async def run_every_batch(cast, people):
    founder, organization, project = cast.founder, cast.organization, cast.project
    roles, lowest, counts = cast.model.project.roles, cast.model.organization.lowest, Counts()

    def each(role):
        return [(person, role) for person in people]

    async def admit(step, place, rows):
        results = await counts.of_batch(step, founder.invite_all(place, rows))
        for person, row in zip(people, results, strict=True):
            if row.invite:
                await person.accept(row.invite)

    strangers = [(address(), lowest) for _ in people]
    rows = await counts.of_batch("add strangers", founder.invite_all(organization, strangers))
    if cast.model.invites_to_organization:
        invites = [row.invite for row in rows]
        await counts.of_batch("resend", founder.resend_all(invites))
        await counts.of_batch("cancel", founder.cancel_all(invites))
    await admit("add to the organization", organization, each(lowest))
    by_id = [{"userId": person.id, "role": roles[0]} for person in people]
    await admit("add to the project", project, by_id)
    requests = [(await person.ask(project, roles[1]), "APPROVE") for person in people]
    await counts.of("read the organization", founder.read(organization, ORGANIZATION))
    await counts.of("read the project", founder.read(project, PROJECT))
    await counts.of_batch("approve", founder.resolve_all(requests))
    await counts.of_batch("set project roles", founder.set_role_all(project, each(roles[0])))
    await counts.of_batch("set roles", founder.set_role_all(organization, each("admin")))
    await counts.of_batch("remove from the project", founder.remove_all(project, people))
    await counts.of_batch("remove", founder.remove_all(organization, people))
    return counts


@under("collaborative", "workspaces")
async def test_batches_and_lists_of_people_take_the_same_statements_at_any_size(cast, crowd):
    few = await run_every_batch(cast, crowd[: SIZES[0]])
    many = await run_every_batch(await cast.roster.cast(cast.model.key), crowd)
    assert many == few


async def test_removing_owners_takes_the_same_statements_for_any_number_of_projects(roster, crowd):
    counts = Counts()
    for size in SIZES:
        cast, people = await roster.cast("engineering"), crowd[:size]
        rows = await cast.founder.invite_all(cast.organization, [(p, "member") for p in people])
        for person, row in zip(people, rows, strict=True):
            await person.accept(row.invite)
            await person.create_project(cast.organization)
        await counts.of_batch(size, cast.founder.remove_all(cast.organization, people))
    assert counts[50] == counts[2]


async def read_every_list(roster, size):
    owner, invitee, counts = await roster.sign_in(), await roster.sign_in(), Counts()
    checks = []
    for _ in range(size):
        project = await owner.create_project(await owner.create_organization())
        await owner.invite(project, invitee, "viewer")
        checks.append({"resourceId": project.id, "permission": "project.view", "userId": owner.id})
    projects = f"projects(first: 50) {{ totalCount nodes {{ {PROJECT} }} }}"
    nested = "projects(first: 5) { totalCount nodes { memberCount } }"
    organizations = f"organizations {{ totalCount nodes {{ {ORGANIZATION} {nested} }} }}"
    for step, person, selection in (
        ("projects", owner, projects),
        ("organizations", owner, organizations),
        ("invites", invitee, INVITES),
    ):
        assert len((await counts.of(step, person.viewer(selection)))[step].nodes) == size
    for step, caller in (("check", owner), ("check by key", roster.host)):
        assert all(row.allowed for row in await counts.of(step, caller.check_all(checks)))
    return counts


async def test_lists_of_places_and_checks_take_the_same_statements_at_any_size(roster):
    few, many = [await read_every_list(roster, size) for size in SIZES]
    assert many == few


async def test_the_count_is_the_same_when_the_pool_must_open_a_connection(start_roster):
    roster, counts = await start_roster(), Counts()
    person = await roster.sign_in()
    await counts.of("open", person.viewer(USER))
    await roster.db.idle.give_back()
    await roster.db.pool.expire_connections()
    await counts.of("new", person.viewer(USER))
    assert counts["new"] == counts["open"]
