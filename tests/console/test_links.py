"""Where the links in mail lead, and signing in through a provider."""

import pytest
from oidc_provider_mock import run_server_in_thread

from tests.console.steps import button, confirm, link_in, sees, sign_in_by_mail, tab
from tests.support.cast import address


async def test_an_invite_says_plainly_why_it_cannot_be_accepted(fieldwork, roster, visit, picture):
    founder, links = fieldwork.founder, {}
    for fate in ("expired", "cancelled", "resent", "foreign"):
        email = address()
        invite = await founder.invite(fieldwork.project, email, "reader")
        links[fate] = link_in((await roster.mailbox.to(email))[0])
        if change := {
            "expired": roster.expire,
            "cancelled": founder.cancel,
            "resent": founder.resend,
        }.get(fate):
            await change(invite)

    page = await visit("", await fieldwork.outsider())
    for fate, words in {
        "expired": "This invite has expired",
        "cancelled": "This invite was cancelled",
        "resent": "This link no longer works",
        "foreign": "This invite is for another address",
    }.items():
        await page.goto(links[fate])
        await sees(page, words)
        await picture(page, f"invite-{fate}")
    await button(page, "Sign in with another address").click()
    await sign_in_by_mail(page, roster.mailbox, email)
    await sees(page, "Your role: Reader")


async def test_someone_already_signed_in_chooses_whether_to_accept(fieldwork, visit, mailbox):
    person = await fieldwork.outsider()
    invite = await fieldwork.founder.invite(fieldwork.project, person, "reader")
    page = await visit(link_in((await mailbox.to(person))[0]), person)
    await button(page, "Decline").click()
    await sees(page, "This invite was declined")
    assert await person.status(invite) == "DECLINED"


async def test_a_welcome_mail_leads_in(workspaces, visit, mailbox):
    email = address()
    await workspaces.founder.add(workspaces.organization, email, "member")
    page = await visit(link_in((await mailbox.to(email))[0]))
    await sign_in_by_mail(page, mailbox, email)
    await sees(page, "Heron Works")


async def test_a_billing_link_works_with_no_account_until_revoked(engineering, visit, picture):
    owner = await visit(engineering.organization, engineering.founder)
    await tab(owner, "Billing")
    await button(owner, "New link").click()
    await button(owner, "Create").click()
    page = await visit(await owner.get_by_role("textbox", name="Link", exact=True).input_value())
    await sees(page, "Enterprise")
    await picture(page, "billing-link")

    await confirm(owner, "Close")
    await button(owner, "Revoke").click()
    await sees(owner, "Revoked")
    await page.reload()
    await sees(page, "This link no longer works")


@pytest.fixture
def issuer(monkeypatch):
    monkeypatch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")
    monkeypatch.setenv("no_proxy", "*")
    with run_server_in_thread() as server:
        yield f"http://localhost:{server.server_port}"


async def test_an_invite_is_accepted_through_the_provider(start_roster, http, issuer, visit):
    client = {"oidc_client_id": "console", "oidc_client_secret": "secret"}
    roster = await start_roster(oidc_issuer=issuer, oidc_audience=["api"], **client)
    cast, email = await roster.cast("fieldwork"), address()
    await cast.founder.invite(cast.project, email, "writer")
    await http.put(
        f"{issuer}/users/ada", json={"email": email, "email_verified": True, "name": "Ada"}
    )

    page = await visit(link_in((await roster.mailbox.to(email))[0]), on=roster)

    async def log_in(route):
        """In place of the provider's form, whose page would load styles from elsewhere."""
        assert "code_challenge=" in route.request.url
        answer = await http.post(route.request.url, data={"sub": "ada"})
        await route.fulfill(status=302, headers={"Location": answer.headers["location"]})

    await page.route(f"{issuer}/**", log_in)
    await button(page, "Continue with single sign-on").click()

    await sees(page, "Your role: Writer")
    assert page.url == f"{roster.url}/#/projects/{cast.project.id}"

    stranger = await visit("?code=planted&state=guess", on=roster)
    await sees(stranger, "That sign-in did not start here.")
