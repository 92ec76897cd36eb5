"""Links that open the host's own app."""

import pytest

from app.domain.errors import SetupError
from app.settings import load_settings
from tests.support.console_links import console_token


async def notify(cast, url):
    input = {"userIds": [cast.founder.id], "kind": "run.done", "text": "Done.", "url": url}
    await cast.roster.host.batch("notificationsSend", **cast.project.input, **input)


async def test_a_listed_scheme_works_in_mail_notifications_and_the_way_back(start_roster):
    roster = await start_roster(
        app_schemes="MyApp, com.example.app", project_url="myapp://projects/{project_id}"
    )
    cast = await roster.cast("collaborative")
    member = await cast.member(direct="editor")
    await notify(cast, "com.example.app:/runs/7")
    token = await console_token(roster.backend, member, returnUrl="myapp://settings")
    session = await roster.anonymous.mutate("signInWithLink", "token", token=token)

    assert (await roster.client(session.token).viewer("returnUrl")).returnUrl == "myapp://settings"
    assert (await cast.founder.nodes(None, "notifications", "url"))[
        0
    ].url == "com.example.app:/runs/7"
    link = f"myapp://projects/{cast.project.id}"
    assert (await member.nodes(None, "notifications", "url"))[0].url == link
    await roster.mailbox.settle()
    files = [path for path in (roster.settings.data_dir / "mail").rglob("*") if path.is_file()]
    assert any(link in path.read_text().replace("=\n", "") for path in files)

    for url in ("other://x", "myapp:", " myapp://x", "myapp://a\nb", "javascript:alert(1)"):
        async with roster.refused("INVALID_INPUT"):
            await notify(cast, url)
        async with roster.refused("INVALID_INPUT"):
            await console_token(roster.backend, member, returnUrl=url)


@pytest.mark.parametrize("scheme", ["JavaScript", "data", "file", "blob", "myapp://", "c"])
def test_an_unsafe_or_misspelt_scheme_cannot_be_listed(monkeypatch, scheme):
    monkeypatch.setenv("ROSTER_APP_SCHEMES", f"myapp,{scheme}")
    with pytest.raises(SetupError, match=r"^ROSTER_APP_SCHEMES"):
        load_settings()


def test_a_link_in_the_settings_needs_its_scheme_listed(monkeypatch):
    monkeypatch.setenv("ROSTER_INVITE_URL", "myapp://invite?token={token}")
    with pytest.raises(SetupError, match=r"^ROSTER_INVITE_URL"):
        load_settings()
    monkeypatch.setenv("ROSTER_APP_SCHEMES", "myapp")
    assert load_settings().invite_url == "myapp://invite?token={token}"
