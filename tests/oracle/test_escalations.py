"""Escalations that other products have shipped. Each scene tries one, and must notice when the
rule against it is taken out of the service."""

from dataclasses import replace

import pytest

from app.actions.custom_roles import definitions
from app.actions.custom_roles.holders import holders_of
from app.domain import admission, granting, team_rules
from app.domain.access import Access
from app.reads import teams as team_reads
from tests.oracle.breaks import NOTICED, nothing
from tests.oracle.stage import under


@under("engineering")
async def adding_oneself_to_a_team(s):
    team = await s.team(role="editor")
    await s.move(s.ada, "add_to_team", "OWN_MEMBERSHIP", team=team, person=s.ada)


@under("studio")
async def raising_ones_own_team(s):
    await s.give(s.bo, "lead", until=3)
    team = await s.team(s.bo)
    await s.move(s.bo, "grant_team", team=team, role="viewer", until=3)
    await s.move(s.bo, "grant_team", "OWN_MEMBERSHIP", team=team, role="viewer")


@under("studio")
async def giving_a_team_more_than_a_person(s):
    await s.give(s.bo, "lead")
    team = await s.team(s.cy)
    await s.move(s.bo, "grant_team", "ROLE_ABOVE_OWN", team=team, role="expert")


@under("studio")
async def swapping_custom_roles(s):
    await s.give(s.bo, await s.role("lead", "board.publish"))
    more = await s.role("lead", "board.publish", "budget.view")
    await s.move(s.bo, "set_role", "OWN_MEMBERSHIP", person=s.bo, role=more)


@under("engineering")
async def editing_a_role_that_one_holds(s):
    custom = await s.role("viewer")
    await s.team(s.ada, role=custom)
    adds = frozenset({"layout.edit"})
    await s.move(s.ada, "edit_role", "OWN_MEMBERSHIP", custom=custom, name="More", adds=adds)


@under("workspaces")
async def reading_another_organizations_team(s):
    await s.team(s.bo, role="viewer")
    eve = await s.stranger()
    await s.host("create_organization", name="South", owner=eve)
    await s.look(eve)


@under("collaborative")
async def deleting_a_role_that_an_invite_names(s):
    custom = await s.role("viewer", "data.draw")
    await s.move(s.ada, "invite", person=s.bo, role=custom)
    await s.move(s.ada, "delete_role", "IN_USE", custom=custom)
    await s.move(s.ada, "delete_role", custom=custom, force=True)
    await s.move(s.bo, "accept", invite=s.world.invites[-1])


@under("engineering")
async def seating_a_whole_team(s):
    team = await s.team(s.ada, s.bo, s.cy)
    await s.move(s.di, "grant_team", "MEMBER_LIMIT", team=team, role="viewer")


@under("engineering")
async def seating_someone_through_a_team(s):
    team = await s.team(s.bo, s.cy, role="viewer")
    await s.host("add_to_team", refused="MEMBER_LIMIT", team=team, person=s.ada)


_check_grant = team_rules.check_grant


def _as_an_outsider(actor, held, grant, own_membership):
    _check_grant(actor, held, grant, None)


async def _unchecked(*_):
    pass


async def _without_invites(change, role_id):
    return replace(await holders_of(change, role_id), invites=[])


# For each scene, what to replace in the service.
BREAKS = {
    adding_oneself_to_a_team: (team_rules, "check_add_to_team", nothing),
    raising_ones_own_team: (team_rules, "check_grant", _as_an_outsider),
    giving_a_team_more_than_a_person: (granting, "check_may_give", nothing),
    swapping_custom_roles: (Access, "has_added", lambda *_: True),
    editing_a_role_that_one_holds: (definitions, "_check_no_gain", _unchecked),
    reading_another_organizations_team: (team_reads, "_seen", lambda reader, rows: rows),
    deleting_a_role_that_an_invite_names: (definitions, "holders_of", _without_invites),
    seating_a_whole_team: (admission, "check_seats", nothing),
    seating_someone_through_a_team: (admission, "check_seats", nothing),
}


@pytest.mark.parametrize("scene", BREAKS)
async def test_it_is_refused_and_its_break_is_noticed(
    roster, monkeypatch, forget_conclusions, scene
):
    await scene(roster)
    monkeypatch.setattr(*BREAKS[scene])
    with pytest.raises(AssertionError, match=NOTICED):
        await scene(roster)
