"""`sslrootcert=system`, against a TLS front that asks what PostgreSQL 17 asks of a client."""

import asyncio
import ssl
from urllib.parse import parse_qs, urlsplit

import pytest
import trustme

from app.db.migrate import check_reachable
from app.db.url import connect_arguments
from app.domain.errors import SetupError
from tests.operations.sql import fetch_value

DIRECT = "sslnegotiation=direct"


@pytest.fixture
async def front(external_server, tmp_path, monkeypatch):
    """Its URL. It wants a client certificate and ALPN, and relays to a real server."""
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
    client = authority.issue_cert("roster")
    client.cert_chain_pems[0].write_to_path(tmp_path / "client.crt")
    client.private_key_pem.write_to_path(tmp_path / "client.key")
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    authority.configure_trust(context)
    context.verify_mode = ssl.CERT_REQUIRED
    context.set_alpn_protocols(["postgresql"])
    parts = urlsplit(external_server)
    [folder] = parse_qs(parts.query)["host"]

    async def pipe(reader, writer):
        while data := await reader.read(65536):
            writer.write(data)
        writer.close()

    async def relay(reader, writer):
        if writer.get_extra_info("ssl_object").selected_alpn_protocol():
            back = await asyncio.open_unix_connection(f"{folder}/.s.PGSQL.5432")
            await asyncio.gather(
                pipe(reader, back[1]), pipe(back[0], writer), return_exceptions=True
            )
        writer.close()

    async with await asyncio.start_server(relay, "127.0.0.1", 0, ssl=context) as server:
        port = server.sockets[0].getsockname()[1]
        yield f"postgres://{parts.netloc.partition('@')[0]}@127.0.0.1:{port}/postgres?{DIRECT}"


async def test_direct_tls_with_a_client_certificate(front, tmp_path, monkeypatch):
    files = f"sslcert={tmp_path}/client.crt&sslkey={tmp_path}/client.key"
    assert await fetch_value(f"{front}&sslrootcert=system&{files}", "SELECT 1") == 1
    with pytest.raises(SetupError, match="Cannot connect"):
        await check_reachable(f"{front}&sslrootcert=system")
    monkeypatch.delenv("SSL_CERT_FILE")
    with pytest.raises(SetupError, match="certificate verify failed"):
        await check_reachable(f"{front}&sslrootcert=system&{files}")


async def test_the_pg_variables_stand_in_for_the_options(front, tmp_path, monkeypatch):
    monkeypatch.setenv("PGSSLROOTCERT", "system")
    monkeypatch.setenv("PGSSLCERT", str(tmp_path / "client.crt"))
    monkeypatch.setenv("PGSSLKEY", str(tmp_path / "client.key"))
    assert await fetch_value(front, "SELECT 1") == 1
    assert "ssl" not in connect_arguments("postgres://127.0.0.1/x?sslmode=disable")


def test_protocol_versions_are_kept():
    url = "postgres://127.0.0.1/x?sslrootcert=system&ssl_{}_protocol_version=TLSv1.{}"
    assert connect_arguments(url.format("min", 3))["ssl"].minimum_version.name == "TLSv1_3"
    assert connect_arguments(url.format("max", 2))["ssl"].maximum_version.name == "TLSv1_2"


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("sslcert=/missing.crt", "cannot load sslcert"),
        ("sslcrl=/missing.crl", "or sslcrl: No such file"),
        ("ssl_min_protocol_version=new", "not a TLS version"),
    ],
)
async def test_a_bad_option_is_named(front, option, message):
    with pytest.raises(SetupError, match=message):
        await check_reachable(f"{front}&sslrootcert=system&{option}")
