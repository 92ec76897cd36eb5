import pytest

from tests.bulk.product import Product


@pytest.fixture
async def product(start_roster, tmp_path):
    return Product(await start_roster(), tmp_path / "files")
