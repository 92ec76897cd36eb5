"""Kept-alive connections for the tests' GraphQL requests.

httpx takes about as long to send a request as the server takes to answer it.
"""

import asyncio
from collections import defaultdict
from urllib.parse import urlsplit

import httptools
import httpx

PATIENCE_SECONDS = 60


class Connections:
    """Has the `post` of an httpx client, for plain HTTP."""

    def __init__(self):
        self._idle = defaultdict(list)

    async def post(self, url, *, content, headers):
        url, body = urlsplit(url), content.encode()
        own = {"Host": url.netloc, "Accept-Encoding": "gzip", "Content-Length": len(body)}
        head = f"POST {url.path} HTTP/1.1\r\n".encode()
        for name, value in (own | headers).items():
            value = value if isinstance(value, bytes) else str(value).encode("ascii")
            head += b"%s: %s\r\n" % (name.encode(), value)
        connection = await self._take(url)
        try:
            async with asyncio.timeout(PATIENCE_SECONDS):
                response = await connection.exchange(head + b"\r\n" + body)
        except BaseException:
            connection.transport.abort()
            raise
        self._idle[url.netloc].append(connection)
        return response

    async def _take(self, url):
        idle = self._idle[url.netloc]
        while idle:
            if not (connection := idle.pop()).transport.is_closing():
                return connection
        loop = asyncio.get_running_loop()
        _, connection = await loop.create_connection(_Connection, url.hostname, url.port)
        return connection

    def close(self):
        for idle in self._idle.values():
            while idle:
                idle.pop().transport.close()


class _Connection(asyncio.Protocol):
    """The parser calls the methods that start with `on_`."""

    _reply = None

    def exchange(self, request):
        self._headers, self._chunks = [], []
        self._reply = asyncio.get_running_loop().create_future()
        self.transport.write(request)
        return self._reply

    def connection_made(self, transport):
        self.transport = transport
        self._parser = httptools.HttpResponseParser(self)

    def data_received(self, data):
        self._parser.feed_data(data)

    def connection_lost(self, error):
        if self._reply and not self._reply.done():
            self._reply.set_exception(error or ConnectionError("Closed before the reply ended."))

    def on_header(self, name, value):
        self._headers.append((name, value))

    def on_body(self, chunk):
        self._chunks.append(chunk)

    def on_message_complete(self):
        if not self._parser.should_keep_alive():
            self.transport.close()
        if not self._reply.done():  # Its caller may have been cancelled.
            status, body = self._parser.get_status_code(), b"".join(self._chunks)
            self._reply.set_result(httpx.Response(status, headers=self._headers, content=body))
