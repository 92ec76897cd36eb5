"""Who may manage webhooks, and what is refused."""

import pytest

from app.actions import retention
from tests.support import webhooks
from tests.support.replies import Data

LIST = "{ webhooks { id url types enabled disabledReason } }"
PAST = "2020-01-01T00:00:00Z"


@pytest.fixture
async def roster(start):
    return await start(worker=False)


@pytest.fixture
async def url(endpoint):
    return (await endpoint()).url


async def test_only_a_manage_key_sees_or_changes_a_webhook(roster, url):
    manager, founder = await roster.service("manage"), roster.team.founder
    hook = await webhooks.create(manager, url)
    assert (await manager.node(hook.id)).id == hook.id
    for caller, code in (
        (await roster.service("read"), "FORBIDDEN"),
        (roster.host, "FORBIDDEN"),
        (founder, "FORBIDDEN"),
        (roster.anonymous, "UNAUTHENTICATED"),
    ):
        assert await caller.node(hook.id) is None
        for call in (
            caller.query(LIST),
            webhooks.create(caller, url),
            webhooks.update(caller, hook, enabled=False),
            webhooks.rotate(caller, hook),
            webhooks.replay(caller, hook, PAST),
            webhooks.delete(caller, hook),
        ):
            async with roster.refused(code):
                await call


async def test_an_update_changes_only_what_it_names(roster, url):
    key = roster.backend
    hook = await webhooks.create(key, url, types=["member.removed", "member.removed"])
    expected = {"id": hook.id, "url": url, "types": ["member.removed"], "enabled": True}
    for change in ({}, {"url": f"{url}/2"}, {"enabled": False}, {"types": None}, {"enabled": True}):
        await webhooks.update(key, hook, **change)
        expected |= change
        reason = None if expected["enabled"] else "MANUAL"
        assert (await key.query(LIST)).webhooks == [expected | {"disabledReason": reason}]

    assert await webhooks.delete(key, hook) == hook.id
    assert (await key.query(LIST)).webhooks == []
    async with roster.refused("NOT_FOUND"):
        await webhooks.rotate(key, hook)


async def test_bad_input_is_refused(roster, url):
    key = roster.backend
    hook = await webhooks.create(key, url)
    bad_urls = ["", "hook", "http://", "http:///x", "http://[", "http://xn--/", f" {url}"]
    bad_urls += [url.replace("http", "ftp"), url.replace("//", "//***@"), "http://127.0.0.1:99999"]
    bad_urls += [url + end for end in ("\r\nA: b", "\x00", "x" * 2000)]
    bad_types = [[], [""], ["member.remove"], ["member.*"], ["\x00"]]
    for call in (
        *(webhooks.create(key, each) for each in bad_urls),
        *(webhooks.update(key, hook, url=each) for each in bad_urls),
        *(webhooks.create(key, url, types=each) for each in bad_types),
        *(webhooks.update(key, hook, types=each) for each in bad_types),
        *(webhooks.rotate(key, hook, overlapSeconds=each) for each in (-1, 2**31 - 1)),
        webhooks.replay(key, hook, "2020-01-01T00:00:00"),
        webhooks.replay(key, hook, PAST, until=PAST),
        webhooks.delete(key, Data(id=roster.team.project.id)),
    ):
        async with roster.refused("INVALID_INPUT"):
            await call


async def test_their_number_is_limited(roster, url, monkeypatch):
    monkeypatch.setattr("app.domain.webhooks.MAX_WEBHOOKS", 1)
    await webhooks.create(roster.backend, url)
    async with roster.refused("TOO_LARGE"):
        await webhooks.create(roster.backend, url)


async def test_a_retried_mutation_makes_no_second_webhook_or_secret(roster, url):
    key = roster.backend
    hook, again = [await webhooks.create(key, url, idempotencyKey="create") for _ in range(2)]
    assert hook == again
    assert len({await webhooks.rotate(key, hook, idempotencyKey="rotate") for _ in range(2)}) == 1
    assert await roster.tables_holding(hook.secret) == ["webhooks"]


async def test_old_attempts_and_a_deleted_webhooks_backlog_are_cleaned_up(start, endpoint):
    roster = await start()
    kept = await webhooks.create(roster.backend, (await endpoint()).url)
    _, recent = await roster.happen(2)
    await webhooks.drained(roster, kept)
    await roster.db.execute(
        """UPDATE webhook_attempts SET created_at = now() - interval '1 day' *
        CASE WHEN event_id = :recent::uuid THEN 6 ELSE 8 END""",
        recent=recent[4:],
    )
    stuck = await endpoint(webhooks.hang)
    await webhooks.update(roster.backend, kept, url=stuck.url)
    deleted = await webhooks.create(roster.backend, stuck.url)
    await roster.happen()
    await webhooks.delete(roster.backend, deleted)

    await retention.clean_up(roster.services)

    left = await webhooks.state(roster, kept)
    assert [each.eventId for each in left.attempts.nodes] == [recent]
    assert await roster.db.fetchval("SELECT count(*) FROM webhook_deliveries") == left.backlog == 1
