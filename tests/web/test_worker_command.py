"""`roster worker`, as a process of its own."""

import subprocess

from tests.operations.processes import ROSTER, environment
from tests.support.cast import address


async def test_it_sends_what_a_server_without_a_worker_queued(start_roster):
    roster = await start_roster(worker=False)
    cast, email = await roster.cast("fieldwork"), address()
    await cast.founder.add(cast.organization, email, "reader")
    assert await roster.db.fetchval("SELECT count(*) FROM pgqueuer WHERE status = 'queued'") == 1

    env = environment(roster.settings.data_dir, database_url=roster.database_url)
    with subprocess.Popen([*ROSTER, "worker"], env=env) as worker:
        try:
            mails = await roster.mailbox.to(email)
        finally:
            worker.terminate()

    assert [mail.subject for mail in mails] == ["Fay Founder invited you to Heron Works"]
    assert worker.returncode == 0
