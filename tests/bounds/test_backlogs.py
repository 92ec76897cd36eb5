"""No write waits for what has expired to be cleared away, and no organization for another."""

import asyncio

import pytest

from app.actions import chores, expiry
from app.delivery import live
from tests.bounds.seeding import Seed, key
from tests.operations.scraping import AS_SCRAPER, TOKEN, samples
from tests.support import lifecycle, teams
from tests.support.counts import MISCOUNTED
from tests.support.replies import Refused
from tests.support.server import serve
from tests.support.sockets import open_socket
from tests.support.streams import ACCESS, started, until

EXPIRED = "organization_memberships", "expires_at <= now()"


@pytest.fixture(scope="module")
async def roster(postgres, http, tmp_path_factory):
    url, data_dir = await postgres.migrated_database(), tmp_path_factory.mktemp("data")
    async with serve(http, url, data_dir=data_dir, worker=False, metrics_token=TOKEN) as roster:
        yield roster


@pytest.mark.parametrize("size", [50, 100])
async def test_a_write_clears_one_portion_and_the_worker_the_rest(roster, size):
    seed = Seed(cast := await roster.cast("standard"))
    await seed.team_on(people := await seed.people(size), 3)
    await seed.end_memberships(people)

    await cast.founder.update(cast.project, name="Meanwhile")
    assert await seed.count(*EXPIRED) == size - expiry.PORTION

    await chores.attend_to_expiries(roster.services)
    assert await seed.count(*EXPIRED) == await seed.count("team_memberships") == 0
    assert await seed.count("audit_events", "action = 'member.expired'") == size
    assert await roster.db.fetch(MISCOUNTED) == []


async def test_an_expired_role_counts_for_nothing_behind_a_backlog(engineering, monkeypatch):
    cast, seed = engineering, Seed(engineering)
    admin, other = await cast.member("admin", direct="viewer"), await cast.member(direct="viewer")
    newcomer = await cast.member()
    await lifecycle.set_plan(cast.roster.host, cast.organization, "free")
    await seed.end_memberships([key(admin), key(other)])
    ending = "UPDATE project_memberships SET expires_at = now() WHERE user_id = :id"
    await seed.db.execute(ending, id=key(other))  # That frees the one seat.
    monkeypatch.setattr(expiry, "_PORTIONS", expiry._PORTIONS[:1])  # It reaches no membership.

    with pytest.raises(Refused, match="NOT_FOUND"):
        await admin.set_role(cast.organization, newcomer, "admin")
    await cast.admit(newcomer, cast.project, "viewer")
    await cast.admit(other, cast.organization, "member")

    assert await other.role(cast.organization) == "member"
    entries = await lifecycle.audit_log(cast.founder, cast.organization, subjectId=other.id)
    assert "member.expired" in [entry.action for entry in entries]


async def test_someone_whose_many_roles_will_end_is_warned_once(roster):
    seed = Seed(cast := await roster.cast("standard"))
    person = await cast.member()
    await seed.roles([key(person)], await seed.projects(30), "viewer")
    await roster.db.execute(
        "UPDATE project_memberships SET expires_at = now() + '1 day' WHERE user_id = :id",
        id=key(person),
    )
    await chores.attend_to_expiries(roster.services)
    [warning] = [each for each in await lifecycle.inbox(person) if each.kind == "member.expiring"]
    assert "There are 29 more changes for you" in warning.text


async def test_the_worker_names_an_organization_that_fails_and_goes_on(roster, http, caplog):
    casts = [await roster.cast("standard") for _ in range(3)]
    seeds, broken = [Seed(each) for each in casts], casts[1].organization
    for seed in seeds:
        await seed.people(2, ends="0 s")

    async def failing():
        found = samples(await http.get(f"{roster.url}/metrics", headers=AS_SCRAPER))
        return [name[1:] for name in found if name[0] == "chore_failing_seconds"]

    model = "UPDATE organizations SET role_model = :model WHERE id = :id"
    await roster.db.execute(model, model="unknown", id=key(broken))
    await chores.attend_to_expiries(roster.services)
    assert [await seed.count(*EXPIRED) for seed in seeds] == [0, 2, 0]
    assert f"The chore expiry failed in {broken.id}" in caplog.text
    assert await failing() == [("expiry", broken.id)]

    await roster.db.execute(model, model="standard", id=key(broken))
    await chores.attend_to_expiries(roster.services)
    assert (await seeds[1].count(*EXPIRED), await failing()) == (0, [])


async def test_writes_that_wait_for_one_organization_hold_one_connection(roster, http):
    busy, other = await roster.cast("standard"), await roster.cast("standard")
    count = 3 * roster.settings.pool_size
    async with asyncio.TaskGroup() as writes, roster.db.transaction() as sql:
        lock = "SELECT FROM organizations WHERE id = :id FOR UPDATE"
        await sql.execute(lock, id=key(busy.organization))
        for number in range(count):
            writes.create_task(busy.founder.update(busy.project, name=f"Name {number}"))
        await until(lambda: roster.db.write_queue.waiting == count - 1)

        await other.founder.update(other.project, name="Elsewhere")
        assert await busy.founder.can(busy.project, "project.view")
        assert (await http.get(f"{roster.url}/readyz")).status_code == 200
    assert await Seed(busy).count("audit_events", "action = 'project.updated'") == count


async def test_an_expired_member_is_told_nothing_of_their_team(start_roster, monkeypatch):
    seed = Seed(cast := await (await start_roster()).cast("standard"))
    gone, stays = await cast.member(), await cast.member()
    team = await teams.create_team(cast.founder, cast.organization, "Survey", gone, stays)
    before = [len(await lifecycle.inbox(each)) for each in (gone, stays)]
    await seed.end_memberships([key(gone)])
    monkeypatch.setattr(expiry, "_PORTIONS", expiry._PORTIONS[:1])

    await teams.grant(cast.founder, cast.project, team, "viewer")
    await cast.roster.mailbox.settle()
    await cast.founder.delete(team)

    assert [len(await lifecycle.inbox(each)) for each in (gone, stays)] == [
        before[0],
        before[1] + 2,
    ]


async def test_a_subscriber_hears_of_a_role_that_ends_with_the_membership(workspaces):
    member = await workspaces.member(direct="viewer")
    async with open_socket(member) as socket:
        stream = await started(workspaces.roster, socket, ACCESS)
        await Seed(workspaces).end_memberships([key(member)], "0.3 s")
        await live.publish(workspaces.roster.db, [live.Event(member.id[4:], live.ACCESS)])
        lost = set()
        while len(lost) < 2:
            event = await stream.next()
            lost |= set() if event.role else {event.resourceId}
    assert lost == {workspaces.organization.id, workspaces.project.id}
