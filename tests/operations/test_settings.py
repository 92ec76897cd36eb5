import os
import re
from pathlib import Path

import pytest

from app.domain.errors import SetupError
from app.settings import Settings, load_settings

DOCS = Path(__file__).parents[2] / "docs" / "settings.md"


@pytest.fixture(autouse=True)
def clean_environment(monkeypatch):
    for name in [name for name in os.environ if name.startswith("ROSTER_")]:
        monkeypatch.delenv(name)


def test_the_docs_list_exactly_the_settings_that_exist():
    documented = set(re.findall(r"^\| `ROSTER_(\w+)` \|", DOCS.read_text(), re.MULTILINE))
    assert documented == {name.upper() for name in Settings.model_fields} - {"DEMO"}


def test_values_are_read_and_tidied(monkeypatch):
    monkeypatch.setenv("ROSTER_ROLE_MODELS", "one, two,")
    monkeypatch.setenv("ROSTER_PUBLIC_URL", "https://example.com/roster/")
    monkeypatch.setenv("ROSTER_DATA_DIR", "~/roster")
    monkeypatch.setenv("ROSTER_DATABASE_URL", "postgres://u:hunter2@db/x")
    monkeypatch.setenv("ROSTER_POOL_SIZE", "")
    settings = load_settings()
    assert settings.role_models == ["one", "two"]
    assert settings.public_url == "https://example.com/roster"
    assert settings.data_dir == Path.home() / "roster"
    assert settings.pool_size == 10
    assert "hunter2" not in repr(settings)


def test_the_environment_cannot_turn_the_demo_on(monkeypatch):
    monkeypatch.setenv("ROSTER_DEMO", "true")
    assert load_settings().demo is False


@pytest.mark.parametrize(
    ("name", "value", "reason"),
    [
        ("POOL_SIZE", "many", "should be a valid integer"),
        ("SESSION_DAYS", "0", "should be greater than or equal to 1"),
        ("PUBLIC_URL", "example.com", "must be an http:// or https:// address"),
        ("PUBLIC_URL", "https://example.com/?a=b", "must have no query"),
        ("INVITE_URL", "https://example.com/join", "must hold {token}"),
        ("INVITE_URL", "https://example.com/{token}/{team}", "may hold only"),
        ("INVITE_URL", "https://example.com/{token!r}", "may hold only"),
        ("INVITE_URL", "https://example.com/{token", "may hold only"),
        ("INVITE_URL", "/join/{token}", "must be an http:// or https:// address"),
        ("PROJECT_URL", "{public_url}/projects", "must hold {project_id}"),
        ("SIGN_IN_URL", "{public_url}/{token}", "may hold only {public_url}"),
        ("MAIL_FROM", "Roster", "must be an address"),
        ("MAIL_FROM", "a@example.com\nBcc: b@example.com", "must be one line"),
        ("PRODUCT_NAME", "Two\nlines", "must be one line"),
        ("ORGANIZATION_CREATORS", "admins", "should be 'anyone' or 'service-key'"),
    ],
)
def test_a_bad_value_is_named_with_its_reason(monkeypatch, name, value, reason):
    monkeypatch.setenv(f"ROSTER_{name}", value)
    with pytest.raises(SetupError, match=re.escape(f"ROSTER_{name} {reason}")):
        load_settings()
