"""`member.notified`, from which a host sends push messages."""

from tests.support.feed import Follower
from tests.support.teams import create_team, grant


async def test_there_is_none_by_default(roster, collaborative):
    feed = await Follower.from_now(roster.backend, types=["member.notified"])
    member = await collaborative.member(direct="editor")
    assert await member.ids(None, "notifications")
    assert await feed.news() == []


async def test_the_events_are_exactly_what_reached_the_inboxes(start_roster):
    roster = await start_roster(notification_events=True, resends_per_hour=3)
    cast = await roster.cast("collaborative")
    founder, project = cast.founder, cast.project
    member, muted = await cast.member(direct="viewer", externalId="7"), await cast.member()
    await muted.mutate(
        "notificationPreferenceSet", kind="project.team_granted", inApp=False, mail=True
    )
    await member.ask(project)
    team = await create_team(founder, cast.organization, "Survey", muted)
    other = await cast.member()
    await create_team(founder, cast.organization, "Idle", member)
    await founder.batch("teamMembersAdd", **team.input, rows=[{"userId": other.id}])
    await grant(founder, project, team, "contributor")  # Its members are told from the queue.
    for role in ("contributor", "viewer") * 3:  # The last of these are held back.
        await founder.set_role(project, member, role)
    sent = {"userIds": [member.id], "kind": "run.done", "text": "Done."}
    await roster.host.batch("notificationsSend", **project.input, **sent)
    await roster.host.batch("notificationsSend", **project.input, **sent, dryRun=True)
    await roster.mailbox.settle()

    events = await Follower(roster.backend).news()

    notified = [event.data for event in events if event.type == "member.notified"]
    inboxes = [
        (person.id, each.id, each.kind)
        for person in (founder, member, muted, other)
        for each in await person.nodes(None, "notifications", "id kind")
    ]
    told = [(each.user.id, each.notification.id, each.notification.kind) for each in notified]
    assert sorted(told) == sorted(inboxes)
    kinds = [kind for *_, kind in told]
    assert {"access_request.created", "run.done"} <= set(kinds)
    assert kinds.count("project.team_granted") == 1
    assert 0 < kinds.count("member.role_changed") < 6
    assert {tuple(sorted(each)) for each in notified} == {("notification", "user")}
    assert {each.user.externalId for each in notified if each.user.id == member.id} == {"7"}
    types = [event.type for event in events]
    assert types[types.index("access_request.created") + 1] == "member.notified"
    assert await founder.ids(cast.organization, "auditEvents", action="member.notified") == []
