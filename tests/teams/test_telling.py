"""Notices, audit entries, events and live updates."""

from app.delivery import group_notices
from app.delivery.outbox import MAIL_JOB
from tests.support import lifecycle
from tests.support.feed import Follower
from tests.support.sockets import open_socket
from tests.support.streams import ACCESS, PROJECT, started
from tests.support.teams import (
    add_to_team,
    create_role,
    create_team,
    grant,
    remove_from_team,
    take_grant,
)
from tests.teams.steps import edit_role, team_on_project, told


async def test_members_are_told_of_each_change_but_not_of_their_own(engineering, roster):
    founder, project, ana = engineering.founder, engineering.project, await engineering.member()
    team = await team_on_project(engineering, "editor", ana, founder)
    await roster.mailbox.settle()
    await take_grant(founder, project, team)
    await roster.mailbox.settle()
    await founder.delete(team)
    assert [each.text for each in await lifecycle.inbox(ana)] == [
        "You are no longer in the team Survey in Heron Works.",
        "Your team Survey no longer has a role in River Survey.",
        "Fay Founder gave your team Survey the editor role in River Survey.",
        "Fay Founder added you to the team Survey in Heron Works.",
    ]
    assert await lifecycle.inbox(founder) == []
    assert sum("team Survey" in mail.text for mail in await roster.mailbox.to(ana)) == 4


async def test_a_grants_notices_go_out_from_the_queue_in_portions_once(start_roster, monkeypatch):
    monkeypatch.setattr(group_notices, "AT_A_TIME", 2)
    roster = await start_roster(worker=False)
    cast = await roster.cast("workspaces")
    people = [await cast.member() for _ in range(5)]
    team = await team_on_project(cast, "viewer", *people)
    latecomer = await cast.member()
    await add_to_team(cast.founder, team, latecomer)
    count = "SELECT count(*) FROM notifications WHERE kind = 'project.team_granted'"
    queued = "SELECT id, payload FROM pgqueuer WHERE position('team-notice' IN payload) > 0"

    counts = [await roster.db.fetchval(count)]
    while jobs := await roster.db.fetch(queued):
        [(id, payload)] = jobs
        for _ in ("the job", "again, as after a crash"):
            await group_notices.tell_group(
                roster.db, roster.settings, id, MAIL_JOB.validate_json(payload)
            )
        counts.append(await roster.db.fetchval(count))
    assert counts == [0, 2, 4, 5]
    for person in (*people, latecomer):
        kinds = [each.kind for each in await lifecycle.inbox(person)]
        assert kinds.count("project.team_granted") == (person is not latecomer)


async def test_those_who_manage_through_a_team_hear_of_requests(collaborative, roster):
    cast = collaborative
    manager, held_down = await cast.member(), await cast.member(direct="viewer")
    await team_on_project(cast, "editor", manager, held_down)
    await (await cast.member()).ask(cast.project, "contributor")
    assert len(await told(roster, manager, "access_request.created")) == 1
    assert await told(roster, held_down, "access_request.created") == []


async def test_each_change_is_an_audit_entry_and_an_event(engineering, roster):
    founder, project, ana = engineering.founder, engineering.project, await engineering.member()
    follower = await Follower.from_now(roster.backend)
    role = await create_role(founder, engineering.organization, "viewer", "layout.edit")
    team = await team_on_project(engineering, role, ana)
    await add_to_team(founder, team, ana, isMaintainer=True)
    await founder.update(team, name="Field")
    await remove_from_team(founder, team, ana)
    await founder.delete(team)

    news = await follower.news()
    events = {each.type: each for each in news if engineering.organization.id in str(each.data)}
    log = await lifecycle.audit_log(founder, engineering.organization)
    assert [each.id for each in events.values()] == [each.id for each in log[: len(events)]][::-1]
    assert [type.partition(".")[2] for type in events] == [
        *("role_created", "team_created", "team_member_added", "team_granted"),
        *("team_member_changed", "team_updated", "team_member_removed"),
        *("team_removed", "team_deleted"),
    ]
    granted = events["project.team_granted"].data
    assert granted.team == {"id": team.id, "name": "Survey", "externalId": None}
    assert (granted.project.id, granted.actor.id, granted.before) == (project.id, founder.id, None)
    assert granted.after.customRole == {"id": role, "name": "Reviewer"}
    changed = events["organization.team_member_changed"].data
    assert (changed.user.id, changed.after) == (ana.id, {"isMaintainer": True})
    assert events["organization.role_created"].data.customRole.id == role


async def test_open_streams_follow_teams_and_custom_roles(engineering, roster):
    founder, project, ana = engineering.founder, engineering.project, await engineering.member()
    role = await create_role(founder, engineering.organization, "viewer")
    team = await create_team(founder, engineering.organization, "Survey", ana)
    async with open_socket(ana) as own, open_socket(founder) as founders:
        access = await started(roster, own, ACCESS)
        changes = await started(roster, founders, PROJECT, project)

        async def heard():
            change = await access.next()
            assert change.resourceId == project.id
            return change.role, (await changes.next()).action

        await grant(founder, project, team, role)
        assert await heard() == ("viewer", "project.team_granted")
        await edit_role(founder, role, "layout.edit")
        assert await heard() == ("viewer", "organization.role_updated")
        watching = await started(roster, own, PROJECT, project)
        await remove_from_team(founder, team, ana)
        assert await heard() == (None, "organization.team_member_removed")
        assert await watching.rest() == []
        await add_to_team(founder, team, ana)
        assert await heard() == ("viewer", "organization.team_member_added")
        await founder.delete(team)
        assert await heard() == (None, "project.team_removed")
