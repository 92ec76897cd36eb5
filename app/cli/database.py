"""How commands reach the database."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager

from app.db.embedded import configured_database
from app.db.url import location
from app.settings import Settings


@contextmanager
def migrated_database(settings: Settings) -> Iterator[str]:
    """The URL of the external or the embedded database, with its tables up to date."""
    from app.db.migrate import migrate

    with configured_database(settings) as url:
        asyncio.run(migrate(url))
        yield url


def describe_database(settings: Settings) -> str:
    if settings.database_url:
        return f"PostgreSQL at {location(settings.database_url)}"
    return f"embedded PostgreSQL in {settings.data_dir}"
