"""Real `roster` processes, and what they leave running."""

import multiprocessing
import os
import re
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import NamedTemporaryFile

import httpx
import psutil

from app.cli import main

ROSTER = [sys.executable, "-m", "app.cli"]
PATIENCE = 90  # Seconds; reached only when something is broken.

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload([__name__, "app.main", "app.db.backup"])


def environment(data_dir, **settings):
    inherited = {name: value for name, value in os.environ.items() if "ROSTER_" not in name}
    ours = {f"ROSTER_{name.upper()}": str(value) for name, value in settings.items()}
    return {**inherited, "ROSTER_DATA_DIR": str(data_dir), **ours}


def roster(data_dir, *arguments, **settings):
    """Runs a command to its end, in a fork of a process that has the program imported already.

    Importing takes longer than most commands do. Servers and workers still start from nothing.
    """
    arguments, variables = list(map(str, arguments)), environment(data_dir, **settings)
    if "PYTHONIOENCODING" in variables:  # An interpreter reads it only when it starts.
        options = {"capture_output": True, "text": True, "timeout": PATIENCE}
        return subprocess.run([*ROSTER, *arguments], env=variables, **options)
    with NamedTemporaryFile("w+") as out, NamedTemporaryFile("w+") as err:
        process = _FORKS.Process(target=_command, args=(arguments, variables, out.name, err.name))
        process.start()
        process.join(PATIENCE)
        if process.exitcode is None:
            process.kill()
            raise subprocess.TimeoutExpired(arguments, PATIENCE)
        return subprocess.CompletedProcess(arguments, process.exitcode, out.read(), err.read())


def _command(arguments, variables, *outputs):
    os.environ.clear()
    os.environ.update(variables)
    for descriptor, path in enumerate(outputs, 1):
        os.dup2(os.open(path, os.O_WRONLY), descriptor)
    main(arguments, prog_name="roster")


def only_error(result):
    """The message of a command that failed as it should: in one line, with nothing on stdout."""
    assert (result.returncode, result.stdout) == (1, ""), result
    assert len(result.stderr.splitlines()) == 1, result.stderr
    return result.stderr


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
    return result


def postmaster(data_dir):
    pid = (data_dir / "postgres" / "cluster" / "postmaster.pid").read_text().split()[0]
    return psutil.Process(int(pid))


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@dataclass
class Server:
    process: subprocess.Popen
    log: Path
    http: httpx.Client

    def graphql(self, query, token):
        headers = {"Authorization": f"Bearer {token}"}
        return self.http.post("/graphql", json={"query": query}, headers=headers).json()


@contextmanager
def serving(data_dir, *arguments, **settings):
    with (
        NamedTemporaryFile() as log,
        subprocess.Popen(
            [*ROSTER, "serve", "--port", "0", *arguments],
            env=environment(data_dir, **settings),
            stdout=log,
            stderr=log,
            start_new_session=True,
        ) as process,
    ):

        def announced_url():
            text = Path(log.name).read_text()
            assert process.poll() is None, text
            return re.search(r"(http://\S+)/graphql", text)

        try:
            url = wait_until(announced_url)[1]
            with httpx.Client(base_url=url, timeout=PATIENCE, trust_env=False) as http:
                assert http.get("/readyz").status_code == 200
                yield Server(process, Path(log.name), http)
        finally:
            process.terminate()


_HOLD = """
import pathlib, sys
from app.db.embedded import embedded_postgres
with embedded_postgres(pathlib.Path(sys.argv[1])) as url:
    print(url, flush=True)
    sys.stdin.read()
"""


def holder(data_dir, python=sys.executable, **options):
    """A process that prints the embedded database's URL and uses it until its input closes."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    return subprocess.Popen([python, "-c", _HOLD, data_dir], **pipes, **options)


def url_from(process):
    url = process.stdout.readline().strip()
    assert url, "the embedded database did not start"
    return url
