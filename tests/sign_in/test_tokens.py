"""Which of a provider's tokens are taken."""

import time

import pytest
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat

from tests.sign_in.provider import ABSENT, AUDIENCE, Key, encoded, running_provider, verdict
from tests.support.cast import address

BAD_CLAIMS = {
    "iss": ["https://other.example", "", ABSENT, None, 7, [], {}],
    "aud": ["other", f"{AUDIENCE}s", ["other"], [], [[AUDIENCE]], {AUDIENCE: 1}, ABSENT, None, 7],
    "sub": ["", "x" * 256, "a\0b", "\ud800", ABSENT, None, 7, True, ["a"], {}],
    "exp": [0, -1e18, 1e12, 1e18, 10**400, float("inf"), float("nan"), "9" * 10, ABSENT, None, []],
    "nbf": ["soon", float("inf"), None, []],
    "iat": ["then", float("inf"), None, {}],
}
BAD_HEADERS = {
    "alg": ["none", "HS256", "RS256", "es256", ABSENT, None, 7, ["ES256"], {}],
    "kid": ["unknown", "\ud800", 7, [], {}],
    "crit": [["unknown"], ["\ud800"], [[]], 7],
    "b64": [False],
}


@pytest.mark.parametrize("claim", BAD_CLAIMS)
async def test_a_wrong_or_odd_claim_is_refused(roster, provider, claim):
    async with roster.nothing_written():
        for value in BAD_CLAIMS[claim]:
            token = provider.token(**{claim: value})
            assert await verdict(roster, token) == "UNAUTHENTICATED", value


@pytest.mark.parametrize("field", BAD_HEADERS)
async def test_a_wrong_or_odd_header_is_refused(roster, provider, field):
    for value in BAD_HEADERS[field]:
        token = provider.token(header={field: value})
        assert await verdict(roster, token) == "UNAUTHENTICATED", value


async def test_garbage_is_refused(roster, provider):
    header, payload, signature = provider.token().split(".")
    for token in [
        *("x", "..", "a.b.c", "a.b.c.d.e", "rss_unknown", "rsk_unknown", "rsi_unknown"),
        f"{header}.{payload}",
        f"{header}.{payload}.",
        f"{header}.{provider.token().split('.')[1]}.{signature}",
        f"{encoded([])}.{payload}.{signature}",
        f"{encoded(b'[' * 20_000)}.{payload}.{signature}",
        provider.keys[0].sign([], {}),
        provider.keys[0].sign(b"\xff", {}),
        provider.token(Key(), {"kid": provider.keys[0].id}),
    ]:
        assert await verdict(roster, token) == "UNAUTHENTICATED", token[:200]


@pytest.mark.parametrize("header", [b"", b"Bearer", b"Basic YTpi", b"Bearer \xff.\xfe.\xfd"])
async def test_a_header_without_a_token_is_not_anonymous(roster, http, header):
    body, headers = {"query": "{ __typename }"}, {"Authorization": header}
    response = await http.post(f"{roster.url}/graphql", json=body, headers=headers)
    assert response.status_code == 401
    assert response.json()["errors"][0]["extensions"]["code"] == "UNAUTHENTICATED"


async def test_clocks_may_differ_at_a_tokens_start_but_not_at_its_end(roster, provider):
    now = int(time.time())
    assert await verdict(roster, provider.token(nbf=now + 30, iat=now + 30)) == "OK"
    assert await verdict(roster, provider.token(nbf=now + 600)) == "UNAUTHENTICATED"
    assert await verdict(roster, provider.token(exp=now - 1)) == "UNAUTHENTICATED"


async def test_unusual_but_sound_tokens_are_taken(roster, provider):
    for claims in [
        {"aud": [{}, "other", AUDIENCE]},
        {"exp": time.time() + 600.5},
        {"exp": 253402300799},
        {"sub": "auth0|" + "é" * 249},
    ]:
        assert await verdict(roster, provider.token(**claims)) == "OK", claims


async def test_an_unusable_name_or_address_is_left_out(roster, provider):
    for odd in [7, None, ["a@example.com"], {}, "a\0@example.com", "\ud800", "x" * 300, " "]:
        person = roster.client(provider.token(name=odd, email=odd, email_verified=True))
        assert await person.viewer("email user { name }") == {"email": "", "user": {"name": None}}


async def test_no_signature_and_a_shared_secret_are_refused(roster, provider):
    key = provider.keys[0]
    public = key.secret.public_key().public_bytes(Encoding.PEM, PublicFormat.SubjectPublicKeyInfo)
    for forger in (Key("none", b""), Key("HS256", public)):
        assert await verdict(roster, provider.token(forger, {"kid": key.id})) == "UNAUTHENTICATED"


async def test_only_listed_algorithms_are_taken(roster, start_roster):
    async with running_provider() as provider:
        provider.keys = [Key("ES256"), Key("RS256"), Key("PS256")]
        usual = await start_roster(roster, **provider.settings)
        narrow = await start_roster(roster, **provider.settings, oidc_algorithms=["PS256"])
        tokens = [provider.token(key) for key in provider.keys]

        assert [await verdict(usual, each) == "OK" for each in tokens] == [True, True, False]
        assert [await verdict(narrow, each) == "OK" for each in tokens] == [False, False, True]


async def test_claim_names_are_settings(roster, start_roster, provider):
    names = {
        "oidc_audience_claim": "client_id",
        "oidc_subject_claim": "oid",
        "oidc_email_claim": "https://example.com/email",
        "oidc_email_verified_claim": "xms_edov",
        "oidc_name_claim": "nickname",
        "oidc_job_title_claim": "title",
    }
    roster, email = await start_roster(roster, **provider.settings, **names), address()
    own = {"aud": ABSENT, "client_id": AUDIENCE, "oid": "1", "https://example.com/email": email}
    usual = {"email": address(), "email_verified": True, "name": "Unread"}

    async def viewer(**more):
        token = provider.token(**own, **usual, nickname="Ada", title="Surveyor", **more)
        return await roster.client(token).viewer("email user { id name jobTitle }")

    first, second = await viewer(), await viewer(xms_edov=True)

    assert (first.email, second.email) == ("", email)
    assert second.user == {"id": first.user.id, "name": "Ada", "jobTitle": "Surveyor"}
    assert await verdict(roster, provider.token(oid="1")) == "UNAUTHENTICATED"
    assert await verdict(roster, provider.token(client_id=AUDIENCE)) == "UNAUTHENTICATED"


async def test_without_a_provider_its_tokens_are_refused(roster, start_roster, provider):
    token = provider.token()
    assert await verdict(roster, token) == "OK"
    assert await verdict(await start_roster(roster), token) == "UNAUTHENTICATED"
