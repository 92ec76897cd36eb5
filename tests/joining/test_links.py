"""Invite links."""

import pytest

from tests.expiry.limits import END, end, set_until
from tests.support import lifecycle, merging, teams
from tests.support.joining import link_now, make_link, use_link

PREVIEW = """query ($token: String!) {
    inviteLinkPreview(token: $token) { organizationName projectName roleName } }"""


async def preview(cast, link):
    return (await cast.roster.anonymous.query(PREVIEW, token=link.token)).inviteLinkPreview


async def test_a_link_gives_its_role_until_it_is_used_up(acme, refused):
    link = await make_link(acme.founder, acme.project, "editor", maxUses=2)
    holder, people = await acme.guest("viewer"), [await acme.outsider() for _ in range(3)]
    assert link.url.endswith(f"/#/join?token={link.token}")
    assert list((await preview(acme, link)).values()) == ["Heron Works", "River Survey", "Editor"]
    assert await acme.roster.tables_holding(link.token) == []

    for person in (holder, people[0], people[0], people[1]):
        await use_link(person, link)

    assert [await each.role(acme.project) for each in (holder, *people[:2])] == [
        "viewer",
        "editor",
        "editor",
    ]
    spent = await link_now(acme.founder, link)
    assert (spent.uses, spent.active, await preview(acme, link)) == (2, False, None)
    assert await link_now(people[0], link) is None
    async with refused("EXPIRED"):
        await use_link(people[2], link)


@pytest.mark.parametrize(
    ("input", "code"),
    [
        ({"role": "owner"}, "OWNER_PROTECTED"),
        ({"role": "king"}, "UNKNOWN_ROLE"),
        ({"role": "member", "maxUses": 0}, "INVALID_INPUT"),
        ({"role": "member", "expiresAt": lifecycle.in_days(400)}, "INVALID_INPUT"),
    ],
)
async def test_a_link_has_bounds(acme, refused, input, code):
    async with refused(code):
        await make_link(acme.founder, acme.organization, **input)


@pytest.mark.parametrize("cause", ["revoked", "demoted", "suspended", "moved"])
async def test_a_link_ends_for_good(acme, refused, cause):
    founder, key, project = acme.founder, acme.roster.backend, acme.project
    maker, person = await acme.member(direct="admin"), await acme.outsider()
    link = await make_link(maker, project, "viewer")
    if cause == "revoked":
        await founder.mutate("inviteLinkRevoke", inviteLinkId=link.inviteLink.id)
    elif cause == "demoted":
        await founder.set_role(project, maker, "editor")
        await founder.set_role(project, maker, "admin")
    elif cause == "suspended":
        await merging.suspend(key, maker)
        await merging.restore(key, maker)
    else:
        await lifecycle.offer(key, project, await founder.create_organization(roleModel="standard"))
    async with refused("EXPIRED"):
        await use_link(person, link)


async def test_a_link_has_no_preview_once_its_makers_role_has_expired(acme):
    maker = await acme.member(direct="admin")
    await set_until(acme.founder, acme.project, maker, "admin", END)
    link = await make_link(maker, acme.project, "viewer", membershipExpiresAt=lifecycle.in_days(9))
    assert await preview(acme, link)
    await end(acme.roster, acme.project, maker)
    assert await preview(acme, link) is None


@pytest.mark.parametrize("place", ["project", "organization", "team", "team's role", "whole team"])
async def test_nobody_comes_back_by_a_link_from_before_they_went(acme, refused, place):
    founder, project = acme.founder, acme.project
    person = await acme.member(direct=None if "team" in place else "viewer")
    old = await make_link(founder, project, "editor")
    if "team" in place:
        team = await teams.create_team(founder, acme.organization, "Survey", person)
        await teams.grant(founder, project, team, "viewer")
        await {
            "team": lambda: teams.remove_from_team(founder, team, person),
            "team's role": lambda: teams.take_grant(founder, project, team),
            "whole team": lambda: founder.delete(team),
        }[place]()
    else:
        await founder.remove(getattr(acme, place), person)
    async with refused("FORBIDDEN"):
        await use_link(person, old)
    await use_link(person, await make_link(founder, project, "viewer"))
    assert await person.role(project) == "viewer"


async def test_a_link_holds_its_custom_role_as_an_invite_does(acme, refused):
    role = await teams.create_role(acme.founder, acme.organization, "viewer", "content.comment")
    link = await make_link(acme.founder, acme.project, role)
    assert link.inviteLink.customRole.id == role
    async with refused("IN_USE"):
        await acme.founder.mutate("customRoleDelete", customRoleId=role)
    await acme.founder.mutate("customRoleDelete", customRoleId=role, force=True)
    assert (await preview(acme, link)).roleName == "Viewer"
