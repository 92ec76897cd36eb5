"""The embedded PostgreSQL, which runs for as long as any Roster process is using it.

Each user holds a shared lock on a file in the data folder. The first one starts a keeper
process, which runs the server until it can take that lock for itself. The kernel drops the
locks of a process however it ends, so even `kill -9` leaves no server behind.
"""

import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

from app.db.embedded.folder import Folder, Lock
from app.domain.errors import SetupError

if TYPE_CHECKING:  # The keeper imports this package, and stays small without pydantic.
    from app.settings import Settings


def configured_database(settings: "Settings") -> AbstractContextManager[str]:
    """The URL of the external database if one is set, and otherwise of the embedded one."""
    if settings.database_url:
        return nullcontext(settings.database_url)
    return embedded_postgres(settings.data_dir)


@contextmanager
def embedded_postgres(data_dir: Path) -> Iterator[str]:
    """Start or join the server in `data_dir`, and give its URL. The last to leave stops it."""
    folder = Folder(data_dir.absolute() / "postgres")
    with ExitStack() as stack:
        try:
            data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
            folder.path.mkdir(mode=0o700, exist_ok=True)
            in_use = stack.enter_context(Lock(folder.users_lock))
            stack.callback(_leave, folder, in_use)
            url = _join(folder, in_use)
        except OSError as error:
            reason = "Not a folder" if isinstance(error, FileExistsError) else error.strerror
            raise SetupError(
                f"Cannot use the data folder {data_dir}: {reason}. Set ROSTER_DATA_DIR to another."
            ) from error
        yield url


def _join(folder: Folder, in_use: Lock) -> str:
    with Lock(folder.door_lock) as door:
        door.take()
        in_use.take(shared=True)  # Waits for a keeper that is stopping its server.
        with Lock(folder.keeper_lock) as keeper:
            if keeper.try_take():
                _start_keeper(folder, keeper)
        with Lock(folder.keeper_lock) as keeper:
            while not folder.url.exists():
                if keeper.try_take():
                    raise SetupError(
                        f"The embedded PostgreSQL did not start: {folder.last_failure()} "
                        f"(see {folder.log})"
                    )
                time.sleep(0.01)
        return folder.url.read_text()


def _start_keeper(folder: Folder, lock: Lock) -> None:
    folder.url.unlink(missing_ok=True)
    with folder.log.open("ab") as log:
        keeper = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__name__}.keeper", folder.path, str(lock.descriptor)],
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            pass_fds=[lock.descriptor],
            start_new_session=True,  # Ctrl-C must not stop the database under open requests.
        )
    threading.Thread(target=keeper.wait, daemon=True).start()


def _leave(folder: Folder, in_use: Lock) -> None:
    """Give up our share and, if it was the last, wait until the server has stopped."""
    if not folder.door_lock.exists():  # The folder was deleted under us.
        return
    with Lock(folder.door_lock) as door, Lock(folder.keeper_lock) as keeper:
        door.take()
        in_use.release()
        # Either nobody holds the lock now, or the keeper already holds it alone.
        was_last = in_use.try_take() or not in_use.try_take(shared=True)
        in_use.release()
        if was_last:
            keeper.take()
