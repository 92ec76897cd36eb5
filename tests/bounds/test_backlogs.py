"""No write waits for what has expired to be cleared away, and no organization for another."""

import asyncio

import pytest

from app.actions import chores, expiry
from tests.bounds.seeding import Seed, key
from tests.operations.scraping import AS_SCRAPER, TOKEN, samples
from tests.support import lifecycle
from tests.support.counts import MISCOUNTED
from tests.support.replies import Refused
from tests.support.server import serve
from tests.support.streams import until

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
