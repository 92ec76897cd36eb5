"""A key of the first release keeps exactly its scopes."""

from app.db.archive import verified
from app.db.backup import restore
from tests.operations.fixture import FIXTURES
from tests.support.postgres import connect


async def test_migrating_gives_no_key_a_new_scope(postgres):
    url, file = await postgres.empty_database(), FIXTURES / "0001.zip"
    await restore(url, file, verified(file))
    async with connect(url) as sql:
        scopes = {scope for (scope,) in await sql.fetch("SELECT unnest(scopes) FROM service_keys")}
    assert scopes == {"check", "sessions", "plans", "events"}
