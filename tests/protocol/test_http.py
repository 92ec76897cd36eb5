import hashlib
import json

import pytest
from websockets.exceptions import InvalidStatus

from app.api.execution import documents
from tests.support.sockets import open_socket

ORIGIN = "https://app.example.com"
TYPENAME = {"data": {"__typename": "Query"}}


async def test_cors_opens_only_to_the_listed_origins(roster, start_roster, http):
    listed = await start_roster(roster, cors_origins=[ORIGIN])
    asking = {
        "Access-Control-Request-Method": "POST",
        "Access-Control-Request-Headers": "authorization,content-type",
    }
    for server, origin, allowed in [
        (listed, ORIGIN, ORIGIN),
        (listed, f"{ORIGIN}.example.net", None),
        (roster, ORIGIN, None),
    ]:
        url, headers = f"{server.url}/graphql", {"Origin": origin}
        preflight = await http.options(url, headers=headers | asking)
        refusal = await http.post(url, json={}, headers=headers | {"Authorization": "Bearer no"})
        reply = await http.post(url, json={"query": "{ __typename }"}, headers=headers)
        for response in (preflight, refusal, reply):
            assert response.headers.get("Access-Control-Allow-Origin") == allowed
        assert preflight.is_success == bool(allowed)
        assert not allowed or "authorization" in preflight.headers["Access-Control-Allow-Headers"]


async def test_a_socket_opens_to_the_same_origins(roster, start_roster):
    listed = await start_roster(roster, cors_origins=[ORIGIN, "capacitor://localhost"])
    to_all = await start_roster(roster, cors_origins=["*"])
    for server, origin in [
        (listed, ORIGIN),
        (listed, "capacitor://localhost"),
        (to_all, ORIGIN),
        (roster, roster.url),
    ]:
        async with open_socket(server.anonymous, init=False, origin=origin) as socket:
            await socket.init(None)
            assert (await socket.receive()).type == "connection_ack"
    for server, origin in [(listed, f"{ORIGIN}.example.net"), (listed, "null"), (roster, ORIGIN)]:
        with pytest.raises(InvalidStatus, match="403"):
            async with open_socket(server.anonymous, origin=origin):
                pass


@pytest.mark.parametrize(("accepted", "encoding"), [("gzip", "gzip"), ("identity", None)])
async def test_a_long_reply_is_compressed_on_request(roster, http, accepted, encoding):
    body, headers = {"query": "{ __schema { types { name } } }"}, {"Accept-Encoding": accepted}
    response = await http.post(f"{roster.url}/graphql", json=body, headers=headers)
    assert response.headers.get("Content-Encoding") == encoding
    assert {"name": "Query"} in response.json()["data"]["__schema"]["types"]


async def test_persisted_queries_are_kept_in_a_bounded_cache(
    roster, start_roster, http, monkeypatch
):
    monkeypatch.setattr(documents, "PERSISTED_CACHE_SIZE", 1000)
    url = f"{(await start_roster(roster, max_document_length=500)).url}/graphql"

    async def ask(hashed, text=None, version=1):
        digest = hashlib.sha256(hashed.encode()).hexdigest()
        extensions = {"persistedQuery": {"version": version, "sha256Hash": digest}}
        if text:
            response = await http.post(url, json={"query": text, "extensions": extensions})
        else:
            response = await http.get(url, params={"extensions": json.dumps(extensions)})
        body = response.json()
        return body["errors"][0]["extensions"]["code"] if "errors" in body else body

    first, second, third, long = ("{ __typename }".ljust(n) for n in (400, 401, 402, 501))
    assert await ask(first, second) == "INVALID_INPUT"
    assert await ask(first, first, version=2) == "INVALID_INPUT"
    assert await ask(long, long) == "TOO_LARGE"
    assert await ask(first) == await ask(long) == "PERSISTED_QUERY_NOT_FOUND"
    for text in (first, second, third):
        assert await ask(text, text) == await ask(text) == TYPENAME
    assert await ask(second) == TYPENAME
    assert await ask(first) == "PERSISTED_QUERY_NOT_FOUND"


async def test_a_mutation_runs_over_a_socket(collaborative):
    document = """mutation ($id: ID!) {
        projectUpdate(input: {projectId: $id, name: "New"}) { project { name } }
    }"""
    async with open_socket(await collaborative.member()) as socket:
        assert (await socket.send(document, id=collaborative.project.id)).codes == ["FORBIDDEN"]
    async with open_socket(collaborative.founder) as socket:
        reply = await socket.send(document, id=collaborative.project.id)
    assert reply.unwrap().projectUpdate.project.name == "New"


async def test_a_fault_is_logged_and_masked(start_roster, caplog):
    roster = await start_roster(worker=False)
    cast = await roster.cast("collaborative")

    async def assert_masked(caller, document):
        caplog.clear()
        reply = await caller.send(document.replace("ID", f'"{cast.project.id}"'))
        assert reply.codes == ["INTERNAL"], document
        assert "does not exist" not in str(reply)
        assert "does not exist" in caplog.text

    async with open_socket(cast.founder) as socket:
        await roster.db.execute("ALTER TABLE projects RENAME TO gone")
        for caller in (cast.founder, socket):
            await assert_masked(caller, "{ project(id: ID) { id } }")
            await assert_masked(
                caller, "mutation { projectDelete(input: {projectId: ID}) { deletedId } }"
            )
        await assert_masked(socket, "subscription { projectChanged(projectId: ID) { action } }")
        await assert_masked(socket, "subscription { viewerAccessChanged { role } }")
        await roster.db.execute("ALTER TABLE sessions RENAME TO gone_too")
        for caller in (cast.founder, socket):
            await assert_masked(caller, "{ __typename }")
    async with open_socket(cast.founder, init=False) as socket:
        await socket.init({"Authorization": f"Bearer {cast.founder.token}"})
        assert await socket.close_code() == 4500
