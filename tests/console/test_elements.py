"""The console's pages as custom elements, in a host's page on another origin."""

import asyncio
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest
from playwright.async_api import expect

from tests.console.steps import act, actions_for, button, confirm, link_in, row, sees, tab
from tests.support.cast import address
from tests.support.limited import session_of

PAGE = b"""<!doctype html><html lang="en"><title>The host</title><link rel="icon" href="data:,">
<style>body { text-transform: uppercase; --card: red } main button { color: rgb(1, 2, 3) }</style>
<body data-demo><main><button autofocus>Own</button></main>"""

# The property is set before the module loads, as a host's script may well do.
EMBED = """async ([url, markup]) => {
  window.told = [];
  for (const type of ["roster-switch", "roster-accept"]) {
    addEventListener(type, ({ detail }) => told.push(detail));
  }
  const main = document.querySelector("main");
  main.insertAdjacentHTML("beforeend", markup);
  for (const element of main.querySelectorAll(":not(button)")) element.getToken = hostToken;
  await import(`${url}/static/console/elements.js`);
}"""
TRACES = (
    "[location.href, history.length, document.title, localStorage.length, sessionStorage.length]"
)


class HostPage(BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.send_header("Content-Type", "text/html")
        self.end_headers()
        self.wfile.write(PAGE)


@pytest.fixture(scope="module")
def origin():
    with ThreadingHTTPServer(("127.0.0.1", 0), HostPage) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture
async def embed(roster, start_roster, origin, visit):
    """Opens the host's page with this markup. Afterwards, the page must be as the host made it."""
    server, pages = await start_roster(roster, cors_origins=[origin]), []

    async def open_page(markup, get_token):
        page = await visit(f"{origin}/app?own=1#/enter?role=owner&search=nobody")
        pages.append((page, await page.evaluate(TRACES)))
        await page.expose_function("hostToken", get_token)
        await page.evaluate(EMBED, [server.url, markup])
        return page

    yield open_page
    for page, traces in pages:
        assert await page.evaluate(TRACES) == traces
        await page.close()


def members_of(place):
    return f'<roster-members {place.kind}-id="{place.id}"></roster-members>'


async def test_members_invites_and_requests(collaborative, embed, picture):
    cast, email = collaborative, address()
    await cast.guest()
    page = await embed(members_of(cast.project), lambda _: cast.founder.token)
    await sees(page, "Gus Guest")
    await expect(button(page, "Own")).to_be_focused()
    await picture(page, "element-members")

    await page.get_by_label("Search members").fill("Gus")
    await expect(row(page, "Fay Founder")).to_have_count(0)
    items = await actions_for(page, "Gus Guest")
    await expect(items).to_have_text(["Change role or end date", "Remove"])
    for item in (items.last, items.first):
        await page.keyboard.press("ArrowDown")
        await expect(item).to_be_focused()
    await page.keyboard.press("Escape")
    await act(page, "Gus Guest", "Remove")
    await confirm(page, "Remove")
    await sees(page, "No members match")
    async with page.expect_download() as download:
        await button(page, "Export").click()
    assert "Fay Founder" in (await (await download.value).path()).read_text()

    await tab(page, "Invites")
    await button(page, "Invite").click()
    await page.get_by_label("Email addresses").fill(email)
    await confirm(page, "Invite")
    await expect(row(page, email)).to_be_visible()
    await expect(page.get_by_text("demo mailbox")).to_have_count(0)

    await tab(page, "Requests")
    await sees(page, "Nobody is asking for access.")
    asker = await cast.member(name="Ada Asks")
    await asker.mutate("accessRequestCreate", **cast.project.input)
    await sees(page, "Ada Asks")  # with no reload
    await expect(page.get_by_role("navigation").get_by_role("link")).to_have_count(3)


async def test_a_read_only_session_is_not_offered_to_invite(roster, workspaces, embed):
    looking = await session_of(roster, workspaces.founder, workspaces.organization, writes=[])
    page = await embed(members_of(workspaces.organization), lambda _: looking.token)
    await expect(button(page, "Export")).to_be_visible()
    await expect(button(page, "Invite")).to_have_count(0)


async def test_the_theme_comes_in_and_no_other_style_crosses(workspaces, embed):
    page = await embed(members_of(workspaces.organization), lambda _: workspaces.founder.token)
    await page.add_style_tag(content=":root { --roster-accent: rgb(90, 0, 200) }")
    await expect(button(page, "Invite")).to_have_css("background-color", "rgb(90, 0, 200)")
    await expect(button(page, "Export")).to_have_css("background-color", "rgb(255, 255, 255)")
    await expect(page.get_by_role("heading")).to_have_css("text-transform", "none")
    await expect(button(page, "Own")).to_have_css("border-radius", "0px")
    await page.add_style_tag(content=":root { color-scheme: dark }")
    await expect(button(page, "Export")).to_have_css("background-color", "rgb(25, 26, 29)")


async def test_an_ended_token_is_renewed_once_under_an_open_dialog(roster, workspaces, embed):
    founder, asked, email = workspaces.founder, [], address()
    second = await roster.sign_in(founder.name, email=founder.email)

    def get_token(options):
        asked.append(options["renew"])
        return second.token if options["renew"] else founder.token

    page = await embed(members_of(workspaces.organization), get_token)
    await button(page, "Invite").click()
    await page.get_by_label("Email addresses").fill(email)
    await founder.mutate("signOut")
    await confirm(page, "Invite")
    await sees(page, "1 person added")
    rows = [{"email": address(), "name": "Late Comer", "role": "member"}]
    await second.invite_all(workspaces.organization, rows)
    await sees(page, "Late Comer")
    assert asked == [False, True]


async def test_it_recovers_from_a_host_that_fails_or_gives_bad_tokens(workspaces, embed):
    page = await embed(members_of(workspaces.organization), lambda _: None)
    await sees(page, "Sign in to see the members.")
    await page.locator("roster-members").evaluate(
        "(element) => { element.getToken = () => window.answer() }"
    )
    await sees(page, "Your sign-in can't be confirmed.")
    await page.evaluate("() => { window.answer = () => `rss_${Math.random()}` }")
    await button(page, "Try again").click()
    await expect(page.get_by_role("alert")).to_contain_text("token")
    await button(page, "Try again").evaluate(
        "(button, token) => { window.answer = () => token; button.click() }",
        workspaces.founder.token,
    )
    await sees(page, "Fay Founder")


async def test_nothing_is_left_for_the_next_person(workspaces, embed):
    outsider = await workspaces.outsider()
    page = await embed(members_of(workspaces.organization), lambda _: workspaces.founder.token)
    await sees(page, "Fay Founder")
    await page.locator("roster-members").evaluate(
        "(element) => { element.getToken = () => new Promise((give) => (window.give = give)) }"
    )
    await expect(page.get_by_text("Fay Founder")).to_have_count(0)
    await page.evaluate("(token) => give(token)", outsider.token)
    await sees(page, "Nothing to see here")
    await expect(page.get_by_role("link")).to_have_count(0)


async def test_the_switcher_tells_the_host_beside_another_element(workspaces, embed):
    founder, first = workspaces.founder, workspaces.organization
    other = await founder.create_organization("Otter Labs")
    tag = "roster-organization-switcher"
    markup = f'<{tag} organization-id="{first.id}"></{tag}>{members_of(first)}'
    page = await embed(markup, lambda _: founder.token)
    await page.get_by_role("button", name="Heron Works: switch").click()
    await expect(page.get_by_role("menuitem")).to_have_count(2)
    await page.get_by_role("menuitem", name="Otter Labs").click()
    await expect(page.get_by_role("menu")).to_have_count(0)
    assert await page.evaluate("told") == [{"organizationId": other.id}]

    for name in (tag, "roster-members"):
        await page.locator(name).evaluate(
            "(element, id) => element.setAttribute('organization-id', id)", other.id
        )
    await expect(page.get_by_role("button", name="Otter Labs: switch")).to_be_visible()
    await expect(page.get_by_role("heading", name="Otter Labs")).to_be_visible()


async def test_accepting_an_invite(collaborative, embed, mailbox):
    cast = collaborative
    invited, other = await asyncio.gather(cast.outsider(), cast.outsider())
    await cast.founder.add(cast.project, invited, "editor")
    secret = link_in((await mailbox.to(invited.email))[-1]).partition("token=")[2]
    markup = f'<roster-accept-invite invite-token="{secret}"></roster-accept-invite>'

    for token, words in [(None, "Sign in with the invited"), (other.token, "for another address")]:
        page = await embed(markup, lambda _, token=token: token)
        await sees(page, words)
        await expect(page.locator("roster-accept-invite").get_by_role("button")).to_have_count(0)

    page = await embed(markup, lambda _: invited.token)
    await button(page, "Accept").click()
    await sees(page, "You have joined River Survey.")
    assert [each["projectId"] for each in await page.evaluate("told")] == [cast.project.id]
    assert await invited.role(cast.project) == "editor"
