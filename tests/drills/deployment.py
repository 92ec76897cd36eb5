"""A deployment to break: PostgreSQL, a mail server, and real `roster` processes."""

import asyncio
from contextlib import asynccontextmanager, closing, suppress

import httpx

from app.actions import service_keys
from app.db.connection import open_database
from app.domain.callers import Scope
from app.settings import Settings
from tests.drills.programs import Cluster, Program, is_listening, own_folder
from tests.operations.processes import PATIENCE, ROSTER, environment
from tests.support.client import Client
from tests.support.postgres import connect
from tests.support.smtp import MailServer


async def until(condition):
    async with asyncio.timeout(PATIENCE):
        while not (result := await condition()):
            await asyncio.sleep(0.05)
    return result


class Instance(Program):
    """`roster serve`, which keeps its port over restarts, or `roster worker`."""

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}"

    async def serve(self, settings):
        self._launch(settings, "serve", "--port", str(self.port), "--no-access-log")
        await asyncio.to_thread(self.wait_until, lambda: is_listening(self.port))
        await until(self.is_ready)

    async def work(self, settings):
        before = self.log.count("Working on") if self.process else 0
        self._launch(settings, "worker")
        await asyncio.to_thread(self.wait_until, lambda: self.log.count("Working on") > before)

    async def is_ready(self):
        async with httpx.AsyncClient(timeout=PATIENCE, trust_env=False, verify=False) as http:
            return (await http.get(f"{self.url}/readyz")).status_code == 200

    async def stop(self):
        self.process.terminate()
        assert await asyncio.to_thread(self.process.wait, PATIENCE) == 0, self.log

    def _launch(self, settings, *arguments):
        self.launch(*ROSTER, *arguments, env=environment(self.folder, **settings))


class SlowMailServer(MailServer):
    """While `is_answering` is clear, it keeps a sender waiting, and then drops the mail."""

    def __init__(self):
        super().__init__()
        self.is_answering = asyncio.Event()
        self.is_answering.set()
        self.kept_waiting = asyncio.Event()

    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        if self.is_answering.is_set():
            return await super().handle_DATA(server, session, envelope)
        self.kept_waiting.set()
        await self.is_answering.wait()
        return "451 Try again"


class Deployment:
    def __init__(self, stack, http, cluster=Cluster):
        self._stack = stack
        self.http = http
        self.programs = []
        self.mail = stack.enter_context(closing(SlowMailServer()))
        self.postgres = self.new(cluster)
        self.postgres.create()
        self.settings = {
            "database_url": self.postgres.url,
            "smtp_url": f"smtp://{self.mail.address}",
        }

    def new(self, kind):
        program = kind(self._stack.enter_context(own_folder()))
        self.programs.append(program)
        return self._stack.enter_context(closing(program))

    async def serve(self, **settings):
        instance = self.new(Instance)
        await instance.serve(self.settings | settings)
        return instance

    async def host(self, front):
        """A caller with a new service key."""
        async with open_database(self.postgres.url, Settings()) as db:
            return Client(self.http, front.url, await service_keys.create(db, "host", list(Scope)))

    async def sql(self, statement):
        async with connect(self.postgres.url) as connection:
            return await connection.fetch(statement)

    @asynccontextmanager
    async def writes_stalled(self, lock="LOCK audit_events IN SHARE MODE"):
        """In the block, a write has begun and waits: by default, to add its audit entries."""
        async with connect(self.postgres.url) as connection:
            await connection.execute(f"BEGIN; {lock}")
            pid = connection.get_server_pid()
            waiting = f"""SELECT FROM pg_stat_activity
                WHERE {pid} = ANY(pg_blocking_pids(pid)) AND query !~ 'member_activity'"""
            await until(lambda: self.sql(waiting))
            yield

    def logs(self):
        for program in self.programs:
            with suppress(FileNotFoundError):
                yield f"--- {type(program).__name__} {program.port}\n{program.log[-6000:]}"
