"""Counts at two small sizes, of which none may grow as people times projects."""

import pytest

from app.actions import chores
from app.actions.transaction import change
from app.domain.ids import Kind
from tests.bounds.large_writes import LARGE_WRITES
from tests.bounds.seeding import Seed, key
from tests.support import lifecycle, teams
from tests.support.counts import MISCOUNTED
from tests.support.statements import statements


@pytest.mark.parametrize("shape", LARGE_WRITES)
async def test_twice_the_size_takes_the_same_statements(roster, shape):
    counts = []
    for size in (5, 10):
        write = await shape(roster, lambda _, size=size: size)
        with statements() as seen:
            await write()
        counts.append(len(seen))
    assert counts[0] == counts[1]


@pytest.mark.parametrize("shape", LARGE_WRITES)
async def test_it_is_done_whole_in_a_thread_too(roster, shape, monkeypatch):
    write = await shape(roster, lambda _: 5)
    monkeypatch.setattr(change, "MOST_ROWS_BESIDE_REQUESTS", 0)
    with statements() as seen:
        await write()
    assert "ROLLBACK" in seen
    assert seen.count("COMMIT") == 1
    await roster.mailbox.settle()
    assert await roster.db.fetch(MISCOUNTED) == []


@pytest.mark.parametrize("projects", [6, 24])
async def test_each_member_hears_once_of_many_projects_with_a_new_owner(collaborative, projects):
    cast, seed = collaborative, Seed(collaborative)
    leaver, member, guest = await cast.member(), await cast.member(), await cast.guest()
    owned = await seed.projects(projects)
    await seed.roles([key(leaver)], owned, "owner", sole_owner=True)
    await seed.roles([key(guest)], owned[:2], "viewer")
    mailbox, people = cast.roster.mailbox, (member, guest)
    before = [len(await mailbox.to(each)) for each in people]

    await cast.founder.remove(cast.organization, leaver)

    assert [len(await mailbox.to(each)) for each in people] == [before[0] + 1, before[1] + 2]
    [notice] = [each for each in await lifecycle.inbox(member) if "new owner" in each.text]
    assert f"There are {projects - 1} more changes for you" in notice.text
    assert await seed.count("project_memberships", "is_sole_owner") == projects + 1


async def test_counts_are_exact_before_and_after_the_worker_has_recounted(start_roster):
    roster = await start_roster(worker=False)
    seed = Seed(cast := await roster.cast("standard"))
    team, people = await seed.team_on([], 50), await seed.people(50)
    await teams.grant(cast.founder, cast.project, team, "viewer")
    rows = [{"userId": Kind.USER.format(each)} for each in people]
    await cast.founder.batch("teamMembersAdd", **team.input, rows=rows)
    counts = 'memberCount members(role: "viewer") { totalCount }'
    exact = {"memberCount": 51, "members": {"totalCount": 50}}

    assert await seed.count("member_counts", "organization_role = 'team/'") == 51
    assert await cast.founder.read(cast.project, counts) == exact
    await chores.recount(roster.services)
    assert await seed.count("member_counts", "organization_role = 'team/'") == 0
    assert await cast.founder.read(cast.project, counts) == exact
    assert await roster.db.fetch(MISCOUNTED) == []
