"""The drills try the same with a real PgBouncer."""

from app.db.connection import open_database
from app.delivery import live_probe
from app.settings import Settings


async def test_nothing_is_said_where_events_arrive_however_late(roster, caplog, monkeypatch):
    monkeypatch.setattr(live_probe, "WAIT_SECONDS", 0)
    await live_probe.warn_if_events_are_lost(roster.db)
    assert "Live events" not in caplog.text


async def test_a_direct_url_that_hears_no_events_is_named(roster, postgres, caplog, monkeypatch):
    monkeypatch.setattr(live_probe, "WAIT_SECONDS", 0.1)
    settings = Settings(database_url=roster.database_url, database_direct_url=postgres.url)
    async with open_database(roster.database_url, settings) as db:
        await live_probe.warn_if_events_are_lost(db)
    assert "Set ROSTER_DATABASE_DIRECT_URL" in caplog.text
