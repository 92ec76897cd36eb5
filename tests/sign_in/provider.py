"""An OpenID Connect provider on loopback that signs anything, rotates its keys and goes away."""

import asyncio
import base64
import json
import secrets
import time
from contextlib import asynccontextmanager

from cryptography.hazmat.primitives.asymmetric import ec, rsa
from jwt.algorithms import get_default_algorithms

AUDIENCE = "roster"
ABSENT = object()


def encoded(part):
    raw = part if isinstance(part, bytes) else json.dumps(part).encode()
    return base64.urlsafe_b64encode(raw).rstrip(b"=").decode()


def _present(fields):
    return {name: value for name, value in fields.items() if value is not ABSENT}


class Key:
    def __init__(self, algorithm="ES256", secret=None):
        self.id = secrets.token_hex(4)
        self.algorithm = algorithm
        self._signer = get_default_algorithms()[algorithm]
        if secret is not None:
            self.secret = secret
        elif algorithm == "ES256":
            self.secret = ec.generate_private_key(ec.SECP256R1())
        else:
            self.secret = rsa.generate_private_key(65537, 2048)

    @property
    def published(self):
        return {**self._signer.to_jwk(self.secret.public_key(), as_dict=True), "kid": self.id}

    def sign(self, payload, header):
        header = _present({"alg": self.algorithm, "kid": self.id, **header})
        signed = f"{encoded(header)}.{encoded(payload)}"
        return f"{signed}.{encoded(self._signer.sign(signed.encode(), self.secret))}"


class Provider:
    """`fetches` counts the attempts to get its keys, each of which starts with discovery."""

    def __init__(self):
        self.url = self.issuer = None
        self.keys = [Key()]
        self.fetches = 0
        self.broken_reply = None  # (status, body)
        self.answering = asyncio.Event()
        self.answering.set()

    @property
    def settings(self):
        return {"oidc_issuer": self.issuer, "oidc_audience": [AUDIENCE]}

    def token(self, key=None, header=None, **claims):
        """A new token: of a new person, unless `sub` is given."""
        usual = {
            "iss": self.issuer,
            "aud": AUDIENCE,
            "sub": secrets.token_hex(8),
            "jti": secrets.token_hex(8),
            "exp": int(time.time()) + 3600,
        }
        return (key or self.keys[-1]).sign(_present(usual | claims), header or {})

    async def answer(self, reader, writer):
        path = (await reader.readuntil(b"\r\n\r\n")).split()[1].decode()
        self.fetches += path != "/keys"
        await self.answering.wait()
        pages = {
            "/.well-known/openid-configuration": {
                "issuer": self.issuer,
                "jwks_uri": f"{self.url}/keys",
            },
            "/keys": {"keys": [key.published for key in self.keys]},
        }
        status, body = self.broken_reply or (200, json.dumps(pages[path]))
        writer.write(f"HTTP/1.0 {status} -\r\n\r\n{body}".encode())
        writer.close()


@asynccontextmanager
async def running_provider():
    provider = Provider()
    async with await asyncio.start_server(provider.answer, "127.0.0.1", 0) as server:
        provider.url = provider.issuer = f"http://127.0.0.1:{server.sockets[0].getsockname()[1]}"
        try:
            yield provider
        finally:
            provider.answering.set()


async def verdict(roster, token):
    """The code with which the token is refused, or OK if it shows a person."""
    reply = await roster.client(token).send("{ viewer { user { id } } }")
    if not reply.errors:
        assert reply.data.viewer.user.id
        return "OK"
    (code,) = reply.codes
    assert (reply.status, code) in [(401, "UNAUTHENTICATED"), (503, "UNAVAILABLE")], reply
    assert reply.data is None
    return code
