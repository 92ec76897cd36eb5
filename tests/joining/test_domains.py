"""Joining by one's email domain, and keeping an organization to its domains."""

import pytest

from tests.expiry.limits import END, end, set_until
from tests.support import lifecycle, merging, teams
from tests.support.cast import address
from tests.support.joining import join, joinable, own_domain, set_domains, set_policy


async def colleague(cast):
    return await cast.outsider(email=address(cast.domain.upper()))


async def test_only_an_address_in_the_domain_itself_is_offered_to_join(acme, refused):
    person = await colleague(acme)
    below = await acme.outsider(email=address(f"mail.{acme.domain}"))
    assert await joinable(person) == []
    await set_policy(acme.founder, acme.organization, domainJoin="OFFERED")
    await acme.roster.sign_in(email=person.email)
    assert (await joinable(person), await joinable(below)) == ([acme.organization.id], [])
    async with refused("NOT_FOUND"):
        await join(below, acme.organization)

    await join(person, acme.organization)

    assert (await person.role(acme.organization), await joinable(person)) == ("member", [])


async def test_a_sign_in_joins_unless_an_invite_waits(acme, refused):
    await set_policy(acme.founder, acme.organization, domainJoin="AUTOMATIC")
    await acme.founder.invite(acme.organization, email := address(acme.domain), "admin")
    invited, other = await acme.outsider(email=email), await colleague(acme)
    assert [await each.role(acme.organization) for each in (invited, other)] == [None, "member"]
    async with refused("ALREADY_INVITED"):
        await join(invited, acme.organization)


@pytest.mark.parametrize("going", ["removed", "expired", "left early", "left"])
@pytest.mark.parametrize("then", ["signs in", "signs up anew", "is merged"])
async def test_only_someone_who_left_comes_back_and_only_by_hand(acme, refused, going, then):
    organization, founder, roster = acme.organization, acme.founder, acme.roster
    person = await acme.member(email=address(acme.domain))
    survivor = await colleague(acme) if then == "is merged" else None
    await set_policy(founder, organization, domainJoin="AUTOMATIC")
    if going in ("expired", "left early"):
        await set_until(founder, organization, person, "member", END)
    if going == "expired":
        await end(roster, organization, person)
        await founder.update(organization, name="Swept")
    else:
        await (
            founder.remove(organization, person)
            if going == "removed"
            else person.leave(organization)
        )
    if then == "signs up anew":
        await lifecycle.delete_account(person)
        assert await roster.tables_holding(person.email) == []
    elif survivor:
        await merging.merge(roster.backend, person, survivor)

    again = await roster.sign_in(email=(survivor or person).email)

    assert await again.role(organization) is None
    assert await joinable(again) == [organization.id] * (going == "left")
    if going == "left":
        await join(again, organization)
    else:
        async with refused("FORBIDDEN"):
            await join(again, organization)


async def test_leaving_as_a_guest_does_not_undo_a_removal(acme, refused):
    person = await acme.member(email=address(acme.domain))
    await set_policy(acme.founder, acme.organization, domainJoin="OFFERED")
    await acme.founder.remove(acme.organization, person)
    await acme.admit(person, acme.project, "viewer")
    await person.leave(acme.organization)
    async with refused("FORBIDDEN"):
        await join(person, acme.organization)


async def test_members_and_guests_are_kept_to_the_domains_apart(acme, refused):
    founder, organization, project = acme.founder, acme.organization, acme.project
    guest, key = await acme.guest(), acme.roster.backend
    await set_policy(founder, organization, membersFromDomainsOnly=True)
    await founder.invite(project, address(), "viewer")
    await founder.invite(organization, address(acme.domain), "member")
    async with refused("DOMAIN_NOT_ALLOWED"):
        await founder.invite(organization, guest, "member")

    await set_policy(founder, organization, guestsFromDomainsOnly=True)
    await acme.admit(guest, await founder.create_project(organization, "Lake"), "viewer")
    async with refused("DOMAIN_NOT_ALLOWED"):
        await founder.invite(project, address(), "viewer")
    await guest.accept(await key.invite(organization, guest, "member"))
    assert await guest.role(organization) == "member"


async def test_the_policy_needs_the_top_role_and_a_domain(acme, refused):
    admin, key = await acme.member("admin"), acme.roster.backend
    async with refused("FORBIDDEN"):
        await set_policy(admin, acme.organization, domainJoin="OFFERED")
    await set_policy(key, acme.organization, domainJoin="OFFERED")
    assert await admin.read(acme.organization, "domains joinPolicy { domainJoin }") == {
        "domains": [acme.domain],
        "joinPolicy": {"domainJoin": "OFFERED"},
    }
    for domains in ([], ["not a domain"], [f"*.{own_domain()}"]):
        async with refused("INVALID_INPUT"):
            await set_domains(key, acme.organization, *domains)
    async with refused("INVALID_EMAIL"):
        await acme.founder.invite(acme.organization, f"*@{acme.domain}", "member")


async def test_anyone_may_leave_their_team(acme, refused):
    member = await acme.member()
    team = await teams.create_team(acme.founder, acme.organization, "Survey", member)
    await teams.grant(acme.founder, acme.project, team, "editor")
    await member.mutate("teamLeave", **team.input, dryRun=True)
    assert await member.role(acme.project) == "editor"
    await member.leave(team)
    assert await member.role(acme.project) is None
    async with refused("NOT_FOUND"):
        await member.leave(team)
