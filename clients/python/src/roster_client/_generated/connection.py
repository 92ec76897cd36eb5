# Written by `make codegen`. Don't edit it.
"""Sending documents: credentials, retries and paging."""

import time
import copy
import logging
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from typing import Any, Self

import httpx
from pydantic_core import PydanticSerializationError, to_json
from roster_client import documents, ids, replies
from roster_client._generated.enums import ErrorCode
from roster_client.errors import RosterError, Unavailable, error_of, invalid
from roster_client.events import Event
from roster_client.retries import pause_after

from .items import Items
from .pools import Pools

logger = logging.getLogger("roster_client")


class Connection:
    def __init__(
        self,
        url: str | None = None,
        key: str | None = None,
        *,
        timeout: float = 15,
        retries: int = 3,
        http: httpx.Client | None = None,
    ) -> None:
        """Without `url` or `key`, it reads ROSTER_URL or ROSTER_KEY. Make one, and keep it."""
        url = os.environ.get("ROSTER_URL", "") if url is None else url
        key = (os.environ.get("ROSTER_KEY", "") if key is None else key).strip()
        if not re.fullmatch(r"https?://[^\s/?#]+[^\s?#]*", url):
            raise invalid("Give Roster's http:// or https:// address, or set ROSTER_URL.", "url")
        if not re.fullmatch(r"[!-~]+", key):
            raise invalid("Give a key from `roster key create`, or set ROSTER_KEY.", "key")
        self._url = url.rstrip("/").removesuffix("/graphql") + "/graphql"
        self._headers = {
            b"Authorization": f"Bearer {key}".encode(),
            b"Content-Type": b"application/json",
        }
        self._has_service_key = key.startswith("rsk_")
        self._timeout = timeout
        self._retries = retries
        self._pools = Pools(self._url, http)
        self._owns_pools = True

    def acting_for(self, user: ids.UserId) -> Self:
        """A client with exactly this user's rights. It is cheap, and shares the connections."""
        acting = copy.copy(self)
        acting._headers = {**self._headers, b"Roster-User": ids.user_header(user)}
        acting._owns_pools = False
        return acting

    @property
    def _is_a_person(self) -> bool:
        return b"Roster-User" in self._headers or not self._has_service_key

    def close(self) -> None:
        if self._owns_pools:
            self._pools.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def execute(
        self,
        document: str,
        variables: Mapping[str, Any] | None = None,
        *,
        operation_name: str | None = None,
    ) -> dict[str, Any]:
        """Sends any document, and returns its `data`.

        It raises for `errors`, and for the `userErrors` and failed rows that a mutation selects.
        A mutation is retried if it has an idempotency key: declare `$idempotencyKey` to get one.
        """
        operation = documents.operation_in(document, operation_name)
        variables = documents.with_key(operation, variables or {})
        try:
            body = to_json(
                {"query": document, "variables": variables, "operationName": operation_name}
            )
        except PydanticSerializationError as error:
            raise invalid(f"The variables can't be sent as JSON. {error}") from None
        for tries in count(1):
            try:
                return replies.data_of(self._post(body), documents.is_mutation(operation))
            except RosterError as error:
                pause = pause_after(error, tries, documents.is_repeatable(operation, variables))
                if pause is None or tries > self._retries:
                    raise
                logger.info("Trying again in %.1f s, after %s", pause, error)
            time.sleep(pause)
        raise AssertionError

    def _post(self, body: bytes) -> httpx.Response:
        try:
            return self._pools.current().post(
                self._url,
                content=body,
                headers=self._headers,
                auth=httpx.Auth(),  # Or a password in the URL would take the key's place.
                timeout=self._timeout,
                follow_redirects=False,
            )
        except httpx.InvalidURL as error:
            raise invalid(f"Roster's address is malformed. {error}", "url") from None
        except httpx.RequestError as error:
            address = httpx.URL(self._url).netloc.decode()  # without any user name or password
            message = f"Roster could not be reached at {address}: {error!r}"
            raise error_of(ErrorCode.UNAVAILABLE, message) from error

    def paginate(
        self, document: str, variables: Mapping[str, Any] | None = None
    ) -> Iterator[dict[str, Any]]:
        """Every node of the one list that a query selects. The query must take `$after`."""
        return Items(self._nodes(document, dict(variables or {})))

    def _nodes(self, document: str, variables: dict[str, Any]) -> Iterator[dict[str, Any]]:
        while True:
            page = replies.page_in(self.execute(document, variables))
            if page is None:
                raise error_of(ErrorCode.NOT_FOUND, "What should hold this list was not found.")
            cursor, goes_on = page["pageInfo"]["endCursor"], page["pageInfo"]["hasNextPage"]
            if goes_on and page["nodes"] and cursor == variables.get("after"):
                raise invalid("The query must declare `$after: String`, and pass it to the list.")
            for node in page["nodes"]:
                yield node
            if not goes_on:
                return
            variables["after"] = cursor

    def events(
        self,
        after: str | None = None,
        *,
        types: Sequence[str] | None = None,
        follow: bool = False,
        interval: float = 1,
    ) -> Iterator[Event]:
        """The events after a cursor, or all of them, oldest first.

        With `follow` it never ends: it asks again every `interval` seconds, also through an outage.
        """
        while True:
            try:
                data = self.execute(documents.named("Events"), {"after": after, "types": types})
            except Unavailable as error:
                if not follow:
                    raise
                logger.warning("The event feed is waiting for Roster. %s", error)
                time.sleep(max(interval, error.retry_after or 0))
                continue
            page = data["events"]
            for edge in page["edges"]:
                yield Event.read(edge)
            after = page["pageInfo"]["endCursor"]
            if not page["pageInfo"]["hasNextPage"]:
                if not follow:
                    return
                time.sleep(interval)
