"""Writes the planned accounts: changes as `accountsSet` makes them, and then new ones in bulk."""

from functools import partial

from app.actions.accounts.addresses import NewAddress, change_addresses
from app.actions.accounts.merges import lock_accounts, merge
from app.actions.accounts.suspension import close_what_the_suspended_sent, set_suspended
from app.actions.bulk.writer import Conflict
from app.actions.profiles import set_details, set_own_id
from app.actions.transaction import transact
from app.actions.transaction.change import Change
from app.bulk.stage import Stage
from app.db.tables import User
from app.domain.addresses import Address
from app.domain.bulk_files.files import USERS
from app.domain.changes import KEEP
from app.domain.events import Action
from app.domain.outcomes import Outcome
from app.domain.text import NAMELESS
from app.services import Services

# Those who take each other's addresses change together. The new ones may take what is then free.
_PARTS = """
    WITH taking AS (
        SELECT w.line AS taker, holder.line AS giver FROM wanted_users w
        JOIN users u ON u.email_key = w.email_key AND u.id <> w.id
        JOIN wanted_users holder ON holder.id = u.id WHERE w.verb = 'change')
    SELECT verb, array_agg(line) FROM (
        SELECT verb, line,
            CASE WHEN line IN (SELECT taker FROM taking UNION SELECT giver FROM taking)
            THEN -1 ELSE row_number() OVER (PARTITION BY verb ORDER BY line)
                / CASE verb WHEN 'add' THEN 2000 ELSE 100 END END AS part
        FROM wanted_users WHERE verb <> 'keep'
    ) parted GROUP BY verb, part ORDER BY verb DESC, part"""
_PLACEHOLDERS_IN_THE_WAY = """
    SELECT EXISTS (SELECT FROM wanted_users w JOIN users u USING (email_key)
        WHERE w.verb = 'change' AND u.id <> w.id AND u.is_placeholder
            AND NOT EXISTS (SELECT FROM wanted_users listed WHERE listed.id = u.id))"""
_CHANGES = """
    SELECT w.*, w.email_key IS NOT NULL AND w.email_key IS DISTINCT FROM u.email_key AS moves
    FROM wanted_users w JOIN users u USING (id) WHERE line = ANY(:lines)"""
_ADD = """
    INSERT INTO users
        (id, external_id, email, email_key, name, sort_name, job_title, suspended_at, created_at)
    SELECT id, own_id, email, email_key, name, coalesce(sort_name, :nameless), job_title,
        CASE WHEN suspended THEN now() END, now()
    FROM wanted_users WHERE line = ANY(:lines) RETURNING id"""


async def write(services: Services, stage: Stage) -> bool:
    """Says whether it may have merged accounts, whose roles are then no longer as planned."""
    merges: bool = await stage.db.fetchval(_PLACEHOLDERS_IN_THE_WAY)
    await stage.run("CREATE INDEX ON wanted_users (line)")
    parts = await stage.db.fetch(_PARTS)
    done, total = 0, sum(len(lines) for _, lines in parts)
    for verb, lines in parts:
        work = _add if verb == "add" else partial(_change, stage=stage)
        await transact(services, None, partial(work, lines=lines))
        done += len(lines)
        stage.progress("Writing users", done, total)
    return merges


async def _add(change: Change, lines: list[int]) -> Outcome:
    ids = [row["id"] for row in await change.sql.fetch(_ADD, lines=lines, nameless=NAMELESS)]
    for user in await change.store.load(User, "id = ANY(:ids)", ids=ids):
        change.record_account(Action.ACCOUNT_CREATED, user)
        if user.suspended_at:
            change.record_account(Action.ACCOUNT_SUSPENDED, user)
    return Outcome()


async def _change(change: Change, stage: Stage, lines: list[int]) -> Outcome:
    change.tells_people = False
    ledger, rows = change.ledger, await change.sql.fetch(_CHANGES, lines=lines)
    if moving := {row["id"]: row["email_key"] for row in rows if row["moves"]}:
        await lock_accounts(change, moving, moving.values())
    await change.load.users((row["id"] for row in rows), to_change=True)

    addresses: list[NewAddress] = []
    for row in rows:
        user = ledger.find_user(row["id"])
        if user is None or (row["own_id"] and user.external_id not in (None, row["own_id"])):
            raise Conflict(f"The account of {USERS.name}:{row['line']} is gone, or has another id.")
        if row["email"] not in (None, user.email):
            addresses.append((user, Address(row["email"], row["email_key"])))
            holder = ledger.holder_of(row["email_key"]) or user
            if holder is not user and holder.is_placeholder and holder.id not in moving:
                await merge(change, holder, user)
    await change_addresses(change, addresses)
    for user, _ in addresses:
        change.record_account(Action.ACCOUNT_UPDATED, user, fields=["email"])

    for row in rows:
        user = ledger.user(row["id"])
        set_own_id(change, user, row["own_id"] or KEEP)
        name, job_title = (row[n] if stage.has(USERS, n) else KEEP for n in ("name", "job_title"))
        set_details(change, user, name, job_title)
        if row["suspended"] is not None:
            set_suspended(change, user, row["suspended"])
    await close_what_the_suspended_sent(change, (ledger.user(row["id"]) for row in rows))
    return Outcome()
