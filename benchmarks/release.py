"""A release, installed from the repository's history, and the base data in its tables."""

import asyncio
import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

from app.domain.role_model import RoleModels
from benchmarks import data
from benchmarks.load import run_sql

COMMITS = FIRST, LATEST = "3ebf320", "c692e53"


def data_of(commit: str) -> data.DataSet:
    return data.DataSet(f"base_{commit}", data.BASE.users, data.BASE.large_organization)


def install(commit: str, folder: Path) -> list[str]:
    """With the libraries that it locked. Gives its `roster` command."""
    home = folder.absolute() / f"release-{commit}"
    python, done = home / ".venv" / "bin" / "python", home / ".installed"
    if not done.exists():
        print(f"Installing the release, {commit}", file=sys.stderr)
        shutil.rmtree(home, ignore_errors=True)
        home.mkdir(parents=True)
        archive, venv = home / "release.tar", home / ".venv"
        pip = [python, "-I", "-m", "pip", "install", "-qq", "--no-deps", "--no-compile"]
        for command in (
            ["git", "-C", Path(__file__).parents[1], "archive", "-o", archive, commit],
            ["tar", "-xf", archive],
            [sys.executable, "-m", "venv", venv],
            [*pip, "-r", "requirements/runtime.txt", "-r", "requirements/build.txt"],
            [*pip, "--no-build-isolation", "."],
        ):
            subprocess.run(command, cwd=home, check=True)
        done.touch()
    return [str(python), "-I", "-m", "app.cli"]  # Without -I, it would import today's code.


def build(commit: str, roster: list[str], server_url: str, models: RoleModels) -> None:
    base = data_of(commit)
    version = hashlib.sha256(data.SEED.read_bytes() + Path(data.__file__).read_bytes()).hexdigest()
    built = "SELECT shobj_description(oid, 'pg_database') FROM pg_database WHERE datname = $1"
    if run_sql(server_url, built, base.name) == version:
        return
    print(f"Building {base.name}: {base.users:,} users", file=sys.stderr)
    run_sql(server_url, f"DROP DATABASE IF EXISTS {base.name} WITH (FORCE)")
    run_sql(server_url, f"CREATE DATABASE {base.name}")
    settings = {"PATH": os.environ["PATH"], "ROSTER_DATABASE_URL": base.url(server_url)}
    subprocess.run([*roster, "migrate"], env=settings, check=True)
    asyncio.run(data.fill(base, base.url(server_url), models, as_released=commit == FIRST))
    run_sql(server_url, f"COMMENT ON DATABASE {base.name} IS '{version}'")
