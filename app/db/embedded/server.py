"""Creates, starts and stops one PostgreSQL cluster."""

import re
import shutil
import signal
import subprocess
import time
from urllib.parse import quote

import psutil

from app.db.embedded.folder import Folder
from app.db.embedded.programs import VERSION, Programs
from app.domain.errors import SetupError

_USER = "roster"
_INITDB_OPTIONS = (
    f"--username={_USER}",
    "--auth-local=trust",  # The only way in is a socket in a private folder.
    "--auth-host=reject",
    "--encoding=UTF8",
    "--locale=C",  # The one system locale that exists everywhere; the built-in one does the work.
    "--locale-provider=builtin",
    "--builtin-locale=C.UTF-8",
    "--no-instructions",
    "--set=log_checkpoints=off",
    "--set=log_error_verbosity=terse",  # Details would quote people's addresses.
)


class Server:
    def __init__(self, folder: Folder, programs: Programs) -> None:
        self._folder = folder
        self._programs = programs
        self._process: subprocess.Popen[bytes] | None = None
        self.url = f"postgresql://{_USER}@/postgres?host={quote(str(programs.socket_folder))}"

    def start(self) -> None:
        """Return once the server accepts connections, which after a crash follows recovery."""
        cluster = self._folder.cluster
        if not cluster.exists():
            self._create_cluster()
        if (version := (cluster / "PG_VERSION").read_text().strip()) != VERSION:
            raise SetupError(f"its data is from PostgreSQL {version}, and this is {VERSION}")
        self._programs.hand_over(cluster)
        self._forget_dead_server()

        log_start = self._folder.log.stat().st_size
        self._process = self._programs.start(
            "postgres", cluster, "-h", "", "-k", str(self._programs.socket_folder)
        )
        while self._status() != (self._process.pid, "ready"):
            if not self.is_running():
                raise self._failure(log_start)
            time.sleep(0.01)

    def is_running(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def stop(self) -> None:
        if self._process:
            self._process.send_signal(signal.SIGINT)  # PostgreSQL's fast, clean shutdown.
            self._process.wait()

    def _create_cluster(self) -> None:
        # Built aside and renamed, so that an interrupted first start leaves no half cluster.
        draft = self._folder.cluster.with_suffix(".new")
        shutil.rmtree(draft, ignore_errors=True)
        draft.mkdir()
        self._programs.hand_over(draft)
        log_start = self._folder.log.stat().st_size
        if self._programs.start("initdb", draft, *_INITDB_OPTIONS).wait() != 0:
            raise self._failure(log_start)
        draft.rename(self._folder.cluster)

    def _status(self) -> tuple[int, str] | None:
        """The process id and the state that a server last wrote down."""
        try:
            lines = (self._folder.cluster / "postmaster.pid").read_bytes().splitlines()
            return int(lines[0]), lines[7].decode().strip()
        except (FileNotFoundError, IndexError, ValueError):
            return None

    def _forget_dead_server(self) -> None:
        """PostgreSQL takes any process with its old id for itself, and containers reuse ids."""
        if (status := self._status()) and not _may_be_postgres(status[0]):
            (self._folder.cluster / "postmaster.pid").unlink()

    def _failure(self, log_start: int) -> SetupError:
        output = self._folder.log.read_bytes()[log_start:].decode(errors="replace").strip()
        reason = re.search(r"(?:FATAL|PANIC|error): +(.+)", output)
        return SetupError(reason[1] if reason else output.rpartition("\n")[2] or "no reason given")


def _may_be_postgres(pid: int) -> bool:
    try:
        process = psutil.Process(pid)
        return process.name() == "postgres" and process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error as error:
        return not isinstance(error, psutil.NoSuchProcess)
