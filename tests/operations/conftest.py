import shutil
from uuid import uuid4

import pytest

from app.db.embedded import embedded_postgres
from tests.operations.fixture import filled
from tests.operations.sql import fetch_value


@pytest.fixture(scope="module")
async def full(postgres, http, tmp_path_factory):
    """A server with no mail worker and rows in every table. Tests must leave it as it is."""
    async with filled(
        http, await postgres.migrated_database(), tmp_path_factory.mktemp("data")
    ) as it:
        yield it


@pytest.fixture(scope="session")
def new_cluster(tmp_path_factory):
    folder = tmp_path_factory.mktemp("new")
    with embedded_postgres(folder):
        pass
    return folder


@pytest.fixture
def data_dir(tmp_path, new_cluster):
    """A data folder with an awkward name, below a private one, with its cluster ready made."""
    tmp_path.chmod(0o700)
    folder = tmp_path / "Zoë's data, 100% $HOME"
    shutil.copytree(new_cluster, folder)
    yield folder
    shutil.rmtree(folder)


@pytest.fixture(scope="session")
def external_server(tmp_path_factory):
    with embedded_postgres(tmp_path_factory.mktemp("external")) as url:
        yield url


@pytest.fixture
async def empty_database(external_server):
    """The URL of a new database on a server that the command under test did not start."""
    name = f"test_{uuid4().hex}"
    await fetch_value(external_server, f"CREATE DATABASE {name}")
    return external_server.replace("/postgres?", f"/{name}?")
