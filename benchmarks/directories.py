"""What a directory's requests cost among 50,000 people, against among 500.

`make bench` runs it, and so does `python -m benchmarks.directories`.
"""

import argparse
import asyncio
import itertools
import random
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import asyncpg
import httpx

from app.db.embedded import embedded_postgres
from benchmarks import data
from benchmarks.bulk import database
from benchmarks.comparing import Comparison, Cost, Meter, by_turns, mutate, show
from benchmarks.load import Server, serving

SIZES, MOST = (50_000, 500), 2
IN_A_ROUND = 20
SEED = Path(__file__).with_name("seed_directory.sql")
CORE, MESSAGES = "urn:ietf:params:scim:schemas:core:2.0", "urn:ietf:params:scim:api:messages:2.0"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.directories")
    parser.add_argument("--rounds", type=int, default=11, choices=range(1, 21), metavar="N")
    measure(parser.parse_args().rounds)


def measure(rounds: int) -> None:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="roster-scim-")))
        postgres = stack.enter_context(embedded_postgres(folder))
        large, small = (stack.enter_context(_directory(postgres, size)).cases() for size in SIZES)
        comparisons = [Comparison(title, MOST, large[title], small[title]) for title in large]
        show(by_turns(comparisons, rounds))


@contextmanager
def _directory(postgres: str, size: int) -> Iterator["Directory"]:
    """Each size has a database of its own, so that reading a whole table would show."""
    with (
        database(postgres, f"among_{size}") as url,
        serving("Roster", url) as server,
        httpx.Client(trust_env=False, timeout=60) as client,
    ):
        yield Directory(server, client, url, size)


class Directory:
    """One group holds everyone, and its team has a role on a project."""

    def __init__(self, server: Server, client: httpx.Client, database_url: str, size: int) -> None:
        self._server, self._client, self._size = server, client, size
        self._meter = Meter(server, database_url)
        self._chance = random.Random(1)  # noqa: S311
        self._newcomers = itertools.count()
        self._set_up(database_url)

    def cases(self) -> dict[str, Callable[[], Cost]]:
        entra = {"op": "Remove", "path": "members", "value": [{"value": self._member}]}
        okta = {"op": "remove", "path": f'members[value eq "{self._member}"]'}
        add = partial(self._patch, entra | {"op": "add"})
        by_value, by_filter = partial(self._patch, entra), partial(self._patch, okta)
        cost = partial(self._meter.cost, times=IN_A_ROUND)

        def adding() -> Cost:
            by_value()
            spent = cost(add, by_value)
            add()
            return spent

        return {
            "find a user by userName": partial(cost, self._find, lambda: None),
            "create a user": partial(cost, self._create, self._delete),
            "add one to the group": adding,
            "remove one, as Entra does": partial(cost, by_value, add),
            "remove one, as Okta does": partial(cost, by_filter, add),
        }

    def _find(self) -> Any:
        name = f"user{self._chance.randrange(self._size)}@example.com"
        (found,) = self._send("GET", "/Users", filter=f'userName eq "{name}"')["Resources"]
        assert found["userName"] == name
        return found

    def _create(self) -> None:
        name = f"new{next(self._newcomers)}@example.com"
        user = {"schemas": [f"{CORE}:User"], "userName": name, "active": True}
        self._created = self._send("POST", "/Users", user)["id"]

    def _delete(self) -> None:
        self._send("DELETE", f"/Users/{self._created}")

    def _patch(self, operation: dict[str, Any]) -> None:
        patch = {"schemas": [f"{MESSAGES}:PatchOp"], "Operations": [operation]}
        self._send("PATCH", f"/Groups/{self._group}", patch)

    def _send(self, method: str, path: str, body: object = None, **params: str) -> Any:
        url = f"{self._server.url}/scim/v2{path}"
        reply = self._client.request(method, url, json=body, params=params, headers=self._headers)
        assert reply.is_success, reply.text
        return reply.content and reply.json()

    def _set_up(self, database_url: str) -> None:
        key = f"""INSERT INTO service_keys (id, name, token_hash, scopes, created_at) VALUES
            (gen_random_uuid(), 'bench', sha256('{data.MANAGING_KEY}'), '{{read,manage}}', now())"""
        asyncio.run(_execute(database_url, key))
        self._mutate("accountsSet", rows=[{"externalId": "o", "email": "owner@example.com"}])
        made = self._mutate(
            "organizationCreate",
            "organization { roleModel { projectRoles { key } } }",
            externalId="o",
            name="Large",
            ownerId="usr:o",
        )
        role = made["organization"]["roleModel"]["projectRoles"][1]["key"]
        place = {"organizationId": "org:o"}
        self._mutate("projectCreate", **place, externalId="p", name="Shared", ownerId="usr:o")
        token = self._mutate("directoryTokenCreate", "token", **place, domains=["example.com"])
        self._headers = {"Authorization": f"Bearer {token['token']}"}
        self._create()
        group = {"schemas": [f"{CORE}:Group"], "displayName": "Everyone"}
        self._group = self._send("POST", "/Groups", group)["id"]
        asyncio.run(_execute(database_url, SEED.read_text().replace(":size", str(self._size))))
        asyncio.run(_execute(database_url, "VACUUM ANALYZE"))
        rows = [{"teamId": self._group, "role": role}]
        granted = self._mutate(
            "projectTeamsSetRole", "results { status }", projectId="prj:p", rows=rows
        )
        assert granted["results"] == [{"status": "APPLIED"}]
        self._member = self._find()["id"]

    def _mutate(self, mutation: str, selection: str = "", /, **given: object) -> Any:
        return mutate(self._client, self._server, mutation, selection, given)


async def _execute(database_url: str, statements: str) -> None:
    connection = await asyncpg.connect(database_url)
    await connection.execute(statements)
    await connection.close()


if __name__ == "__main__":
    main()
