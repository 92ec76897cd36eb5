"""The product's brand in mail, and an operator's own templates."""

import re
from pathlib import Path

import pytest

from app.delivery.letter import LetterKind
from app.delivery.letters import Letters
from app.delivery.mail_templates import check_templates, lay_out
from app.delivery.sample_letters import sample_letters
from app.domain.errors import SetupError
from app.settings import Settings
from tests.support.cast import address

DOCS = Path(__file__).parents[2] / "docs" / "branding.md"


def folder_with(tmp_path, files):
    folder = tmp_path / "templates"
    folder.mkdir()
    for name, text in files.items():
        (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder


async def test_own_templates_word_the_mail_and_one_that_fails_loses_none(
    start_roster, tmp_path, caplog, monkeypatch
):
    written, write = [], Letters.write

    async def noting(self, job):
        written.append(await write(self, job))
        return written[-1]

    monkeypatch.setattr(Letters, "write", noting)
    files = {
        "invite.subject": "Join {{ organization }}\nBcc: more@example.com",
        "invite.html": """{% extends "letter.html" %}
            {% block text %}{% include "_greeting.part" %}{% endblock %}""",
        "_greeting.part": "<h1>{{ sender }} wants you as {{ role }}{{ role_ends }}</h1>",
        "letter.txt": '{% extends "roster/letter.txt" %}{% block footer %}Acme Ltd{% endblock %}',
        "welcome.txt": "{% if organization == 'Heron Works' %}{{ unknown }}{% endif %}Hello",
    }
    brand = {"product_logo": "https://cdn.example.com/a.png?v=1&w=2", "product_color": "FD0"}
    folder = folder_with(tmp_path, files)
    roster = await start_roster(mail_templates_dir=folder, **brand)
    (folder / "_greeting.part").unlink()  # They were read at the start.

    cast, invited, added = await roster.cast("fieldwork"), address(), address()
    await cast.founder.mutate("viewerUpdate", name="<b>{{ 6 * 7 }}</b>")
    await cast.founder.invite(cast.project, invited, "reader")
    (mail,) = await roster.mailbox.to(invited)
    assert (mail.subject, mail.message["Bcc"]) == ("Join Heron Works Bcc: more@example.com", None)
    assert "<h1>&lt;b&gt;{{ 6 * 7 }}&lt;/b&gt; wants you as Reader</h1>" in mail.html
    assert 'src="https://cdn.example.com/a.png?v=1&amp;w=2"' in mail.html
    assert "background:#ffdd00;color:#000000" in mail.html
    assert mail.text.strip().endswith("Acme Ltd")
    assert (await roster.anonymous.preview(mail.token)).status == "PENDING"

    other = await roster.cast("workspaces")
    await other.founder.add(other.organization, added, "member")
    (mail,) = await roster.mailbox.to(added)
    assert "To get in, sign in as" in mail.text
    assert "welcome.txt, line 1, fails on the welcome mail with UndefinedError" in caplog.text

    # The samples, on which templates are tried, have the details that real mail has.
    await roster.anonymous.mutate("signInStart", email=address())
    await cast.founder.remove(cast.organization, await cast.member())
    await roster.mailbox.settle()
    real = {each.kind: set(each.details) for each in written if each} | {LetterKind.TEST: set()}
    assert real == {each.kind: set(each.details) for each in sample_letters(roster.settings)}


@pytest.mark.parametrize(
    ("name", "text", "complaint"),
    [
        ("invite.html", "{{ url }}\n{% if %}", "invite.html, line 2, fails"),
        ("letter.txt", "{{ text }} {{ url }}\n\n{{ produkt }}", "line 3.*'produkt' is undefined"),
        ("welcome.html", "{% include '_gone.html' %}", "TemplateNotFound: _gone.html"),
        ("letter.html", "{% extends 'letter.html' %}", "RecursionError"),
        ("invite.txt", "{{ url }} {{ sender.upper() }}", "'None' has no attribute 'upper'"),
        ("invite.txt", "{{ text }}", "leaves the url out"),
        ("sign_in.html", "Hello", "leaves the code out"),
        ("welcome.subject", "\n", "leaves the welcome mail empty"),
        ("welcome.html", "{{ organization | safe }}", "welcome.html lets what people type"),
        ("invites.html", "{{ url }}", "invites.html, which no mail uses"),
        ("invite.txt", b"\xe9 {{ url }}", "not UTF-8"),
    ],
)
def test_a_broken_template_is_named(tmp_path, name, text, complaint):
    settings = Settings(mail_templates_dir=folder_with(tmp_path, {name: text}))
    with pytest.raises(SetupError, match=f"ROSTER_MAIL_TEMPLATES_DIR.*{complaint}"):
        check_templates(settings)


def test_a_missing_folder_is_named(tmp_path):
    with pytest.raises(SetupError, match="gone can't be read"):
        check_templates(Settings(mail_templates_dir=tmp_path / "gone"))


def test_the_templates_in_the_docs_work(tmp_path):
    files = dict(re.findall(r"(?s)`([\w.]+)`:\n\n```jinja\n(.*?)```", DOCS.read_text()))
    settings = Settings(mail_templates_dir=folder_with(tmp_path, files))
    check_templates(settings)
    invite = lay_out(sample_letters(settings)[0], settings)
    assert invite.subject.strip() == "Join River Survey on Roster"
    assert "<strong>River Survey</strong>" in invite.html
    assert "1 Harbour Road" in invite.html


@pytest.mark.parametrize(("name", "is_shown"), [("logo.png", True), ("logo.svg", False)])
def test_mail_links_to_a_logo_file_unless_it_is_svg(tmp_path, name, is_shown):
    (tmp_path / name).write_text("image")
    settings = Settings(product_logo=str(tmp_path / name), public_url="https://example.com/r")
    html = lay_out(sample_letters(settings)[0], settings).html
    assert ('<img src="https://example.com/r/brand/logo"' in html) == is_shown
