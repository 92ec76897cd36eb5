"""Two suites by other authors, against a real server. docs/directories.md says what they skip."""

import asyncio

import httpx
from scim2_client import BaseSyncSCIMClient
from scim2_tester import Status, check_server, filling
from scim_sanity.probe.runner import run_probe_api


class Client(BaseSyncSCIMClient):
    """The suite's client over httpx. The one that comes with it needs another HTTP library."""

    def __init__(self, http):
        super().__init__()
        self._http = http

    def request(self, method, url, **options):
        return self._http.request(method, url, **options)


async def test_scim2_tester(directory, monkeypatch):
    example = filling.get_random_example_value

    def in_the_domain(context, path):
        """The suite makes up a domain for each address, which a token would refuse."""
        is_address = str(path) == "value" and "email" in str(path.resolve().target_model).lower()
        if is_address or str(path).endswith(("userName", "emails.value")):
            return f"{context.random_uuid()}@example.com"
        return example(context, path)

    monkeypatch.setattr(filling, "get_random_example_value", in_the_domain)
    headers = {"Authorization": f"Bearer {directory.token}"}
    with httpx.Client(base_url=directory.url, headers=headers, trust_env=False, timeout=60) as http:
        results = await asyncio.to_thread(check_server, Client(http), seed=1)

    passing = (Status.SUCCESS, Status.COMPLIANT, Status.ACCEPTABLE)
    others = [each for each in results if each.status not in passing]
    assert not others, "\n".join(f"{e.status.name} {e.title}: {e.reason}" for e in others)
    assert {each.resource_type for each in results} == {None, "User", "Group"}


async def test_scim_sanity(directory, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    report = await asyncio.to_thread(run_probe_api, directory.url, directory.token, strict=True)

    others = [each for each in report["results"] if each["status"] != "pass"]
    assert [(each["name"], each["status"]) for each in others] == [
        ("Agent CRUD Lifecycle", "skip"),
        ("AgenticApplication CRUD Lifecycle", "skip"),
        ("Agent Rapid Lifecycle", "skip"),
    ], others
    assert report["exit_code"] == 0
