"""Whose certificates are trusted, for the provider and for webhooks alike, and proxies."""

import ssl
from datetime import UTC, datetime
from uuid import uuid4

import pytest
import trustme

from app.delivery.webhooks.attempts import Sender
from tests.sign_in.provider import CONSOLE, running_provider, through_console, verdict
from tests.support.cast import address


@pytest.fixture
def authority(monkeypatch):
    for name in ("SSL_CERT_FILE", "SSL_CERT_DIR"):
        monkeypatch.delenv(name, raising=False)
    return trustme.CA()


@pytest.fixture
async def idp(authority):
    tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    async with running_provider(tls) as provider:
        yield provider


@pytest.mark.parametrize(
    ("in_system", "in_file", "is_trusted"),
    [(True, None, True), (False, None, False), (False, "it", True), (True, "another", False)],
)
async def test_the_systems_store_is_trusted_unless_a_file_is_named(
    roster, start_roster, idp, authority, monkeypatch, tmp_path, in_system, in_file, is_trusted
):
    if in_system:  # A test can't add to the machine's store, so this stands in for reading it.
        monkeypatch.setattr(
            ssl.SSLContext, "set_default_verify_paths", lambda tls: authority.configure_trust(tls)
        )
    if in_file:
        (authority if in_file == "it" else trustme.CA()).cert_pem.write_to_path(tmp_path / "ca.pem")
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
    server, email = await start_roster(roster, **idp.settings, **CONSOLE), address()
    idp.userinfo = 200, {"sub": email, "email": email, "email_verified": True}

    viewer = await through_console(server, idp, sub=email)  # discovery, keys, token and userinfo
    sender = Sender()
    event = {"id": uuid4(), "type": "test", "created_at": datetime.now(UTC), "data": {}}
    attempt = await sender.send(f"{idp.url}/keys", [], event)
    await sender.close()

    if is_trusted:
        assert (viewer.email, attempt.status) == (email, 200)
    else:
        assert (viewer, attempt.error) == ("UNAVAILABLE", "The TLS certificate is not trusted.")


async def test_the_provider_is_reached_through_a_proxy(roster, start_roster, monkeypatch):
    async with running_provider() as idp, running_provider() as proxy:
        proxy.url, proxy.issuer, proxy.keys, relay = idp.url, idp.issuer, idp.keys, proxy.url
        server = await start_roster(roster, **idp.settings)
        monkeypatch.setenv("no_proxy", "none.invalid")
        monkeypatch.setenv("http_proxy", relay)

        assert await verdict(server, idp.token()) == "OK"
        assert (proxy.fetches, idp.fetches) == (1, 0)
