"""`roster import`, as a real process beside a running server."""

import asyncio

import pytest

from tests.imports.files import listing
from tests.operations import processes
from tests.support.cast import address


@pytest.fixture
def run(roster, fieldwork, tmp_path):
    async def run(content, *options, actor=fieldwork.founder.email):
        file = tmp_path / "team list.csv"
        file.write_text(content, "utf-8")
        arguments = ("import", file, "--into", fieldwork.project.id, "--as", actor, *options)
        return await asyncio.to_thread(
            processes.roster, tmp_path, *arguments, database_url=roster.database_url
        )

    return run


async def test_it_invites_and_prints_each_line(run, mailbox):
    email = address()
    result = await run(listing([(email, "Editor"), ("\x1b[2Jnonsense", "reader")]))
    header, applied, failed = (line.split() for line in result.stdout.splitlines())
    assert header == ["Line", "Address", "Role", "Result", "Reason"]
    assert applied == ["2", email, "editor", "APPLIED", "-"]
    assert failed[:4] == ["3", "\ufffd[2Jnonsense", "reader", "INVALID_EMAIL"]
    assert (result.returncode, result.stderr) == (1, "1 applied, 1 failed\n")
    assert len(await mailbox.to(email)) == 1


async def test_a_dry_run_changes_nothing(run, roster):
    async with roster.nothing_written():
        result = await run(address(), "--default-role", "reader", "--dry-run")
    assert (result.returncode, result.stderr) == (0, "1 applied (dry run: nothing was changed)\n")


async def test_a_terminal_without_unicode_still_gets_the_report(run, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    result = await run("zoë@example.com,reader", "--dry-run")
    assert result.returncode == 0, result.stderr
    assert "zo\\xeb@example.com" in result.stdout


async def test_a_refusal_is_one_line(run, fieldwork):
    file, guest = listing([(address(), "reader")]), await fieldwork.guest()
    assert "line 1" in processes.only_error(await run(f"{address()},{address()}"))
    assert "members.invite" in processes.only_error(await run(file, actor=guest.email))
    assert "Nobody has" in processes.only_error(await run(file, actor=address()))


async def test_a_refusal_lists_the_columns_and_an_option_chooses_them(run):
    file = f"Email,Role,Voimassa\n{address()},reader,2091-01-31"
    error = processes.only_error(await run(file))
    assert "2 'Role': role; 3 'Voimassa': in doubt. Choose with --column" in error
    result = await run(file, "--column", "3=expiry", "--show-columns", "--dry-run")
    assert "reader until" in result.stdout
    assert "Columns: 1 'Email': email; 2 'Role': role; 3 'Voimassa': expiry\n" in result.stderr
    assert "such as 3=expiry" in (await run(file, "--column", "expiry")).stderr
