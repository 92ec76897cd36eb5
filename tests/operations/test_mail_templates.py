"""The commands that meet an operator's mail templates."""

import pytest
from click.testing import CliRunner

from app.cli import main
from app.delivery.letter import LetterKind
from tests.operations.processes import only_error, roster

SUBJECT = "Come and join us"


@pytest.fixture
def templates(tmp_path):
    folder = tmp_path / "templates"
    folder.mkdir()
    (folder / "invite.subject").write_text(SUBJECT)
    return folder


def mail(templates, *arguments):
    env = {"ROSTER_MAIL_TEMPLATES_DIR": str(templates)}
    return CliRunner().invoke(main, ["mail", *map(str, arguments)], env=env)


def test_a_preview_has_every_kind_of_mail_with_the_templates_applied(templates, tmp_path):
    samples = tmp_path / "new" / "samples"
    assert mail(templates, "preview", samples).exit_code == 0
    assert {path.name for path in samples.iterdir()} == {
        f"{kind}.{ending}" for kind in LetterKind for ending in ("html", "txt")
    }
    assert (samples / "invite.txt").read_text().startswith(f"Subject: {SUBJECT}\n\n")


@pytest.mark.parametrize(
    ("folder", "words"),
    [("../templates", "would overwrite"), ("invite.subject/samples", "Cannot write to")],
)
def test_a_preview_refuses_a_folder_that_will_not_do(templates, folder, words):
    result = mail(templates, "preview", templates / folder)
    assert (result.exit_code, words in result.stderr) == (1, True)
    assert [path.name for path in templates.iterdir()] == ["invite.subject"]


def test_a_broken_template_is_one_line(templates, tmp_path):
    (templates / "invite.subject").write_text("{{ misspelt }}")
    served = roster(tmp_path, "serve", "--port", "0", mail_templates_dir=templates)
    assert "invite.subject, line 1" in only_error(served)
    for command in (["preview", tmp_path / "samples"], ["test", "ada@example.com"]):
        assert "invite.subject, line 1" in mail(templates, *command).stderr
