"""`roster serve`"""

import gc
import signal
import sys

import click

from app.cli.database import describe_database, migrated_database
from app.cli.listener import Listener
from app.cli.logs import configure_logging
from app.domain.errors import SetupError
from app.settings import Settings, load_settings

DRAIN_SECONDS = 20


@click.command(context_settings={"show_default": True})
@click.option("--host", default="127.0.0.1", help="Address to listen on.")
@click.option("--port", default=8000, type=click.IntRange(0, 65535), help="0 picks a free one.")
@click.option("--demo", is_flag=True, help="Serve fictional people from a database of their own.")
@click.option("--access-log/--no-access-log", default=True, help="Log a line for each request.")
def serve(host: str, port: int, demo: bool, access_log: bool) -> None:
    """Migrate the database, then serve the API and GraphiQL."""
    settings = load_settings()
    listener = Listener(host, port)
    if demo:
        if not listener.is_loopback:
            raise SetupError(
                f"The demo lets anyone act as anyone, so it listens only on loopback, not {host}."
            )
        settings = _for_demo(settings)
    listener.claim()
    if "public_url" not in settings.model_fields_set:
        settings = settings.model_copy(update={"public_url": listener.url})

    # uvicorn drains on these and then raises them again. Unwinding stops the embedded database.
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, lambda *_: sys.exit(0))
    _run(settings, listener, access_log=access_log)


def _for_demo(settings: Settings) -> Settings:
    apart = {
        "database_url": None,
        "smtp_url": None,
        "oidc_issuer": None,
        "data_dir": settings.data_dir / "demo",
    }
    return settings.model_copy(update={"demo": True, **apart})


def _tune_collector() -> None:
    """Otherwise it walks every imported module again and again, and a request waits each time."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(20_000, 10, 10)


def _run(settings: Settings, listener: Listener, *, access_log: bool) -> None:
    import uvicorn

    from app.delivery.transport import choose_transport
    from app.main import create_app
    from app.services import load_models

    # Raised from within the app's start-up, an error would be a traceback.
    load_models(settings)
    choose_transport(settings)
    configure_logging()
    with migrated_database(settings) as database_url:
        config = uvicorn.Config(
            create_app(settings, database_url),
            lifespan="on",
            log_config=None,
            access_log=access_log,
            server_header=False,
            ws_max_size=settings.max_body_bytes,
            timeout_graceful_shutdown=DRAIN_SECONDS,
        )
        _tune_collector()
        listener.open()
        click.echo(f"Database: {describe_database(settings)}", err=True)
        click.echo(f"API and GraphiQL: {listener.url}/graphql", err=True)
        server = uvicorn.Server(config)
        server.run(sockets=[listener.socket])
        if not server.started:
            raise SetupError("The server did not start; the log above says why.")
