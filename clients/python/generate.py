"""Writes src/roster_client/_generated, or with --check fails if that would change it.

ariadne-codegen checks operations.graphql against the schema, and makes a model of each fragment.
unasync makes the blocking client from the async one. Run this with `make codegen`.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import unasync

HERE = Path(__file__).resolve().parent
PACKAGE = Path("src/roster_client")
GENERATED = PACKAGE / "_generated"
NOTICE = "# Written by `make codegen`. Don't edit it.\n"

# The client never returns a whole reply, so it needs no model of one.
MODELS = {"base_model.py", "enums.py", "fragments.py"}
BLOCKING_NAMES = {
    "AsyncCalls": "Calls",
    "AsyncClient": "Client",
    "AsyncConnection": "Connection",
    "AsyncHTTPTransport": "HTTPTransport",
    "AsyncItems": "Items",
    "AsyncPools": "Pools",
    "AsyncRoster": "Roster",
    "AsyncWaysIn": "WaysIn",
    "aclose": "close",
    "asyncio": "time",
    "this_loop": "this_process",
}


def generate(copy):
    shutil.copytree(HERE / PACKAGE, copy / PACKAGE, ignore=shutil.ignore_patterns("_generated"))
    shutil.copy(HERE / "pyproject.toml", copy)
    shutil.copy(HERE.parents[1] / "schema.graphql", copy)
    target = copy / GENERATED
    target.mkdir()

    run(copy, "ariadne_codegen", "models_only")
    for path in (target / "models").iterdir():
        if path.name in MODELS:
            path.rename(target / path.name)
    shutil.rmtree(target / "models")

    source = copy / PACKAGE / "_async"
    rule = unasync.Rule(f"{source}/", f"{target}/", BLOCKING_NAMES)
    unasync.unasync_files([str(path) for path in source.glob("*.py")], [rule])

    for path in target.glob("*.py"):
        path.write_text(NOTICE + path.read_text())
    run(target, "ruff", "format", "--isolated", "--no-cache", "--line-length=100")


def run(folder, *module):
    command = [sys.executable, "-m", *module]
    subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)


def contents(root):
    return {path.name: path.read_text() for path in (root / GENERATED).glob("*.py")}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        generate(Path(scratch))
        if contents(Path(scratch)) != contents(HERE):
            if "--check" in sys.argv:
                sys.exit("The Python client's generated code is out of date. Run `make codegen`.")
            shutil.rmtree(HERE / GENERATED, ignore_errors=True)
            shutil.copytree(Path(scratch, GENERATED), HERE / GENERATED)
