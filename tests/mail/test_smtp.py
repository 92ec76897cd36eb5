"""Mail over SMTP, to a real server."""

import html
import ssl
from datetime import timedelta

import pytest
import trustme

from tests.mail.inviting import delivery, first_try, invite, outcome
from tests.support.cast import address
from tests.support.lifecycle import eventually, notify
from tests.support.replies import outcomes

LOGIN, LOGIN_IN_URL = ("team@example.com", "p@ss:w/rd"), "team%40example.com:p%40ss%3Aw%2Frd"

pytestmark = pytest.mark.filterwarnings("ignore:Session.login_data:DeprecationWarning")


@pytest.fixture(scope="module")
def authority():
    return trustme.CA()


@pytest.fixture(scope="module")
def trusting(authority):
    with authority.cert_pem.tempfile() as path:
        yield f"?ca_file={path}"


def certificate(authority, name="127.0.0.1"):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert(name).configure_cert(context)
    return context


async def stored_anywhere(roster, text):
    """Like `tables_holding`, with the queue's tables, and without waiting for it to empty."""
    tables = await roster.db.fetch("SELECT tablename FROM pg_tables WHERE schemaname = 'public'")
    assert ("pgqueuer",) in map(tuple, tables)
    rows = " UNION ALL ".join(f"SELECT t::text FROM {table} t" for (table,) in tables)
    everything = "".join(row for (row,) in await roster.db.fetch(rows))
    return text in everything or text.encode().hex() in everything


@pytest.mark.parametrize(
    ("scheme", "tls", "encrypted"),
    [
        ("smtp", "starttls", True),
        ("smtps", "implicit_tls", True),
        ("smtp+insecure", "starttls", False),
    ],
)
async def test_an_invite_arrives_with_a_login(
    smtp, sending_to, authority, trusting, scheme, tls, encrypted
):
    await smtp.start(login=LOGIN, **{tls: certificate(authority)})
    url = f"{scheme}://{LOGIN_IN_URL}@{smtp.address}{trusting}"
    cast = await sending_to(url, mail_from="Maps <team@example.com>")
    invited = await invite(cast)

    assert await outcome(cast, invited) == "SENT"
    (mail,) = smtp.received
    assert (mail.sender, mail.recipients) == ("team@example.com", [invited.email])
    assert (mail.encrypted, mail.logged_in) == (encrypted, True)
    assert await cast.roster.mailbox.count() == 0
    await (await cast.outsider(email=invited.email)).accept(mail.token)


@pytest.mark.parametrize(("scheme", "tls"), [("smtp", "starttls"), ("smtps", "implicit_tls")])
@pytest.mark.parametrize("flaw", ["unknown authority", "other name"])
async def test_an_untrusted_server_gets_neither_password_nor_mail(
    smtp, sending_to, authority, trusting, scheme, tls, flaw
):
    issued = (trustme.CA(),) if flaw == "unknown authority" else (authority, "other.test")
    await smtp.start(login=LOGIN, **{tls: certificate(*issued)})
    cast = await sending_to(f"{scheme}://{LOGIN_IN_URL}@{smtp.address}{trusting}")
    assert await first_try(cast, await invite(cast)) == "RETRYING"
    assert smtp.logins == smtp.tries == []


async def test_starttls_is_required_of_any_host_but_localhost(mail_server, sending_to):
    try:
        smtp = mail_server("127.0.0.2")
    except OSError:
        pytest.skip("This system has only one loopback address.")
    await smtp.start(login=LOGIN)
    cast = await sending_to(f"smtp://{LOGIN_IN_URL}@{smtp.address}")
    assert await first_try(cast, await invite(cast)) == "RETRYING"
    assert smtp.logins == smtp.tries == []


async def test_mail_waits_for_a_refused_login_to_be_mended(smtp, sending_to):
    await smtp.start(login=("someone", "else"))
    cast = await sending_to(f"smtp://{LOGIN_IN_URL}@{smtp.address}")
    invited = await invite(cast)
    assert await first_try(cast, invited) == "RETRYING"
    smtp.login = LOGIN
    assert await outcome(cast, invited) == "SENT"
    assert len(smtp.received) == 1


async def test_a_temporary_failure_is_retried_ever_later_and_no_token_is_stored(smtp, cast):
    email, roster = address(), cast.roster
    smtp.refusals["RCPT", email] = ["450 Greylisted"]
    smtp.refusals["DATA", email] = ["451 Try later"]
    invited = await invite(cast, email)

    async def wait_after(attempts):
        sql = "SELECT execute_after - updated FROM pgqueuer WHERE attempts = :attempts"
        return await eventually(lambda: roster.db.fetchval(sql, attempts=attempts))

    assert [await wait_after(1), await wait_after(2)] == [timedelta(seconds=s) for s in (1, 2)]
    assert await delivery(cast, invited) == "RETRYING"
    assert not await stored_anywhere(roster, smtp.offered[0].token)
    assert await outcome(cast, invited) == "SENT"
    (mail,) = smtp.received
    assert smtp.tries == [email] * 3
    assert (await roster.anonymous.preview(mail.token)).status == "PENDING"
    assert await stored_anywhere(roster, email)
    assert not await stored_anywhere(roster, mail.token)


async def test_a_permanent_failure_stops_that_mail_until_it_is_resent(smtp, cast):
    for command in ("RCPT", "DATA"):
        email = address()
        smtp.refusals[command, email] = ["550 No such user"]
        failing, other = await invite(cast, email), await invite(cast)
        assert [await outcome(cast, each) for each in (failing, other)] == ["FAILED", "SENT"]
        assert smtp.tries.count(email) == 1
        assert (await cast.founder.resend(failing)).status == "PENDING"
        assert await outcome(cast, failing) == "SENT"


async def test_a_server_that_is_down_fails_no_mutation_and_loses_no_mail(smtp, sending_to):
    cast = await sending_to(f"smtp://{smtp.address}")
    invited, cancelled = await invite(cast), await invite(cast)
    await notify(cast.roster.host, cast.project, [cast.founder])
    assert [await first_try(cast, each) for each in (invited, cancelled)] == ["RETRYING"] * 2
    await cast.founder.cancel(cancelled)
    await smtp.start()
    assert [await outcome(cast, each) for each in (invited, cancelled)] == ["SENT", "NOT_SENT"]
    assert sorted(smtp.tries) == sorted([invited.email, cast.founder.email])


async def test_only_what_is_committed_and_still_due_is_sent(smtp, sending_to, start_roster):
    await smtp.start()
    url = f"smtp://{smtp.address}"
    cast = await sending_to(url, worker=False)
    founder, project = cast.founder, cast.project
    await founder.invite_all(project, [(address(), "reader")], dryRun=True)
    rows = [(address(), "reader"), ("no address", "reader")]
    undone = await founder.invite_all(project, rows, mode="ALL_OR_NOTHING")
    assert outcomes(undone) == ["SKIPPED", "INVALID_EMAIL"]
    kept, resent, cancelled = [await invite(cast) for _ in range(3)]
    await founder.resend(resent)
    await founder.cancel(cancelled)
    doomed = await founder.create_project(cast.organization, "Doomed")
    await founder.invite(doomed, address(), "reader")
    await founder.delete(doomed)
    assert (await delivery(cast, kept), smtp.tries) == ("QUEUED", [])

    await start_roster(beside=cast.roster, smtp_url=url)

    states = [await outcome(cast, each) for each in (kept, resent, cancelled)]
    assert states == ["SENT", "SENT", "NOT_SENT"]
    assert sorted(smtp.tries) == sorted([kept.email, resent.email])


async def test_names_and_messages_stay_text(smtp, cast):
    headers = {"From", "To", "Subject", "Date", "Message-ID", "Auto-Submitted"}
    names = ['<b>Bold</b> & "Co"', "=?utf-8?q?a=0D=0ABcc:_b@example.com?=", "Žluťoučký 川 " * 15]
    for name in map(str.strip, names):
        await cast.founder.update(cast.project, name=name)
        text = f"{name}\r\nBcc: b@example.com\r\n.\r\n<i>more</i>"
        await notify(cast.roster.host, cast.project, [cast.founder], text=text)
        assert await outcome(cast, await invite(cast)) == "SENT"
        mails, smtp.received = smtp.received, []
        assert len(mails) == 2
        assert any("\n.\r\n<i>more</i>" in mail.text for mail in mails)
        for mail in mails:
            assert set(mail.message) == headers | {"MIME-Version", "Content-Type"}
            assert mail.recipients == [mail.message["To"]]
            assert mail.raw.isascii()
            assert name[:150] in mail.message["Subject"].replace("\u200b", "")
            assert name in mail.text
            assert name in html.unescape(mail.html)
            assert "<b>" not in mail.html
            assert "<i>" not in mail.html


async def test_international_addresses_arrive(smtp, cast):
    for typed, recipient in {
        "anna@bücher.example.com": "anna@xn--bcher-kva.example.com",
        "anna@straße.example.com": "anna@xn--strae-oqa.example.com",
        "žofie@example.com": "žofie@example.com",
        "o'neil+maps@example.com": "o'neil+maps@example.com",
    }.items():
        assert await outcome(cast, await invite(cast, typed)) == "SENT"
        assert smtp.received[-1].recipients == [recipient]
        assert f"To: {recipient}\r\n".encode() in smtp.received[-1].raw


async def test_an_address_that_looks_encoded_reaches_nobody_else(smtp, cast):
    async with cast.roster.refused("INVALID_EMAIL"):
        await invite(cast, "=?utf-8?q?anna?=@example.com")
    assert smtp.tries == []


async def test_a_server_without_smtputf8_fails_only_what_needs_it(smtp, sending_to):
    await smtp.start(smtputf8=False)
    cast = await sending_to(f"smtp://{smtp.address}")
    assert await outcome(cast, await invite(cast, "žofie@example.com")) == "FAILED"
    assert await outcome(cast, await invite(cast, "anna@bücher.example.com")) == "SENT"


async def test_a_mail_that_still_fails_after_its_days_is_given_up(smtp, cast):
    email = address()
    smtp.refusals["RCPT", email] = ["450 Greylisted"] * 10
    invited = await invite(cast, email)
    assert await first_try(cast, invited) == "RETRYING"
    await cast.roster.db.execute("UPDATE pgqueuer SET created = now() - interval '15 days'")
    assert await outcome(cast, invited) == "FAILED"
    assert smtp.received == []
