"""`roster dump`"""

import signal
import sys
from pathlib import Path

import click

from app.cli.database import with_services
from app.cli.progress import ProgressLines
from app.domain.errors import SetupError


@click.command()
@click.argument("folder", type=click.Path(file_okay=False, writable=True, path_type=Path))
def dump(folder: Path) -> None:
    """Export users, organizations and roles as CSV files.

    It writes the files that `roster load` reads, to FOLDER. They are a consistent snapshot, so your
    servers can keep running. For a full copy of the database, use `roster backup`.
    """
    from app.bulk.dump import dump as write_files

    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # Unwinding removes unfinished files.
    progress = ProgressLines()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        counts = with_services(lambda services: write_files(services, folder, progress))
    except OSError as error:
        raise SetupError(f"Cannot write to {folder}: {error.strerror}.") from error
    finally:
        progress.finish()
    written = ", ".join(f"{subject}: {count:,}" for subject, count in counts.items())
    click.echo(f"Wrote to {folder}. {written.capitalize()}.", err=True)
