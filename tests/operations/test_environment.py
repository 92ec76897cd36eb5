"""Variables that were set for other programs."""

from pgqueuer.domain.settings import DBSettings, db_settings

from tests.operations.processes import serving, wait_until


async def test_mail_is_sent_whatever_pgqueuers_variables_say(postgres, tmp_path, monkeypatch):
    for name in [*DBSettings.model_fields, "schema"]:
        monkeypatch.setenv(name.upper(), "not ours!")
        monkeypatch.setenv(f"PGQUEUER_{name.upper()}", "not ours!")
    for name in ("PROMETHEUS_MULTIPROC_DIR", "prometheus_multiproc_dir"):
        monkeypatch.setenv(name, str(tmp_path / "missing"))
    for name in ("WEB_CONCURRENCY", "WEBSOCKETS_MAX_NUM_HEADERS", "SPHINX_BUILD", "UVICORN_PORT"):
        monkeypatch.setenv(name, "many")
    url, token = await postgres.migrated_database(), "sixteen-characters"
    with serving(tmp_path, database_url=url, metrics_token=token) as server:
        start = 'mutation { signInStart(input: {email: "ada@example.com"}) { __typename } }'
        assert "errors" not in server.http.post("/graphql", json={"query": start}).json()
        wait_until(lambda: list(tmp_path.glob("mail/*.eml")))
        metrics = server.http.get("/metrics", headers={"Authorization": f"Bearer {token}"})
        assert "roster_request_seconds_count" in metrics.text
        assert "Live events" not in server.log.read_text()


async def test_a_host_that_embeds_roster_keeps_its_own_queue_settings(start_roster, monkeypatch):
    monkeypatch.setenv("DB_SCHEMA", "shop")
    db_settings.cache_clear()
    try:
        roster = await start_roster()
        await roster.anonymous.mutate("signInStart", "__typename", email="ada@example.com")
        assert await roster.mailbox.to("ada@example.com")
        assert db_settings().db_schema == "shop"
    finally:
        db_settings.cache_clear()
