"""`roster worker`"""

import asyncio
import signal

import click

from app.cli.database import describe_database, migrated_database
from app.cli.logs import configure_logging
from app.settings import Settings, load_settings


@click.command()
def worker() -> None:
    """Send mail and do the timed chores, without serving requests."""
    settings = load_settings()
    configure_logging()
    with migrated_database(settings) as url:
        asyncio.run(_work(settings, url))


async def _work(settings: Settings, url: str) -> None:
    from app.background import in_background
    from app.services import open_services

    stop = asyncio.Event()
    for each in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(each, stop.set)
    async with open_services(settings, url) as services, in_background(services, worker=True):
        click.echo(f"Working on the {describe_database(settings)}", err=True)
        await stop.wait()
