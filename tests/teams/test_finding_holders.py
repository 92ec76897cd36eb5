"""Filters and exports find a custom role's holders by every source."""

import csv

import pytest

from tests.support.cast import unused
from tests.support.teams import create_role, create_team, grant


@pytest.fixture
async def held(collaborative):
    """A custom role and its holders, among others who have its base or another custom role."""
    cast, founder = collaborative, collaborative.founder
    role = await create_role(founder, cast.organization, "contributor")
    other = await create_role(founder, cast.organization, "contributor", name="Other")
    direct, teamed = await cast.member(direct=role, name="A"), await cast.member(name="B")
    outranked = await cast.member(direct="editor", name="C")
    both, guest = await cast.member(direct=role, name="D"), await cast.guest(role, name="Egon")
    team = await create_team(founder, cast.organization, "Survey", teamed, outranked, both)
    await grant(founder, cast.project, team, role)
    await cast.member(direct=other)
    await cast.member(direct="contributor")
    return role, [person.id for person in (direct, teamed, outranked, both, guest)]


async def test_the_list_has_each_holder_once(collaborative, held):
    (role, holders), founder, project = held, collaborative.founder, collaborative.project
    assert list(await founder.members(project, role=role, first=2)) == holders
    assert list(await founder.members(project, role=role, search="Egon")) == holders[-1:]
    assert await founder.members(project, role=unused(role)) == {}
    elsewhere = await founder.create_project(collaborative.organization, "Elsewhere")
    assert await founder.members(elsewhere, role=role) == {}


async def test_both_exports_take_a_role(collaborative, held, http):
    (role, holders), founder = held, collaborative.founder

    async def export(place, role, caller=founder):
        url = f"{caller.url}/api/{place.kind}s/{place.id}/members.csv"
        headers = {"Authorization": f"Bearer {caller.token}"}
        reply = await http.get(url, params={"role": role}, headers=headers)
        if reply.is_error:
            return reply.status_code
        return [row["User ID"] for row in csv.DictReader(reply.text.splitlines())]

    for place in (collaborative.project, collaborative.organization):
        assert await export(place, role) == holders
        assert await export(place, "editor") == [holders[2]]
        assert await export(place, "nonsense") == 422
        assert await export(place, role, await collaborative.outsider()) == 404
    assert await export(collaborative.organization, "owner") == [founder.id, founder.id]
