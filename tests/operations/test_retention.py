"""Nothing that users stored is deleted for its age, unless a setting asks for it."""

from dataclasses import replace
from datetime import timedelta

import pytest

from app.actions import retention
from tests.support import lifecycle
from tests.support.cast import address
from tests.support.feed import Follower, ids
from tests.support.replies import Refused

SETTINGS = ("read_notification_days", "closed_item_days", "event_days", "audit_days")


async def clean_up(roster, *settings, now):
    """With each of these settings at 30 days."""
    configured = roster.settings.model_copy(update=dict.fromkeys(settings, 30))
    await retention.clean_up(replace(roster.services, settings=configured), now)


async def test_each_setting_deletes_only_what_is_old_and_over(start_roster):
    roster = await start_roster()
    cast = await roster.cast("fieldwork")
    founder, member, asking = cast.founder, await cast.member(), await cast.member()
    await lifecycle.notify(roster.host, cast.project, [member], text="Read")
    await member.mutate("notificationsMarkRead")
    await lifecycle.notify(roster.host, cast.project, [member], text="Unread")
    await founder.cancel(closed := await founder.invite(cast.project, address(), "reader"))
    await founder.update(cast.project, visibility="PUBLIC")
    denied = await founder.deny(await member.ask(cast.project, "writer"))
    waiting = await asking.ask(cast.project, "writer")
    await roster.mailbox.settle()
    now = await roster.db.fetchval("SELECT now()")

    async def kept():
        texts = {each.text for each in await lifecycle.inbox(member)} & {"Read", "Unread"}
        items = [await founder.status(each) for each in (closed, denied, waiting)]
        return texts, items, bool(await lifecycle.audit_log(founder, cast.organization))

    everything = ({"Read", "Unread"}, ["CANCELLED", "DENIED", "PENDING"], True)
    await clean_up(roster, now=now + timedelta(days=400))
    await clean_up(roster, *SETTINGS, now=now + timedelta(days=29))
    assert await kept() == everything
    later = now + timedelta(days=400)
    await clean_up(roster, "read_notification_days", now=later)
    assert await kept() == ({"Unread"}, *everything[1:])
    await clean_up(roster, "closed_item_days", now=later)
    assert await kept() == ({"Unread"}, [None, None, "PENDING"], True)
    await clean_up(roster, "audit_days", now=later)
    assert await kept() == ({"Unread"}, [None, None, "PENDING"], False)
    assert await Follower(roster.backend).news()


async def test_a_cursor_from_before_a_deleted_event_has_expired(start_roster):
    roster = await start_roster(worker=False)
    behind = await Follower.from_now(roster.backend)
    cast = await roster.cast("fieldwork")
    current = await Follower.from_now(roster.backend)
    await roster.backend.mutate("webhookCreate", url="http://127.0.0.1:1/never-called")
    await cast.founder.update(cast.project, name="Undelivered")
    undelivered = ids(await current.news())
    month_on = await roster.db.fetchval("SELECT now() + interval '30 days'")
    await cast.founder.update(cast.project, name="Kept")

    await clean_up(roster, "event_days", now=month_on)

    with pytest.raises(Refused, match=r"EXPIRED.*ROSTER_EVENT_DAYS"):
        await behind.page()
    [kept] = await current.news()
    assert ids(await Follower(roster.backend).news()) == [kept.id]
    assert await roster.db.fetchval("SELECT count(*) FROM events") == len(undelivered) + 1
