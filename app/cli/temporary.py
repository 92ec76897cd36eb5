"""What `roster serve --temporary` adds: a folder that goes with the server, and a key."""

import asyncio
import json
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from app.domain.callers import Scope
from app.settings import Settings

_STOPS = (signal.SIGINT, signal.SIGTERM)


@contextmanager
def temporary_settings(settings: Settings) -> Iterator[Settings]:
    """They reach none of the real data, and send no real mail."""
    for stop in _STOPS:
        signal.signal(stop, _exit_once)
    apart = ("database_url", "database_direct_url", "database_replica_urls", "smtp_url")
    with TemporaryDirectory(prefix="roster-temporary-") as folder:
        yield settings.model_copy(update={**dict.fromkeys(apart), "data_dir": Path(folder)})


def _exit_once(*_: object) -> None:
    """A second signal must not cut the tidying up short."""
    for stop in _STOPS:
        signal.signal(stop, signal.SIG_IGN)
    sys.exit(0)


def announcement(settings: Settings, database_url: str, url: str) -> str:
    """Makes a key with every scope, and gives the line that tells a test suite of it."""
    from app.actions import service_keys
    from app.db.connection import open_database

    async def create_key() -> str:
        async with open_database(database_url, settings) as db:
            return await service_keys.create(db, "temporary", Scope)

    return json.dumps({"url": url, "key": asyncio.run(create_key())})
