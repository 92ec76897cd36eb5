"""The files through which the embedded server's users and its keeper cooperate."""

import fcntl
import os
from pathlib import Path
from typing import Self


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.cluster = path / "cluster"
        self.log = path / "server.log"
        self.url = path / "url"  # Exists once the server is ready.
        self.scratch = path / "scratch"  # A link to the keeper's temporary folder.
        self.users_lock = path / "users.lock"  # Shared by everyone who uses the server.
        self.keeper_lock = path / "keeper.lock"  # Held for as long as the keeper runs.
        self.door_lock = path / "door.lock"  # Users join and leave one at a time.

    def last_failure(self) -> str:
        """The last line of the log, where a keeper that gives up says why."""
        return self.log.read_text(errors="replace").strip().rpartition("\n")[2]


class Lock:
    """A file lock that ends when the last process with its descriptor closes it or dies."""

    def __init__(self, path: Path) -> None:
        flags = os.O_RDONLY if path.is_dir() else os.O_RDONLY | os.O_CREAT
        self.descriptor = os.open(path, flags, 0o644)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        os.close(self.descriptor)

    def take(self, *, shared: bool = False) -> None:
        fcntl.flock(self.descriptor, fcntl.LOCK_SH if shared else fcntl.LOCK_EX)

    def try_take(self, *, shared: bool = False) -> bool:
        mode = fcntl.LOCK_SH if shared else fcntl.LOCK_EX
        try:
            fcntl.flock(self.descriptor, mode | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
        return True

    def release(self) -> None:
        fcntl.flock(self.descriptor, fcntl.LOCK_UN)
