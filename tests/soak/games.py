"""Plays the games of `tests/oracle` by the hundred, in several processes."""

import asyncio
import gc
import logging
import math
import multiprocessing
import time
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import httpx
import psutil

from app.db.embedded import embedded_postgres
from tests.operations.processes import PATIENCE, postmaster
from tests.oracle import moves
from tests.oracle.machine import Game
from tests.oracle.role_models import FOLDER, MODELS
from tests.support.postgres import Postgres
from tests.support.server import serve

MOST_FAILURES = 5  # in each process, which then gives up
PROGRESS_SECONDS = 60


class SparingGame(Game):
    """Judges every reply, but compares all that everyone reads only every so many steps.

    The comparisons have their own dice, so a seed gives the same moves however many there are.
    """

    def __init__(self, roster, model, seed, compare_every):
        super().__init__(roster, model, tuple(moves.WEIGHTS), Counter())
        self._name = f"{seed} {model.key}"
        self._compare_every = compare_every
        self._steps_left = 0
        self.comparisons = 0

    async def play(self, steps):
        random = Random(self._name)
        self._steps_left = steps + 1  # The opening asks for a comparison too.
        await self.begin(random)
        for _ in range(steps):
            await self.step(random)

    async def compare(self, random, viewers=None):
        self._steps_left -= 1
        if self._steps_left % self._compare_every == 0:
            await super().compare(Random(f"{self._name} {self._steps_left}"))
            self.comparisons += 1


@dataclass
class Played:
    outcomes: Counter = field(default_factory=Counter)  # by (operation, code of its refusal)
    games: Counter = field(default_factory=Counter)  # by role model
    comparisons: int = 0
    failures: list = field(default_factory=list)
    cpu_seconds: float = 0

    def __add__(self, other):
        return Played(**{name: mine + getattr(other, name) for name, mine in vars(self).items()})


def soak(options):
    """Whether the service and the oracle always agreed."""
    started = time.monotonic()
    spawning = multiprocessing.get_context("spawn")
    with (
        TemporaryDirectory(prefix="roster-soak-") as folder,
        embedded_postgres(Path(folder)) as url,
        ProcessPoolExecutor(options.jobs, spawning) as pool,
    ):
        urls = asyncio.run(_databases(Postgres(url), options.jobs))
        before = _cpu_seconds(postmaster(Path(folder)))
        shares = [pool.submit(_play_share, options, *each, folder) for each in enumerate(urls)]
        played = sum((share.result() for share in shares), Played())
        played.cpu_seconds += _cpu_seconds(postmaster(Path(folder))) - before
    _report(played, time.monotonic() - started)
    return not played.failures


async def _databases(postgres, number):
    await postgres.give_up_durability()
    return [await postgres.migrated_database() for _ in range(number)]


def _cpu_seconds(process):
    seconds = 0
    for each in (process, *process.children()):
        with suppress(psutil.NoSuchProcess):  # a connection that was just closed
            seconds += sum(each.cpu_times()[:4])
    return seconds


def _play_share(options, job, url, folder):
    async def play():
        settings = {"data_dir": folder, "role_models_dir": FOLDER, "rate_limits": "off"}
        async with (
            httpx.AsyncClient(timeout=PATIENCE, trust_env=False) as http,
            serve(http, url, worker=False, **settings) as roster,
        ):
            return await _play_games(roster, options, job)

    logging.basicConfig(level=logging.ERROR)
    gc.freeze()
    return asyncio.run(play())


async def _play_games(roster, options, job):
    """The jobs take the games in turn: each role model under one seed, then under the next."""
    share, models = math.ceil(options.operations / options.jobs), options.models or list(MODELS)
    played, started, last_told = Played(), time.process_time(), time.monotonic()
    for number in count(job, options.jobs):
        seed, model = options.seed + number // len(models), models[number % len(models)]
        game, failures = SparingGame(roster, MODELS[model], seed, options.compare_every), []
        try:
            with game.telling_history("The game so far:"):
                await game.play(options.steps)
        except Exception:
            traceback.print_exc()
            failures = [f"--model {model} --seed {seed} --steps {options.steps}"]
        played += Played(game.tally, Counter([model]), game.comparisons, failures)
        if played.outcomes.total() >= share or len(played.failures) == MOST_FAILURES:
            break
        if time.monotonic() - last_told > PROGRESS_SECONDS:
            print(f"  job {job + 1}: {played.outcomes.total():,} of {share:,}", flush=True)
            last_told = time.monotonic()
    played.cpu_seconds = time.process_time() - started
    return played


def _report(played, seconds):
    total = played.outcomes.total()
    refused = sum(times for (_, code), times in played.outcomes.items() if code)
    kinds = {name for name, _ in played.outcomes}
    print(f"{total:,} operations of {len(kinds)} kinds in {seconds:.0f} s; {refused:,} refused")
    print(f"{total / played.cpu_seconds:.0f} for each second of CPU, PostgreSQL's included")
    print("Games:", ", ".join(f"{model} {games}" for model, games in sorted(played.games.items())))
    print(f"All views were compared {played.comparisons:,} times.")
    again = "--only games --jobs 1 --operations 1 --compare-every 1"
    for game in played.failures:
        print(f'FAILED. To play that game again: make soak ARGS="{again} {game}"')
