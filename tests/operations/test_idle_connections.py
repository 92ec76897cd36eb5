"""Connections that are kept at hand between statements."""

import asyncio

from app.db import idle_connections


async def test_one_that_was_lost_while_kept_fails_no_request(start_roster, monkeypatch):
    monkeypatch.setattr(idle_connections, "KEPT_SECONDS", 3600)
    roster = await start_roster(worker=False)
    cast = await roster.cast("collaborative")
    kept = roster.db.idle.connections
    assert kept
    for connection in kept:
        connection.terminate()
    assert (await cast.founder.query("{ viewer { email } }")).viewer.email == cast.founder.email


async def test_they_never_keep_a_request_from_a_full_pool(start_roster, monkeypatch):
    monkeypatch.setattr(idle_connections, "KEPT_SECONDS", 3600)
    roster = await start_roster(worker=False, pool_size=2)
    cast = await roster.cast("collaborative")
    names = {f"Name {number}" for number in range(20)}
    await asyncio.gather(*(cast.founder.update(cast.project, name=name) for name in names))
    reply = await cast.founder.query("{ viewer { projects { nodes { name } } } }")
    assert reply.viewer.projects.nodes[0].name in names
