"""Corners of joining and leaving that a short random game seldom reaches."""

import pytest

from tests.oracle.stage import under
from tests.oracle.things import Grant


@under("studio")
async def a_deactivation_closes_every_way_in(s):
    await s.policy("AUTOMATIC")
    await s.host("set_visibility", visibility="PUBLIC")
    await s.host("deactivate", record=await s.record(s.cy))
    for place, role in ((s.home, "member"), (s.project, "lead")):
        await s.host("invite", refused="DEACTIVATED", place=place, person=s.cy, role=role)
        await s.give(s.cy, role, place=place, refused="DEACTIVATED")
        link = await s.link(s.ada, role, place=place)
        await s.move(s.cy, "use_link", "DEACTIVATED", link=link)
    await s.move(s.cy, "join", "DEACTIVATED", place=s.home)
    await s.move(s.cy, "sign_in", name="Cy")
    await s.move(s.cy, "ask", role="lead")
    await s.move(s.di, "approve", "DEACTIVATED", request=s.world.requests[0])
    await s.host("create_project", refused="DEACTIVATED", place=s.home, name="Hill", owner=s.cy)
    await s.look(s.cy)
    await s.move(s.ada, "lift", place=s.home, person=s.cy)
    await s.move(s.cy, "join", "FORBIDDEN", place=s.home)
    await s.move(s.cy, "use_link", link=link)


@under("fieldwork")
async def a_move_brings_no_leaver_and_a_load_only_warns(s):
    await s.host("create_organization", name="South", owner=s.ada)
    south = s.world.places[-1]
    await s.give(s.cy, "reader")
    await s.record(s.cy, active=False, place=south)
    await s.host("offer", refused="DEACTIVATED", target=south)
    await s.host("delete_record", record=await s.record(s.bo))
    await s.load_with("deactivated", memberships={(s.home, s.bo): Grant("reader")})


@under("studio")
async def a_merge_with_a_leaver_removes_the_account_that_stays(s):
    eve, twin = await s.stranger(), await s.stranger()
    await s.record(eve, active=False)
    await s.host("merge", refused="LAST_OWNER", person=eve, into=s.ada)
    await s.host("merge", person=eve, into=s.di)
    await s.host("delete_record", record=await s.record(twin))
    await s.host("merge", person=twin, into=s.cy)
    await s.look(s.ada)
    await s.host("reactivate", record=s.home.records[s.di])


@under("studio")
async def a_link_takes_a_seat_and_brings_nobody_back(s):
    link = await s.link(s.di, "lead", uses=3)
    await s.move(s.bo, "use_link", link=link)
    await s.move(s.bo, "use_link", link=link)
    await s.move(s.di, "invite", person=await s.stranger(), role="viewer")
    await s.move(s.cy, "use_link", "MEMBER_LIMIT", link=link)
    await s.move(s.bo, "leave")
    await s.move(s.bo, "use_link", "FORBIDDEN", link=link)
    team = await s.team(s.cy, role="viewer")
    await s.move(s.cy, "leave_team", team=team)
    await s.move(s.cy, "use_link", "FORBIDDEN", link=link)
    await s.move(s.cy, "use_link", link=(last := await s.link(s.di, "lead", uses=1)))
    await s.move(s.cy, "use_link", "EXPIRED", link=last)


@under("studio")
async def an_expiry_ends_the_links_of_a_member_and_their_use_of_older_ones(s):
    await s.policy("AUTOMATIC")
    await s.give(s.cy, "admin", place=s.home, until=2)
    theirs = await s.link(s.cy, "member", place=s.home)
    older = await s.link(s.ada, "viewer")
    await s.host("wait", days=2)
    await s.move(s.bo, "use_link", "EXPIRED", link=theirs)
    await s.move(s.cy, "use_link", "FORBIDDEN", link=older)
    await s.move(s.cy, "join", "FORBIDDEN", place=s.home)
    await s.move(s.cy, "use_link", link=await s.link(s.ada, "viewer"))
    await s.move(s.cy, "leave", place=s.home)  # as a guest, which undoes no expiry
    await s.move(s.cy, "join", "FORBIDDEN", place=s.home)


@under("studio")
async def domains_are_checked_again_on_accepting_unless_a_key_invited(s):
    insider, outsider = await s.stranger(), await s.stranger()
    await s.move(s.di, "invite", person=outsider, role="viewer")
    await s.policy("AUTOMATIC", True, True)
    await s.move(outsider, "accept", "DOMAIN_NOT_ALLOWED", invite=s.world.invites[0])
    await s.host("create_link", place=s.home, role="member", uses=None)
    await s.move(outsider, "use_link", "DOMAIN_NOT_ALLOWED", link=s.world.links[0])
    await s.host("invite", place=s.home, person=outsider, role="member")
    await s.move(outsider, "accept", invite=s.world.invites[1])
    await s.move(insider, "sign_in", name="Eve")
    await s.look(insider)
    await s.move(insider, "leave", place=s.home)
    await s.move(insider, "sign_in", name="Eve")
    await s.look(insider)
    await s.move(insider, "join", place=s.home)


@under("studio")
async def those_who_are_in_carry_on_when_the_domains_close(s):
    await s.policy("OFF", True, True)
    await s.move(s.ada, "set_role", place=s.home, person=s.bo, role="admin")
    await s.move(s.bo, "create_project", place=s.home, name="Hill", owner=None)
    await s.stranger()
    await s.host("create_project", place=s.home, name="Dale", owner=await s.stranger())
    await s.move(s.ada, "make_guest", place=s.home, person=s.di)
    await s.move(s.ada, "invite", "DOMAIN_NOT_ALLOWED", place=s.home, person=s.di, role="member")
    await s.load_with("domains", memberships={(s.home, s.di): Grant("member")})


@pytest.mark.parametrize(
    "scene", [each for each in list(globals().values()) if hasattr(each, "model")]
)
async def test_the_service_does_what_the_rules_say(roster, scene):
    await scene(roster)
