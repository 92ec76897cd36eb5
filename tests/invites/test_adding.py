"""Whether someone is added at once or invited, as each model says."""

import pytest

from tests.support.cast import address, under

AT_ONCE = {
    "collaborative": set(),
    "fieldwork": {"member", "guest"},
    "fieldwork-basic": {"member", "guest"},
    "engineering": {"member"},
    "workspaces": {"member"},
    "standard": {"member"},
}


async def test_someone_is_added_to_a_project_at_once_or_invited(cast, mailbox):
    role = cast.model.grantable[-1]
    project = await cast.founder.create_project(cast.organization, "Other")
    for kind in ("member", "guest", "outsider") if cast.model.guests else ("member",):
        person = await getattr(cast, kind)()
        before = await person.role(project)
        await mailbox.settle()  # Or the mail that let them in could be sent after this one.
        row = await cast.founder.add(project, person, role)
        assert (row.status, row.role) == ("APPLIED", role)
        if kind in AT_ONCE[cast.model.key]:
            assert (row.invite, row.member.role, row.member.user.id) == (None, role, person.id)
        else:
            assert (row.invite.role, row.invite.status) == (role, "PENDING")
            assert await person.role(project) == before
            await person.accept(await mailbox.token(person))
        assert await person.role(project) == role


@under("collaborative", "fieldwork", "fieldwork-basic", "engineering")
async def test_someone_is_invited_to_the_organization_and_must_accept(cast, roster):
    person = await cast.outsider()
    invite = await cast.founder.invite(cast.organization, person, "admin")
    await roster.sign_in(email=person.email)
    assert await person.role(cast.organization) is None

    accepted = await person.accept(invite)

    assert (accepted.organization.id, accepted.project) == (cast.organization.id, None)
    assert await person.role(cast.organization) == "admin"


@pytest.mark.parametrize("known", [True, False], ids=["known", "new"])
@pytest.mark.parametrize(
    ("cast", "role", "status"),
    [
        ("collaborative", "editor", "ACCEPTED"),
        ("fieldwork", None, "PENDING"),
        ("engineering", None, "PENDING"),
    ],
    indirect=["cast"],
)
async def test_only_one_model_accepts_a_project_invite_at_sign_in(
    cast, roster, known, role, status
):
    email = (await cast.outsider()).email if known else address()
    invite = await cast.founder.invite(cast.project, email, "editor")
    person = await roster.sign_in(email=email)
    if cast.model.key == "engineering" and not known:  # There, signing up accepts it.
        role, status = "editor", "ACCEPTED"
    assert (await person.role(cast.project), await cast.founder.status(invite)) == (role, status)


async def test_signing_in_accepts_the_invites_of_several_organizations(roster):
    email, casts = address(), [await roster.cast("collaborative") for _ in range(2)]
    for cast in casts:
        await cast.founder.invite(cast.project, email, "contributor")
    person = await roster.sign_in(email=email)
    assert [await person.role(cast.project) for cast in casts] == ["contributor"] * 2


@pytest.mark.parametrize("ending", ["expired", "cancelled"])
async def test_signing_in_accepts_no_invite_that_has_ended(collaborative, roster, ending):
    invite = await collaborative.founder.invite(collaborative.project, address(), "editor")
    await (roster.expire if ending == "expired" else collaborative.founder.cancel)(invite)
    person = await roster.sign_in(email=invite.email)
    assert await person.role(collaborative.project) is None


async def test_adding_at_once_makes_the_account_and_says_how_to_sign_in(workspaces, roster):
    email = address()
    (row,) = await workspaces.founder.invite_all(
        workspaces.organization, [{"email": email, "role": "member", "name": "Nia New"}]
    )
    assert (row.status, row.invite, row.member.role) == ("APPLIED", None, "member")
    (welcome,) = await roster.mailbox.to(email)
    for body in (welcome.text, welcome.html):
        assert "Heron Works" in body
        assert f"{roster.url}/" in body

    person = await roster.sign_in(None, email)

    assert (await person.viewer("user { id name }")).user == {
        "id": row.member.user.id,
        "name": "Nia New",
    }
    assert await person.role(workspaces.organization) == "member"


async def test_adding_at_once_gives_only_the_lowest_organization_role(workspaces, refused):
    async with refused("NOT_SUPPORTED"):
        await workspaces.founder.add(workspaces.organization, address(), "admin")


async def test_adding_a_direct_member_again_is_refused(cast, refused):
    person = await cast.member(direct=cast.model.project.lowest)
    async with refused("ALREADY_MEMBER"):
        await cast.founder.add(cast.project, person, cast.model.grantable[-1])
    async with refused("ALREADY_MEMBER"):
        await cast.founder.add(cast.organization, person, cast.model.organization.lowest)


@pytest.mark.parametrize("who", ["member", "guest"])
async def test_a_member_or_a_guest_may_be_named_by_id(fieldwork, who):
    person = await getattr(fieldwork, who)()
    project = await fieldwork.founder.create_project(fieldwork.organization, "Other")
    await fieldwork.founder.invite_all(project, [{"userId": person.id, "role": "writer"}])
    assert await person.role(project) == "writer"
