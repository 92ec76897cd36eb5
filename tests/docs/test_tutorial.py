"""Follows docs/tutorial.md in two real shells, and compares what they print with the page.

The server is the one that `make install` would set up, which is the tests' own. So is the app's
environment, unless ROSTER_TEST_WHEELS names a folder of wheels: then the page's own pip command
installs from there. .ci/try-example runs it that way.
"""

import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil
import pytest

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "tutorial.md").read_text()
EXAMPLE = ROOT / "examples" / "fastapi"
WHEELS = os.environ.get("ROSTER_TEST_WHEELS")


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", page, re.MULTILINE | re.DOTALL)


def files_of(page):
    named = [text.partition("\n") for language, text in blocks(page) if language == "python"]
    return {name.removeprefix("# "): code for name, _, code in named}


def test_the_page_shows_the_example():
    assert files_of(PAGE) == {path.name: path.read_text() for path in EXAMPLE.glob("*.py")}


def test_it_takes_three_steps_twenty_lines_and_no_model_file():
    files = files_of(PAGE)
    assert "roster" not in files.pop("notes.py").lower()  # the app as it was
    added = [line for code in files.values() for line in code.splitlines() if line.strip()]

    assert len(added) <= 20
    assert re.findall(r"^## (\d+)\.", PAGE, re.MULTILINE) == ["1", "2", "3"]
    assert ".toml" not in PAGE


class Terminal:
    def __init__(self, screen, folder, environment):
        self._screen = screen
        with screen.open("a") as output:
            self._shell = subprocess.Popen(
                ["sh", "-e"],
                stdin=subprocess.PIPE,
                stdout=output,
                stderr=output,
                cwd=folder,
                env=environment,
            )

    def type(self, commands):
        self._screen.write_text("")
        self._shell.stdin.write(commands.encode())
        self._shell.stdin.flush()

    def run(self, commands):
        self.type(f"{commands}echo '[done]'\n")
        self.wait(lambda: "[done]" in self._screen.read_text())

    def shown(self):
        return self._screen.read_text().replace("[done]\n", "").strip()

    def wait(self, condition):
        deadline = time.monotonic() + 240
        while not condition():
            assert self._shell.poll() is None, self.shown()
            assert time.monotonic() < deadline, self.shown()
            time.sleep(0.05)

    def close(self):
        with suppress(psutil.NoSuchProcess):
            for program in psutil.Process(self._shell.pid).children():
                program.terminate()
        self._shell.communicate(b"wait\n", timeout=120)


def free_ports(count):
    with ExitStack() as stack:
        listeners = [
            stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)
        ]
        return [listener.getsockname()[1] for listener in listeners]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.fixture
def home():
    # Not under pytest's private folder: as root, PostgreSQL runs as another user.
    with tempfile.TemporaryDirectory(prefix="roster-test-") as folder:
        Path(folder).chmod(0o755)
        yield Path(folder)


@pytest.fixture
def terminals(home):
    checkout = home / "roster"
    shutil.copytree(ROOT / "clients", checkout / "clients", ignore=shutil.ignore_patterns("dist"))
    (checkout / ".venv").symlink_to(sys.prefix)
    common = {"PATH": os.environ["PATH"], "HOME": str(home), "ROSTER_DATA_DIR": str(home / "data")}
    if WHEELS:
        for_app = {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": WHEELS}
    else:
        for_app = {"PYTHONPATH": f"{ROOT}:{ROOT / 'clients' / 'python' / 'src'}"}
    with ExitStack() as stack:
        first = Terminal(home / "first.txt", checkout, common | {"PYTHONPATH": str(ROOT)})
        stack.callback(first.close)
        second = Terminal(home / "second.txt", checkout, common | for_app)
        stack.callback(second.close)
        yield first, second


@pytest.mark.skipif(not WHEELS and not shutil.which("curl"), reason="The tutorial needs curl.")
def test_the_tutorial_works_from_top_to_bottom(home, terminals):
    first, second = terminals
    ports = dict(zip(("8000", "8001"), free_ports(2), strict=True))
    page = re.sub(r"\b800[01]\b", lambda port: str(ports[port[0]]), PAGE)

    for language, text in blocks(page):
        if language == "python":
            (home / "notes" / text.split()[1]).write_text(text)
        elif language == "py":
            continue  # tests/operations/test_temporary.py runs it.
        elif language != "sh":
            second.wait(second.shown)
            reply = re.escape(text.strip()).replace("…", r"\S+")
            assert re.fullmatch(reply, second.shown())
        elif text.startswith("make "):
            subprocess.run([*text.split(), "--dry-run", "--silent"], cwd=ROOT, check=True)
        elif "pip install" in text and not WHEELS:
            (home / "notes").mkdir()
            (home / "notes" / ".venv").symlink_to(sys.prefix)
        elif "roster serve" in text:
            first.type(text)
            first.wait(lambda: is_listening(ports["8000"]))
        else:
            second.run(text)
            if "uvicorn main:app" in text:
                second.wait(lambda: is_listening(ports["8001"]))

    second.wait(lambda: not is_listening(ports["8001"]))
