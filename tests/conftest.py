"""Fixtures. Most tests share one server, and keep apart by making their own organizations.

    async def test_a_viewer_may_not_rename_the_project(collaborative, refused):
        viewer = await collaborative.member(direct="viewer")
        async with refused("FORBIDDEN"):
            await viewer.update(collaborative.project, name="Mine")

PostgreSQL is the embedded one, unless ROSTER_TEST_DATABASE_URL names a server on which the tests
may create and drop databases.
"""

import asyncio
import gc
import os
import sys
import tempfile
from contextlib import AsyncExitStack
from importlib.util import find_spec
from pathlib import Path

import httpx
import pytest
import uvloop

# Many container images forbid caching bytecode. Each `roster` process that a test starts would then
# compile the whole program again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
gc.set_threshold(50_000, 10, 10)  # By default, it walks the imported modules again and again.
if not find_spec("sniffio"):
    sys.modules["sniffio"] = None  # Or httpx searches the disk for it several times a request.
asyncio.set_event_loop_policy(uvloop.EventLoopPolicy())  # The loop that `roster serve` runs on.
pytest.register_assert_rewrite("tests.support")

from app.db.embedded import embedded_postgres  # noqa: E402
from tests.support.postgres import Postgres  # noqa: E402
from tests.support.role_tables import MODELS  # noqa: E402


def pytest_collection_finish():
    gc.freeze()  # What was imported stays, so the collector need never look at it.


@pytest.fixture(scope="session", autouse=True)
def _own_settings_only():
    """A developer's settings, such as a real database, must not reach a test."""
    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.startswith("ROSTER_") and not name.startswith("ROSTER_TEST_"):
                patch.delenv(name)
        yield


@pytest.fixture(scope="session")
def postgres_url():
    if url := os.environ.get("ROSTER_TEST_DATABASE_URL"):
        yield url
        return
    # Not under pytest's private folder: as root, PostgreSQL runs as another user.
    with (
        tempfile.TemporaryDirectory(prefix="roster-test-") as folder,
        embedded_postgres(Path(folder)) as url,
    ):
        yield url


@pytest.fixture(scope="session")
async def postgres(postgres_url):
    postgres = Postgres(postgres_url)
    if os.environ.get("ROSTER_TEST_DATABASE_URL"):
        yield postgres
        await postgres.drop_databases()
    else:  # The whole cluster is ours, and goes with its folder.
        await postgres.give_up_durability()
        yield postgres


@pytest.fixture(scope="session")
async def http():
    async with httpx.AsyncClient(timeout=60, trust_env=False) as client:
        yield client


@pytest.fixture(scope="session")
async def roster(postgres, http, tmp_path_factory):
    """The shared server, with default settings."""
    from tests.support.server import serve

    data_dir = tmp_path_factory.mktemp("data")
    async with serve(http, await postgres.migrated_database(), data_dir=data_dir) as roster:
        yield roster


@pytest.fixture
async def start_roster(postgres, http, tmp_path_factory):
    """Starts a server with other settings: on a new database, or on that of the one `beside`."""
    from tests.support.server import serve

    async with AsyncExitStack() as stack:

        async def start(beside=None, **settings):
            database_url = beside.database_url if beside else await postgres.migrated_database()
            if not beside:
                stack.push_async_callback(postgres.drop_database, database_url)
            # Either server's worker may send a mail, so both must write to one folder.
            data_dir = beside.settings.data_dir if beside else tmp_path_factory.mktemp("data")
            started = serve(http, database_url, data_dir=data_dir, **settings)
            return await stack.enter_async_context(started)

        yield start


@pytest.fixture
def refused(roster):
    return roster.refused


@pytest.fixture
def mailbox(roster):
    return roster.mailbox


@pytest.fixture(params=MODELS)
async def cast(roster, request):
    """Each role model in turn, or those that `under` names."""
    return await roster.cast(request.param)


@pytest.fixture
async def collaborative(roster):
    return await roster.cast("collaborative")


@pytest.fixture
async def fieldwork(roster):
    return await roster.cast("fieldwork")


@pytest.fixture
async def engineering(roster):
    return await roster.cast("engineering")


@pytest.fixture
async def workspaces(roster):
    return await roster.cast("workspaces")
