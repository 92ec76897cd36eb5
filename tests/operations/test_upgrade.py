"""What a release stored, after every later migration. test_backup.py compares its API replies."""

import csv
import io
import json
from collections import Counter
from zipfile import ZipFile

import pytest

from app.db.archive import member_of, verified
from app.db.backup import back_up, restore
from tests.bulk.product import Product
from tests.directories.scim import Scim
from tests.operations.fixture import FIXTURES, recipients
from tests.support import lifecycle, teams, webhooks
from tests.support.client import Place
from tests.support.counts import MISCOUNTED, MISFLAGGED
from tests.support.feed import Follower, ids
from tests.support.replies import Data
from tests.support.server import serve


@pytest.fixture(scope="module", params=sorted({"0012", *(f.stem for f in FIXTURES.glob("*.json"))}))
def backup(request):
    return FIXTURES / f"{request.param}.zip"


@pytest.fixture(scope="module")
def kept(backup):
    return json.loads(backup.with_suffix(".json").read_text(), object_hook=Data)


@pytest.fixture(scope="module")
async def upgraded(backup, postgres, http, tmp_path_factory):
    """A server, with notes of how things stood before any test could change them."""
    url, folder = await postgres.empty_database(), tmp_path_factory.mktemp("data")
    await restore(url, backup, verified(backup))
    await back_up(url, folder / "migrated.zip")
    async with serve(http, url, data_dir=folder) as roster:
        roster.migrated, roster.mailed = folder / "migrated.zip", await recipients(roster)
        yield roster


@pytest.fixture(autouse=True)
async def _counters_are_right(upgraded):
    yield
    assert await upgraded.db.fetch(MISCOUNTED) == []
    assert await upgraded.db.fetch(MISFLAGGED) == []


def stored(file, table, columns):
    present = verified(file).tables[table].columns
    with ZipFile(file) as archive:
        rows = [line.split(b"\t") for line in archive.read(member_of(table)).splitlines()]
    return Counter(tuple(row[present.index(name)] for name in columns) for row in rows)


def test_every_row_keeps_its_values(backup, upgraded):
    before, after = verified(backup), verified(upgraded.migrated)
    for name, table in before.tables.items():
        old, new = (stored(file, name, table.columns) for file in (backup, upgraded.migrated))
        assert old.total() == table.rows
        assert not old - new, name
    for name, last in before.sequences.items():
        assert after.sequences[name] >= last


def test_queued_mail_of_every_kind_is_sent(backup, upgraded, kept):
    payloads = stored(backup, "pgqueuer", ["payload"])
    kinds = {json.loads(bytes.fromhex(each[3:].decode()))["kind"] for (each,) in payloads}
    assert kinds >= {"invite", "welcome", "notification", "sign-in", "team-notice"}
    assert upgraded.mailed == kept.mail


async def test_queued_webhooks_arrive_signed(upgraded, kept):
    hook = kept.webhook
    async with webhooks.listening() as endpoint:
        await webhooks.update(upgraded.client(kept.key), hook, url=endpoint.url)
        await upgraded.db.execute("UPDATE webhooks SET next_turn_at = now()")
        await webhooks.drained(upgraded, hook)
        await webhooks.delete(upgraded.backend, hook)
    arrived = {each.id: each.verified(hook.secret) for each in endpoint.requests}
    assert {id: arrived.get(id) for id in hook.bodies} == hook.bodies != {}


async def test_the_feed_goes_on_from_a_cursor(upgraded, kept):
    follower = Follower(upgraded.client(kept.key), kept.feed.cursor, first=7)
    assert (await follower.news())[: len(kept.feed.events)] == kept.feed.events != []
    written = await lifecycle.report(upgraded.host, Place("project", kept.project))
    assert ids(await follower.news())[-1] == written


async def test_those_who_had_gone_are_known(upgraded, kept):
    founder, organization = upgraded.client(kept.founder), Place("organization", kept.organization)
    barred = await founder.nodes(organization, "deactivatedPeople", "user { name }")
    assert [each.user.name for each in barred] == ["Dee Deactivated", None]
    departures = await upgraded.db.fetch(
        """SELECT name, reason FROM departures JOIN users ON id = user_id
        WHERE place_id = organization_id AND name IN ('Rae Removed', 'Lee Left')"""
    )
    assert dict(departures) == {"Rae Removed": "REMOVED", "Lee Left": "LEFT"}


async def test_the_directory_finds_its_records_and_changes_them(upgraded, kept):
    def without_urls(resources):
        text = json.dumps(resources)
        return text.replace(resources[0]["meta"]["location"].partition("/scim/")[0], "")

    scim = Scim(upgraded, kept.directory.token)
    for path, resources in kept.directory.lists.items():
        assert without_urls((await scim.search(path))["Resources"]) == without_urls(resources)

    founder, organization = upgraded.client(kept.founder), Place("organization", kept.organization)
    before = await founder.members(organization)
    (inactive,) = await scim.find("/Users", 'externalId eq "a-2"')
    await scim.set(await scim.call("GET", f"/Users/{inactive}"), active=True)
    assert len((await founder.members(organization)).keys() - before.keys()) == 1


async def test_what_was_pending_can_be_answered(upgraded, kept):
    project = Place("project", kept.project)
    invited, asker = upgraded.client(kept.invite.token), upgraded.client(kept.request.token)
    assert (await invited.role(project), await asker.role(project)) == (None, "editor")
    await invited.accept(kept.invite)
    await upgraded.client(kept.founder).approve(kept.request)
    assert (await invited.role(project), await asker.role(project)) == ("editor", "writer")
    accepted = await lifecycle.answer(upgraded.client(kept.offer.token), "Accept", kept.offer)
    assert accepted.status == "ACCEPTED"


async def test_a_team_gives_its_custom_role_until_that_is_taken(upgraded, kept):
    project, member = Place("project", kept.project), upgraded.client(kept.team.token)
    assert await member.can(project, "layers.add")
    await teams.take_grant(upgraded.client(kept.founder), project, kept.team)
    assert await member.role(project) == "reader"


async def test_the_dump_loads_and_loses_nothing(backup, start_roster, tmp_path):
    files = {f.stem: f.read_bytes().decode() for f in backup.with_suffix(".dump").iterdir()}
    product = Product(await start_roster(worker=False), tmp_path / "files")
    product.write(**files)
    findings = await product.load()
    assert not product.summary.mistakes, findings
    again = await product.dump()
    for name, text in files.items():
        old, new = (csv.DictReader(io.StringIO(each, newline="")) for each in (text, again[name]))
        rows = [sorted([row[key] for key in old.fieldnames] for row in each) for each in (old, new)]
        assert rows[0] == rows[1] != [], name
