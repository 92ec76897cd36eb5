"""An ordinary slip at the keyboard must not give or take access."""

from playwright.async_api import expect

from tests.console.steps import button, confirm, row, sees, tab
from tests.expiry.limits import END, set_until
from tests.support.cast import address


async def test_enter_in_a_search_box_hands_nothing_over(engineering, visit):
    for name in ("Bob", "Zed"):
        await engineering.member(direct="editor", name=name)
    page = await visit(engineering.project, engineering.founder)
    await tab(page, "Settings")
    await button(page, "Hand over").click()
    options = page.get_by_label("New owner").get_by_role("option")
    await expect(options).to_have_text(["Choose someone", "Bob", "Zed"])
    await page.get_by_label("Search members").fill("Zed")
    await page.keyboard.press("Enter")
    await expect(options).to_have_text(["Choose someone", "Zed"])
    assert await engineering.founder.role(engineering.project) == "owner"


async def test_a_role_change_keeps_what_was_not_touched(fieldwork, visit):
    temp, writer = await fieldwork.member(name="Tem"), await fieldwork.guest("writer", name="Zed")
    await set_until(fieldwork.founder, fieldwork.organization, temp, "reader", END)
    before = await fieldwork.founder.members(fieldwork.project, "expiresAt")
    page = await visit(fieldwork.project, fieldwork.founder)
    await page.get_by_label("Role of Tem").select_option("editor")
    await confirm(page, "Change role")
    await page.get_by_label("Select Zed").check()
    await button(page, "Change role").click()
    await page.get_by_label("Until").fill("2099-01-31")
    await confirm(page, "Change role")

    after = await fieldwork.founder.members(fieldwork.project, "role expiresAt")
    assert (after[temp.id].role, after[temp.id].expiresAt) == ("editor", before[temp.id].expiresAt)
    assert (after[writer.id].role, after[writer.id].expiresAt[:4]) == ("writer", "2099")


async def test_ticks_outlast_a_search(fieldwork, visit):
    guests = [await fieldwork.guest(name=name) for name in ("Bob", "Zed")]
    page = await visit(fieldwork.project, fieldwork.founder)
    for guest in guests:
        await page.get_by_label("Search members").fill(guest.name)
        await expect(page.get_by_role("rowheader")).to_have_count(1)
        await page.get_by_label(f"Select {guest.name}").check()
    await button(page.get_by_role("group", name="Selection"), "Remove").click()
    await sees(page, "Bob, Zed")
    await confirm(page, "Remove")
    assert [await guest.role(fieldwork.project) for guest in guests] == [None, None]


async def test_saving_leaves_a_colleague_s_change_alone(fieldwork, visit):
    page = await visit(fieldwork.project, fieldwork.founder)
    await tab(page, "Settings")
    await page.get_by_label("Description").fill("mine")
    await button(page, "Save").click()
    await sees(page, "Saved.")
    await fieldwork.founder.update(fieldwork.project, description="theirs")
    await page.get_by_label("Name", exact=True).fill("Weir")
    await button(page, "Save").click()
    await expect(page.get_by_role("heading", level=1)).to_have_text("Weir")
    assert (await fieldwork.founder.read(fieldwork.project, "description")).description == "theirs"


async def test_addresses_can_be_pasted_from_a_mail_program(fieldwork, visit):
    jane, rick, bare = address(), address(), address()
    page = await visit(fieldwork.project, fieldwork.founder)
    await button(page, "Invite").click()
    await page.get_by_label("Mail addresses").fill(f'"Doe, Jane" <{jane}>; {bare}, Rick R <{rick}>')
    await confirm(page, "Invite")
    invites = await fieldwork.founder.nodes(fieldwork.project, "invites", "email")
    assert {invite.email for invite in invites} == {jane, rick, bare}


async def test_a_nameless_guest_gives_a_name_to_ask_and_can_leave(fieldwork, visit):
    guest = await fieldwork.guest(name=None)
    page = await visit(fieldwork.project, guest)
    await button(page, "Request access").click()
    await page.get_by_label("Your name").fill("Nel")
    await confirm(page, "Send request")
    await expect(row(page, "Nel")).to_be_visible()

    await tab(page, "Settings")
    await button(
        page.get_by_role("listitem").filter(has_text="Stop being a guest"), "Leave"
    ).click()
    await confirm(page, "Leave")
    assert await guest.role(fieldwork.project) is None
