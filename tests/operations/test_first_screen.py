"""What someone at a terminal sees: help, progress and the banner."""

import os
import pty
import re
import subprocess
from contextlib import contextmanager

import click
import httpx
import pytest
from click.testing import CliRunner

from app.cli import main
from app.cli.banner import show_banner
from app.settings import Settings
from tests.operations.processes import PATIENCE, ROSTER, environment, wait_until


@contextmanager
def on_a_terminal(data_dir, *arguments, **settings):
    """Runs `roster serve`, and gives a function that returns the screen once it shows some text."""
    ours, theirs = pty.openpty()
    os.set_blocking(ours, False)
    command, env = [*ROSTER, "serve", "--port", "0", *arguments], environment(data_dir, **settings)
    shown = bytearray()
    with (
        os.fdopen(ours, "rb", buffering=0) as terminal,
        subprocess.Popen(command, env=env, stdout=theirs, stderr=theirs) as process,
    ):

        def shows(text):
            shown.extend(terminal.read() or b"")
            assert process.poll() is None, shown.decode()
            return text.encode() in shown

        def screen_with(text):
            wait_until(lambda: shows(text))
            return click.unstyle(shown.decode())

        try:
            yield screen_with
        finally:
            process.terminate()
            process.wait(PATIENCE)
            os.close(theirs)


def test_the_demo_shows_its_progress_and_then_where_to_go(data_dir, tmp_path):
    (tmp_path / "demo").symlink_to(data_dir)
    unused = {"database_url": "postgres:///real", "database_replica_urls": "not a URL"}
    with on_a_terminal(tmp_path, "--demo", role_models="standard", **unused) as screen_with:
        screen = screen_with("sign in as.")
        mailbox = re.search(r"Mail: +(http://\S+/mailbox)", screen)[1]
        assert "Larkspur Software" in httpx.get(mailbox, trust_env=False).text
    assert screen.splitlines()[:5] == [
        "Setting up the database...",
        "Starting the server...",
        "Adding Larkspur Software, with its people and projects...",
        "",
        "The Roster demo is ready. Press Ctrl+C to stop it.",
    ]


async def test_the_banner_comes_once_with_several_workers(postgres, tmp_path):
    url = await postgres.migrated_database()
    with on_a_terminal(tmp_path, "--workers", "2", database_url=url, worker=False) as screen_with:
        address = re.search(r"Console: +(\S+)", screen_with("key create backend"))[1]
        assert httpx.get(f"{address}readyz", trust_env=False).status_code == 200
        assert screen_with("GET /readyz").count("Roster is ready.") == 1


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({}, "saved as .eml files in /srv/roster/mail"),
        ({"smtp_url": "smtp://me:hunter2@mail.example:587"}, "sent through mail.example:587"),
        ({"worker": False}, "waits for `roster worker`"),
        ({"database_url": "postgres://me:hunter2@db.example/app"}, "PostgreSQL at db.example"),
    ],
)
def test_the_banner_says_where_mail_and_data_go_but_no_password(capsys, settings, words):
    show_banner(Settings(data_dir="/srv/roster", **settings), "http://127.0.0.1:8000")
    banner = capsys.readouterr().err
    assert words in banner
    assert "hunter2" not in banner


def commands(group, path=()):
    yield path
    for name, command in getattr(group, "commands", {}).items():
        yield from commands(command, (*path, name))


def test_every_command_has_short_help():
    for path in commands(main):
        short, long = (CliRunner().invoke(main, [*path, flag]) for flag in ("-h", "--help"))
        assert (short.exit_code, short.stdout) == (0, long.stdout), path
