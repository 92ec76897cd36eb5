"""The `roster` command. Each subcommand is a module that imports the heavy parts when it runs."""

import atexit
import gc

import click

from app import __version__
from app.cli import (
    backup,
    directory,
    dump,
    duplicates,
    imports,
    key,
    load,
    mail,
    migrate,
    models,
    serve,
    webhook,
    worker,
)
from app.cli.environment import drop_foreign_variables
from app.cli.unknown_settings import warn_of_unknown_settings
from app.domain.errors import Refusal, SetupError


class _Roster(click.Group):
    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except (SetupError, Refusal) as error:
            raise click.ClickException(" ".join(str(error).splitlines())) from None


@click.group(
    cls=_Roster,
    context_settings={"help_option_names": ["-h", "--help"]},
    commands=[
        serve.serve,
        worker.worker,
        migrate.migrate,
        backup.backup,
        backup.restore,
        key.key,
        mail.mail,
        webhook.webhook,
        directory.directory,
        imports.import_members,
        load.load,
        dump.dump,
        duplicates.duplicate_accounts,
        models.models,
    ],
)
@click.version_option(__version__, prog_name="roster")
@click.pass_context
def main(context: click.Context) -> None:
    """Roster keeps your app's organizations, projects and members, and answers who may do what.

    \b
    To get started:
      roster serve --demo        Try it out with made-up data.
      roster serve               Run it with your own data.
      roster key create backend  Create a service key for your back end.

    Settings come from ROSTER_* environment variables, which docs/settings.md lists. Without
    ROSTER_DATABASE_URL, Roster runs an embedded PostgreSQL. Add -h to any command for its help.
    """
    # Or the collector walks the modules again and again while they load, and then at the exit.
    gc.set_threshold(20_000, 10, 10)
    atexit.register(gc.freeze)
    drop_foreign_variables()
    warn_of_unknown_settings(in_log=context.invoked_subcommand in ("serve", "worker"))
