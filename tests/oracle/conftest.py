import pytest

from app.domain import allowed
from tests.oracle.role_models import FOLDER
from tests.support.server import serve


@pytest.fixture(scope="module")
async def roster(postgres, http, tmp_path_factory):
    """With no worker, so that no job runs when time passes."""
    url, data_dir = await postgres.migrated_database(), tmp_path_factory.mktemp("data")
    settings = {"data_dir": data_dir, "role_models_dir": FOLDER, "rate_limits": "off"}
    async with serve(http, url, worker=False, **settings) as roster:
        yield roster


@pytest.fixture
def forget_conclusions():
    """What was concluded under a broken rule must not reach another test."""
    yield
    for cached in (allowed.grantable_roles, allowed.assignable_roles, allowed.may_remove):
        cached.cache_clear()
