"""Reading the feed: who may, its pages and its cursors."""

import pytest

from app.actions.locks import lock_place
from app.actions.transaction import transact
from app.db.feed_positions import PLACED_AT_ONCE
from app.domain.cursors import format_feed_cursor
from app.domain.ids import PlaceId
from app.domain.outcomes import Outcome
from app.reads.feed import SEARCHED_AT_ONCE
from tests.support import lifecycle
from tests.support.cast import address
from tests.support.feed import PAGE, Follower, ids
from tests.support.statements import statements


async def record_many(roster, project, actions):
    async def work(change):
        place = await lock_place(change, PlaceId.project(project.id))
        for number, action in enumerate(actions):
            change.record(action, place, number=number)
        return Outcome()

    await transact(roster.services, None, work)


async def test_only_a_key_that_may_read_gets_the_feed(roster, collaborative, refused):
    for scope in ("read", "manage"):
        assert (await Follower(await roster.service(scope)).page()).nodes
    for caller in (roster.host, collaborative.founder):
        async with refused("FORBIDDEN"):
            await caller.query(PAGE)
    async with refused("UNAUTHENTICATED"):
        await roster.anonymous.query(PAGE)


async def test_an_empty_page_has_a_cursor_to_go_on_from(start_roster):
    roster = await start_roster()
    follower = Follower(roster.backend, first=2)
    assert await follower.news() == []

    await roster.cast("collaborative")
    events, cursor = await follower.news(), follower.cursor

    assert {"organization.created", "project.created"} < {event.type for event in events}
    assert events == await Follower(roster.backend).news()
    assert (await follower.news(), follower.cursor) == ([], cursor)


async def test_each_edge_has_a_cursor_and_a_page_of_none_stays_in_place(roster, collaborative):
    start = (await Follower.from_now(roster.backend)).cursor
    written = [await lifecycle.report(roster.host, collaborative.project) for _ in range(3)]
    edges = "query ($after: String) { events(after: $after) { edges { cursor node { id } } } }"

    found = (await roster.backend.query(edges, after=start)).events.edges

    assert [edge.node.id for edge in found] == written
    assert ids(await Follower(roster.backend, found[0].cursor).news()) == written[1:]
    nothing = await Follower(roster.backend, start, first=0).page()
    assert nothing.pageInfo == {"hasNextPage": True, "endCursor": start}


async def test_a_backlog_comes_in_order_whole_or_by_type(start_roster):
    roster = await start_roster()
    cast = await roster.cast("collaborative")
    everything = await Follower.from_now(roster.backend)
    early, late = (
        Follower(roster.backend, everything.cursor, first=1, types=["rare", "absent"])
        for _ in range(2)
    )
    gap = max(PLACED_AT_ONCE, SEARCHED_AT_ONCE) + 1
    await record_many(roster, cast.project, ["rare", "rare", *["common"] * gap, "rare"])

    def numbers(events):
        return [event.data.details.number for event in events]

    assert numbers(await early.news()) == [0, 1, gap + 2]  # while the events get their positions
    assert numbers(await late.news()) == [0, 1, gap + 2]
    assert numbers(await everything.news()) == list(range(gap + 3))
    assert early.cursor == late.cursor == everything.cursor


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        ({"after": "nonsense"}, "INVALID_INPUT"),
        ({"after": ""}, "INVALID_INPUT"),
        ({"after": format_feed_cursor(2**63)}, "INVALID_INPUT"),
        ({"first": -1}, "INVALID_INPUT"),
        ({"first": 201}, "TOO_LARGE"),
        ({"types": []}, "INVALID_INPUT"),
        ({"types": ["a\x00"]}, "INVALID_INPUT"),
        ({"types": ["a"] * 101}, "TOO_LARGE"),
    ],
)
async def test_bad_arguments_are_refused(roster, refused, arguments, code):
    async with refused(code):
        await roster.backend.query(PAGE, **arguments)


async def test_a_dry_run_leaves_no_event_and_a_batch_takes_one_statement(roster, collaborative):
    follower = await Follower.from_now(roster.backend, types=["member.invited"])
    rows = [(address(), "viewer") for _ in range(30)]
    await collaborative.founder.invite_all(collaborative.project, rows, dryRun=True)
    assert await follower.news() == []

    with statements() as seen:
        await collaborative.founder.invite_all(collaborative.project, rows)

    assert len(await follower.news()) == len(rows)
    assert len([sql for sql in seen if "INTO events" in sql or "INTO audit_events" in sql]) == 1
