"""What other clients do on a socket: speak the older subprotocol, send hashes, fall asleep."""

import asyncio
from functools import partial
from hashlib import sha256
from unittest.mock import patch
from uuid import uuid4

import pytest
import uvicorn
from websockets.exceptions import ConnectionClosed
from websockets.frames import Opcode
from websockets.protocol import Protocol

from tests.support.sockets import connection_parameters, open_socket

OLDER, NEWER = "graphql-ws", "graphql-transport-ws"
WORDS = {OLDER: ("start", "data"), NEWER: ("subscribe", "next")}
CHANGES = "subscription ($id: ID!) { projectChanged(projectId: $id) { action } }"
QUERY = {"query": "{ viewer { __typename } }"}


def watching(project):
    return {"query": CHANGES, "variables": {"id": project.id}}


async def first_event(socket, id, cast):
    """Nothing says when a stream has begun, so this renames the project until it is heard."""
    hearing = asyncio.create_task(socket.receive(id))
    while not hearing.done():
        await cast.founder.mutate("projectUpdate", **cast.project.input, name=uuid4().hex)
        await asyncio.wait([hearing], timeout=0.1)
    return hearing.result()


async def test_the_older_subprotocol_starts_and_stops(fieldwork):
    async with open_socket(fieldwork.founder, protocol=OLDER, init=False) as socket:
        assert socket.wire.subprotocol == OLDER
        await socket.init(connection_parameters(fieldwork.founder))
        # graphql_flutter doesn't wait for the acknowledgement.
        await socket.write(type="start", id="1", payload=watching(fieldwork.project))
        assert [(await socket.receive()).type for _ in range(2)] == ["connection_ack", "ka"]
        event = await first_event(socket, "1", fieldwork)
        assert (event.type, event.payload.data.projectChanged.action) == ("data", "project.updated")
        await socket.write(type="connection_terminate")
        await socket.wire.wait_closed()
        assert socket.wire.close_code == 1000


async def test_the_older_subprotocol_has_the_same_limit(fieldwork, roster, start_roster):
    other = await start_roster(beside=roster, worker=False, max_subscriptions=1)
    async with open_socket(other.client(fieldwork.founder.token), protocol=OLDER) as socket:
        for id in ("1", "1", "2"):  # The second takes the place of the first.
            await socket.write(type="start", id=id, payload=watching(fieldwork.project))
        assert (await socket.receive("2")).payload.extensions.code == "TOO_LARGE"
        await socket.write(type="stop", id="1")
        await socket.write(type="start", id="3", payload=QUERY)
        assert [(await socket.receive("3")).type for _ in range(2)] == ["data", "complete"]


async def test_the_older_subprotocol_has_the_same_guards(fieldwork, roster):
    async with open_socket(await roster.sign_in(), protocol=OLDER) as socket:
        await socket.write(type="start", id="1", payload=watching(fieldwork.project))
        refusal = await socket.receive("1")
        assert (refusal.type, refusal.payload.extensions.code) == ("error", "NOT_FOUND")
    async with open_socket(roster.anonymous, protocol=OLDER, init=False) as socket:
        await socket.init({"Authorization": "Bearer wrong"})
        await socket.write(type="start", id="1", payload=QUERY)
        refusal = await socket.receive()
        assert refusal.type == "connection_error"
        assert refusal.payload.extensions.code == "UNAUTHENTICATED"
        assert await socket.close_code() == 4403


@pytest.mark.parametrize(
    ("message", "code"),
    [
        ({"type": "start", "id": "1", "payload": QUERY}, 4401),
        ({"type": "start", "id": [], "payload": QUERY}, 4400),
        ({"type": "start", "id": "1"}, 4400),
        ({"type": "stop"}, 4400),
        ({"type": []}, 4400),
    ],
)
async def test_malformed_older_messages_close_the_socket(roster, message, code):
    async with open_socket(roster.anonymous, protocol=OLDER, init=False) as socket:
        await socket.write(**message)
        assert await socket.close_code() == code


@pytest.mark.parametrize("protocol", WORDS)
async def test_a_subscription_by_its_hash(fieldwork, protocol):
    start, result = WORDS[protocol]
    query = f"{CHANGES} # {uuid4()}"
    persisted = {"version": 1, "sha256Hash": sha256(query.encode()).hexdigest()}
    hashed = {
        "variables": {"id": fieldwork.project.id},
        "extensions": {"persistedQuery": persisted},
    }
    async with open_socket(fieldwork.founder, protocol=protocol) as socket:
        await socket.write(type=start, id="unknown", payload=hashed)
        (error,) = (await socket.receive("unknown")).payload.errors
        assert error.extensions.code == "PERSISTED_QUERY_NOT_FOUND"
        assert (await socket.receive("unknown")).type == "complete"
        await socket.write(type=start, id="wrong", payload=hashed | QUERY)
        assert (await socket.receive("wrong")).type == "error"
        for id, payload in (("text", hashed | {"query": query}), ("hash", hashed)):
            await socket.write(type=start, id=id, payload=payload)
            event = await first_event(socket, id, fieldwork)
            assert event.type == result
            assert event.payload.data.projectChanged.action == "project.updated"


async def test_a_client_that_answers_no_ping_is_asked_to_come_back(roster, start_roster):
    hasty = partial(uvicorn.Config, ws_ping_interval=0.2, ws_ping_timeout=0.1)
    with patch("uvicorn.Config", hasty):
        other = await start_roster(beside=roster, worker=False)
    with patch.object(Protocol, "send_frame", _without_pongs()):
        async with open_socket(other.anonymous, init=False) as socket:
            with pytest.raises(ConnectionClosed) as closed:
                await socket.receive()
    assert closed.value.rcvd.code == 1013


def _without_pongs():
    send = Protocol.send_frame
    return lambda self, frame: None if frame.opcode is Opcode.PONG else send(self, frame)
