from app.actions import chores
from tests.support.cast import address

SPENT_BY = {
    "sessions": "expires_at = now()",
    "sign_in_codes": "expires_at = now()",
    "idempotency_keys": "expires_at = now()",
    "rate_limits": "expires_at = now()",
    "pgqueuer_log": "created = now() - interval '8 days'",
}


async def test_what_is_spent_goes_in_portions_and_the_rest_stays(start_roster, monkeypatch):
    roster = await start_roster(worker=False)
    for _ in range(7):
        person = await roster.sign_in()
        await person.create_organization(idempotencyKey="key")
        await roster.anonymous.mutate("signInStart", email=address())

    async def rows():
        return {
            table: {row[0] for row in await roster.db.fetch(f"SELECT t::text FROM {table} t")}
            for table in SPENT_BY
        }

    before = await rows()
    for table, spent in SPENT_BY.items():
        five = f"ARRAY(SELECT ctid FROM {table} LIMIT 5)"
        await roster.db.execute(f"UPDATE {table} SET {spent} WHERE ctid = ANY({five})")
    live = {table: now & before[table] for table, now in (await rows()).items()}
    assert all(0 < len(live[table]) == len(before[table]) - 5 for table in SPENT_BY)

    monkeypatch.setattr(chores, "_AT_A_TIME", 2)
    await chores.clean_up(roster.services)

    assert await rows() == live
