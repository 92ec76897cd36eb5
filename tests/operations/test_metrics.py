from tests.operations.scraping import AS_SCRAPER, TOKEN, samples
from tests.support.sockets import open_socket


async def test_metrics_need_their_setting_and_their_token(roster, start_roster, http):
    assert (await http.get(f"{roster.url}/metrics", headers=AS_SCRAPER)).status_code == 404
    measured = await start_roster(metrics_token=TOKEN)
    for token in (None, b"Bearer ", b"Bearer \xff", f"Bearer {measured.host.token}".encode()):
        headers = {"Authorization": token.strip()} if token else {}
        response = await http.get(f"{measured.url}/metrics", headers=headers)
        assert response.status_code == 401
        assert "roster_" not in response.text


async def test_they_count_operations_refusals_and_mail(start_roster, http):
    roster = await start_roster(metrics_token=TOKEN, worker=False, pool_size=7)
    person = await roster.sign_in()
    organization = await person.create_organization()
    await person.invite_all(organization, [("no address", "member"), ("a@example.com", "member")])
    await roster.anonymous.send(
        'mutation { organizationCreate(input: {name: "A"}) { __typename } }'
    )
    await person.send("query Mine { mine: viewer { email } __typename }")
    await person.send("{ ...Mine ...Mine } fragment Mine on Query { ... { viewer { email } } }")
    await person.send("{ viewer { email } roleModels { key } }")
    await person.send("{ mine }")
    await http.get(f"{roster.url}/mine/too")
    await http.get(f"{roster.url}/api/projects/mine/members.csv")
    async with open_socket(person) as socket:
        await socket.send("{ viewer { email } }")

    response = await http.get(f"{roster.url}/metrics", headers=AS_SCRAPER)

    found = samples(response)
    assert "mine" not in response.text.lower()
    assert found["operation_seconds_count", "viewer", "query"] == 3
    assert found["operation_seconds_count", "several", "query"] == 1
    assert found["operation_seconds_count", "organizationCreate", "mutation"] == 2
    assert found["request_seconds_count", "/graphql", "200"] == 8
    refusals = {key[1]: n for key, n in found.items() if key[0] == "refusals_total" and n}
    assert refusals == {"INVALID_EMAIL": 1, "UNAUTHENTICATED": 1, "INVALID_INPUT": 1}
    assert found["pool_connections", "limit"] == 7
    assert (found["database_up",], found["mail_backlog",]) == (1, 1)
    assert found["mail_oldest_seconds",] > 0


async def test_they_are_served_while_the_pool_is_full(start_roster, http):
    roster = await start_roster(metrics_token=TOKEN, worker=False, pool_size=2)
    async with roster.db.transaction(), roster.db.transaction():
        found = samples(await http.get(f"{roster.url}/metrics", headers=AS_SCRAPER))
    assert (found["database_up",], found["pool_connections", "busy"]) == (0, 2)
    assert ("mail_backlog",) not in found
