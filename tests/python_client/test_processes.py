"""The client as a host's server uses it: across forks and event loops, and behind proxies."""

import asyncio
import json
import os
import sys

import pytest
from roster_client import AsyncRoster

SETUP = """
import asyncio, json, os, sys, httpx
from roster_client import AsyncRoster, Roster, RosterError
ada, cy, project = json.loads(sys.argv[1])
"""

# Ada may, and Cy may not. A child that is given one answer of the other's exits with 1.
FORKING = """
roster = Roster(retries=0, timeout=5)
assert roster.check(ada, "project.delete", project)
children = []
for user in (ada, cy, ada, cy):
    if not (pid := os.fork()):
        answers = {bool(roster.check(user, "project.delete", project)) for _ in range(30)}
        roster.close()
        os._exit(answers != {user == ada})
    children.append(pid)
statuses = [os.waitpid(pid, 0)[1] for pid in children]
print(statuses, bool(roster.check(cy, "project.delete", project)))
"""

FORKING_WITH_OWN_HTTP = """
roster = Roster(http=httpx.Client())
roster.check(ada, "project.delete", project)
if not (pid := os.fork()):
    try:
        roster.check(cy, "project.delete", project)
    except RosterError as error:
        print(error.code, flush=True)
    os._exit(0)
os.waitpid(pid, 0)
"""

IN_THREE_LOOPS = """
roster = AsyncRoster(retries=0)
print([bool(asyncio.run(roster.check(user, "project.delete", project))) for user in (ada, cy, ada)])
"""

ONE_CHECK = """print(bool(Roster(retries=0).check(ada, "project.delete", project)))"""


@pytest.fixture
def run(roster, acme):
    async def output_of(program, **variables):
        env = {name: value for name, value in os.environ.items() if "proxy" not in name.lower()}
        env |= {"ROSTER_URL": roster.url, "ROSTER_KEY": roster.backend.token, **variables}
        env["PYTHONPATH"] = os.pathsep.join(sys.path)
        given = json.dumps([acme.ada, acme.cy, acme.prj])
        process = await asyncio.create_subprocess_exec(
            sys.executable, "-c", SETUP + program, given, env=env, stdout=asyncio.subprocess.PIPE
        )
        return (await process.communicate())[0].decode().strip()

    return output_of


async def test_forked_children_get_their_own_answers(run):
    assert await run(FORKING) == "[0, 0, 0, 0] False"


async def test_a_given_http_client_is_refused_after_a_fork(run):
    assert await run(FORKING_WITH_OWN_HTTP) == "INVALID_INPUT"


async def test_one_client_serves_one_event_loop_after_another(run):
    assert await run(IN_THREE_LOOPS) == "[True, False, True]"


@pytest.mark.parametrize("scheme", ["socks5", "socks"])
async def test_a_socks_proxy_for_other_hosts_is_no_obstacle(run, roster, scheme):
    proxy = roster.url.replace("http", scheme)
    assert await run(ONE_CHECK, ALL_PROXY=proxy, NO_PROXY="127.0.0.1") == "True"


async def test_a_password_in_the_url_does_not_replace_the_key(roster, acme, http):
    url = roster.url.replace("://", "://someone:secret@")
    client = AsyncRoster(url, roster.backend.token, http=http)
    assert await client.check(acme.ada, "project.delete", acme.prj)
