"""The processes that serve: this one alone, or several under uvicorn's supervisor."""

import ctypes
import gc
import multiprocessing
import os
import shutil
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from socket import socket
from tempfile import TemporaryDirectory

import uvicorn
from starlette.types import ASGIApp
from uvicorn.config import STARTUP_FAILURE
from uvicorn.supervisors import multiprocess

from app.cli.graceful_stop import DrainingServer
from app.cli.logs import configure_logging
from app.db.embedded import configured_database
from app.domain.errors import SetupError
from app.settings import Settings

_METRICS_FOLDER = "PROMETHEUS_MULTIPROC_DIR"
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # from malloc.h


def load_app(settings: Settings, database_url: str) -> ASGIApp:
    """Runs in each process that serves, and not in the supervisor, which stays small."""
    from app.main import create_app

    app = create_app(settings, database_url)
    _tune_collector()
    _tune_allocator()
    return app


def run(
    config: uvicorn.Config,
    listener: socket,
    settings: Settings,
    on_ready: Callable[[], None] | None,
) -> None:
    """Serve until told to stop. `on_ready` is called once, when every process takes requests."""
    if config.workers == 1:
        server = _OnlyServer(config)
        server.on_ready = on_ready
        server.run(sockets=[listener])
        started = server.started
    else:
        # The supervisor takes no argument for the class of its workers.
        multiprocess.Process = partial(_Worker, settings)  # type: ignore[assignment, misc]
        supervisor = _Supervisor(config, [listener])
        supervisor.on_ready = on_ready
        with _shared_metrics(settings):
            supervisor.run()
        started = all(each.exitcode != STARTUP_FAILURE for each in supervisor.processes)
    if not started:
        raise SetupError("The server did not start; the log above says why.")


class _OnlyServer(DrainingServer):
    on_ready: Callable[[], None] | None = None

    async def main_loop(self) -> None:
        if self.on_ready:
            self.on_ready()
        await super().main_loop()


class _Supervisor(multiprocess.Multiprocess):
    on_ready: Callable[[], None] | None = None

    def keep_subprocess_alive(self) -> None:
        super().keep_subprocess_alive()
        if self.on_ready and not self.should_exit.is_set():
            patience = self.config.timeout_worker_healthcheck
            if all(each.is_ready(patience) for each in self.processes):
                self.on_ready()
                self.on_ready = None

    def terminate_all(self) -> None:
        # Or connections would queue here, with nobody to take them, while the workers drain.
        for each in self.sockets:
            each.close()
        super().terminate_all()


class _Worker(multiprocess.Process):
    def __init__(self, settings: Settings, config: uvicorn.Config, sockets: list[socket]) -> None:
        self._settings = settings
        super().__init__(config, sockets)

    def target(self, sockets: list[socket] | None = None) -> None:
        """Runs in the new process, which inherits no set-up."""
        configure_logging(self._settings.log_format)
        self._server = DrainingServer(self.config)
        # uvicorn drains on this and then raises it again, which by default would not unwind.
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
        # An embedded database must outlast this worker's requests, even if the supervisor doesn't.
        with _stopping_with_supervisor(self._settings), configured_database(self._settings):
            super().target(sockets)


@contextmanager
def _shared_metrics(settings: Settings) -> Iterator[None]:
    if not settings.metrics_token:
        yield
        return
    with TemporaryDirectory(prefix="roster-metrics-") as os.environ[_METRICS_FOLDER]:
        yield


@contextmanager
def _stopping_with_supervisor(settings: Settings) -> Iterator[None]:
    """One that is killed can neither stop its workers nor tidy up after them."""
    supervisor = multiprocessing.parent_process()
    assert supervisor

    def watch() -> None:
        supervisor.join()
        os.kill(os.getpid(), signal.SIGTERM)

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        if settings.metrics_token and not supervisor.is_alive():
            shutil.rmtree(os.environ[_METRICS_FOLDER], ignore_errors=True)


def _tune_collector() -> None:
    """Otherwise it walks every imported module again and again, and a request waits each time."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(20_000, 10, 10)


def _tune_allocator() -> None:
    """glibc would keep each large buffer that an import has freed, such as the file's copies."""
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(_M_MMAP_THRESHOLD, 1 << 20)
        mallopt(_M_TRIM_THRESHOLD, 2 << 20)
