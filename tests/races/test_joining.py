"""Races over a link's last use, the last seat, and joining at a sign-in."""

from functools import partial

from tests.support.cast import address
from tests.support.joining import make_link, own_domain, set_domains, set_policy, use_link
from tests.support.lifecycle import set_plan


async def both_use(cast, race, link):
    people = [await cast.outsider() for _ in range(2)]
    return await race(cast.organization, *((each, partial(use_link, link=link)) for each in people))


async def test_the_last_use_goes_to_one_person(engineering, race):
    link = await make_link(engineering.founder, engineering.project, "viewer", maxUses=1)
    race.expect(await both_use(engineering, race, link), ["ok", "EXPIRED"], ["EXPIRED", "ok"])


async def test_the_last_seat_goes_to_one_person(engineering, race):
    await engineering.guest()
    await set_plan(engineering.roster.host, engineering.organization, "free")
    outcomes = await both_use(
        engineering, race, await make_link(engineering.founder, engineering.project, "viewer")
    )
    race.expect(outcomes, ["ok", "MEMBER_LIMIT"], ["MEMBER_LIMIT", "ok"])


async def test_a_sign_in_does_not_undo_a_removal(fieldwork, race):
    roster, organization, domain = fieldwork.roster, fieldwork.organization, own_domain()
    guest = await fieldwork.guest(email=address(domain))
    await set_domains(roster.backend, organization, domain)
    await set_policy(fieldwork.founder, organization, domainJoin="AUTOMATIC")
    outcomes = await race(
        organization,
        (fieldwork.founder, lambda caller: caller.remove(organization, guest)),
        (roster.host, lambda caller: caller.mutate("sessionCreate", email=guest.email)),
    )
    assert outcomes == ["ok", "ok"]
    assert await guest.role(organization) is None
