"""Invite links, email domains, an owner's own directory, and leaving a team."""

from playwright.async_api import expect

from tests.console.accessibility import check
from tests.console.steps import button, confirm, row, sees, sign_in_by_mail, tab
from tests.directories.directory import Directory, operation
from tests.support.cast import address
from tests.support.teams import create_team


async def verify_domain(cast, domain, **input):
    await cast.roster.backend.mutate(
        "organizationDomainsSet", **cast.organization.input, domains=[domain], **input
    )


async def set_policy(cast, **policy):
    await cast.founder.mutate("organizationJoinPolicySet", **cast.organization.input, **policy)


async def link_to(cast, **terms):
    made = await cast.founder.mutate(
        "inviteLinkCreate", "url", resourceId=cast.organization.id, role="member", **terms
    )
    return made.url


async def test_someone_signed_out_joins_by_a_link_on_a_phone(workspaces, mailbox, visit, picture):
    url = await link_to(workspaces, maxUses=1)
    page = await visit(url, phone=True)
    await sees(page, "This link lets you join as Member.")
    await picture(page, "join-phone")
    await sign_in_by_mail(page, mailbox, address())
    await button(page, "Join").click()
    await sees(page, "Your role: Member")
    assert "token" not in page.url

    await page.goto(url)
    await sees(page, "Ask whoever shared it for a new one.")
    log = await visit(f"#/organizations/{workspaces.organization.id}/audit", workspaces.founder)
    await expect(row(log, "Member joined").first).to_contain_text("with an invite link")
    await expect(row(log, "Invite link created")).to_contain_text("link ends")


async def test_a_refusal_says_what_to_do_next(workspaces, visit):
    await verify_domain(workspaces, "elsewhere.example")
    await set_policy(workspaces, membersFromDomainsOnly=True)
    page = await visit(await link_to(workspaces), await workspaces.outsider())
    await button(page, "Join").click()
    await expect(page.get_by_role("alert")).to_contain_text("Sign in with your work address")
    await check(page)
    await button(page, "Sign in with another address").click()
    await sees(page, "Sign in to join.")


async def test_links_are_made_copied_and_revoked(collaborative, visit, picture):
    page = await visit(collaborative.organization, collaborative.founder)
    await page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    await tab(page, "Invites")
    await button(page, "New link").click()
    roles = page.get_by_role("dialog").get_by_role("option")
    await expect(roles).to_have_text(["Member", "Admin"])

    await page.goto(f"{collaborative.roster.url}/#/projects/{collaborative.project.id}/invites")
    await expect(page.get_by_role("heading", name="River Survey")).to_be_visible()
    await button(page, "New link").click()
    await page.get_by_label("Uses").fill("2")
    await page.get_by_label("Role ends").fill("2999-01-01")
    await picture(page, "link-new")
    await button(page, "Create link").click()
    await button(page, "Copy: Invite link").click()
    await sees(page, "Copied.")
    url = await page.evaluate("navigator.clipboard.readText()")
    await confirm(page, "Close")

    joiner = await visit(url, await collaborative.member())
    await sees(joiner, "The role lasts until 1 Jan 2999.")
    await button(joiner, "Join").click()
    links = page.get_by_role("region", name="Invite links")
    await sees(links, "1 of 2 uses")
    await picture(page, "links")
    await links.get_by_role("button", name="Revoke").click()
    await confirm(page, "Revoke")
    await sees(links, "Revoked")
    await joiner.goto(url)
    await sees(joiner, "This link no longer works")


async def test_a_policy_saves_only_its_edits_and_offers_joining(workspaces, roster, visit):
    domain, organization = f"{address().partition('@')[0]}.example", workspaces.organization
    await verify_domain(workspaces, domain)
    page = await visit(f"#/organizations/{organization.id}/settings", workspaces.founder)
    await sees(page, domain)
    await expect(button(page, "New token")).to_have_count(0)
    await page.get_by_label("People in these domains").select_option("OFFERED")
    await set_policy(workspaces, membersFromDomainsOnly=True)
    async with page.expect_request(lambda sent: "PolicySet" in (sent.post_data or "")) as saving:
        await button(page, "Save policy").click()
    sent = (await saving.value).post_data_json["variables"]["input"]
    assert sent == {**organization.input, "domainJoin": "OFFERED"}
    await sees(page, "The join policy was saved.")
    await expect(page.get_by_label("New members must be")).to_be_checked()

    colleague = await visit("", await roster.sign_in(email=address(domain)))
    await colleague.get_by_role("button", name="Join ").click()
    await sees(colleague, "Your role: Member")
    await tab(page, "Audit log")
    await expect(row(page, "Member joined").first).to_contain_text("by email domain")
    await sees(page, "joining by domain: off → joining by domain: offered")
    await expect(row(page, "Email domains changed")).to_contain_text("no domains →")


async def test_an_owner_connects_a_directory_and_lifts_a_bar(workspaces, http, visit, picture):
    await verify_domain(workspaces, "example.com", directorySelfService=True)
    page = await visit(workspaces.organization, workspaces.founder)
    await tab(page, "Settings")

    async def issue(opener, action):
        await button(page, opener).click()
        await button(page.get_by_role("dialog"), action).click()
        fields = [page.get_by_label(name, exact=True) for name in ("SCIM address", "Token")]
        directory = Directory(http, *[await field.input_value() for field in fields])
        await picture(page, "directory-token")
        await confirm(page, "Close")
        return directory

    first = await issue("New token", "Create token")
    ada = await first.add_user(displayName="Ada Ash")
    second = await issue("Replace", "Replace")
    await first.add_user(status=401)
    await second.patch(ada, operation("replace", "active", False))
    await sees(page, "It last made a change on")
    lift = button(page, "Lift the deactivation of Ada Ash")
    await lift.scroll_into_view_if_needed()
    await picture(page, "directory-settings")
    await check(page)
    await lift.click()
    await confirm(page, "Lift")
    await expect(page.get_by_role("region", name="Deactivated people")).to_have_count(0)

    await button(page, "Revoke").click()
    await confirm(page, "Revoke")
    await sees(page, "It has no token that works")
    await second.add_user(status=401)


async def test_a_member_leaves_a_team(workspaces, visit):
    member, organization = await workspaces.member(), workspaces.organization
    team = await create_team(workspaces.founder, organization, "Survey", member)
    page = await visit(f"#/organizations/{organization.id}/teams/{team.id}", member)
    await button(page, "Leave").click()
    await confirm(page, "Leave")
    await sees(page, "You left Survey.")
    await expect(button(page, "Leave")).to_have_count(0)
