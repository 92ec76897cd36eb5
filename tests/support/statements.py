"""Records the SQL that requests cause, leaving out the mail worker's and the test's own."""

from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from unittest.mock import patch

from asyncpg import Connection

from app.db.connection import Database

_SINGLE = ("execute", "fetch", "fetchrow", "fetchval", "prepare", "copy_records_to_table")
_REPEATED = ("executemany", "fetchmany")

_in_request = ContextVar("in_request", default=False)


def marking_requests(app):
    async def marked(scope, receive, send):
        _in_request.set(scope["type"] == "http")
        await app(scope, receive, send)

    return marked


@contextmanager
def statements():
    """Gives a list that fills with the statements that requests run inside the block."""
    seen = []

    def watching(name):
        method = getattr(Connection, name)

        async def watched(connection, sql, *args, **kwargs):
            if _in_request.get():
                seen.extend([sql] * (len(args[0]) if name in _REPEATED else 1))
            return await method(connection, sql, *args, **kwargs)

        return watched

    acquire = Database._acquire

    async def acquire_unwatched(database):
        # Whether the pool must first open a connection, and set it up, is a matter of chance.
        before = _in_request.set(False)
        try:
            return await acquire(database)
        finally:
            _in_request.reset(before)

    with ExitStack() as stack:
        stack.enter_context(patch.object(Database, "_acquire", acquire_unwatched))
        for name in _SINGLE + _REPEATED:
            stack.enter_context(patch.object(Connection, name, watching(name)))
        yield seen
