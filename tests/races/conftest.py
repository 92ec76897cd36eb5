"""Two instances on one database, and calls that are made to overlap there.

ROSTER_TEST_LONG=1 repeats the runs in which chance picks the winner.
"""

import asyncio
import os
from contextlib import AsyncExitStack

import pytest

from app.domain.ids import parse_id
from tests.support.counts import MISCOUNTED
from tests.support.postgres import connect
from tests.support.replies import Refused
from tests.support.server import serve

# Not the background work, which may meet the same lock.
_WAITING = """SELECT count(*) FROM pg_stat_activity
    WHERE datname = current_database() AND cardinality(pg_blocking_pids(pid)) > 0
    AND query ~ '^(SELECT (.ARRAY.SELECT )?. FROM|INSERT INTO) (organizations|users) '"""
_TABLES = {"org": "organizations", "usr": "users"}

# Each of these finds what must never be.
_FAULTS = {
    "a counter is off": MISCOUNTED,
    "an organization has no owner": """
        SELECT id FROM organizations o WHERE NOT EXISTS (
            SELECT FROM organization_memberships WHERE organization_id = o.id
            AND role = CASE role_model WHEN 'workspaces' THEN 'admin' ELSE 'owner' END)""",
    "a project has not one owner": """
        SELECT p.id FROM projects p JOIN organizations o ON o.id = p.organization_id
        WHERE role_model IN ('collaborative', 'engineering') AND 1 <> (
            SELECT count(*) FROM project_memberships WHERE project_id = p.id AND role = 'owner')""",
    "a membership is a deleted person's, or has their former name": """
        SELECT u.id FROM users u JOIN (
            SELECT user_id, sort_name FROM organization_memberships
            UNION ALL SELECT user_id, sort_name FROM project_memberships
        ) m ON m.user_id = u.id WHERE u.deleted_at IS NOT NULL OR m.sort_name <> u.sort_name""",
    "a member is still invited": """
        SELECT i.id FROM invites i JOIN users u USING (email_key) JOIN (
            SELECT user_id, organization_id FROM organization_memberships
            UNION ALL SELECT user_id, project_id FROM project_memberships
        ) m(user_id, place_id) ON m.user_id = u.id
        WHERE status = 'PENDING' AND place_id = coalesce(i.project_id, i.organization_id)""",
}


@pytest.fixture(scope="package")
async def instances(postgres, http, tmp_path_factory):
    url, data_dir = await postgres.migrated_database(), tmp_path_factory.mktemp("data")
    async with AsyncExitStack() as stack:
        starts = (serve(http, url, data_dir=data_dir, worker=worker) for worker in (True, False))
        yield [await stack.enter_async_context(start) for start in starts]


@pytest.fixture(scope="package")
def roster(instances):
    return instances[0]


@pytest.fixture(scope="package")
async def holder(roster):
    async with connect(roster.database_url) as connection:
        yield connection


class Race:
    """Starts calls on alternate instances, behind a lock that it holds until all of them wait.

    A call is a caller and a function of that caller. PostgreSQL serves those who wait for one row
    in order, so the test decides who wins. With no order, they start at once and nothing is held.
    """

    def __init__(self, instances, holder, order):
        self._instances, self._holder, self.order = instances, holder, order

    async def __call__(self, held, *calls):
        """Each call's error code, or "ok". `held` is an organization, a person or a statement."""
        numbered = list(enumerate(calls))
        if self.order is None:
            return list(await asyncio.gather(*(self._outcome(n, *call) for n, call in numbered)))
        tasks = {}
        async with asyncio.timeout(60):
            async with self._holder.transaction():
                await self._hold(held)
                for n, call in numbered[:: self.order]:
                    tasks[n] = asyncio.create_task(self._outcome(n, *call))
                    while await self._waiting() < len(tasks):
                        assert not tasks[n].done(), f"it took no lock: {tasks[n].result()}"
                        await asyncio.sleep(0.002)
            return [await tasks[n] for n, _ in numbered]

    async def _waiting(self):
        in_line = sum(each.db.write_queue.waiting for each in self._instances)
        return in_line + await self._instances[0].db.fetchval(_WAITING)

    def expect(self, outcomes, if_first_leads, if_second_leads):
        allowed = {1: [if_first_leads], -1: [if_second_leads]}
        assert outcomes in allowed.get(self.order, [if_first_leads, if_second_leads])

    async def _hold(self, held):
        if isinstance(held, str):
            await self._holder.execute(held)
        else:
            kind, (id,) = parse_id(held.id)
            lock = f"SELECT FROM {_TABLES[kind.prefix]} WHERE id = $1 FOR UPDATE"
            await self._holder.execute(lock, id)

    async def _outcome(self, n, caller, act):
        try:
            await act(caller.on(self._instances[n % 2]))
        except Refused as refusal:
            return refusal.code
        return "ok"


_FREE_RUNS = 10 if os.environ.get("ROSTER_TEST_LONG") == "1" else 1
_ORDERS = {"in order": 1, "reversed": -1} | {f"at once {n + 1}": None for n in range(_FREE_RUNS)}


@pytest.fixture(params=_ORDERS)
async def race(instances, holder, request):
    yield Race(instances, holder, _ORDERS[request.param])
    for fault, query in _FAULTS.items():
        assert not await holder.fetch(query), fault
