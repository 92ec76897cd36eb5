"""Servers of the drills' own, on loopback: PostgreSQL, and PgBouncer and nginx as the docs say."""

import os
import pwd
import re
import shutil
import signal
import socket
import subprocess
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from tests.operations.processes import has_ended, wait_until

POSTGRES_BIN = Path(os.environ.get("ROSTER_TEST_POSTGRES_BIN", "/usr/lib/postgresql/15/bin"))
SCALING = Path(__file__).parents[2] / "docs" / "scaling.md"

# PostgreSQL and PgBouncer refuse to run as root.
_NOBODY = pwd.getpwnam("nobody")
_UNPRIVILEGED = (
    {} if os.geteuid() else {"user": _NOBODY.pw_uid, "group": _NOBODY.pw_gid, "extra_groups": []}
)
_ports_given = set()


def free_port():
    """One below those of outgoing connections, which could take it while its server is down."""
    for port in range(20_000 + os.getpid() % 100 * 100, 32_000):
        with socket.socket() as probe, suppress(OSError):
            if port not in _ports_given:
                probe.bind(("127.0.0.1", port))
                _ports_given.add(port)
                return port
    raise AssertionError("no free port")


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def own_folder():
    with tempfile.TemporaryDirectory(prefix="roster-drill-") as folder:
        if _UNPRIVILEGED:
            os.chown(folder, _NOBODY.pw_uid, _NOBODY.pw_gid)
        yield Path(folder)


class Program:
    """A server in the foreground, which logs to `log` in its folder."""

    def __init__(self, folder):
        self.folder = folder
        self.port = free_port()
        self.process = None

    def launch(self, *command, **options):
        with (self.folder / "log").open("a") as log:
            self.process = subprocess.Popen(command, stdout=log, stderr=log, **options)

    def wait_until(self, is_ready):
        def running_and_ready():
            assert self.process.poll() is None, self.log
            return is_ready()

        wait_until(running_and_ready)

    @property
    def log(self):
        return (self.folder / "log").read_text()

    def freeze(self):
        """As if its machine were gone: nothing is answered, and nothing is refused."""
        self._signal_family(signal.SIGSTOP)

    def thaw(self):
        self._signal_family(signal.SIGCONT)

    def kill(self):
        if self.process and self.process.poll() is None:
            # Frozen, it starts no more children. Once it is dead, they are no longer found.
            family = self._signal_family(signal.SIGSTOP)
            for each in (self.process, *family):
                with suppress(psutil.NoSuchProcess):
                    each.kill()
            self.process.wait()
            wait_until(lambda: all(map(has_ended, family)))

    def close(self):
        self.kill()

    def _signal_family(self, number):
        self.process.send_signal(number)
        children = []
        with suppress(psutil.NoSuchProcess):
            children = psutil.Process(self.process.pid).children(recursive=True)
        for child in children:
            with suppress(psutil.NoSuchProcess):
                child.send_signal(number)
        return children


class Cluster(Program):
    fsync = "off"  # Only processes are killed, never the machine, so the disk need not be awaited.

    @property
    def url(self):
        return f"postgresql://roster@127.0.0.1:{self.port}/roster"

    def create(self):
        options = ["-Uroster", "--auth=trust", "--encoding=UTF8", "--locale=C.UTF-8", "--no-sync"]
        self._run("initdb", "-Ddata", *options)
        self.start()
        self._run("createdb", *self._login, "roster")

    def follow(self, primary, *, synchronously=True):
        """Become its streaming standby. Synchronously, it commits only what has arrived here."""
        self._run("pg_basebackup", *primary._login, "-Ddata", "-R", "-cfast", "--no-sync")
        with (self.folder / "data" / "postgresql.auto.conf").open("a") as settings:
            settings.write(f"cluster_name = 'at_{self.port}'\n")  # its name on the primary
        self.start()
        # It takes connections before it streams, and would miss the end of a primary that stops.
        state = f"SELECT state FROM pg_stat_replication WHERE application_name = 'at_{self.port}'"
        wait_until(lambda: primary.sql(state) == "streaming")
        if not synchronously:
            return
        primary.sql("ALTER SYSTEM SET synchronous_standby_names = '*'")
        primary.sql("SELECT pg_reload_conf()")
        wait_until(lambda: primary.sql("SELECT sync_state FROM pg_stat_replication") == "sync")

    def start(self):
        options = ["-h127.0.0.1", f"-p{self.port}", "-k", "", f"-cfsync={self.fsync}", "-N300"]
        self.launch(POSTGRES_BIN / "postgres", "-Ddata", *options, cwd=self.folder, **_UNPRIVILEGED)
        ask = [POSTGRES_BIN / "pg_isready", "-q", *self._login, "-dpostgres"]
        self.wait_until(lambda: subprocess.run(ask).returncode == 0)

    def promote(self):
        self._run("pg_ctl", "promote", "-Ddata", "--wait")

    def stop(self):
        self.process.send_signal(signal.SIGINT)
        self.process.wait()

    def close(self):
        """A server that is killed, and never started again, leaves its shared memory behind."""
        if self.process and self.process.poll() is None:
            self.thaw()
            self.crash()

    def crash(self):
        """Ends at once, with no checkpoint, so that it must recover from its log."""
        self.process.send_signal(signal.SIGQUIT)
        self.process.wait()

    def sql(self, statement):
        return self._run("psql", *self._login, "-XAtc", statement, "roster")

    @property
    def _login(self):
        return ["-h127.0.0.1", f"-p{self.port}", "-Uroster"]

    def _run(self, program, *arguments):
        command = [POSTGRES_BIN / program, *arguments]
        done = subprocess.run(
            command, cwd=self.folder, capture_output=True, text=True, timeout=90, **_UNPRIVILEGED
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()


class PgBouncer(Program):
    @property
    def url(self):
        return f"postgresql://roster:PASSWORD@127.0.0.1:{self.port}/roster?pgbouncer=true"

    def start(self, cluster):
        self._configure(cluster)
        (self.folder / "users.txt").write_text('"roster" "PASSWORD"\n')
        self.launch(_installed("pgbouncer"), "pgbouncer.ini", cwd=self.folder, **_UNPRIVILEGED)
        self.wait_until(lambda: is_listening(self.port))

    def point_at(self, cluster):
        self._configure(cluster)
        self.process.send_signal(signal.SIGHUP)

    def _configure(self, cluster):
        config = _documented("ini", {5432: cluster.port, 6432: self.port})
        (self.folder / "pgbouncer.ini").write_text(config)


class Nginx(Program):
    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}"

    def start(self, first, second):
        site = _documented("nginx", {8080: self.port, 8001: first.port, 8002: second.port})
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        paths = "".join(f"{kind}_temp_path {kind};" for kind in kinds)
        (self.folder / "nginx.conf").write_text(
            f"daemon off; pid pid; events {{}} http {{ access_log off; {paths}\n{site} }}"
        )
        options = ["-p", self.folder, "-c", "nginx.conf", "-e", "stderr"]
        self.launch(_installed("nginx"), *options, **_UNPRIVILEGED)
        self.wait_until(lambda: is_listening(self.port))


def _documented(language, ports):
    """The one block of this language in docs/scaling.md, with our ports for its own."""
    (block,) = re.findall(rf"(?ms)^```{language}\n(.*?)^```", SCALING.read_text())
    assert all(str(port) in block for port in ports)
    return re.sub(r"\b\d{4}\b", lambda found: str(ports.get(int(found[0]), found[0])), block)


def _installed(name):
    path = shutil.which(name) or shutil.which(name, path="/usr/sbin")
    assert path, f"The drills need {name}; .ci/install-packages installs it on Debian."
    return path
