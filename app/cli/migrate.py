"""`roster migrate`"""

import click

from app.cli.database import describe_database, migrated_database
from app.settings import load_settings


@click.command()
def migrate() -> None:
    """Bring the database's tables up to date, and exit."""
    settings = load_settings()
    with migrated_database(settings):
        click.echo(f"Up to date: {describe_database(settings)}", err=True)
