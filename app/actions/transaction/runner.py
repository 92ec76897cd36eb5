"""Runs an action in a transaction of its own, and again if it lost a race."""

from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import TypeVar

import asyncpg

from app.actions.transaction.change import Change
from app.actions.transaction.idempotency import Retryable
from app.db.sql import Transaction
from app.domain.callers import Caller
from app.domain.errors import ErrorCode, Refusal
from app.domain.outcomes import Outcome, UserError
from app.services import Services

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


async def transact(
    services: Services, caller: Caller, work: Work, retryable: Retryable | None = None
) -> Outcome:
    """A refusal undoes the work. It is raised, unless the user can put it right."""
    for _ in range(_ATTEMPTS - 1):
        with suppress(*_LOST_RACE):
            return await _attempt(services, caller, work, retryable)
    try:
        return await _attempt(services, caller, work, retryable)
    except (Overtaken, asyncpg.DeadlockDetectedError) as error:
        raise Refusal(ErrorCode.UNAVAILABLE, "Too many changes at once. Try again.") from error


async def _attempt(
    services: Services, caller: Caller, work: Work, retryable: Retryable | None
) -> Outcome:
    async with services.db.transaction() as sql:
        if retryable is None:
            return await _run(services, sql, caller, work, undo="ROLLBACK AND CHAIN")
        if not await retryable.claim(sql):
            first = await retryable.first_outcome(sql, services.models)
            assert first, "the claim has locked its row"
            return first
        await sql.execute("SAVEPOINT work")  # The claim stands even if the work is undone.
        outcome = await _run(services, sql, caller, work, undo="ROLLBACK TO work")
        await retryable.keep(sql, outcome)
        return outcome


async def _run(
    services: Services, sql: Transaction, caller: Caller, work: Work, *, undo: str
) -> Outcome:
    change = Change(services, sql, caller)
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
