"""The log of a real process."""

import json
import re

import pytest

from app.db.connection import open_database
from app.settings import Settings
from tests.operations import processes
from tests.operations.scraping import AS_SCRAPER, TOKEN
from tests.support import lifecycle
from tests.support.client import Client
from tests.support.mailbox import Mailbox
from tests.support.sockets import open_socket

PRIVATE = "private-words"
FAULTS = [
    "ALTER TABLE organizations ADD CHECK (name !~ 'private')",  # quotes the row in its detail
    "ALTER TABLE projects ADD CHECK (CASE WHEN name ~ 'private' THEN name::int > 0 END)",
]


async def test_the_log_is_json_and_holds_no_secret(tmp_path, postgres, http):
    database_url = await postgres.migrated_database()
    key = processes.roster(tmp_path, "key", "create", "host", database_url=database_url).stdout
    with processes.serving(tmp_path, database_url=database_url, metrics_token=TOKEN) as server:
        url = str(server.http.base_url).rstrip("/")
        async with open_database(database_url, Settings()) as db:
            secrets = await use(http, url, key.strip(), db, Mailbox(tmp_path / "mail", db))
        server.process.terminate()
        server.process.wait()
        log = server.log.read_text()

    lines = [json.loads(line) for line in log.splitlines()]
    # Six digits could stand in these by chance.
    text = str([line | {"pid": None, "request_id": None} for line in lines])
    text = re.sub(r"process \[\d+\]", "", text)
    secrets += [key.strip(), TOKEN, PRIVATE, "@example.com"]
    assert [secret for secret in secrets if secret in text] == []
    fault, access = [line for line in lines if line.get("request_id") == "from-the-proxy"]
    assert fault["error"].startswith("CheckViolationError 23514 organizations ")
    assert "store.py" in fault["error"]
    assert (access["method"], access["path"], access["status"]) == ("POST", "/graphql", 200)
    faults = [line for line in lines if line["level"] == "ERROR"]
    assert len(faults) == 3
    assert all("request_id" in line for line in lines if "error" in line or "path" in line)
    (opened,) = [line for line in lines if "WebSocket /graphql" in line["message"]]
    assert faults[-1]["request_id"] == opened["request_id"]


async def use(http, url, key, db, mailbox):
    """Everything in which a secret travels, going well and going wrong. Gives the secrets."""
    nobody, email = Client(http, url), "ada@example.com"
    await nobody.mutate("signInStart", email=email)
    code = (await mailbox.to(email))[0].code
    ada = Client(
        http, url, (await nobody.mutate("signInComplete", "token", email=email, code=code)).token
    )
    session = await Client(http, url, key).mutate("sessionCreate", "token", email="bo@example.com")
    organization = await ada.create_organization(roleModel="engineering")
    link = await lifecycle.issue_link(ada, organization)
    await nobody.query(f'{{ billingSummary(token: "{link.token}") {{ plan }} }}')
    other = await ada.create_organization()
    await ada.invite(other, "bo@example.com", "member")
    invite = await mailbox.token("bo@example.com")
    preview = f'{{ invitePreview(token: "{invite}") {{ role }} }}'
    assert "member" in (await http.get(f"{url}/graphql", params={"query": preview})).text
    await Client(http, url, session.token).accept(invite)

    await http.get(f"{url}/metrics", headers=AS_SCRAPER)
    await http.get(f"{url}/nowhere?token={invite}")
    await http.post(f"{url}/graphql", content=PRIVATE, headers={"Content-Type": "application/json"})
    assert (await Client(http, url, PRIVATE).send("{ __typename }")).status == 401
    assert (await ada.send(f'{{ viewer("{PRIVATE}") }}')).errors

    for fault in FAULTS:
        await db.execute(fault)
    document = f'mutation {{ organizationCreate(input: {{name: "{PRIVATE}"}}) {{ __typename }} }}'
    response = await http.post(
        f"{url}/graphql",
        json={"query": document},
        headers={"Authorization": f"Bearer {ada.token}", "X-Request-Id": "from-the-proxy"},
    )
    assert "INTERNAL" in response.text
    create = (
        "mutation ($input: ProjectCreateInput!) { projectCreate(input: $input) { __typename } }"
    )
    async with open_socket(ada) as socket:
        for caller in (ada, socket):
            reply = await caller.send(create, input={**other.input, "name": PRIVATE})
            assert reply.codes == ["INTERNAL"]
    return [code, ada.token, session.token, link.token, invite]


async def test_a_setting_makes_the_log_plain_text(tmp_path, postgres):
    url = await postgres.migrated_database()
    with processes.serving(tmp_path, database_url=url, log_format="text") as server:
        id = server.http.get("/healthz?token=hunter2").headers["X-Request-Id"]
        log = server.log.read_text()
    assert re.search(rf'^\d.* INFO \[{id}\] .*"GET /healthz HTTP/1.1" 200$', log, re.MULTILINE)


@pytest.mark.parametrize("given", [b"", b"two words", b'"}', b"x" * 129, b"\xc3\xa9"])
async def test_an_odd_request_id_is_replaced(roster, http, given):
    replies = [
        await http.get(f"{roster.url}/{path}", headers={"X-Request-Id": given})
        for path in ("healthz", "nowhere")
    ]
    first, second = (reply.headers["X-Request-Id"] for reply in replies)
    assert re.fullmatch("[0-9a-f]{16}", first)
    assert first != second


async def test_a_sane_request_id_is_kept(roster, http):
    given = {"X-Request-Id": "Root=1-67891233-abcdef"}
    response = await http.get(f"{roster.url}/healthz", headers=given)
    assert response.headers["X-Request-Id"] == given["X-Request-Id"]
