from contextlib import AsyncExitStack

import pytest

from app.delivery.webhooks import schedule
from tests.operations.scraping import TOKEN
from tests.support import lifecycle, webhooks


@pytest.fixture(autouse=True)
def _stopping_soon(monkeypatch):
    """Some endpoints here never answer, and a server that stops would wait for them."""
    monkeypatch.setattr("app.background.FINISH_SECONDS", 1)


@pytest.fixture
async def endpoint():
    """Starts an endpoint that gives this reply."""
    async with AsyncExitStack() as stack:
        yield lambda *reply, **more: stack.enter_async_context(webhooks.listening(*reply, **more))


@pytest.fixture
async def start(endpoint, start_roster, monkeypatch):
    """Starts a server of the test's own, since a webhook hears of every organization.

    Its `happen(count)` causes events, and gives their ids.
    """
    monkeypatch.setattr("app.background.POLL_SECONDS", 0.02)
    monkeypatch.setattr("app.delivery.webhooks.worker.GRACE_SECONDS", 0)

    async def started(**settings):
        roster = await start_roster(metrics_token=TOKEN, **settings)
        roster.team = cast = await roster.cast("collaborative")

        async def happen(count=1, *action):
            return [
                await lifecycle.report(roster.host, cast.project, *action) for _ in range(count)
            ]

        roster.happen = happen
        return roster

    return started


@pytest.fixture
async def roster(start):
    return await start()


@pytest.fixture
def quick_retries(monkeypatch):
    for name in ("FIRST_WAIT", "LONGEST_WAIT", "FIRST_REST", "LONGEST_REST"):
        monkeypatch.setattr(schedule, f"{name}_SECONDS", 0.02)
