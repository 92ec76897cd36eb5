"""The embedded PostgreSQL lives exactly as long as its users."""

import os
import pwd
import shutil
import stat
import subprocess
import sys
import sysconfig
import tempfile
from contextlib import ExitStack
from pathlib import Path

import pytest

import app
from app.db.embedded import embedded_postgres
from app.domain.errors import SetupError
from tests.operations.processes import has_ended, holder, postmaster, url_from, wait_until
from tests.operations.sql import fetch_value

as_root = pytest.mark.skipif(os.geteuid() != 0, reason="needs root")


async def test_processes_that_start_at_once_share_one_new_server(tmp_path):
    folder = tmp_path / "a folder with spaces" / ("long" * 40)
    with ExitStack() as stack:
        holders = [stack.enter_context(holder(folder)) for _ in range(3)]
        (url,) = {url_from(each) for each in holders}
        assert await fetch_value(url, "SELECT lower('É')") == "é"
        server = postmaster(folder)
    assert has_ended(server)


async def test_it_is_private_and_not_on_the_network(data_dir):
    with embedded_postgres(data_dir) as url:
        assert await fetch_value(url, "SHOW listen_addresses") == ""
        sockets = Path(await fetch_value(url, "SHOW unix_socket_directories"))
        for folder in (sockets, data_dir / "postgres", data_dir.parent):
            assert stat.S_IMODE(folder.stat().st_mode) == 0o700
        assert postmaster(data_dir).uids().effective != 0


async def test_it_outlives_the_process_that_started_it_while_another_uses_it(data_dir):
    with holder(data_dir) as first:
        url_from(first)
        server = postmaster(data_dir)
        with embedded_postgres(data_dir) as url:
            first.stdin.close()
            assert first.wait() == 0
            assert await fetch_value(url, "SELECT 1") == 1
            assert postmaster(data_dir) == server
    assert has_ended(server)


async def test_it_ends_with_a_killed_user_and_keeps_the_data(data_dir):
    with holder(data_dir) as user:
        url = url_from(user)
        await fetch_value(url, "CREATE TABLE kept AS SELECT 42 AS answer")
        sockets = Path(await fetch_value(url, "SHOW unix_socket_directories"))
        server = postmaster(data_dir)
        user.kill()
    wait_until(lambda: has_ended(server) and not sockets.parent.exists())
    with embedded_postgres(data_dir) as url:
        assert await fetch_value(url, "TABLE kept") == 42


async def test_it_comes_back_at_the_same_url_after_a_crash(data_dir):
    with embedded_postgres(data_dir) as url:
        await fetch_value(url, "CREATE TABLE kept AS SELECT 42 AS answer")
        postmaster(data_dir).kill()
        log = data_dir / "postgres" / "server.log"
        wait_until(lambda: "ready to accept" in log.read_text().partition("automatic recovery")[2])
        assert await fetch_value(url, "TABLE kept") == 42


async def test_it_starts_after_a_power_cut_although_its_process_id_was_reused(data_dir):
    with embedded_postgres(data_dir) as url:
        await fetch_value(url, "CREATE TABLE kept AS SELECT 42 AS answer")
        uid = postmaster(data_dir).uids().real
        pid_file = data_dir / "postgres" / "cluster" / "postmaster.pid"
        details = pid_file.read_text().partition("\n")[2]
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE, user=uid) as unrelated:
        pid_file.write_text(f"{unrelated.pid}\n{details}")
        (data_dir / "postgres" / "url").write_text(url)
        with embedded_postgres(data_dir) as url:
            assert await fetch_value(url, "TABLE kept") == 42


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux signals a parent's death")
async def test_it_ends_with_a_killed_keeper_and_starts_again(data_dir):
    with embedded_postgres(data_dir) as url:
        sockets = Path(await fetch_value(url, "SHOW unix_socket_directories"))
        server = postmaster(data_dir)
        server.parent().kill()
        wait_until(lambda: has_ended(server))
    with embedded_postgres(data_dir) as url:
        assert await fetch_value(url, "SELECT 1") == 1
    assert not sockets.parent.exists()


@pytest.mark.parametrize(
    ("file", "content", "reason"),
    [
        ("PG_VERSION", "16\n", "its data is from PostgreSQL 16"),
        ("postgresql.auto.conf", "no_such_setting = 1\n", "contains errors"),
    ],
)
def test_a_cluster_that_cannot_start_says_why_and_is_kept(data_dir, file, content, reason):
    path = data_dir / "postgres" / "cluster" / file
    path.write_text(content)
    with pytest.raises(SetupError, match=reason), embedded_postgres(data_dir):
        pass
    assert path.read_text() == content


@as_root
async def test_an_ordinary_user_runs_it_and_root_can_use_their_folder():
    """Every other test takes this path when the suite itself runs as an ordinary user."""
    nobody = pwd.getpwnam("nobody")
    python = f"/usr/bin/python3.{sys.version_info.minor}"  # Root's own is often out of reach.
    search_path = [str(Path(app.__file__).parents[1]), sysconfig.get_path("purelib")]
    as_nobody = {
        "user": nobody.pw_uid,
        "group": nobody.pw_gid,
        "extra_groups": [],
        "cwd": "/",
        "env": {"PYTHONPATH": os.pathsep.join(search_path)},
    }
    probe = [python, "-c", "import app, psutil"]
    if not shutil.which(python) or subprocess.run(probe, **as_nobody).returncode:
        pytest.skip("the user nobody cannot run this checkout")

    with tempfile.TemporaryDirectory(dir="/tmp") as home:
        os.chown(home, nobody.pw_uid, nobody.pw_gid)
        folder = Path(home, "my data")
        with holder(folder, python, **as_nobody) as user:
            await fetch_value(url_from(user), "CREATE TABLE kept AS SELECT 42 AS answer")
        with embedded_postgres(folder) as url:
            await fetch_value(url, "UPDATE kept SET answer = 43")
        with holder(folder, python, **as_nobody) as user:
            assert await fetch_value(url_from(user), "TABLE kept") == 43
