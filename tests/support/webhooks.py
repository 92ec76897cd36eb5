"""Webhook endpoints on loopback, and the verbs that manage them."""

import asyncio
import json
import socket
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass

from standardwebhooks import Webhook

from tests.support.lifecycle import eventually

WEBHOOK = """id url types enabled createdAt disabledAt disabledReason failingSince backlog
    overlapEndsAt attempts { nodes { eventId eventType succeeded status error } }"""


@dataclass
class Request:
    path: str
    headers: dict
    body: bytes

    @property
    def id(self):
        return self.headers["webhook-id"]

    @property
    def type(self):
        return json.loads(self.body)["type"]

    def verified(self, secret):
        return Webhook(secret).verify(self.body, self.headers)


class Endpoint:
    """`reply` is a status, or a function that takes the request and the stream to write to."""

    def __init__(self, reply):
        self.reply = reply
        self.requests = []
        self.url = None

    async def received(self, count):
        async def enough():
            return len(self.requests) >= count

        await eventually(enough)
        return self.requests


def answer(writer, status, *headers):
    lines = [f"HTTP/1.1 {status} Reply", "Content-Length: 0", *headers, "", ""]
    if not writer.is_closing():  # On uvloop, writing to a caller that has gone is an error.
        writer.write("\r\n".join(lines).encode())


async def hang(request, writer):
    await asyncio.Event().wait()


@asynccontextmanager
async def listening(reply=204, ssl=None):
    endpoint, tasks = Endpoint(reply), []

    async def serve(reader, writer):
        tasks.append(asyncio.current_task())
        with suppress(asyncio.IncompleteReadError, asyncio.CancelledError, OSError):
            while True:
                first, *lines = (await reader.readuntil(b"\r\n\r\n")).decode().strip().splitlines()
                headers = {k.lower(): v for k, v in (line.split(": ", 1) for line in lines)}
                body = await reader.readexactly(int(headers.get("content-length", 0)))
                request = Request(first.split()[1], headers, body)
                endpoint.requests.append(request)
                if callable(endpoint.reply):
                    await endpoint.reply(request, writer)
                else:
                    answer(writer, endpoint.reply)
        writer.close()

    server = await asyncio.start_server(serve, "127.0.0.1", 0, ssl=ssl)
    port = server.sockets[0].getsockname()[1]
    endpoint.url = f"{'https' if ssl else 'http'}://127.0.0.1:{port}/hook"
    try:
        yield endpoint
    finally:
        server.close()
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks)


@asynccontextmanager
async def refusing_connections():
    """The URL of a port that is ours, and on which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{held.getsockname()[1]}/hook"


async def create(caller, url, **input):
    """The webhook, with its `secret`."""
    made = await caller.mutate("webhookCreate", f"secret webhook {{ {WEBHOOK} }}", url=url, **input)
    made.webhook["secret"] = made.secret
    return made.webhook


async def update(caller, webhook, **input):
    selection = f"secret webhook {{ {WEBHOOK} }}"
    changed = await caller.mutate("webhookUpdate", selection, webhookId=webhook.id, **input)
    assert changed.secret is None
    return changed.webhook


async def rotate(caller, webhook, **input):
    input["webhookId"] = webhook.id
    return (await caller.mutate("webhookSecretRotate", "secret", **input)).secret


async def replay(caller, webhook, since, **input):
    input |= {"webhookId": webhook.id, "since": since}
    return (await caller.mutate("webhookReplay", "queuedCount", **input)).queuedCount


async def delete(caller, webhook):
    return (await caller.mutate("webhookDelete", "deletedId", webhookId=webhook.id)).deletedId


async def state(roster, webhook, when=bool):
    """The webhook, as soon as `when` holds of it."""

    async def read():
        found = await roster.backend.node(webhook.id, f"... on Webhook {{ {WEBHOOK} }}")
        return when(found) and found

    return await eventually(read)


async def drained(roster, webhook):
    return await state(roster, webhook, lambda it: it.backlog == 0)


async def failed(roster, webhook, times=1):
    def has_failed(it):
        return sum(not each.succeeded for each in it.attempts.nodes) >= times

    await state(roster, webhook, has_failed)
    return await state(roster, webhook)  # That reply read the webhook before its attempts.
