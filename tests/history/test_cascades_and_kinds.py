"""Whom a deletion or a move tells, and which kinds of notification people can switch off."""

import pytest

from app.domain.model_files.loader import BUILT_IN_MODELS, mistakes_in
from tests.support.lifecycle import answer, inbox, notify, offer, prefer

DECLARED = {"calculation.finished", "comment.mention"}


async def kinds(person):
    listed = await person.viewer("notificationPreferences { kind }")
    return {each.kind for each in listed.notificationPreferences}


async def test_a_deleted_organization_is_told_once_to_members_and_guests(roster, cast):
    people = [await cast.member(direct=cast.model.project.lowest)]
    people += [await cast.guest()] if cast.model.guests else []
    before = [len(await inbox(each)) for each in people]
    await cast.founder.delete(cast.organization)
    for person, earlier in zip(people, before, strict=True):
        told = await inbox(person)
        assert (len(told), told[0].kind, told[0].url) == (earlier + 1, "organization.deleted", None)
        assert told[0].text in (await roster.mailbox.to(person))[-1].text
    assert "organization.deleted" not in [each.kind for each in await inbox(cast.founder)]


async def test_a_move_tells_those_who_lose_the_project(roster, fieldwork):
    target = await roster.cast("fieldwork")
    inheriting, direct = await fieldwork.member("admin"), await fieldwork.member(direct="reader")
    offered = await offer(fieldwork.founder, fieldwork.project, target.organization)
    await answer(target.founder, "Accept", offered)
    told = (await inbox(inheriting))[0]
    assert told.kind == "member.removed"
    assert "It has moved to another" in told.text
    assert "member.removed" not in [each.kind for each in await inbox(direct)]


async def test_declared_kinds_are_listed_under_their_model(engineering, fieldwork):
    assert await kinds(engineering.founder) >= DECLARED
    assert await kinds(await engineering.guest()) >= DECLARED
    assert not await kinds(fieldwork.founder) & DECLARED


async def test_a_received_kind_is_listed_when_its_notification_is_gone(roster, fieldwork):
    owner, other = fieldwork.founder, await fieldwork.member()
    await notify(roster.host, fieldwork.project, [owner], kind="sync.failed")
    await roster.mailbox.settle()
    await roster.db.execute("DELETE FROM notifications WHERE kind = 'sync.failed'")
    assert "sync.failed" in await kinds(owner) - await kinds(other)
    await prefer(owner, "sync.failed", inApp=False)
    await notify(roster.host, fieldwork.project, [owner], kind="sync.failed")
    assert await inbox(owner) == []


@pytest.mark.parametrize(
    ("kind", "problem"),
    [
        ("member.poked", "starts like Roster's own"),
        ("calculation.finished", "listed twice"),
        ("two words", "not valid here"),
    ],
)
def test_a_model_file_with_a_bad_kind(tmp_path, kind, problem):
    path = tmp_path / "mine.toml"
    text = (BUILT_IN_MODELS / "engineering.toml").read_text()
    path.write_text(text.replace('"comment.mention"]', f'"{kind}"]'))
    [mistake] = mistakes_in(path)
    assert "notifications.kinds[1]" in mistake
    assert problem in mistake
