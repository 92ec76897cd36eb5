"""Stands in for the HTTP client of the tests' callers, and rides out a kill as a host would."""

import asyncio
import json
import secrets
from collections import Counter

import httpx

from tests.drills.load import CUT_OFF, UNAVAILABLE
from tests.operations.processes import PATIENCE

PAUSE_SECONDS = 0.1


class Retrying:
    """Tries the servers, with one idempotency key, until one answers.

    What has been answered is never sent again, so nothing repairs a write that was lost.
    """

    def __init__(self, http, servers, random):
        self._http, self._servers, self._random = http, servers, random
        self.acknowledged = 0
        self.in_doubt = Counter()  # tries of writes that may or may not have been committed
        self.writing = Counter()  # how many writes each server has in hand

    async def post(self, path, content, headers):
        request = json.loads(content)
        is_write = request["query"].startswith("mutation")
        if is_write:
            request["variables"]["input"]["idempotencyKey"] = secrets.token_hex(16)
        async with asyncio.timeout(PATIENCE):
            while not (response := await self._try(path, request, headers, is_write)):
                await asyncio.sleep(PAUSE_SECONDS)
        self.acknowledged += is_write
        return response

    async def _try(self, path, request, headers, is_write):
        server = self._random.choice(self._servers)
        self.writing[server] += is_write
        try:
            response = await self._http.post(server.url + path, json=request, headers=headers)
        except httpx.ConnectError:
            return None
        except (httpx.NetworkError, httpx.RemoteProtocolError):
            self.in_doubt[CUT_OFF] += is_write
            return None
        finally:
            self.writing[server] -= is_write
        errors = response.json().get("errors", [])
        if {error.get("extensions", {}).get("code") for error in errors} == {UNAVAILABLE}:
            self.in_doubt[UNAVAILABLE] += is_write
            return None
        return response
