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
    """The URL of the external or the embedded database, with its tables up to date."""
    from app.db.migrate import migrate

    with configured_database(settings) as url:
        asyncio.run(migrate(url))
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
