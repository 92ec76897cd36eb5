import pytest

from tests.operations.fixture import filled


@pytest.fixture(scope="module")
async def full(postgres, http, tmp_path_factory):
    """A server with no mail worker and rows in every table. Tests must leave it as it is."""
    async with filled(
        http, await postgres.migrated_database(), tmp_path_factory.mktemp("data")
    ) as it:
        yield it
