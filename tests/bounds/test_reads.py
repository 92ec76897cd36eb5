"""What a read or a subscription costs doesn't grow with what it isn't about."""

import asyncio

import pytest

from app.access import facts
from app.api.execution import operations
from app.domain.ids import Kind
from app.reads import history, members, pages
from app.reads.places import answers
from app.reads.reader import Reader
from tests.bounds.seeding import Seed, key
from tests.support import lifecycle, teams
from tests.support.sockets import open_socket
from tests.support.streams import ACCESS, started

ROWS_READ = """SELECT seq_tup_read + (SELECT sum(pg_stat_get_xact_tuples_returned(indexrelid))
        FROM pg_index WHERE indrelid = relid)
    FROM pg_stat_xact_user_tables WHERE relname = :table"""


async def rows_read(roster, table, read):
    """`read` takes a reader."""
    reader = Reader(roster.services, None)
    await roster.db.execute("ANALYZE")
    async with roster.db.transaction() as reader.sql:
        await read(reader)  # Planning reads rows too.
        before = await reader.sql.fetchval(ROWS_READ, table=table)
        await read(reader)
        return await reader.sql.fetchval(ROWS_READ, table=table) - before


async def test_filters_and_counts_read_no_more_than_they_must(start_roster):
    roster = await start_roster(worker=False)
    seed = Seed(cast := await roster.cast("standard"))
    await seed.audit_entries(3000)
    yesterday = await roster.db.fetchval("SELECT now() - interval '1 day'")
    for action, until in (("plan.changed", None), (None, yesterday), ("member.left", yesterday)):
        wanted = history.AuditFilter(action, None, None, None, until)
        page = [
            (pages.Window(history.audit_log(wanted, of_project=False), 5, None), seed.organization)
        ]
        assert await rows_read(roster, "audit_events", lambda r, k=page: pages.pages(r, k)) < 20

    await seed.join(await seed.people(200), some := await seed.teams(200))
    await seed.grant(some[::2], [key(cast.project)], "viewer")
    await seed.grant(some[1::2], [key(cast.project)], "editor")
    question = facts.Question((key(cast.project), True), key(cast.founder))

    async def count(reader):
        viewer = (await answers(reader, [question]))[question].access
        listing = members.of_project(reader, viewer, role="editor")
        assert list((await pages.counts(reader, [(listing, key(cast.project))])).values()) == [100]

    assert await rows_read(roster, "team_roles", count) < 20 * 200


async def test_a_filtered_log_pages_in_order(collaborative):
    await Seed(collaborative).audit_entries(7)
    founder, organization = collaborative.founder, collaborative.organization
    every = await lifecycle.audit_log(founder, organization)
    for filters in ({"action": "member.left"}, {"until": lifecycle.in_days(1)}):
        wanted = [each for each in every if each.action == filters.get("action", each.action)]
        assert await lifecycle.audit_log(founder, organization, first=2, **filters) == wanted


@pytest.mark.parametrize("projects", [10, 20])
async def test_a_subscriber_looks_only_at_the_place_that_changed(roster, projects, monkeypatch):
    cast = await roster.cast("collaborative")
    seed = Seed(cast)
    await seed.roles([key(cast.founder)], await seed.projects(projects), "owner", sole_owner=True)
    member, asked, answer = await cast.member(), [], facts.answer

    def recording(sql, models, questions):
        asked.extend(each.place.id for each in questions if each.user_id == key(member))
        return answer(sql, models, questions)

    async with open_socket(member) as socket:
        stream = await started(roster, socket, ACCESS)
        monkeypatch.setattr(facts, "answer", recording)
        project = await cast.founder.create_project(cast.organization, "Another")
        assert (await stream.next()).resourceId == project.id
    assert asked == [key(project)]


async def test_a_subscriber_hears_of_more_places_than_an_event_names(roster):
    seed = Seed(cast := await roster.cast("standard"))
    member, projects = await cast.member(), await seed.projects(6)
    team = await teams.create_team(cast.founder, cast.organization, "Survey", member)
    await seed.grant([key(team)], projects, "viewer")
    async with open_socket(member) as socket:
        stream = await started(roster, socket, ACCESS)
        await cast.founder.delete(team)
        heard = [await stream.next() for _ in projects]
    assert {(each.resourceId, each.role) for each in heard} == {
        (Kind.PROJECT.format(each), None) for each in projects
    }


async def test_one_persons_costly_queries_take_turns(collaborative, monkeypatch):
    costly = (
        "{ viewer { projects(first: 100) { nodes { members(first: 200) { nodes { id } } } } } }"
    )
    run, running, most = operations._run, [], 0

    async def counting(*arguments):
        nonlocal most
        running.append(None)
        most = max(most, len(running))
        try:
            return await run(*arguments)
        finally:
            running.pop()

    monkeypatch.setattr(operations, "_run", counting)
    await asyncio.gather(*(collaborative.founder.query(costly) for _ in range(6)))
    assert most == 1
