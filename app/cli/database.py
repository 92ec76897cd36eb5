"""How commands reach the database."""

import asyncio
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, TypeVar

from app.db.embedded import configured_database
from app.db.url import location
from app.settings import Settings, load_settings

if TYPE_CHECKING:
    from app.services import Services

Result = TypeVar("Result")


@contextmanager
def migrated_database(settings: Settings) -> Iterator[str]:
    """The URL of the external or the embedded database, up to date and fit for the role models."""
    from app.db.migrate import migrate
    from app.db.model_fit import check_data_fits
    from app.services import load_models

    models = load_models(settings)
    with configured_database(settings) as url:
        asyncio.run(migrate(url))
        asyncio.run(check_data_fits(url, models))
        yield url


def with_services(action: Callable[["Services"], Awaitable[Result]]) -> Result:
    from app.services import open_services

    settings = load_settings()

    async def act(url: str) -> Result:
        async with open_services(settings, url) as services:
            return await action(services)

    with migrated_database(settings) as url:
        return asyncio.run(act(url))


def describe_database(settings: Settings) -> str:
    if settings.database_url:
        return f"PostgreSQL at {location(settings.database_url)}"
    return f"embedded PostgreSQL in {settings.data_dir}"
