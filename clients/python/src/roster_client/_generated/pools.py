# Written by `make codegen`. Don't edit it.
"""Pools of HTTP connections.

After a fork, parent and child hold the same sockets, and would read each other's replies. A socket
also belongs to the event loop that opened it. So each process and loop gets a pool of its own.
"""

import logging
import os
from urllib.request import getproxies, proxy_bypass

import httpx
from roster_client.errors import invalid
from roster_client.owners import Owner, this_process

logger = logging.getLogger("roster_client")


class Pools:
    def __init__(self, url: str, given: httpx.Client | None) -> None:
        self._url = url
        self._given = given
        self._given_used_by: int | None = None
        self._own: dict[Owner, httpx.Client] = {}

    def current(self) -> httpx.Client:
        if self._given:
            self._given_used_by = self._given_used_by or os.getpid()
            if self._given_used_by != os.getpid():
                message = "The `http` client was in use before a fork. Make one in each process."
                raise invalid(message, "http")
            return self._given
        owner = this_process()
        if pool := self._own.get(owner):
            return pool
        for other in list(self._own):
            if other.is_gone:
                self._own.pop(other, None)  # Not closed: that could end the parent's connection.
        return self._own.setdefault(owner, self._open())

    def close(self) -> None:
        if pool := self._own.pop(this_process(), None):
            pool.close()

    def _open(self) -> httpx.Client:
        try:
            return httpx.Client()
        except (ImportError, ValueError):  # For any proxy that it can't use, needed or not.
            url = httpx.URL(self._url)
        proxy = None if proxy_bypass(url.host) else getproxies().get(url.scheme)
        if proxy and not proxy.startswith(("http://", "https://")):
            proxy = None
        logger.warning("Ignoring a proxy that httpx can't use. For SOCKS, install httpx[socks].")
        return httpx.Client(transport=httpx.HTTPTransport(proxy=proxy))
