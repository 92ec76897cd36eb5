"""The process that runs the embedded server until its last user has gone."""

import os
import signal
import sys
import threading
from pathlib import Path

from app.db.embedded.folder import Folder, Lock
from app.db.embedded.programs import installed_programs
from app.db.embedded.server import Server
from app.domain.errors import SetupError


def keep(folder: Folder, users: Lock) -> None:
    abandoned = threading.Event()

    def wait_for_last_user() -> None:
        users.take()
        abandoned.set()

    with installed_programs(folder) as programs:
        server = Server(folder, programs)
        try:
            server.start()
            _publish(folder.url, server.url)
            threading.Thread(target=wait_for_last_user, daemon=True).start()
            while not abandoned.wait(timeout=1):
                if not server.is_running():
                    _restart(server)
        finally:
            folder.url.unlink(missing_ok=True)
            server.stop()


def _publish(path: Path, text: str) -> None:
    draft = path.with_suffix(".new")
    draft.write_text(text)
    draft.replace(path)


def _restart(server: Server) -> None:
    try:
        server.start()
    except SetupError as error:  # Processes of a crashed server can take a moment to end.
        print(f"Will try to restart again: {error}", file=sys.stderr)


def main(path: str, keeper_lock: str) -> None:
    # A service manager signals all its processes at once; ours ends when the users have.
    signal.signal(signal.SIGTERM, lambda *_: None)
    folder = Folder(Path(path))
    with Lock(folder.users_lock) as users:
        try:
            keep(folder, users)
        except (SetupError, OSError) as error:
            print(error, file=sys.stderr)
        finally:
            # Before the users' lock, so that the next user does not count on this keeper.
            os.close(int(keeper_lock))


if __name__ == "__main__":
    main(*sys.argv[1:])
