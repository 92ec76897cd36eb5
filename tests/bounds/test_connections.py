"""What a client without credentials leaves unfinished, unread or too long."""

import asyncio
import json
import socket as tcp
from contextlib import AsyncExitStack

import pytest
from websockets.exceptions import ConnectionClosed

from app.web import bodies
from app.web.connections import MAX_HEAD_BYTES, SocketProtocol
from tests.directories.directory import Directory, operation
from tests.support.server import serve
from tests.support.sockets import PATIENCE_SECONDS, open_socket
from tests.support.statements import statements
from tests.support.streams import until

POST = b"POST /graphql HTTP/1.1\r\nhost: roster\r\ncontent-type: application/json\r\n"
LARGEST = 200_000


@pytest.fixture(scope="module")
async def hasty(roster, http):
    settings = {"worker": False, "request_timeout_seconds": 0.3}
    async with serve(http, roster.database_url, **settings) as hasty:
        yield hasty


@pytest.fixture(scope="module")
async def small(roster, http):
    async with serve(http, roster.database_url, worker=False, max_body_bytes=LARGEST) as small:
        yield small


@pytest.fixture
async def send():
    """Gives the reader of a new connection."""
    async with AsyncExitStack() as stack:

        async def send(roster, data):
            host, port = roster.url.removeprefix("http://").split(":")
            reader, writer = await asyncio.open_connection(host, port)
            stack.callback(writer.close)
            writer.write(data)
            return reader

        yield send


async def status(reader):
    return int((await asyncio.wait_for(reader.readline(), PATIENCE_SECONDS)).split()[1])


async def test_headers_have_a_limit(roster, send):
    start = b"GET /healthz HTTP/1.1\r\nx-long: "
    fitting = start.ljust(MAX_HEAD_BYTES - 4, b"x")
    assert await status(await send(roster, fitting + b"\r\n\r\n")) == 200
    refused = await send(roster, fitting + b"x\r\n\r\n")
    assert await status(refused) == 431
    assert b"TOO_LARGE" in await refused.readuntil(b"}]}")
    trailer = POST + b"transfer-encoding: chunked\r\n\r\n2\r\n{}\r\n0\r\nx-long: "
    assert await status(await send(roster, trailer + b"x" * 2 * MAX_HEAD_BYTES)) == 431


async def test_a_request_must_arrive_in_time(hasty, send):
    unfinished = [b"", b"\r\n", POST, POST + b"content-length: 10\r\n\r\n{"]
    for reader in [await send(hasty, each) for each in unfinished]:
        assert await status(reader) == 408
        assert b"ROSTER_REQUEST_TIMEOUT_SECONDS" in await reader.read()


async def test_an_answer_may_take_longer_than_that(hasty, collaborative):
    founder = collaborative.founder.on(hasty)
    async with asyncio.TaskGroup() as writes, hasty.db.transaction() as sql:
        await sql.execute("SELECT FROM users WHERE email = :email FOR UPDATE", email=founder.email)
        writes.create_task(founder.mutate("viewerUpdate", name="Fay Patient"))
        await asyncio.sleep(0.6)
    assert (await founder.viewer("user { name }")).user.name == "Fay Patient"


async def test_unfinished_bodies_keep_out_nobody_else(small, send, collaborative):
    head = POST + b"content-length: %d\r\n\r\n" % LARGEST
    for _ in range(bodies.BODIES_PER_CALLER):
        await send(small, head)
    await until(lambda: bodies._held[None] == bodies.BODIES_PER_CALLER * LARGEST)
    assert await status(await send(small, head)) == 503
    assert await small.anonymous.query("{ __typename }")
    assert await collaborative.founder.on(small).query("{ __typename }", unused="x" * 150_000)
    await until(lambda: list(bodies._held) == [None])


async def test_unfinished_messages_on_sockets_have_a_limit(small):
    async with AsyncExitStack() as stack:
        for count in range(bodies.BODIES_AT_ONCE + 1):
            await until(lambda count=count: len(SocketProtocol._unfinished) == count)
            socket = await stack.enter_async_context(open_socket(small.anonymous))
            stack.callback(socket.wire.transport.abort)
            frame = b"\x81\xff" + LARGEST.to_bytes(8) + bytes(4)
            socket.wire.transport.write(frame + b"x" * (LARGEST - 1))
        assert await socket.close_code() == 1013
    await until(lambda: not SocketProtocol._unfinished)


async def test_a_socket_that_is_never_read_is_cut_off(hasty, monkeypatch):
    lost = []
    monkeypatch.setattr(SocketProtocol, "stop_keepalive", lambda _: lost.append(None))
    async with open_socket(hasty.anonymous, compression=None, max_size=None) as socket:
        transport = socket.wire.transport
        transport.get_extra_info("socket").setsockopt(tcp.SOL_SOCKET, tcp.SO_RCVBUF, 65536)
        transport.pause_reading()
        # A reply repeats its id, and this one fills every buffer.
        await socket.write(type="subscribe", id="a" * 7_000_000, payload={"query": "{ a }"})
        await until(lambda: lost)
        transport.resume_reading()
        with pytest.raises(ConnectionClosed):
            await socket.receive()


@pytest.mark.parametrize(
    "document",
    [
        "query ($value: Int) { viewer { projects(first: $value) { totalCount } } }",
        "query ($value: [CheckInput!]!) { check(checks: $value) { allowed } }",
        "mutation ($value: String!) { organizationCreate(input: { name: $value, roleModel: $value"
        " }) { userErrors { message } } }",
    ],
)
async def test_an_error_does_not_repeat_a_long_value(collaborative, document):
    for value in ("x" * 1_000_000, {"x" * 1_000_000: 1}):
        reply = await collaborative.founder.send(document, value=value)
        assert "message" in (text := json.dumps([reply.data, reply.errors]))
        assert len(text) < 5000


async def test_a_long_scim_patch_runs_in_a_thread(workspaces, http):
    directory = await Directory.connect(http, workspaces)
    user = await directory.add_user()
    for count, is_long in ((10, False), (30, True)):
        with statements() as seen:
            titles = [operation("replace", "title", f"{count} {n}") for n in range(count)]
            assert (await directory.patch(user, *titles)).title == f"{count} {count - 1}"
        assert ("ROLLBACK" in seen) == is_long
