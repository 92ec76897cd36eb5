"""A pooled URL, and no direct one."""

import asyncio

from tests.drills.programs import PgBouncer
from tests.operations.processes import only_error, roster


async def test_the_log_says_what_to_set(deployment):
    pooler = deployment.new(PgBouncer)
    pooler.start(deployment.postgres)
    instance = await deployment.serve(database_url=pooler.url)
    advice = "Set ROSTER_DATABASE_DIRECT_URL"
    await asyncio.to_thread(instance.wait_until, lambda: advice in instance.log)
    assert await instance.is_ready()


async def test_a_clash_of_prepared_statements_says_what_to_set(deployment, tmp_path):
    pooler = deployment.new(PgBouncer)
    pooler.start(deployment.postgres)
    url = pooler.url.removesuffix("?pgbouncer=true")
    roster(tmp_path, "migrate", database_url=url)  # leaves its statements in the pooler's session
    assert "ROSTER_DATABASE_DIRECT_URL" in only_error(roster(tmp_path, "migrate", database_url=url))
