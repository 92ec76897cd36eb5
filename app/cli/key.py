"""`roster key create | list | revoke`"""

import asyncio
from collections.abc import Awaitable, Callable
from datetime import UTC, datetime
from typing import TYPE_CHECKING, TypeVar

import click

from app.cli.database import migrated_database
from app.domain.callers import Scope
from app.settings import load_settings

if TYPE_CHECKING:
    from app.services import Services

Result = TypeVar("Result")


@click.group()
def key() -> None:
    """Manage the service keys with which your backend calls Roster."""


@key.command()
@click.argument("name")
@click.option(
    "--scope",
    "scopes",
    multiple=True,
    type=click.Choice([scope.value for scope in Scope]),
    help="What the key may do; repeat for more. All by default.",
)
def create(name: str, scopes: tuple[str, ...]) -> None:
    """Create a key and print it. It cannot be shown again."""
    from app.actions import service_keys

    granted = [scope for scope in Scope if scope in scopes or not scopes]
    click.echo(_run(lambda services: service_keys.create(services.db, name, granted)))


@key.command("list")
def list_keys() -> None:
    """List the keys, revoked ones too."""
    from rich.console import Console
    from rich.table import Table

    from app.actions import service_keys

    keys = _run(lambda services: service_keys.list_all(services.db))
    if not keys:
        click.echo("No keys yet. Make one with: roster key create NAME", err=True)
        return
    table = Table("Name", "Scopes", "Created (UTC)", "Revoked (UTC)", box=None, pad_edge=False)
    for each in keys:
        scopes = ",".join(scope for scope in Scope if scope in each.scopes)
        table.add_row(each.name, scopes, _minute(each.created_at), _minute(each.revoked_at))
    # Wide enough never to cut a name short, and with no markup, so that a name stays text.
    Console(width=1000, markup=False, emoji=False, highlight=False).print(table)


@key.command()
@click.argument("name")
def revoke(name: str) -> None:
    """Revoke a key, at once and on every instance."""
    from app.actions import service_keys

    _run(lambda services: service_keys.revoke(services.db, name))
    click.echo(f"Revoked {name}.", err=True)


def _run(action: Callable[["Services"], Awaitable[Result]]) -> Result:
    from app.services import open_services

    settings = load_settings()

    async def act(url: str) -> Result:
        async with open_services(settings, url) as services:
            return await action(services)

    with migrated_database(settings) as url:
        return asyncio.run(act(url))


def _minute(moment: datetime | None) -> str:
    return f"{moment.astimezone(UTC):%Y-%m-%d %H:%M}" if moment else "-"
