"""Inviting guests, listing them, making a member one, and removing inactive members."""

from playwright.async_api import expect

from app.domain.ids import Kind
from tests.console.steps import act, actions_for, button, confirm, row, sees, tab
from tests.support.cast import address
from tests.support.lifecycle import eventually


async def test_a_guest_is_invited_to_two_projects_and_listed(fieldwork, visit, picture):
    bog = await fieldwork.founder.create_project(fieldwork.organization, "Bog")
    guest, stranger = await fieldwork.guest("reader"), address()
    page = await visit(fieldwork.organization, fieldwork.founder)
    await button(page, "Invite").click()
    dialog = page.get_by_role("dialog")
    await dialog.get_by_label("Mail addresses").fill(f"{stranger}, {guest.email}")
    await dialog.get_by_label("Join as").select_option("guest")
    await button(dialog, "Invite").click()
    await sees(dialog, "Choose at least one project.")
    await dialog.get_by_label("Role").select_option("editor")
    for name in ("Bog", "River Survey"):
        await dialog.get_by_label(name).check()
    await button(dialog, "Invite").click()
    await sees(dialog, f"{guest.email} on River Survey:")
    await picture(page, "guest-invite")
    await page.keyboard.press("Escape")

    assert await guest.role(bog) == "editor"
    assert await fieldwork.founder.ids(fieldwork.organization, "invites") == []
    await tab(page, "Guests")
    await expect(row(page, guest.email)).to_contain_text("Bog Editor")
    await expect(row(page, guest.email)).to_contain_text("River Survey Reader")
    await expect(row(page, stranger)).to_contain_text(["On River Survey", "On Bog"])
    await picture(page, "guests")


async def test_a_member_becomes_a_guest_and_still_sees_the_workspace(fieldwork, visit, picture):
    founder, organization = fieldwork.founder, fieldwork.organization
    bog, fen = [await founder.create_project(organization, name) for name in ("Bog", "Fen")]
    member = await fieldwork.member("editor", direct="writer")
    page = await visit(organization, founder)
    await picture(page, "organization-members")
    own_actions = await actions_for(page, "Fay Founder")
    await expect(own_actions).to_have_text(["Change role or end date", "View history"])
    await page.keyboard.press("Escape")
    await act(page, "Mel Member", "Make guest")
    await expect(page.get_by_label("River Survey keeps Writer")).to_be_checked()
    await page.get_by_label("Bog as Editor").check()
    await picture(page, "make-guest")
    await confirm(page, "Make guest")

    await expect(row(page, "Mel Member")).to_have_count(0)
    roles = [await member.role(place) for place in (organization, fieldwork.project, bog, fen)]
    assert roles == [None, "writer", "editor", None]
    own = await visit("", member)
    listed = own.locator("section", has=own.get_by_role("heading", name="Workspaces"))
    await expect(listed.get_by_role("listitem")).to_have_text("Heron WorksGuest")
    await picture(own, "guest-dashboard")


async def test_inactive_members_are_removed_in_bulk(roster, workspaces, visit):
    founder, organization = workspaces.founder, workspaces.organization
    active, *_ = [await workspaces.member(name=name) for name in ("Ada", "Bo", "Cy")]
    for person in (founder, active):
        await person.read(organization, "name")
    await roster.services.activity.flush()

    async def both_are_active():
        members = await founder.members(organization, "lastActiveAt")
        return all(members[person.id].lastActiveAt for person in (founder, active))

    await eventually(both_are_active)
    await roster.db.execute(  # Someone who was never active counts from when they were added.
        """UPDATE organization_memberships SET added_at = now() - interval '100d'
        WHERE organization_id = :id""",
        id=Kind.ORGANIZATION.parse(organization.id),
    )
    page = await visit(organization, founder)
    await page.get_by_label("Select Ada").check()
    await page.get_by_label("Activity").select_option("90")
    await sees(page, "2 members")
    await page.get_by_label("Select all").check()
    await button(page.get_by_role("group", name="Selection"), "Remove").click()
    await confirm(page, "Remove")
    assert list(await founder.members(organization)) == [active.id, founder.id]
