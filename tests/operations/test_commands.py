"""The `roster` command, run as an operator runs it."""

import os
import signal
import socket

import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect

from tests.operations.processes import (
    has_ended,
    holder,
    only_error,
    postmaster,
    roster,
    serving,
    url_from,
    wait_until,
)

SIGN_IN = 'mutation { sessionCreate(input: {email: "ada@example.com"}) { token } }'


def refusal(reply):
    return reply["errors"][0]["extensions"]["code"]


@pytest.fixture
def closed_port():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield reserved.getsockname()[1]


def test_keys_are_made_listed_and_revoked_beside_a_running_server(data_dir):
    with serving(data_dir) as server:
        (key,) = roster(data_dir, "key", "create", "backend").stdout.splitlines()
        narrow = roster(data_dir, "key", "create", "[red]checker", "--scope", "check").stdout
        assert server.graphql(SIGN_IN, key)["data"]["sessionCreate"]["token"]
        assert refusal(server.graphql(SIGN_IN, narrow.strip())) == "FORBIDDEN"

        assert roster(data_dir, "key", "revoke", "backend").returncode == 0
        assert refusal(server.graphql(SIGN_IN, key)) == "UNAUTHENTICATED"

        listing = roster(data_dir, "key", "list").stdout
        rows = {name: rest for name, *rest in map(str.split, listing.splitlines()[1:])}
        assert {name: (row[0], row[-1] != "-") for name, row in rows.items()} == {
            "backend": ("check,sessions,plans,events,read,manage", True),
            "[red]checker": ("check", False),
        }
        assert key not in listing


def test_a_key_made_with_no_server_works_later_even_after_a_kill(data_dir):
    key = roster(data_dir, "key", "create", "backend").stdout.strip()
    with serving(data_dir) as server:
        token = server.graphql(SIGN_IN, key)["data"]["sessionCreate"]["token"]
        database = postmaster(data_dir)
        os.killpg(server.process.pid, signal.SIGKILL)
        wait_until(lambda: has_ended(database))
    with serving(data_dir) as server:
        reply = server.graphql("{ viewer { email } }", token)
        assert reply == {"data": {"viewer": {"email": "ada@example.com"}}}


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_server_takes_over_from_a_short_command_and_stops_cleanly(data_dir, stop):
    with holder(data_dir) as short_command:
        url_from(short_command)
        database = postmaster(data_dir)
        with serving(data_dir) as server:
            short_command.stdin.close()
            short_command.wait()
            assert server.http.get("/readyz").status_code == 200

            os.killpg(server.process.pid, stop)
            assert server.process.wait() == 0
            assert has_ended(database)
            assert "Traceback" not in server.log.read_text()


def test_the_log_holds_paths_but_no_query_string(tmp_path, empty_database):
    with serving(tmp_path, database_url=empty_database) as server:
        server.http.get("/healthz?token=hunter2")
        address = str(server.http.base_url.copy_with(scheme="ws", path="/socket"))
        with pytest.raises(InvalidStatus), connect(f"{address}?token=hunter2", proxy=None):
            pass
        server.process.terminate()
        server.process.wait()
        log = server.log.read_text()
    assert "GET /healthz HTTP" in log
    assert "WebSocket /socket" in log
    assert "hunter2" not in log


@pytest.mark.parametrize(("size", "code"), [(2000, 4400), (2001, 1009)])
def test_a_socket_reads_no_message_past_the_limit(tmp_path, empty_database, size, code):
    with serving(tmp_path, database_url=empty_database, max_body_bytes=2000) as server:
        address = str(server.http.base_url.copy_with(scheme="ws", path="/graphql"))
        with connect(address, subprotocols=["graphql-transport-ws"], proxy=None) as wire:
            wire.send("x" * size)
            with pytest.raises(ConnectionClosed) as closed:
                wire.recv()
    assert closed.value.rcvd.code == code


def test_the_demo_keeps_away_from_the_real_database(tmp_path, closed_port):
    url = f"postgres://127.0.0.1:{closed_port}/real"
    with serving(tmp_path, "--demo", database_url=url):
        assert postmaster(tmp_path / "demo").is_running()
    assert [path.name for path in tmp_path.iterdir()] == ["demo"]


@pytest.mark.parametrize("host", ["0.0.0.0", "::"])
def test_the_demo_listens_only_on_loopback(tmp_path, host):
    result = roster(tmp_path, "serve", "--demo", "--host", host, "--port", "0")
    assert "only on loopback" in only_error(result)
    assert list(tmp_path.iterdir()) == []


def test_a_taken_port_is_one_line(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        message = only_error(roster(tmp_path, "serve", "--port", str(port)))
    assert f"127.0.0.1:{port}: Address already in use" in message


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ({"pool_size": "many"}, "ROSTER_POOL_SIZE"),
        ({"role_models": "fieldwork,feudal"}, "ROSTER_ROLE_MODELS names feudal"),
        ({"default_role_model": "feudal"}, "ROSTER_DEFAULT_ROLE_MODEL must be one of"),
    ],
)
def test_a_bad_setting_is_one_line(tmp_path, settings, named):
    assert named in only_error(roster(tmp_path, "serve", "--port", "0", **settings))
    assert list(tmp_path.iterdir()) == []


def test_an_unusable_data_folder_is_one_line(tmp_path):
    (tmp_path / "file").touch()
    assert "Not a folder. Set ROSTER_DATA_DIR" in only_error(roster(tmp_path / "file", "migrate"))


def test_an_unreachable_database_is_one_line_with_no_password(tmp_path, closed_port):
    url = f"postgres://roster:hunter2@127.0.0.1:{closed_port}/app?connect_timeout=2"
    message = only_error(roster(tmp_path, "serve", "--port", "0", database_url=url))
    assert f"Cannot connect to the database at 127.0.0.1:{closed_port}/app" in message
    assert "hunter2" not in message


def test_a_refused_login_is_one_line_with_no_password(tmp_path, external_server):
    url = external_server.replace("roster@", "stranger:hunter2@")
    message = only_error(roster(tmp_path, "key", "list", database_url=url))
    assert '"stranger" does not exist' in message
    assert "hunter2" not in message


def test_revoking_an_unknown_key_is_one_line(tmp_path, empty_database):
    result = roster(tmp_path, "key", "revoke", "missing", database_url=empty_database)
    assert "key" in only_error(result)
