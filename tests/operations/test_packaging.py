import re
import tomllib
from importlib.metadata import version
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from app.settings import PREFIX, Settings

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("name", ["strawberry-graphql", "graphql-core", "uvicorn", "pgqueuer"])
def test_a_library_whose_internals_are_used_stays_at_the_tested_minor_version(name):
    major, minor, *_ = map(int, version(name).split("."))
    assert version(name) in allowed(name)
    assert f"{major}.{minor + 1}" not in allowed(name)


def test_httpx_stays_below_the_version_without_an_async_client():
    assert version("httpx") in allowed("httpx")
    assert not any(allowed("httpx").contains(each, prereleases=True) for each in ("1.0.dev3", "1"))


def test_compose_passes_every_setting_on():
    environment = (ROOT / "compose.yaml").read_text().partition("ports:")[0]
    passed = set(re.findall(r"(?m)^ {6}(\w+):$", environment))
    fixed = {"database_url", "database_direct_url", "data_dir", "public_url", "demo"}
    settings = {PREFIX + name.upper() for name in Settings.model_fields.keys() - fixed}
    proxies = {"HTTP_PROXY", "HTTPS_PROXY", "ALL_PROXY", "NO_PROXY"}
    assert passed == {*settings, *proxies, *map(str.lower, proxies), "FORWARDED_ALLOW_IPS"}


def allowed(name):
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    return {each.name: each.specifier for each in map(Requirement, listed)}[name]
