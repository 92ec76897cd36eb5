"""`roster load`"""

import io
import sys
from pathlib import Path

import click

from app.cli.database import with_services
from app.cli.progress import ProgressLines

_VERBS = {"add": "added", "change": "changed", "remove": "removed", "keep": "unchanged"}


@click.command()
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option(
    "--dry-run",
    is_flag=True,
    help="Check the files and count the changes, but make none.",
)
@click.option(
    "--prune",
    is_flag=True,
    help="In each organization that the files list, remove the members and roles they omit.",
)
@click.option("--encoding", help="Encoding of files that aren't Unicode, such as windows-1250.")
def load(folder: Path, dry_run: bool, prune: bool, encoding: str | None) -> None:
    """Load your app's existing users and roles from CSV files.

    FOLDER holds files of users, organizations, projects, memberships, teams and custom roles, as
    docs/moving-in.md describes. No mail is sent, and your servers can keep running. If you run it
    again, it applies only what has changed.

    If the files have mistakes, it lists them all, loads nothing, and exits with status 1.
    """
    from app.actions.bulk import loader

    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    options, progress = loader.Options(dry_run, prune, encoding), ProgressLines()

    def report(finding: object) -> None:
        progress.finish()
        click.echo(finding)

    try:
        summary = with_services(lambda s: loader.load(s, folder, options, report, progress))
    finally:
        progress.finish()
    if summary.mistakes:
        raise click.ClickException(f"Nothing was loaded. Mistakes: {summary.mistakes:,}.")
    for subject, verbs in summary.verbs.items():
        counts = ", ".join(
            f"{verbs[verb]:,} {word}" for verb, word in _VERBS.items() if verbs[verb]
        )
        click.echo(f"{subject}: {counts or 'none'}")
    if dry_run:
        click.echo("This was a dry run: nothing was changed.")
