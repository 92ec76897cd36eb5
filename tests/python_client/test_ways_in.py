"""The typed calls for domains, invite links, deactivations and leaving a team."""

from datetime import UTC, datetime, timedelta

import pytest
from roster_client import DomainJoin, InvalidInput, RosterError

from tests.support.cast import address


async def test_joining_by_domain_and_leaving_a_team(client, acme):
    domain, di = f"d{acme.new_id()}.example", acme.new_id()
    await client.set_account(di, email=f"di@{domain}")
    with pytest.raises(InvalidInput, match="list of domains"):
        await client.set_domains(acme.org, domain)
    await client.set_domains(acme.org, [domain])
    await client.set_join_policy(acme.org, domain_join=DomainJoin.OFFERED)
    ada = client.acting_for(acme.ada)
    policy = await ada.set_join_policy(acme.org, members_from_domains_only=True)
    assert (policy.domain_join, policy.members_from_domains_only) == (DomainJoin.OFFERED, True)
    with pytest.raises(RosterError, match="DOMAIN_NOT_ALLOWED"):
        await ada.invite(address(), "member", acme.org)

    with pytest.raises(InvalidInput, match="acting_for"):
        await client.joinable_organizations()
    (offered,) = await client.acting_for(di).joinable_organizations()
    await client.acting_for(di).join_organization(offered)
    assert (await client.check(di, "org.view", acme.org)).role == "member"

    team = await client.create_team("Design", organization=acme.org)
    await client.add_to_team(di, team)
    await client.acting_for(di).leave_team(team)
    assert [each async for each in client.team_members(team)] == []


@pytest.mark.parametrize(("place", "role"), [("org", "member"), ("prj", "editor")])
async def test_invite_links(client, acme, place, role):
    where, ends = getattr(acme, place), datetime.now(UTC).replace(microsecond=0) + timedelta(days=2)
    link = await client.create_invite_link(role, where, max_uses=2, membership_expires_at=ends)
    assert (link.max_uses, link.membership_expires_at) == (2, ends)
    assert link.token in link.url
    assert link.token not in repr(link)

    await client.acting_for(acme.cy).accept_invite_link(link.token)
    await client.revoke_invite_link(link)

    links = [(each.id, each.uses, each.active) async for each in client.invite_links(where)]
    assert links == [(link.id, 1, False)]
    with pytest.raises(RosterError, match="EXPIRED"):
        await client.acting_for(acme.ben).accept_invite_link(link.token)


async def test_lifting_a_deactivation(client, acme, roster, http):
    email = (await client.account(acme.ben)).email
    await client.set_domains(acme.org, [email.partition("@")[2]])
    issued = await client.execute(
        "mutation ($id: ID!) { directoryTokenCreate(input: { organizationId: $id }) { token } }",
        {"id": acme.org},
    )
    user = "urn:ietf:params:scim:schemas:core:2.0:User"
    response = await http.post(
        f"{roster.url}/scim/v2/Users",
        json={"schemas": [user], "userName": email, "active": False},
        headers={"Authorization": f"Bearer {issued['directoryTokenCreate']['token']}"},
    )
    response.raise_for_status()
    (barred,) = [each async for each in client.deactivated_people(acme.org)]
    assert (barred.user.name, barred.email) == ("Ben", email)
    with pytest.raises(RosterError, match="DEACTIVATED"):
        await client.set_role(acme.ben, "member", acme.org)

    await client.lift_deactivation(barred.user, acme.org)

    await client.set_role(acme.ben, "member", acme.org)
    assert await client.check(acme.ben, "org.view", acme.org)
