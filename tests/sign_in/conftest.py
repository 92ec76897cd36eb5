"""Here `roster` is a server that trusts `provider`, and mails codes as well."""

import pytest

from tests.sign_in.provider import running_provider
from tests.support.server import serve


@pytest.fixture(autouse=True)
def _no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")


@pytest.fixture(scope="session")
async def provider():
    async with running_provider() as provider:
        yield provider


@pytest.fixture(scope="module")
async def roster(postgres, http, tmp_path_factory, provider):
    database_url, data_dir = await postgres.migrated_database(), tmp_path_factory.mktemp("data")
    settings = {"data_dir": data_dir, "mail_codes": True, **provider.settings}
    async with serve(http, database_url, **settings) as roster:
        yield roster
