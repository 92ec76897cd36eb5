"""`roster` processes that start in a moment, as forks of one that has imported the program."""

import gc
import multiprocessing
import os

from app.cli import main
from tests.drills.deployment import Instance
from tests.operations.processes import environment

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(
    [
        *("app.main", "app.db.migrate", "app.cli.workers", "app.web.connections"),
        *("sqlalchemy.dialects.postgresql.asyncpg", "httpcore", "uvloop", __name__),
    ]
)


class ForkedInstance(Instance):
    def _launch(self, settings, *arguments):
        log = self.folder / "log"
        log.touch()
        self.process = _Fork(arguments, environment(self.folder, **settings), log)


class _Fork:
    """As much of `subprocess.Popen` as a `Program` needs to be watched and killed."""

    def __init__(self, *arguments):
        self._process = _FORKS.Process(target=_run_roster, args=arguments)
        self._process.start()
        self.pid = self._process.pid
        self.kill = self._process.kill
        self.wait = self._process.join

    def poll(self):
        return self._process.exitcode

    def send_signal(self, number):
        os.kill(self.pid, number)


def _run_roster(arguments, variables, log):
    gc.freeze()  # The collector would touch, and so copy, every page of what was imported.
    os.environ.clear()
    os.environ.update(variables)
    with log.open("a") as file:
        for stream in (1, 2):
            os.dup2(file.fileno(), stream)
    main(arguments, prog_name="roster")
