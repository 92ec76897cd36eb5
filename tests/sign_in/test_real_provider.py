"""The authorization-code flow of oidc-provider-mock, which shares no code with Roster."""

import httpx
import pytest
from oidc_provider_mock import run_server_in_thread

from tests.sign_in.provider import verdict
from tests.support.cast import address

CLIENT = {"client_id": "web-app", "redirect_uri": "http://127.0.0.1/never-opened"}


@pytest.fixture
def issuer(monkeypatch):
    monkeypatch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")
    with run_server_in_thread() as server:
        yield f"http://localhost:{server.server_port}"


async def log_in(http, issuer, subject, **claims):
    (await http.put(f"{issuer}/users/{subject}", json=claims)).raise_for_status()
    found = (await http.get(f"{issuer}/.well-known/openid-configuration")).json()
    asked = {**CLIENT, "response_type": "code", "scope": "openid email profile"}
    consent = await http.post(found["authorization_endpoint"], params=asked, data={"sub": subject})
    code = httpx.URL(consent.headers["location"]).params["code"]
    grant = {"grant_type": "authorization_code", "code": code, **CLIENT}
    tokens = await http.post(found["token_endpoint"], data=grant, auth=("web-app", "secret"))
    return tokens.raise_for_status().json()


async def test_its_id_token_signs_in_and_takes_up_an_invite(start_roster, http, issuer):
    roster = await start_roster(oidc_issuer=issuer, oidc_audience=["web-app"])
    cast, email = await roster.cast("collaborative"), address()
    await cast.founder.invite(cast.project, email, "editor")

    tokens = await log_in(http, issuer, "ada", email=email, email_verified=True, name="Ada Reed")

    ada = roster.client(tokens["id_token"])
    assert await ada.viewer("email user { name }") == {"email": email, "user": {"name": "Ada Reed"}}
    assert await ada.role(cast.project) == "editor"
    assert await verdict(roster, tokens["access_token"]) == "UNAUTHENTICATED"  # it is opaque
