"""Races over who holds a role."""

import pytest

from tests.support.lifecycle import hand_over

OK = ["ok", "ok"]


async def test_owners_remove_each_other(collaborative, race):
    first, second = collaborative.founder, await collaborative.member("owner")
    organization = collaborative.organization
    outcomes = await race(
        organization,
        (first, lambda caller: caller.remove(organization, second)),
        (second, lambda caller: caller.remove(organization, first)),
    )
    race.expect(outcomes, ["ok", "NOT_FOUND"], ["NOT_FOUND", "ok"])
    winner = first if outcomes[0] == "ok" else second
    assert list(await winner.members(organization)) == [winner.id]
    assert (await winner.members(collaborative.project, "directRole"))[
        winner.id
    ].directRole == "owner"


async def test_owners_demote_each_other(workspaces, race):
    first, second = workspaces.founder, await workspaces.member("admin")
    organization = workspaces.organization
    outcomes = await race(
        organization,
        (first, lambda caller: caller.set_role(organization, second, "member")),
        (second, lambda caller: caller.set_role(organization, first, "member")),
    )
    race.expect(outcomes, ["ok", "FORBIDDEN"], ["FORBIDDEN", "ok"])


async def test_both_owners_leave(fieldwork, race):
    owners = [fieldwork.founder, await fieldwork.member("owner")]
    calls = [(owner, lambda caller: caller.leave(fieldwork.organization)) for owner in owners]
    race.expect(
        await race(fieldwork.organization, *calls), ["ok", "LAST_OWNER"], ["LAST_OWNER", "ok"]
    )


async def test_a_transfer_against_the_heir_leaving_the_project(engineering, race):
    cast, heir = engineering, await engineering.guest()
    outcomes = await race(
        cast.organization,
        (cast.founder, lambda caller: hand_over(caller, cast.project, heir)),
        (heir, lambda caller: caller.leave(cast.project)),
    )
    race.expect(outcomes, ["ok", "OWNER_PROTECTED"], ["NOT_FOUND", "ok"])
    assert await heir.role(cast.project) == ("owner" if outcomes[0] == "ok" else None)


async def test_a_transfer_against_the_heir_leaving_the_organization(engineering, race):
    cast, heir = engineering, await engineering.guest()
    outcomes = await race(
        cast.organization,
        (cast.founder, lambda caller: hand_over(caller, cast.project, heir)),
        (heir, lambda caller: caller.leave(cast.organization)),
    )
    race.expect(outcomes, OK, ["NOT_FOUND", "ok"])
    assert list(await cast.founder.members(cast.project)) == [cast.founder.id]


async def test_two_transfers(engineering, race):
    cast, heirs = engineering, [await engineering.guest(), await engineering.guest()]
    calls = [
        (cast.founder, lambda c, heir=heir: hand_over(c, cast.project, heir)) for heir in heirs
    ]
    outcomes = await race(cast.organization, *calls)
    race.expect(outcomes, ["ok", "FORBIDDEN"], ["FORBIDDEN", "ok"])
    assert await heirs[outcomes.index("ok")].role(cast.project) == "owner"


@pytest.mark.parametrize("route", ["set role", "approve", "invite"])
async def test_a_grant_against_the_granters_demotion(collaborative, race, route):
    cast, project, email = collaborative, collaborative.project, "newcomer@example.com"
    admin, member = await cast.member("admin"), await cast.member()
    request = await member.ask(project, "editor")
    grant = {
        "set role": lambda caller: caller.set_role(project, member, "editor"),
        "approve": lambda caller: caller.approve(request),
        "invite": lambda caller: caller.invite(project, email, "editor"),
    }[route]
    outcomes = await race(
        cast.organization,
        (admin, grant),
        (cast.founder, lambda caller: caller.set_role(cast.organization, admin, "member")),
    )
    race.expect(outcomes, OK, ["NOT_FOUND" if route == "approve" else "FORBIDDEN", "ok"])
    raised = outcomes == OK and route != "invite"
    assert await member.role(project) == ("editor" if raised else "viewer")
    read = await cast.founder.read(project, "invites(status: [PENDING]) { totalCount }")
    assert read.invites.totalCount == 0
