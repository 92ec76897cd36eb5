"""Databases for a test run, each a copy of one template that was built by migrating."""

import secrets
from contextlib import asynccontextmanager
from urllib.parse import urlsplit

import asyncpg

from app.db.migrate import migrate
from app.db.url import connect_arguments


class Postgres:
    def __init__(self, url):
        self.url = url
        self._template = None
        self._names = []
        self._strategy = ""

    async def empty_database(self):
        """The URL of a new database with no tables."""
        return self._url_of(await self._create("template0"))

    async def migrated_database(self):
        """The URL of a new database with every table and no rows."""
        if self._template is None:
            name = await self._create("template0")
            await migrate(self._url_of(name))
            self._template = name
        return self._url_of(await self._create(self._template))

    async def give_up_durability(self):
        """For a cluster that is thrown away: it need not survive a crash of the machine."""
        async with connect(self.url) as connection:
            for setting in ("fsync", "full_page_writes"):
                await connection.execute(f"ALTER SYSTEM SET {setting} = off")
            await connection.execute("SELECT pg_reload_conf()")
        self._strategy = "STRATEGY FILE_COPY"  # The quicker one, now that checkpoints are cheap.

    async def drop_database(self, url):
        """Autovacuum visits every database that is left, once a minute."""
        name = urlsplit(url).path.removeprefix("/")
        await self._run(f"DROP DATABASE {name} WITH (FORCE)")
        self._names.remove(name)

    async def drop_databases(self):
        for name in self._names:
            await self._run(f"DROP DATABASE {name} WITH (FORCE)")

    async def _create(self, template):
        name = f"roster_test_{secrets.token_hex(6)}"
        await self._run(f"CREATE DATABASE {name} TEMPLATE {template} {self._strategy}")
        self._names.append(name)
        # These databases need not survive a crash, so commits need not wait for the disk.
        await self._run(f"ALTER DATABASE {name} SET synchronous_commit = off")
        return name

    async def _run(self, statement):
        async with connect(self.url) as connection:
            await connection.execute(statement)

    def _url_of(self, name):
        parts = urlsplit(self.url)
        return f"{parts.scheme}://{parts.netloc}/{name}?{parts.query}".removesuffix("?")


@asynccontextmanager
async def connect(url):
    connection = await asyncpg.connect(**connect_arguments(url))
    try:
        yield connection
    finally:
        await connection.close()
