"""Who may use a pool of connections: one process, and for async code one event loop in it."""

import asyncio
import os
from typing import NamedTuple


class Owner(NamedTuple):
    pid: int
    loop: asyncio.AbstractEventLoop | None = None

    @property
    def is_gone(self) -> bool:
        return self.pid != os.getpid() or bool(self.loop and self.loop.is_closed())


def this_process() -> Owner:
    return Owner(os.getpid())


def this_loop() -> Owner:
    return Owner(os.getpid(), asyncio.get_running_loop())
