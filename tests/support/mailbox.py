"""The mail that a server wrote to `mail/` in its data folder."""

import asyncio
import email.policy
import os
import re
from collections import defaultdict
from email.parser import BytesHeaderParser
from email.utils import parseaddr


class Mail:
    def __init__(self, path):
        self.message = email.message_from_bytes(path.read_bytes(), policy=email.policy.default)
        self.subject = str(self.message["Subject"])
        self.text = self.message.get_body(["plain"]).get_content()
        self.html = self.message.get_body(["html"]).get_content()

    @property
    def token(self):
        return re.search(r"token=([\w-]+)", self.text)[1]

    @property
    def code(self):
        return re.search(r"\b\d{6}\b", self.text)[0]


class Mailbox:
    def __init__(self, folder, db):
        self._folder = folder
        self._db = db
        self._seen = set()
        self._by_address = defaultdict(list)

    async def to(self, who):
        """The mail to a person or an address, oldest first, once all that is queued was sent."""
        await self._collect()
        address = who if isinstance(who, str) else who.email
        return [Mail(path) for path in self._by_address[address.lower()]]

    async def token(self, who):
        """The token in the latest mail to a person or an address."""
        return (await self.to(who))[-1].token

    async def count(self):
        await self.settle()
        return len(self._names())

    async def settle(self):
        """Wait until the worker has emptied the queue."""
        async with asyncio.timeout(60):
            while await self._db.fetchval("SELECT EXISTS (SELECT FROM pgqueuer)"):
                await asyncio.sleep(0.005)

    async def _collect(self):
        await self.settle()
        new = self._names() - self._seen
        self._seen |= new
        paths = [self._folder / name for name in new]
        for path in sorted(paths, key=lambda path: path.stat().st_mtime_ns):
            header = BytesHeaderParser().parsebytes(path.read_bytes())["To"]
            self._by_address[parseaddr(str(header))[1].lower()].append(path)

    def _names(self):
        names = os.listdir(self._folder) if self._folder.exists() else []  # noqa: PTH208
        return {name for name in names if name.endswith(".eml")}
