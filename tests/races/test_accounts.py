"""An account is made, renamed or deleted while it is being given a role."""

from tests.support.cast import address
from tests.support.lifecycle import delete_account, hand_over

OK = ["ok", "ok"]
# A new account has no row to wait on. This lets both find none, and stops both from writing one.
NO_NEW_USERS = "LOCK TABLE users IN SHARE MODE"


def sign_in(roster, email, sessions):
    async def act(caller):
        sessions.append(await caller.mutate("sessionCreate", "token user { id }", email=email))

    return roster.host, act


async def test_two_first_sign_ins_make_one_account(roster, race):
    email, sessions = address(), []
    calls = [sign_in(roster, spelling, sessions) for spelling in (email, email.upper())]
    assert await race(NO_NEW_USERS, *calls) == OK
    seen = [(await roster.client(each.token).viewer("user { id }")).user.id for each in sessions]
    assert seen == [sessions[0].user.id] * 2


async def test_two_first_sign_ins_accept_an_invite_once(roster, collaborative, race):
    cast, email, sessions = collaborative, address(), []
    await cast.founder.invite(cast.project, email, "editor")
    call = sign_in(roster, email, sessions)
    assert await race(cast.organization, call, call) == OK
    members = await cast.founder.members(cast.project)
    assert [members[each.user.id].role for each in sessions] == ["editor"] * 2
    assert len(members) == 2


async def test_a_first_sign_in_against_being_added(roster, workspaces, race):
    cast, email, sessions = workspaces, address(), []
    add = (cast.founder, lambda caller: caller.add(cast.organization, email, "member"))
    assert await race(NO_NEW_USERS, sign_in(roster, email, sessions), add) == OK
    assert await roster.client(sessions[0].token).role(cast.organization) == "member"


async def test_renaming_against_being_added(workspaces, race):
    cast, person = workspaces, await workspaces.member(name="Zed")
    outcomes = await race(
        person,
        (person, lambda caller: caller.mutate("viewerUpdate", name="Abe")),
        (cast.founder, lambda caller: caller.add(cast.project, person, "viewer")),
    )
    assert outcomes == OK
    for place in (cast.organization, cast.project):
        assert list(await cast.founder.members(place)) == [person.id, cast.founder.id]


async def test_renaming_against_changing_ones_own_role(workspaces, race):
    cast, person = workspaces, await workspaces.member("admin", name="Zed")
    outcomes = await race(
        person,
        (person, lambda caller: caller.mutate("viewerUpdate", name="Abe")),
        (person, lambda caller: caller.set_role(cast.organization, person, "member")),
    )
    assert outcomes == OK
    members = await cast.founder.members(cast.organization)
    assert list(members) == [person.id, cast.founder.id]
    assert members[person.id].role == "member"


async def test_deleting_an_account_against_adding_its_address(workspaces, race):
    cast, person = workspaces, await workspaces.outsider()
    add = (cast.founder, lambda caller: caller.add(cast.organization, person, "member"))
    assert await race(person, (person, delete_account), add) == OK
    members = await cast.founder.members(cast.organization)
    assert person.id not in members
    # Added after the deletion, the address gets a new account.
    assert len(members) in {1: [2], -1: [1], None: [1, 2]}[race.order]


async def test_deleting_an_account_against_making_it_a_projects_owner(engineering, race):
    cast, person = engineering, await engineering.guest()
    promote = (cast.founder, lambda caller: hand_over(caller, cast.project, person))
    outcomes = await race(cast.organization, (person, delete_account), promote)
    race.expect(outcomes, ["ok", "NOT_FOUND"], OK)
    assert list(await cast.founder.members(cast.project)) == [cast.founder.id]


async def test_deleting_an_account_against_the_other_owner_leaving(fieldwork, race):
    cast, person = fieldwork, await fieldwork.member("owner")
    leave = (cast.founder, lambda caller: caller.leave(cast.organization))
    outcomes = await race(cast.organization, (person, delete_account), leave)
    race.expect(outcomes, ["ok", "LAST_OWNER"], ["LAST_OWNER", "ok"])


async def test_deleting_an_account_against_its_creating_an_organization(roster, race):
    person = await roster.sign_in()
    create = (person, lambda caller: caller.create_organization())
    outcomes = await race(person, (person, delete_account), create)
    race.expect(outcomes, ["ok", "UNAUTHENTICATED"], ["LAST_OWNER", "ok"])
