"""Access ends at its instant. The chore warns and audits."""

import asyncio

import pytest

from app.actions.chores import attend_to_expiries
from tests.expiry.limits import END, add_until, end, set_until
from tests.support.cast import address, under
from tests.support.lifecycle import audit_log, in_days, inbox, set_plan
from tests.support.replies import Refused
from tests.support.server import serve


@pytest.fixture(scope="module")
async def roster(postgres, http, tmp_path_factory):
    url, data_dir = await postgres.migrated_database(), tmp_path_factory.mktemp("data")
    async with serve(http, url, data_dir=data_dir, worker=False) as roster:
        yield roster


async def expire(cast, place, person, role):
    await set_until(cast.founder, place, person, role, END)
    await end(cast.roster, place, person)


async def agreed_role(cast, person):
    """Their role on the project, on which checks, lists and counts must agree."""
    project = cast.project
    role, members = await person.role(project), await cast.founder.members(project)
    assert members.get(person.id, {}).get("role") == role
    assert await cast.roster.host.can(project, "project.view", person) == bool(role)
    assert await person.ids(None, "projects") == ([project.id] if role else [])
    read = await cast.founder.read(project, f'memberCount accessOf(userId: "{person.id}") {{role}}')
    assert (read.memberCount, read.accessOf.role) == (len(members), role)
    return role


async def notices(person):
    return [each.text for each in await inbox(person) if each.kind == "member.expiring"]


async def test_a_direct_role_falls_back_to_the_inherited_one(cast):
    role = cast.model.project.roles[1]
    person = await cast.member(direct=role)
    await set_until(cast.founder, cast.project, person, role, END)
    assert await agreed_role(cast, person) == role
    await end(cast.roster, cast.project, person)
    assert await agreed_role(cast, person) == cast.model.inherited[cast.model.organization.lowest]
    found = await cast.founder.read(cast.project, 'memberCandidates(search: "Mel") { id }')
    assert found.memberCandidates == [{"id": person.id}]
    assert await audit_log(cast.founder, cast.project, action="member.expired") == []


async def test_a_role_that_held_someone_down_falls_back_upward(collaborative):
    admin = await collaborative.member("admin")
    await expire(collaborative, collaborative.project, admin, "viewer")
    assert await agreed_role(collaborative, admin) == "editor"


async def test_direct_roles_outlive_a_membership_only_where_there_are_guests(cast):
    role, lowest = cast.model.project.roles[1], cast.model.organization.lowest
    person, inheriting = await cast.member(direct=role), await cast.member("admin")
    await set_until(cast.founder, cast.organization, inheriting, "admin", END)
    await expire(cast, cast.organization, person, lowest)
    await end(cast.roster, cast.organization, inheriting)
    for _ in ("before the chore", "after it"):
        assert await agreed_role(cast, person) == (role if cast.model.guests else None)
        assert await agreed_role(cast, inheriting) is None
        assert await person.role(cast.organization) is None
        assert await person.ids(None, "organizations") == []
        assert list(await cast.founder.members(cast.organization)) == [cast.founder.id]
        assert len(await cast.founder.ids(cast.organization, "guests")) == cast.model.guests
        await attend_to_expiries(cast.roster.services)


async def test_an_ended_role_frees_its_seat_and_can_be_given_again(roster, engineering):
    founder, project = engineering.founder, engineering.project
    await set_plan(roster.host, engineering.organization, "free")
    guest, _ = await engineering.guest(), await engineering.guest()
    with pytest.raises(Refused, match="MEMBER_LIMIT"):
        await founder.add(project, address(), "viewer")
    await expire(engineering, project, guest, "viewer")

    assert (await founder.read(project, "seats { used }")).seats.used == 2
    assert len(await founder.ids(engineering.organization, "guests")) == 1
    with pytest.raises(Refused, match="NOT_FOUND"):
        await set_until(founder, project, guest, "viewer", None)
    await engineering.admit(guest, project, "editor")
    assert await agreed_role(engineering, guest) == "editor"


@pytest.mark.parametrize(("kind", "role"), [("project", "owner"), ("organization", "admin")])
async def test_an_expired_sender_can_do_nothing_and_their_invites_are_void(fieldwork, kind, role):
    place, sender, invited = (
        getattr(fieldwork, kind),
        await fieldwork.member(),
        await fieldwork.outsider(),
    )
    await set_until(fieldwork.founder, place, sender, role, END)
    invite = await sender.invite(place, invited, "reader")
    await end(fieldwork.roster, place, sender)

    with pytest.raises(Refused, match="FORBIDDEN" if kind == "project" else "NOT_FOUND"):
        await sender.add(place, address(), "reader")
    with pytest.raises(Refused, match="ALREADY_RESOLVED"):
        await invited.accept(invite)
    assert await invited.role(place) is None
    await attend_to_expiries(fieldwork.roster.services)
    assert await fieldwork.founder.status(invite) == "CANCELLED"


async def test_an_invite_ends_with_the_membership_on_offer(roster, fieldwork):
    founder, invited, until = fieldwork.founder, await fieldwork.outsider(), in_days(2)
    invite = (await add_until(founder, fieldwork.project, invited, "reader", until)).invite
    assert invite.expiresAt == until
    await roster.db.execute(
        "UPDATE invites SET expires_at = now(), membership_expires_at = now() WHERE email = :email",
        email=invited.email,
    )
    for attempt in (invited.accept, founder.resend):
        with pytest.raises(Refused, match="EXPIRED"):
            await attempt(invite)


@pytest.mark.parametrize("kind", ["project", "organization"])
async def test_the_notice_comes_once_and_again_after_an_extension(roster, fieldwork, kind):
    place, person = getattr(fieldwork, kind), await fieldwork.member()
    for days, expected in [(4, 0), (1, 1), (30, 1), (2, 2)]:
        await set_until(fieldwork.founder, place, person, "editor", in_days(days))
        await asyncio.gather(*(attend_to_expiries(roster.services) for _ in range(2)))
        await attend_to_expiries(roster.services)
        assert len(await notices(person)) == expected
    name = {"project": "River Survey", "organization": "Heron Works"}[kind]
    assert (await notices(person))[0].startswith(f"Your role as editor in {name} is about to end.")
    assert await notices(fieldwork.founder) == []


async def test_a_worker_mails_the_notice_as_early_as_the_setting_says(start_roster):
    roster = await start_roster(expiry_notice_days=45)
    cast = await roster.cast("fieldwork")
    person = await cast.member()
    await set_until(cast.founder, cast.project, person, "editor", END)
    await attend_to_expiries(roster.services)
    [mail] = [each for each in await roster.mailbox.to(person) if "about to end" in each.text]
    assert "It ends on" in mail.text


@under("fieldwork")
@pytest.mark.parametrize("noticed_by", ["the chore", "the next change"])
async def test_the_end_is_audited_once_as_nobodys_doing(roster, cast, noticed_by):
    person = await cast.member()
    await expire(cast, cast.project, person, "writer")
    if noticed_by == "the next change":
        await cast.founder.update(cast.project, name="Renamed")
    await asyncio.gather(*(attend_to_expiries(roster.services) for _ in range(2)))

    [entry] = await audit_log(cast.founder, cast.organization, action="member.expired")
    assert (entry.actor, entry.subject.id, entry.projectId) == (None, person.id, cast.project.id)
    assert (entry.details.before.role, entry.details.after.role) == ("writer", "reader")
    assert await notices(person) == []
