from app.actions import retention
from tests.expiry.limits import END, end, set_until
from tests.support.cast import address
from tests.support.lifecycle import audit_log, eventually

SPENT_BY = {
    "sessions": "expires_at = now()",
    "console_links": "expires_at = now()",
    "sign_in_codes": "expires_at = now()",
    "idempotency_keys": "expires_at = now()",
    "rate_limits": "expires_at = now()",
    "pgqueuer_log": "created = now() - interval '8 days'",
}


async def test_what_is_spent_goes_in_portions_and_the_rest_stays(start_roster, monkeypatch):
    roster = await start_roster(worker=False)
    for _ in range(7):
        person = await roster.sign_in()
        await roster.host.mutate("consoleLinkCreate", userId=person.id)
        await person.create_organization(idempotencyKey="key")
        await roster.anonymous.mutate("signInStart", email=address())
    await roster.db.execute(  # as a worker would, on taking each mail
        """INSERT INTO pgqueuer_log (job_id, status, priority, entrypoint)
        SELECT id, 'picked', priority, entrypoint FROM pgqueuer"""
    )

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

    monkeypatch.setattr(retention, "_AT_A_TIME", 2)
    await retention.clean_up(roster.services)

    assert await rows() == live


async def test_a_worker_does_the_chores_unasked(start_roster):
    roster = await start_roster()
    cast = await roster.cast("fieldwork")
    person = await cast.member()
    await set_until(cast.founder, cast.project, person, "writer", END)
    await end(roster, cast.project, person)
    await roster.expire_sessions(person)

    def entries():
        return audit_log(cast.founder, cast.project, action="member.expired")

    async def is_clean():
        return not await roster.db.fetch("SELECT FROM sessions WHERE expires_at <= now()")

    assert not await entries()
    assert not await is_clean()
    await start_roster(roster, timed_chores=True)
    assert [entry.subject.id for entry in await eventually(entries)] == [person.id]
    await eventually(is_clean)
