"""A variable that looks like a setting, but isn't one, gets a warning."""

import json
import re
from pathlib import Path

import pytest
from click.testing import CliRunner

from app.cli import main
from app.cli.unknown_settings import warnings_about
from tests.operations.processes import roster

ROOT = Path(__file__).parents[2]
WARNING = (
    "ROSTER_DATABSE_URL is not a Roster setting, so it is ignored. "
    "Did you mean ROSTER_DATABASE_URL?"
)


def test_a_command_warns_on_standard_error_and_goes_on():
    result = CliRunner().invoke(main, ["models", "list"], env={"ROSTER_DATABSE_URL": "hunter2"})
    assert (result.exit_code, result.stderr) == (0, f"Warning: {WARNING}\n")
    assert result.stdout.startswith("Key")


@pytest.mark.parametrize("command", ["serve", "worker"])
def test_a_server_warns_in_its_log_even_if_it_then_refuses_its_settings(tmp_path, command):
    result = roster(tmp_path, command, databse_url="hunter2", pool_size="many")
    warning, error = result.stderr.splitlines()
    entry = json.loads(warning)
    assert (entry["level"], entry["message"]) == ("WARNING", WARNING)
    assert "ROSTER_POOL_SIZE" in error


@pytest.mark.parametrize(
    ("variable", "advice"),
    [
        ("ROSTER_DB_URL", "Did you mean ROSTER_DATABASE_URL?"),
        ("roster_smpt_url", "Did you mean ROSTER_SMTP_URL?"),
        ("ROOSTER_DATABASE_URL", "Did you mean ROSTER_DATABASE_URL?"),
        ("ROSTER_PORT", "Use `roster serve --port`."),
        ("ROSTER_DEMO", "Use `roster serve --demo`."),
        ("ROSTER_ZZZ", "docs/settings.md lists the settings."),
    ],
)
def test_the_advice_fits_the_mistake(variable, advice):
    [warning] = warnings_about({variable: "9000"})
    assert warning == f"{variable} is not a Roster setting, so it is ignored. {advice}"


def test_what_is_meant_for_another_program_is_no_mistake():
    address = "tcp://10.0.0.11:8000"
    names = """SERVICE_HOST SERVICE_PORT SERVICE_PORT_HTTP PORT PORT_8000_TCP PORT_8000_TCP_ADDR
        POSTGRES_SERVICE_HOST POSTGRES_PORT POSTGRES_PORT_5432_TCP_PROTO
        URL KEY WEBHOOK_SECRET TEST_SEED"""
    environment = {f"ROSTER_{name}": address for name in names.split()}
    environment |= {"DATABASE_URL": "x", "POSTGRES_DATA_DIR": "x", "ROSTER_EMPTY": ""}
    assert list(warnings_about(environment)) == []


def test_no_variable_that_the_docs_or_the_compose_file_set_is_a_mistake():
    files = [ROOT / "README.md", ROOT / "compose.yaml", *ROOT.glob("docs/*.md")]
    text = "\n".join(file.read_text() for file in files)
    names = set(re.findall(r"\b(ROSTER_[A-Z_]+)(?:=|:\s)", text)) - {"ROSTER_DATABSE_URL"}
    assert "ROSTER_DATABASE_URL" in names
    assert list(warnings_about(dict.fromkeys(names, "x"))) == []
