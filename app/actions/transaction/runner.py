"""Runs an action in a transaction of its own, and again if it must wait or lost a race."""

from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TypeVar
from uuid import UUID

import asyncpg

from app.actions.transaction.change import Change
from app.actions.transaction.idempotency import Retryable
from app.db.connection import PATIENCE
from app.db.store import TooManyRows
from app.domain.callers import Caller
from app.domain.errors import ErrorCode, Refusal
from app.domain.outcomes import Outcome, UserError
from app.services import Services
from app.threads import LARGE_WRITES, run_in_thread

Work = Callable[[Change], Awaitable[Outcome]]

Action = TypeVar("Action")

_ATTEMPTS = 5
_LOCKING_FIRST = set[object]()


def locks_first(action: Action) -> Action:
    """Saves an action a round trip, if it has no use for `change.now` until it holds its lock."""
    _LOCKING_FIRST.add(action)
    return action


class Overtaken(Exception):
    """What was read before taking a lock changed while waiting for it."""


# Two first sign-ins of one address, say: on the next attempt the loser sees the winner's row.
_LOST_RACE = (
    Overtaken,
    asyncpg.DeadlockDetectedError,
    asyncpg.UniqueViolationError,
    asyncpg.ForeignKeyViolationError,
)


class Busy(Exception):
    """Another write holds the organization's lock, and this attempt was not to wait for it."""

    def __init__(self, organization_id: UUID | None) -> None:
        self.organization_id = organization_id


class _TooLarge(Busy):
    """Too much work for an event loop that answers other requests."""


async def transact(
    services: Services, caller: Caller, work: Work, retryable: Retryable | None = None
) -> Outcome:
    """A refusal undoes the work. It is raised, unless the user can put it right.

    Nearly every write is small and finds its organization free. Any other is undone, waits in line
    without a connection, and runs again: in a thread, if it is large.
    """
    attempts = partial(_attempts, caller=caller, work=work, retryable=retryable)
    try:
        return await attempts(services, waits=False)
    except Busy as busy:
        organization_id, is_large = busy.organization_id, isinstance(busy, _TooLarge)
    async with services.db.write_queue.turn(organization_id):
        if not is_large:
            with suppress(_TooLarge):
                return await attempts(services, waits=True)
        seconds = PATIENCE * services.settings.statement_timeout_seconds
        settings = services.settings.model_copy(update={"statement_timeout_seconds": seconds})
        patient = replace(services, settings=settings)
        return await run_in_thread(LARGE_WRITES, patient, partial(attempts, waits=True))


async def _attempts(
    services: Services, *, caller: Caller, work: Work, retryable: Retryable | None, waits: bool
) -> Outcome:
    async def attempt() -> Outcome:
        async with services.db.write_queue.connection(), services.db.transaction() as sql:
            change = Change(services, sql, caller, waits_for_locks=waits)
            try:
                return await _once(change, work, retryable)
            except TooManyRows:
                raise _TooLarge(min(change.ledger.organizations, default=None)) from None

    for _ in range(_ATTEMPTS - 1):
        with suppress(*_LOST_RACE):
            return await attempt()
    try:
        return await attempt()
    except (Overtaken, asyncpg.DeadlockDetectedError) as error:
        raise Refusal(ErrorCode.UNAVAILABLE, "Too many changes at once. Try again.") from error


async def _once(change: Change, work: Work, retryable: Retryable | None) -> Outcome:
    sql = change.sql
    if retryable is None:
        return await _run(change, work, undo="ROLLBACK AND CHAIN")
    if not await retryable.claim(sql):
        first = await retryable.first_outcome(sql, change.models)
        assert first, "the claim has locked its row"
        return first
    await sql.execute("SAVEPOINT work")  # The claim stands even if the work is undone.
    outcome = await _run(change, work, undo="ROLLBACK TO work")
    await retryable.keep(sql, outcome)
    return outcome


async def _run(change: Change, work: Work, *, undo: str) -> Outcome:
    sql = change.sql
    if getattr(work, "__wrapped__", work) not in _LOCKING_FIRST:
        change.ledger.now = await sql.fetchval("SELECT now()")
    try:
        outcome = await work(change)
    except Refusal as refusal:
        if not refusal.is_user_error:
            raise
        outcome = Outcome(errors=[UserError.of(refusal)])
        change.discard()
    if change.is_discarded:
        await sql.execute(undo)
    else:
        await change.write()
    return outcome
