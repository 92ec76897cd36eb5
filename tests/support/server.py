"""A real server on loopback, run in the tests' own event loop."""

import asyncio
import secrets
import socket
from contextlib import asynccontextmanager, closing, nullcontext
from unittest.mock import AsyncMock, patch

import pytest
import uvicorn
from graphql import validate

from app.actions import service_keys
from app.api.execution import documents
from app.domain.callers import Scope
from app.domain.ids import Kind
from app.main import create_app
from app.settings import Settings
from app.web.connections import server_options
from tests.support.cast import Cast, address
from tests.support.client import Client
from tests.support.connections import Connections
from tests.support.mailbox import Mailbox
from tests.support.replies import Refused
from tests.support.statements import marking_requests


class Roster:
    """A running server. `backend` calls it with a service key that has every scope.

    The key of `host` lacks `read` and `manage`, as one does that was made before there were such.
    """

    host: Client
    backend: Client

    def __init__(self, http, url, database_url, services, connections=None):
        self._http = http
        self._connections = connections or http
        self.url = url
        self.database_url = database_url
        self.services = services
        self.settings = services.settings
        self.db = services.db
        self.mailbox = Mailbox(self.settings.data_dir / "mail", self.db)
        self.anonymous = self.client(None)

    def client(self, token, **details):
        return Client(self._connections, self.url, token, **details)

    async def service(self, *scopes):
        """A caller with a new service key."""
        name = f"key-{secrets.token_hex(4)}"
        key = await service_keys.create(self.db, name, [Scope(scope) for scope in scopes])
        return self.client(key, name=name)

    async def sign_in(self, name="Robin Example", email=None, **input):
        """A signed-in person: a new one, unless the address is known."""
        email = email or address()
        selection = "token user { id }"
        session = await self.host.mutate(
            "sessionCreate", selection, email=email, name=name, **input
        )
        return self.client(session.token, id=session.user.id, email=email, name=name)

    async def cast(self, model):
        return await Cast.found(self, model)

    async def expire(self, invite):
        """Move the expiry of the pending invites to this invite's address into the past."""
        expired = await self.db.fetch(
            """UPDATE invites SET expires_at = now() - interval '1 second'
               WHERE email = :email AND status = 'PENDING' RETURNING id""",
            email=invite.email,
        )
        assert expired

    async def expire_sessions(self, person):
        """Move the expiry of this person's sessions into the past."""
        expired = await self.db.fetch(
            """UPDATE sessions SET expires_at = now() - interval '1 second'
               WHERE user_id = :user RETURNING id""",
            user=Kind.USER.parse(person.id),
        )
        assert expired

    @asynccontextmanager
    async def refused(self, code):
        """The block must be refused with this code, and leave no row and no mail."""
        async with self.nothing_written():
            with pytest.raises(Refused) as caught:
                yield caught
            assert caught.value.code == code, caught.value
            assert caught.value.message

    @asynccontextmanager
    async def nothing_written(self):
        """The block must add, change or delete no row of any table, and send no mail."""
        before = await self._fingerprint()
        yield
        assert await self._fingerprint() == before

    async def tables(self):
        """Every table but the queue's."""
        rows = await self.db.fetch(
            """SELECT tablename FROM pg_tables
               WHERE schemaname = current_schema() AND tablename !~ '^pgqueuer' ORDER BY 1"""
        )
        return [row["tablename"] for row in rows]

    async def tables_holding(self, text):
        """The tables in which this text stands, as text or as bytes."""
        await self.mailbox.settle()
        found = "strpos(t::text, :text) > 0 OR strpos(t::text, :hex) > 0"
        return [
            table
            for table in await self.tables()
            if await self.db.fetchval(
                f"SELECT EXISTS (SELECT FROM {table} t WHERE {found})",
                text=text,
                hex=text.encode().hex(),
            )
        ]

    async def _fingerprint(self):
        mails = await self.mailbox.count()
        # Any write gives a row a new xmin: the transaction that made this version of it.
        rows = await self.db.fetch(
            " UNION ALL ".join(
                f"SELECT '{table}', count(*), sum(xmin::text::bigint) FROM {table}"
                for table in await self.tables()
                if table != "member_activity"  # written now and then, for any request
            )
        )
        return {"mail": mails} | {table: (count, versions) for table, count, versions in rows}


_valid_documents = set()


def _validate_once(schema, document, **options):
    """All these servers have one schema, so a document that is valid for one is valid for all."""
    if (text := document.loc.source.body) in _valid_documents:
        return []
    if not (errors := validate(schema, document, **options)):
        _valid_documents.add(text)
    return errors


documents.validate = _validate_once


_NO_CHORES = dict.fromkeys(("chores", "retention"), AsyncMock())


class _Server(uvicorn.Server):
    def capture_signals(self):
        """Ctrl-C is pytest's to handle."""
        return nullcontext()


@asynccontextmanager
async def serve(http, database_url, *, timed_chores=False, **settings):
    """Tests run the chores when they want them. On a timer, they would write into any test."""
    # asyncio turns Nagle's algorithm, and its 40 ms a reply, off only if the protocol is named.
    with socket.socket(proto=socket.IPPROTO_TCP) as listener, closing(Connections()) as connections:
        listener.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        configured = Settings(**{"public_url": url, **settings})
        app = create_app(configured, database_url)
        server = _Server(
            uvicorn.Config(
                marking_requests(app),
                lifespan="on",
                log_config=None,
                access_log=False,
                timeout_keep_alive=600,
                **server_options(configured),
            )
        )
        serving = asyncio.create_task(_run(server, listener))
        try:
            with nullcontext() if timed_chores else patch.multiple("app.background", **_NO_CHORES):
                while not server.started:
                    assert not serving.done(), "The server did not start; its log says why."
                    await asyncio.sleep(0.005)
            roster = Roster(http, url, database_url, app.state.services, connections)
            roster.host = await roster.service("check", "sessions", "plans", "events")
            roster.backend = await roster.service(*Scope)
            yield roster
        finally:
            server.should_exit = True
            async with asyncio.timeout(120):  # A request that never ends must not hang the run.
                await serving


async def _run(server, listener):
    try:
        await server.serve([listener])
    except SystemExit as stopped:
        raise RuntimeError("The server did not start; its log says why.") from stopped
