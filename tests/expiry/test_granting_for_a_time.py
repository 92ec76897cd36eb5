"""Every route takes an expiry, and none makes access last that was to end."""

import pytest

from tests.expiry.limits import (
    END,
    LATER,
    SOONER,
    add_until,
    approve_until,
    listed_expiry,
    set_until,
)
from tests.support.cast import under
from tests.support.lifecycle import hand_over, in_days, offer


@pytest.fixture(params=["direct", "inherited"])
async def temp(request, fieldwork):
    """Someone who owns the project until END."""
    person = await fieldwork.member()
    direct = request.param == "direct"
    place, role = (fieldwork.project, "owner") if direct else (fieldwork.organization, "admin")
    await set_until(fieldwork.founder, place, person, role, END)
    return person


async def test_adding_or_inviting_gives_the_membership_its_expiry(cast):
    person = await cast.outsider()
    for place, role, until in [
        (cast.organization, cast.model.organization.lowest, LATER),
        (cast.project, cast.model.project.roles[1], END),
    ]:
        if invite := (await add_until(cast.founder, place, person, role, until)).invite:
            await person.accept(await cast.founder.resend(invite))
        assert await listed_expiry(cast.founder, place, person) == until
        own = await person.read(place, "viewerAccess { role expiresAt }")
        assert own.viewerAccess == {"role": role, "expiresAt": until}


async def test_an_expiry_is_kept_unless_it_is_named(fieldwork):
    founder, project, person = fieldwork.founder, fieldwork.project, await fieldwork.member()
    await approve_until(founder, await person.ask(project, "editor"), END)
    assert (await set_until(founder, project, person, "editor", END)).status == "UNCHANGED"
    await founder.approve(await person.ask(project, "writer"))
    await founder.set_role(project, person, "owner")
    assert await listed_expiry(founder, project, person) == END
    await set_until(founder, project, person, "owner", None)
    assert await listed_expiry(founder, project, person) is None


@pytest.mark.parametrize(
    "until",
    [in_days(-1), "2999-01-01T00:00:00", "9999-12-31T23:59:59Z"],
    ids=["past", "no zone", "too far"],
)
async def test_an_expiry_is_an_instant_in_the_future(fieldwork, refused, until):
    founder, project, person = fieldwork.founder, fieldwork.project, await fieldwork.member()
    request = await person.ask(project)
    for route in (add_until, set_until):
        async with refused("INVALID_INPUT"):
            await route(founder, project, person, "editor", until)
    async with refused("INVALID_INPUT"):
        await approve_until(founder, request, until)


async def test_ones_own_rank_is_granted_for_no_longer_than_one_holds_it(fieldwork, temp, refused):
    project, member, outsider = (
        fieldwork.project,
        await fieldwork.member(),
        await fieldwork.outsider(),
    )
    request = await member.ask(project, "owner")
    lasting = await fieldwork.founder.invite(project, await fieldwork.outsider(), "owner")
    for until in (None, LATER):
        for route, person in [(add_until, outsider), (add_until, member), (set_until, member)]:
            async with refused("ROLE_ABOVE_OWN"):
                await route(temp, project, person, "owner", until)
        async with refused("ROLE_ABOVE_OWN"):
            await approve_until(temp, request, until)
    async with refused("ROLE_ABOVE_OWN"):
        await temp.resend(lasting)

    await approve_until(temp, request, END)
    async with refused("ROLE_ABOVE_OWN"):
        await set_until(temp, project, member, "owner", None)
    await set_until(temp, project, member, "writer", None)
    assert await listed_expiry(temp, project, member) is None


async def test_nobody_extends_their_own_access(fieldwork, temp, refused):
    project = fieldwork.project
    for role, until in [("owner", None), ("owner", LATER), ("writer", None)]:
        async with refused("OWN_MEMBERSHIP"):
            await set_until(temp, project, temp, role, until)
    await set_until(temp, project, temp, "owner", SOONER)
    async with refused("OWN_MEMBERSHIP"):
        await set_until(temp, project, temp, "owner", END)


async def test_nor_by_giving_the_project_to_their_own_organization(fieldwork, temp, refused):
    own = await temp.create_organization("Mine", roleModel="fieldwork")
    async with refused("ROLE_ABOVE_OWN"):
        await offer(temp, fieldwork.project, own)


@under("collaborative", "fieldwork")
async def test_an_expiring_admin_cannot_stay_or_make_a_lasting_one(cast, refused):
    organization, admin, other = cast.organization, await cast.member(), await cast.member()
    await set_until(cast.founder, organization, admin, "admin", END)
    async with refused("OWN_MEMBERSHIP"):
        await set_until(admin, organization, admin, cast.model.organization.lowest, None)
    async with refused("OWN_MEMBERSHIP"):
        await admin.add(cast.project, admin, cast.model.inherited["admin"])
    async with refused("ROLE_ABOVE_OWN"):
        await admin.set_role(organization, other, "admin")
    assert (await set_until(admin, organization, other, "admin", END)).role == "admin"


async def test_limiting_a_sender_cancels_the_invites_that_would_outlast_them(fieldwork):
    project, sender = fieldwork.project, await fieldwork.member(direct="owner")
    equal = await sender.invite(project, await fieldwork.outsider(), "owner")
    lower = await sender.invite(project, await fieldwork.outsider(), "writer")
    await set_until(fieldwork.founder, project, sender, "owner", END)
    assert [await sender.status(each) for each in (equal, lower)] == ["CANCELLED", "PENDING"]


async def test_nor_is_ones_own_rank_uncovered_for_longer(collaborative, refused):
    project, editor = collaborative.project, await collaborative.member()
    await set_until(collaborative.founder, project, editor, "editor", END)
    held_down = await collaborative.member("admin", direct="viewer")
    async with refused("ROLE_ABOVE_OWN"):
        await editor.remove(project, held_down)
    async with refused("ROLE_ABOVE_OWN"):
        await set_until(editor, project, held_down, "viewer", SOONER)
    await editor.remove(project, await collaborative.member(direct="contributor"))


async def test_an_expiry_lets_nobody_rise_above_who_set_it(collaborative, refused):
    project, editor = collaborative.project, await collaborative.member(direct="editor")
    held_down = await collaborative.member("owner", direct="editor")
    async with refused("ROLE_ABOVE_OWN"):
        await set_until(editor, project, held_down, "editor", END)


async def test_one_top_role_holder_has_no_expiry(cast, refused):
    founder, organization, top = cast.founder, cast.organization, cast.model.organization.top
    second = await cast.member()
    await set_until(founder, organization, second, top, END)
    for caller in (founder, second):
        async with refused("LAST_OWNER"):
            await set_until(caller, organization, founder, top, SOONER)
    async with refused("LAST_OWNER"):
        await founder.leave(organization)
    await set_until(founder, organization, second, top, None)
    assert (await set_until(founder, organization, founder, top, END)).status == "APPLIED"


async def test_the_one_owner_has_no_expiry(engineering, refused):
    founder, project = engineering.founder, engineering.project
    async with refused("OWNER_PROTECTED"):
        await set_until(founder, project, founder, "owner", END)
    heir = await engineering.member()
    await add_until(founder, project, heir, "editor", END)
    await hand_over(founder, project, heir)
    assert await listed_expiry(heir, project, heir) is None
