"""Corners of the rules that a short random game seldom reaches."""

import pytest

from tests.oracle.stage import under
from tests.oracle.things import Grant


@under("fieldwork")
async def an_adder_holds_the_role_for_as_long_as_the_newcomer_would(s):
    team = await s.team(role="writer")
    await s.give(s.bo, "admin", place=s.home, until=3)
    await s.move(s.bo, "add_to_team", "ROLE_ABOVE_OWN", team=team, person=s.di)
    await s.give(s.di, "reader", place=s.home, until=3)
    await s.move(s.bo, "add_to_team", team=team, person=s.di)


@under("fieldwork")
async def a_team_is_out_of_the_role_filter_as_soon_as_the_membership_expires(s):
    await s.give(s.bo, "reader", place=s.home, until=2)
    await s.give(s.bo, "reader")
    await s.team(s.bo, role="writer")
    await s.host("wait", days=3)
    await s.look(s.ada)


@under("fieldwork")
async def adding_someone_at_once_replaces_their_invite(s):
    eve = await s.stranger()
    await s.move(s.ada, "invite", person=eve, role="reader")
    await s.give(eve, "reader", place=s.home)
    await s.move(s.ada, "invite", person=eve, role="writer")
    await s.look(s.ada)


@under("fieldwork")
async def a_merge_keeps_a_request_for_a_project_that_has_become_private(s):
    eve, twin = await s.stranger(), await s.stranger()
    await s.host("set_visibility", visibility="PUBLIC")
    await s.move(eve, "ask", role="writer")
    await s.host("set_visibility", visibility="PRIVATE")
    await s.host("merge", person=twin, into=eve)
    await s.look(s.ada)


@under("collaborative")
async def an_expired_invite_keeps_no_role_in_use(s):
    custom = await s.role("viewer", "data.draw")
    await s.move(s.ada, "invite", person=s.bo, role=custom)
    await s.host("wait", days=8)
    await s.move(s.ada, "delete_role", custom=custom)
    await s.move(s.ada, "resend", invite=s.world.invites[-1])


@under("atelier")
async def someone_who_is_invited_and_in_a_team_takes_one_seat(s):
    await s.move(s.di, "invite", person=s.bo, role="lead")
    await s.team(s.bo, s.cy, role="viewer")
    await s.look(s.di)
    await s.move(s.di, "invite", person=s.cy, role="lead")
    await s.move(s.bo, "accept", invite=s.world.invites[0])


@under("studio")
async def an_invite_below_a_teams_role_still_gives_a_direct_one(s):
    eve = await s.stranger()
    await s.move(s.di, "invite", person=eve, role="viewer")
    await s.give(eve, "member", place=s.home)
    await s.team(eve, role="expert", until=3)
    await s.move(eve, "accept", invite=s.world.invites[0])


@under("atelier")
async def an_invite_does_not_override_a_teams_higher_role(s):
    await s.move(s.di, "invite", person=s.bo, role="viewer")
    await s.team(s.bo, role="expert")
    await s.move(s.bo, "accept", invite=s.world.invites[0])


@under("atelier")
async def a_removal_uncovers_no_permission_that_the_remover_lacks(s):
    await s.team(s.bo, role=await s.role("viewer", "budget.view"))
    await s.give(s.bo, "lead")
    await s.move(s.ada, "remove", "ROLE_ABOVE_OWN", person=s.bo)
    await s.move(s.ada, "set_role", "ROLE_ABOVE_OWN", person=s.bo, role="lead", until=2)
    await s.move(s.bo, "leave", "OWN_MEMBERSHIP")
    await s.look(s.ada, s.bo)
    await s.move(s.di, "remove", person=s.bo)


@under("studio")
async def every_route_needs_what_a_role_adds(s):
    custom, eve = await s.role("viewer", "budget.view"), await s.stranger()
    team = await s.team(s.bo, role="viewer")
    await s.move(s.bo, "ask", role=custom)
    request = s.world.requests[0]
    for route in ("invite", "set_role", "grant_team"):
        await s.move(s.ada, route, "ROLE_ABOVE_OWN", person=s.bo, team=team, role=custom)
    await s.move(s.ada, "approve", "ROLE_ABOVE_OWN", request=request)
    await s.team(s.ada, role=custom, until=3)
    await s.move(s.ada, "approve", "ROLE_ABOVE_OWN", request=request)
    await s.move(s.ada, "approve", request=request, until=3)
    await s.move(s.ada, "invite", "MEMBER_LIMIT", person=eve, role=custom, until=3)


@under("studio")
async def an_invite_ends_when_its_role_outgrows_its_sender(s):
    custom, eve = await s.role("viewer", "board.edit"), await s.stranger()
    await s.move(s.ada, "invite", person=eve, role=custom)
    await s.host("edit_role", custom=custom, name="More", adds=frozenset({"budget.view"}))
    await s.move(eve, "accept", "ALREADY_RESOLVED", invite=s.world.invites[0])


@under("studio")
async def an_invite_ends_with_the_team_role_of_its_sender(s):
    team, eve = await s.team(s.bo, role="lead", until=2), await s.stranger()
    await s.move(s.bo, "invite", person=eve, role="viewer")
    await s.move(s.bo, "ask", role="expert")
    await s.host("wait", days=4)
    await s.move(eve, "accept", "ALREADY_RESOLVED", invite=s.world.invites[0])
    await s.host("take_team_role", refused="NOT_FOUND", team=team)


@under("engineering")
async def only_a_removal_closes_the_request_of_someone_without_access(s):
    custom = await s.role("viewer", "layout.edit")
    await s.host("set_visibility", visibility="ORGANIZATION")
    await s.move(s.bo, "ask", role=custom)
    await s.host("set_visibility", visibility="PRIVATE")
    await s.host("edit_role", custom=custom, name="Other", adds=custom.added)
    await s.team(s.bo)


@under("atelier")
async def an_invite_hides_nothing_that_a_teams_role_adds(s):
    await s.move(s.di, "invite", person=s.bo, role="viewer")
    await s.team(s.bo, role=await s.role("viewer", "budget.view"))
    await s.move(s.bo, "accept", invite=s.world.invites[0])


@under("engineering")
async def seeing_a_project_is_not_holding_its_lowest_role(s):
    await s.host("set_visibility", visibility="ORGANIZATION")
    team = await s.team(role="viewer")
    await s.move(s.ada, "add_to_team", "OWN_MEMBERSHIP", team=team, person=s.ada)


@under("studio")
async def a_moved_project_loses_teams_and_custom_roles(s):
    custom = await s.role("viewer", "budget.view")
    team = await s.team(s.bo, role=custom)
    await s.give(s.cy, custom)
    await s.host("create_organization", name="South", owner=s.di)
    await s.move(s.di, "offer", target=s.world.places[-1])
    await s.move(s.di, "grant_team", "NOT_FOUND", team=team, role="viewer")
    await s.move(s.di, "set_role", "NOT_FOUND", person=s.cy, role=custom)
    await s.move(s.ada, "delete_role", custom=custom)


@under("atelier")
async def a_merge_keeps_teams_and_what_they_give(s):
    await s.team(s.cy, role="expert")
    await s.team(s.bo, s.cy)
    await s.give(s.bo, await s.role("viewer", "budget.view"))
    await s.host("merge", person=s.cy, into=s.bo)


@under("engineering")
async def whoever_rejoins_the_organization_is_in_no_team(s):
    await s.team(s.bo, s.cy, role="editor")
    await s.give(s.bo, "member", place=s.home, until=2)
    await s.give(s.cy, "viewer")
    await s.move(s.ada, "make_guest", place=s.home, person=s.cy)
    await s.host("wait", days=2)
    await s.look(s.di, s.bo)
    for person in (s.bo, s.cy):
        await s.give(person, "member", place=s.home)


@under("studio")
async def a_load_adds_changes_and_prunes_roles_and_closes_what_rested_on_them(s):
    eve, team = await s.stranger(), await s.team(s.cy, role="viewer")
    await s.give(s.bo, "lead")
    await s.move(s.cy, "ask", role="lead")
    await s.give(s.cy, "viewer")
    await s.host("set_plan", place=s.home, plan="starter")
    await s.move(s.bo, "invite", person=eve, role="viewer")
    await s.host("set_plan", place=s.home, plan="free")
    await s.load_with("no owner", memberships={(s.home, s.ada): Grant("admin")})
    await s.load_with("unlisted", memberships={(s.project, s.bo): None})
    await s.load_with(
        "seats",
        "unlisted",
        prune=True,
        memberships={(s.project, s.bo): None, (s.project, s.ada): Grant("expert", until=5)},
        team_members={(team, s.bo): True},
        team_roles={(s.project, team): Grant("expert", until=3)},
    )
    assert [each.status for each in s.world.requests] == ["CLOSED"]
    await s.load_with("unlisted", prune=True, team_roles={(s.project, team): None})
    assert [each.status for each in s.world.invites] == ["CANCELLED"]


@under("studio")
async def a_project_moves_only_if_its_direct_members_fit_the_new_plan(s):
    await s.host("set_plan", place=s.home, plan="starter")
    await s.team(s.ada, role="viewer")
    for person in (s.bo, s.cy, eve := await s.stranger()):
        await s.give(person, "viewer")
    await s.host("create_organization", name="South", owner=s.bo)
    await s.host("offer", refused="MEMBER_LIMIT", target=s.world.places[-1])
    await s.move(s.di, "offer", target=s.world.places[-1])
    await s.move(s.bo, "accept_offer", "MEMBER_LIMIT", offer=s.world.offers[0])
    await s.give(eve, None)
    await s.move(s.bo, "accept_offer", offer=s.world.offers[0])


@pytest.mark.parametrize(
    "scene", [each for each in list(globals().values()) if hasattr(each, "model")]
)
async def test_the_service_does_what_the_rules_say(roster, scene):
    await scene(roster)
