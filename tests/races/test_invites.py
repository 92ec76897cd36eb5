"""Races over an invite, an address or a seat."""

from tests.support.cast import address
from tests.support.lifecycle import audit_log, set_plan

OK = ["ok", "ok"]


async def invited(cast):
    person = await cast.outsider()
    return person, await cast.founder.invite(cast.project, person, "editor")


async def test_accepting_twice_makes_one_membership(engineering, race):
    cast = engineering
    person, invite = await invited(cast)
    accept = (person, lambda caller: caller.accept(invite))
    assert await race(cast.organization, accept, accept) == OK
    assert await person.role(cast.project) == "editor"
    joined = await audit_log(
        cast.founder, cast.project, action="member.joined", subjectId=person.id
    )
    assert len(joined) == 1


async def test_accept_against_cancel(engineering, race):
    cast = engineering
    person, invite = await invited(cast)
    outcomes = await race(
        cast.organization,
        (person, lambda caller: caller.accept(invite)),
        (cast.founder, lambda caller: caller.cancel(invite)),
    )
    race.expect(outcomes, ["ok", "ALREADY_RESOLVED"], ["ALREADY_RESOLVED", "ok"])
    expected = ("editor", "ACCEPTED") if outcomes[0] == "ok" else (None, "CANCELLED")
    assert (await person.role(cast.project), await cast.founder.status(invite)) == expected


async def test_accept_against_the_resend_that_kills_its_token(engineering, race, mailbox):
    cast = engineering
    person, invite = await invited(cast)
    token = await mailbox.token(person)
    outcomes = await race(
        cast.organization,
        (person, lambda caller: caller.accept(token)),
        (cast.founder, lambda caller: caller.resend(invite)),
    )
    race.expect(outcomes, ["ok", "ALREADY_RESOLVED"], ["NOT_FOUND", "ok"])
    expected = ("editor", "ACCEPTED") if outcomes[0] == "ok" else (None, "PENDING")
    assert (await person.role(cast.project), await cast.founder.status(invite)) == expected


async def test_two_invites_to_one_address(collaborative, race, mailbox):
    cast, email = collaborative, address()
    for place, role in ((cast.project, "viewer"), (cast.organization, "member")):
        outcomes = await race(
            cast.organization,
            (cast.founder, lambda caller, at=place, role=role: caller.add(at, email, role)),
            (cast.founder, lambda caller, at=place, role=role: caller.add(at, email.upper(), role)),
        )
        race.expect(outcomes, ["ok", "ALREADY_INVITED"], ["ALREADY_INVITED", "ok"])
        assert len(await cast.founder.ids(place, "invites")) == 1
    assert len(await mailbox.to(email)) == 2


async def test_the_last_seat_goes_to_an_invite_or_to_a_member(engineering, race, roster):
    cast = engineering
    await cast.guest()
    member = await cast.member()
    await set_plan(roster.host, cast.organization, "free")
    outcomes = await race(
        cast.organization,
        (cast.founder, lambda caller: caller.add(cast.project, address(), "viewer")),
        (cast.founder, lambda caller: caller.add(cast.project, member, "viewer")),
    )
    race.expect(outcomes, ["ok", "MEMBER_LIMIT"], ["MEMBER_LIMIT", "ok"])
    assert (await cast.founder.read(cast.project, "seats { used }")).seats.used == 3


async def test_four_accept_after_the_plan_shrank_to_two_free_seats(engineering, race, roster):
    cast = engineering
    invites = [await invited(cast) for _ in range(4)]
    await set_plan(roster.host, cast.organization, "free")
    calls = [(person, lambda caller, own=own: caller.accept(own)) for person, own in invites]
    assert sorted(await race(cast.organization, *calls)) == ["MEMBER_LIMIT"] * 2 + OK
    assert len(await cast.founder.members(cast.project)) == 3


async def test_accept_against_the_senders_demotion(collaborative, race):
    cast = collaborative
    editor, person = await cast.guest("editor"), await cast.outsider()
    invite = await editor.invite(cast.project, person, "editor")
    outcomes = await race(
        cast.organization,
        (person, lambda caller: caller.accept(invite)),
        (cast.founder, lambda caller: caller.set_role(cast.project, editor, "viewer")),
    )
    race.expect(outcomes, OK, ["ALREADY_RESOLVED", "ok"])
    assert await person.role(cast.project) == ("editor" if outcomes == OK else None)
