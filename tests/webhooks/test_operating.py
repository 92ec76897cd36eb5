"""`roster webhook`, workers that end, and backups."""

import asyncio
import re
import subprocess

from click.testing import CliRunner

from app.cli import main
from app.db.archive import verified
from app.db.backup import back_up, restore
from app.delivery.webhooks.turns import ABANDONED_AFTER
from tests.operations import processes
from tests.support import webhooks
from tests.support.replies import Data
from tests.support.server import serve


async def test_the_commands_manage_a_webhook_from_start_to_end(roster, endpoint, tmp_path):
    async def run(*arguments, status=0):
        env = {"ROSTER_DATABASE_URL": roster.database_url, "ROSTER_DATA_DIR": str(tmp_path)}
        result = await asyncio.to_thread(
            CliRunner().invoke, main, ["webhook", *arguments], env=env, catch_exceptions=False
        )
        assert result.exit_code == status, result.output
        return result

    gone, receiver = await endpoint(410), await endpoint()
    assert "No webhooks yet" in (await run("list")).stderr
    made = await run("create", gone.url.replace("//", "//robin:sesame@"), "--type", "a.wanted")
    hook = Data(id=re.search(r"whk_\w+", made.stderr)[0], secret=made.stdout.strip())
    (first,) = await roster.happen(1, "a.wanted")
    await webhooks.failed(roster, hook)
    assert gone.requests[0].verified(hook.secret)

    listed = (await run("list")).stdout
    assert re.search(rf"{hook.id} +\S+ +a.wanted +1 +Disabled at 2\S+ It answered 410", listed)
    assert "sesame" not in listed
    assert "whsec_" not in listed
    assert re.search(rf"{first} +a.wanted .* answered 410", (await run("attempts", hook.id)).stdout)

    (missed,) = await roster.happen(1, "a.other")
    secret = (await run("rotate", hook.id)).stdout.strip()
    changed = await run("change", hook.id, "--url", receiver.url, "--all-types", "--enable")
    await run(*changed.stderr.partition("roster webhook ")[2].split())
    assert (await webhooks.drained(roster, hook)).types is None
    assert {first, missed} <= {each.id for each in receiver.requests}
    assert all(each.verified(secret) and each.verified(hook.secret) for each in receiver.requests)

    await run("change", hook.id, "--disable", "--type", "member.left")
    off = await webhooks.state(roster, hook)
    assert (off.disabledReason, off.types) == ("MANUAL", ["member.left"])
    await run("delete", hook.id)
    for status, words, arguments in (
        (1, "No such webhook", ("attempts", hook.id)),
        (1, "No such webhook", ("delete", hook.id)),
        (1, "an id that Roster issued", ("rotate", "first")),
        (1, "must be http", ("create", "hook")),
        (2, "Give --url", ("change", hook.id)),
        (2, "Write a time as", ("replay", hook.id, "--since", "yesterday")),
    ):
        assert words in (await run(*arguments, status=status)).stderr


async def test_a_killed_workers_delivery_is_taken_up(start, start_roster, endpoint, tmp_path):
    roster, receiver = await start(worker=False), await endpoint(webhooks.hang)
    hook = await webhooks.create(roster.backend, receiver.url)
    ids = await roster.happen()
    env = processes.environment(tmp_path, database_url=roster.database_url)
    with subprocess.Popen([*processes.ROSTER, "worker"], env=env) as worker:
        try:
            await receiver.received(1)
        finally:
            worker.kill()
    receiver.reply = 204

    passed = "UPDATE webhooks SET next_turn_at = next_turn_at - :time::interval"
    await roster.db.execute(passed, time=ABANDONED_AFTER)
    await start_roster(roster)

    await webhooks.drained(roster, hook)
    assert [each.id for each in receiver.requests] == ids * 2


async def test_a_worker_that_stops_hands_its_turn_back(start, endpoint, http, tmp_path):
    roster, receiver = await start(worker=False), await endpoint(webhooks.hang)
    hook = await webhooks.create(roster.backend, receiver.url)
    await roster.happen()
    async with serve(http, roster.database_url, data_dir=tmp_path):
        await receiver.received(1)

    assert await roster.db.fetchval("SELECT next_turn_at <= now() FROM webhooks")
    left = await webhooks.state(roster, hook)
    assert (left.backlog, left.failingSince) == (1, None)


async def test_a_backup_keeps_endpoints_and_what_waits(start, endpoint, postgres, http, tmp_path):
    roster, receiver = await start(worker=False), await endpoint()
    hook = await webhooks.create(roster.backend, receiver.url)
    ids, file, url = await roster.happen(3), tmp_path / "b.zip", await postgres.empty_database()
    await back_up(roster.database_url, file)
    await restore(url, file, verified(file))

    async with serve(http, url, data_dir=tmp_path) as restored:
        await webhooks.drained(restored, hook)

    assert sorted(each.id for each in receiver.requests) == ids
    assert all(each.verified(hook.secret) for each in receiver.requests)
