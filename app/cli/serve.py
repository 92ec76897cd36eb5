"""`roster serve`"""

import logging
import signal
import sys
from functools import partial

import click
from click.core import ParameterSource

from app.cli.database import describe_database, migrated_database
from app.cli.listener import Listener
from app.cli.temporary import announcement, temporary_settings
from app.domain.errors import SetupError
from app.settings import Settings, load_settings

log = logging.getLogger(__name__)

DRAIN_SECONDS = 20
SILENT_WORKER_SECONDS = 20  # Then it is replaced. A start on a busy machine must fit into this.


@click.command(context_settings={"show_default": True})
@click.option("--host", default="127.0.0.1", help="IP address or host name to listen on.")
@click.option(
    "--port",
    default=8000,
    type=click.IntRange(0, 65535),
    help="Port to listen on; 0 picks a free one.",
)
@click.option(
    "--workers", default=1, type=click.IntRange(1, 256), help="Number of server processes."
)
@click.option(
    "--demo",
    is_flag=True,
    help="Try Roster with made-up people. Uses a separate database and sends no real mail.",
)
@click.option(
    "--temporary",
    is_flag=True,
    help="For your tests: an empty server on a free port, which leaves nothing behind. "
    "Prints its url and a key as one line of JSON.",
)
@click.option("--access-log/--no-access-log", default=True, help="Log a line for each request.")
def serve(
    host: str, port: int, workers: int, demo: bool, temporary: bool, access_log: bool
) -> None:
    """Run the API, GraphiQL and the members console.

    It creates or updates the database's tables first. It also sends mail and webhooks, unless
    ROSTER_WORKER is false.
    """
    settings = load_settings()
    port_source = click.get_current_context().get_parameter_source("port")
    listener = Listener(host, 0 if temporary and port_source is ParameterSource.DEFAULT else port)
    if temporary and demo:
        raise SetupError("A temporary server is empty. Leave out --demo or --temporary.")
    if temporary and not listener.is_loopback:
        raise SetupError(
            f"A temporary server listens only on loopback (this machine), not on {host}. "
            "Leave out --host."
        )
    if demo:
        if workers > 1:
            raise SetupError("The demo runs in one process. Leave out --workers.")
        if not listener.is_loopback:
            raise SetupError(
                "The demo lets anyone sign in as anyone, so it listens only on loopback "
                f"(this machine), not on {host}. Leave out --host."
            )
        settings = _for_demo(settings)
    listener.claim()
    if "public_url" not in settings.model_fields_set:
        settings = settings.model_copy(update={"public_url": listener.url})

    if temporary:
        with temporary_settings(settings) as apart:
            _run(apart, listener, workers, access_log=access_log, temporary=True)
        return
    # uvicorn drains on these and then raises them again. Unwinding stops the embedded database.
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, lambda *_: sys.exit(0))
    _run(settings, listener, workers, access_log=access_log)


def _for_demo(settings: Settings) -> Settings:
    apart = {
        "database_url": None,
        "database_direct_url": None,
        "database_replica_urls": None,
        "smtp_url": None,
        "oidc_issuer": None,
        "data_dir": settings.data_dir / "demo",
    }
    return settings.model_copy(update={"demo": True, **apart})


def _run(
    settings: Settings,
    listener: Listener,
    workers: int,
    *,
    access_log: bool,
    temporary: bool = False,
) -> None:
    import uvicorn

    from app.cli.banner import show_banner
    from app.cli.logs import configure_logging, is_watched, progress
    from app.cli.workers import load_app, run
    from app.delivery.mail_templates import check_templates
    from app.delivery.transport import choose_transport
    from app.web.connections import server_options

    # Raised from within the app's start-up, an error would be a traceback.
    choose_transport(settings)
    if settings.worker:
        check_templates(settings)
    configure_logging(settings.log_format)
    watched = is_watched(settings.log_format)
    progress.info("Setting up the database...")
    with migrated_database(settings) as database_url:
        progress.info("Starting the server...")
        config = uvicorn.Config(
            partial(load_app, settings, database_url),
            factory=True,
            workers=workers,
            timeout_worker_healthcheck=SILENT_WORKER_SECONDS,
            lifespan="on",
            log_config=None,
            access_log=access_log,
            server_header=False,
            timeout_graceful_shutdown=DRAIN_SECONDS,
            timeout_lame_duck=settings.lame_duck_seconds,
            **server_options(settings),
        )
        if workers == 1:
            config.load()
        listener.open()
        if not watched:
            _log_addresses(settings, listener.url)
        on_ready = partial(show_banner, settings, listener.url) if watched else None
        if temporary:
            on_ready = partial(click.echo, announcement(settings, database_url, listener.url))
        run(config, listener.socket, settings, on_ready)


def _log_addresses(settings: Settings, url: str) -> None:
    log.info("Database: %s", describe_database(settings))
    if settings.console:
        log.info("Console: %s/", url)
    log.info("API and GraphiQL: %s/graphql", url)
