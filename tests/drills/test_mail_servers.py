"""Mail to real Postfix, and to a server that is slow by the real clock."""

import asyncio
import os
from contextlib import closing

import pytest

from tests.drills.postfix import Postfix
from tests.drills.programs import own_folder
from tests.mail.inviting import first_try, invite, outcome
from tests.operations.processes import roster, wait_until
from tests.support.smtp import MailServer

ANNA = "anna@example.org"


@pytest.fixture
def postfix():
    if os.geteuid():
        pytest.skip("Only root can start Postfix.")
    with own_folder() as folder, closing(Postfix(folder)) as server:
        server.start()
        yield server
        print(server.log)  # shown if the drill failed


async def test_postfix_delivers_an_invite_and_only_its_final_refusals_end_one(
    postfix, start_roster
):
    service = await start_roster(smtp_url=postfix.url, mail_from="team@example.com")
    cast = await service.cast("fieldwork")
    assert await outcome(cast, await invite(cast, ANNA)) == "SENT"
    wait_until(postfix.delivered)
    (mail,) = postfix.delivered()
    assert "token=" in mail.get_body(["plain"]).get_content()

    assert await outcome(cast, await invite(cast, "nobody@example.org")) == "FAILED"
    cast.project = await cast.founder.create_project(cast.organization, "Lottery")
    assert await outcome(cast, await invite(cast, ANNA)) == "FAILED"
    assert await first_try(cast, await invite(cast, "ben@example.net")) == "RETRYING"
    wait_until(lambda: "Relay access denied" in postfix.log)


async def test_mail_outlasts_a_sender_that_postfix_refuses(postfix, start_roster):
    service = await start_roster(smtp_url=postfix.url, mail_from="stranger@example.com")
    cast = await service.cast("fieldwork")
    invited = await invite(cast, ANNA)
    assert await first_try(cast, invited) == "RETRYING"
    await start_roster(beside=service, smtp_url=postfix.url, mail_from="team@example.com")
    assert await outcome(cast, invited) == "SENT"


def test_the_command_tells_what_postfix_said(postfix, tmp_path):
    def mail_test(sender):
        return roster(tmp_path, "mail", "test", ANNA, smtp_url=postfix.url, mail_from=sender)

    assert "Sender address rejected" in mail_test("stranger@example.com").stderr
    assert mail_test("team@example.com").returncode == 0
    wait_until(postfix.delivered)
    assert [mail["Subject"] for mail in postfix.delivered()] == ["A test mail from Roster"]


async def test_a_server_that_takes_22_seconds_gets_the_mail_once(start_roster):
    with closing(MailServer()) as smtp:
        await smtp.start()
        service = await start_roster(smtp_url=f"smtp://{smtp.address}")
        await start_roster(beside=service, smtp_url=f"smtp://{smtp.address}")
        cast = await service.cast("fieldwork")
        with smtp.withholding_acceptance():
            invited = await invite(cast)
            await smtp.has_received.wait()
            await asyncio.sleep(22)
        assert await outcome(cast, invited) == "SENT"
        assert len(smtp.received) == 1
