"""Endpoints that fail, hang, redirect or are gone."""

import asyncio
import ssl
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import pytest
import trustme

from app.delivery.webhooks import attempts, schedule
from app.delivery.webhooks.turns import AT_ONCE
from tests.operations.scraping import AS_SCRAPER, samples
from tests.support import webhooks
from tests.support.cast import address
from tests.support.webhooks import answer, hang


async def test_the_first_retry_is_due_within_seconds_under_the_same_id(roster, endpoint):
    receiver = await endpoint(500)
    hook = await webhooks.create(roster.backend, receiver.url)
    ids = await roster.happen()
    failing = await webhooks.failed(roster, hook)
    assert await roster.db.fetchval(
        """SELECT greatest(due_at, next_turn_at) < now() + interval '10 seconds'
        FROM webhook_deliveries, webhooks"""
    )
    receiver.reply = 200

    done = await webhooks.drained(roster, hook)

    assert (failing.enabled, failing.backlog, bool(failing.failingSince)) == (True, 1, True)
    assert done.failingSince is None
    assert [each.status for each in done.attempts.nodes[:2]] == [200, 500]
    assert {each.id for each in receiver.requests} == set(ids)
    assert all(each.verified(hook.secret) for each in receiver.requests)


def test_waits_grow_to_an_hour_and_rests_to_a_minute():
    waits = [schedule.wait_of_delivery(n).total_seconds() for n in (*range(1, 9), 10**6)]
    assert waits == pytest.approx([2, 6, 18, 54, 162, 486, 1458, 3600, 3600], rel=0.101)
    assert [schedule.rest_of_endpoint(n).seconds for n in (1, 2, 3, 7, 10**6)] == [1, 2, 4, 60, 60]


async def test_a_redirect_is_a_failure_and_is_not_followed(roster, endpoint):
    target = await endpoint()

    async def redirect(request, writer):
        answer(writer, 307, f"Location: {target.url}")

    hook = await webhooks.create(roster.backend, (await endpoint(redirect)).url)
    await roster.happen()

    failing = await webhooks.failed(roster, hook)
    assert (failing.attempts.nodes[0].status, failing.backlog, target.requests) == (307, 1, [])


async def test_each_way_of_not_answering_is_named(roster, endpoint, monkeypatch):
    monkeypatch.setattr(attempts, "TIMEOUT_SECONDS", 2)

    async def trickle(request, writer):
        writer.write(b"HTTP/1.1 200 OK\r\nNever-Ending: ")
        while not writer.is_closing():
            writer.write(b"x")
            await writer.drain()
            await asyncio.sleep(0.05)

    async def babble(request, writer):
        writer.write(b"This is not HTTP.\r\n\r\n")

    tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    trustme.CA().issue_cert("127.0.0.1").configure_cert(tls)
    async with webhooks.refusing_connections() as closed:
        expected = {
            closed: "No connection",
            (await endpoint(hang)).url: "No reply within",
            (await endpoint(trickle)).url: "No reply within",
            (await endpoint(babble)).url: "without an HTTP reply",
            (await endpoint(ssl=tls)).url: "certificate is not trusted",
        }
        hooks = [await webhooks.create(roster.backend, url) for url in expected]
        await roster.happen()
        for hook in hooks:
            attempt = (await webhooks.failed(roster, hook)).attempts.nodes[-1]
            assert expected[hook.url] in attempt.error
            assert attempt.status is None
            await webhooks.delete(roster.backend, hook)


async def test_an_endless_reply_is_cut_off_and_its_status_counts(roster, endpoint, monkeypatch):
    monkeypatch.setattr(attempts, "_BODY_SECONDS", 600)

    async def flood(request, writer):
        writer.write(b"HTTP/1.1 200 OK\r\n\r\n")
        while not writer.is_closing():
            writer.write(b"x" * 4096)
            await writer.drain()
            await asyncio.sleep(0.001)

    hook = await webhooks.create(roster.backend, (await endpoint(flood)).url)
    await roster.happen()
    assert [each.status for each in (await webhooks.drained(roster, hook)).attempts.nodes] == [200]


async def test_hanging_endpoints_hold_up_nothing_else(start, endpoint, monkeypatch):
    monkeypatch.setattr(attempts, "TIMEOUT_SECONDS", 600)
    roster, stuck, healthy = await start(pool_size=2), await endpoint(hang), await endpoint()
    hanging = [await webhooks.create(roster.backend, stuck.url) for _ in range(12)]
    await roster.happen(AT_ONCE)
    await stuck.received(len(hanging))

    hook, invited = await webhooks.create(roster.backend, healthy.url), address()
    await roster.team.founder.invite(roster.team.project, invited, "viewer")

    await webhooks.drained(roster, hook)
    assert [each.type for each in healthy.requests] == ["member.invited"]
    assert len(await roster.mailbox.to(invited)) == 1
    assert (await webhooks.state(roster, hanging[0])).attempts.nodes == []
    assert await webhooks.delete(roster.backend, hanging[0])


async def test_a_failing_endpoint_is_tried_with_one_event_after_each_rest(
    start, start_roster, endpoint, monkeypatch
):
    monkeypatch.setattr(schedule, "FIRST_REST_SECONDS", 600)
    monkeypatch.setattr(schedule, "LONGEST_REST_SECONDS", 600)
    roster, down, healthy = await start(worker=False), await endpoint(503), await endpoint()
    hook, witness = [await webhooks.create(roster.backend, each.url) for each in (down, healthy)]
    ids = await roster.happen(3 * AT_ONCE)
    for _ in range(2):
        await start_roster(roster)

    def end_rest():
        return roster.db.execute("UPDATE webhooks SET next_turn_at = now() WHERE turn_id IS NULL")

    for tries in (AT_ONCE, AT_ONCE + 1, AT_ONCE + 2):
        if tries > AT_ONCE:
            await end_rest()
        await webhooks.failed(roster, hook, tries)
        ids += await roster.happen()
        await webhooks.drained(roster, witness)
        assert len(down.requests) == tries

    down.reply = 204
    await end_rest()
    await webhooks.drained(roster, hook)
    assert sorted(each.id for each in down.requests[tries:]) == sorted(ids)


async def test_retry_after_is_honoured_up_to_an_hour(roster, endpoint):
    soon = format_datetime(datetime.now(UTC) + timedelta(minutes=30), usegmt=True)
    for header, minutes in (("600", 10), (soon, 30), ("9" * 500, 60), ("later", 0)):

        async def busy(request, writer, header=header):
            answer(writer, 429, f"Retry-After: {header}")

        hook = await webhooks.create(roster.backend, (await endpoint(busy)).url)
        await roster.happen()
        await webhooks.failed(roster, hook)
        rest = await roster.db.fetchval("SELECT next_turn_at - now() FROM webhooks")
        assert rest.total_seconds() / 60 == pytest.approx(minutes, abs=2)
        await webhooks.delete(roster.backend, hook)


@pytest.mark.usefixtures("quick_retries")
async def test_an_event_that_always_fails_lets_the_others_through(roster, endpoint):
    async def choke(request, writer):
        answer(writer, 500 if request.type == "a.bad" else 204)

    hook = await webhooks.create(roster.backend, (await endpoint(choke)).url)
    await roster.happen(2, "a.bad")
    await webhooks.failed(roster, hook, 3)
    await roster.happen(3, "a.good")

    await webhooks.state(roster, hook, lambda it: it.backlog == 2)
    assert (await webhooks.update(roster.backend, hook, types=["a.good"])).backlog == 0


@pytest.mark.usefixtures("quick_retries")
@pytest.mark.parametrize("table", ["webhooks", "webhook_deliveries"])
async def test_three_days_of_failure_disable_it_visibly(roster, endpoint, http, caplog, table):
    async def age(by):
        async with roster.db.transaction() as sql:
            await sql.execute("SELECT FROM webhooks FOR UPDATE")
            await sql.execute(f"UPDATE {table} SET failing_since = now() - :by::interval", by=by)

    receiver = await endpoint(500)
    hook = await webhooks.create(roster.backend, receiver.url)
    await roster.happen()
    await webhooks.failed(roster, hook, schedule.FEWEST_FAILURES)
    await age(timedelta(hours=71))
    await receiver.received(len(receiver.requests) + 2)
    assert (await webhooks.state(roster, hook)).enabled

    await age(timedelta(hours=72))

    off = await webhooks.state(roster, hook, lambda it: not it.enabled)
    found = samples(await http.get(f"{roster.url}/metrics", headers=AS_SCRAPER))
    assert (off.disabledReason, off.backlog) == ("FAILING", 1)
    assert f"{hook.id} is now disabled. A delivery to it kept failing" in caplog.text
    moment = datetime.fromisoformat(off.disabledAt).timestamp()
    assert found["webhook_disabled_timestamp_seconds", "FAILING", hook.id] == moment
    assert found["webhook_failures_total", hook.id] == len(receiver.requests)
    assert (found["webhook_enabled", hook.id], found["webhook_backlog", hook.id]) == (0, 1)
    assert found["webhook_oldest_seconds", hook.id] > 0
    assert found["mail_backlog",] == 0


def test_days_in_which_nothing_was_tried_do_not_disable_it():
    now = datetime.now(UTC)
    assert not schedule.is_hopeless(2, now - timedelta(days=30), now)


async def test_410_disables_at_once_and_a_replay_recovers_what_was_missed(roster, endpoint):
    receiver = await endpoint(410)
    hook = await webhooks.create(roster.backend, receiver.url)
    waiting = await roster.happen()
    off = await webhooks.failed(roster, hook)
    assert (off.enabled, off.disabledReason) == (False, "GONE")
    missed = await roster.happen(2)
    assert await webhooks.state(roster, hook) == off
    async with roster.refused("INVALID_INPUT"):
        await webhooks.replay(roster.backend, hook, off.disabledAt)

    receiver.reply = 204
    on = await webhooks.update(roster.backend, hook, enabled=True)
    assert (on.enabled, on.disabledAt, on.disabledReason) == (True, None, None)
    await webhooks.drained(roster, hook)
    assert [each.id for each in receiver.requests] == waiting * 2

    assert await webhooks.replay(roster.backend, hook, off.disabledAt) == 2
    await webhooks.drained(roster, hook)
    assert sorted(each.id for each in receiver.requests[2:]) == missed


async def test_a_late_410_from_the_old_url_does_not_disable_the_new_one(roster, endpoint):
    moved = asyncio.Event()

    async def gone_once_moved(request, writer):
        await moved.wait()
        answer(writer, 410)

    old, new = await endpoint(gone_once_moved), await endpoint()
    hook = await webhooks.create(roster.backend, old.url)
    ids = await roster.happen()
    await old.received(1)
    await webhooks.update(roster.backend, hook, url=new.url)
    moved.set()

    await webhooks.failed(roster, hook)
    assert (await webhooks.drained(roster, hook)).enabled
    assert [each.id for each in new.requests] == ids
