"""Writes in which two sizes can be large together, for the tests and for the benchmark.

Each makes its data, and gives the write. `scaled` turns a full size into the one that is wanted.
"""

from app.domain.ids import Kind
from tests.bounds.seeding import Seed, key
from tests.support.merging import merge
from tests.support.replies import only_row


async def _with_direct_roles(roster, count, model="standard", role="editor", **options):
    cast = await roster.cast(model)
    seed, person = Seed(cast), await cast.member()
    await seed.roles([key(person)], await seed.projects(count), role, **options)
    return cast, seed, person


async def removing_the_owner_of_20000_projects(roster, scaled):
    cast, seed, person = await _with_direct_roles(
        roster, scaled(20_000), "collaborative", "owner", sole_owner=True
    )
    await seed.people(48, mailed=True)
    return lambda: cast.founder.remove(cast.organization, person)


async def adding_1000_people_to_a_team_on_500_projects(roster, scaled):
    cast = await roster.cast("standard")
    seed = Seed(cast)
    team = await seed.team_on([], scaled(500))
    rows = [{"userId": Kind.USER.format(each)} for each in await seed.people(scaled(1000))]

    async def write():
        added = await cast.founder.batch("teamMembersAdd", **team.input, rows=rows)
        assert {row.status for row in added} == {"APPLIED"}

    return write


async def deleting_a_team_of_5000_on_500_projects(roster, scaled):
    cast = await roster.cast("standard")
    seed = Seed(cast)
    team = await seed.team_on(await seed.people(scaled(5000)), scaled(500))
    return lambda: cast.founder.mutate("teamDelete", **team.input)


async def removing_1000_people_who_are_in_a_team_on_500_projects(roster, scaled):
    cast = await roster.cast("standard")
    seed = Seed(cast)
    people = await seed.people(scaled(1000))
    await seed.team_on(people, scaled(500))
    input = {**cast.organization.input, "userIds": [Kind.USER.format(each) for each in people]}

    async def write():
        removed = await cast.founder.batch("organizationMembersRemove", **input)
        assert {row.status for row in removed} == {"APPLIED"}

    return write


async def renaming_someone_in_2000_organizations_and_5000_projects(roster, scaled):
    _, seed, person = await _with_direct_roles(roster, scaled(5000))
    await seed.organizations_of(person, scaled(2000))
    return lambda: person.mutate("viewerUpdate", name="Zed Anew")


async def promoting_someone_with_20000_direct_roles(roster, scaled):
    cast, _, person = await _with_direct_roles(roster, scaled(20_000))
    return lambda: cast.founder.set_role(cast.organization, person, "admin")


async def merging_someone_with_5000_direct_roles(roster, scaled):
    cast, _, person = await _with_direct_roles(roster, scaled(5000))
    survivor = await cast.member()
    return lambda: merge(roster.backend, person, survivor)


async def deleting_an_account_with_5000_direct_roles(roster, scaled):
    *_, person = await _with_direct_roles(roster, scaled(5000))
    return lambda: person.mutate("viewerDelete")


async def deleting_an_organization_of_50000_with_500_projects(roster, scaled):
    cast = await roster.cast("standard")
    seed = Seed(cast)
    await seed.team_on((await seed.people(scaled(50_000)))[: scaled(5000)], scaled(500))
    return lambda: cast.founder.mutate("organizationDelete", **cast.organization.input)


async def giving_a_role_to_a_team_of_5000_on_500_projects(roster, scaled):
    cast = await roster.cast("standard")
    seed = Seed(cast)
    team = await seed.team_on(await seed.people(scaled(5000)), scaled(500))
    input = {**cast.project.input, "rows": [{"teamId": team.id, "role": "editor"}]}

    async def write():
        only_row(await cast.founder.batch("projectTeamsSetRole", **input))

    return write


LARGE_WRITES = [
    removing_the_owner_of_20000_projects,
    adding_1000_people_to_a_team_on_500_projects,
    deleting_a_team_of_5000_on_500_projects,
    removing_1000_people_who_are_in_a_team_on_500_projects,
    giving_a_role_to_a_team_of_5000_on_500_projects,
    renaming_someone_in_2000_organizations_and_5000_projects,
    promoting_someone_with_20000_direct_roles,
    merging_someone_with_5000_direct_roles,
    deleting_an_account_with_5000_direct_roles,
    deleting_an_organization_of_50000_with_500_projects,
]
