"""The one runner under every batch mutation: a result per row, in order."""

import asyncio
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from app.actions.transaction.change import Change
from app.domain.errors import ErrorCode, Refusal, too_large
from app.domain.outcomes import RowOutcome, RowStatus, UserError

Row = TypeVar("Row")
Target = TypeVar("Target", bound=Hashable)

_ROWS_AT_A_STRETCH = 25


@dataclass(frozen=True)
class BatchOptions:
    all_or_nothing: bool = False
    dry_run: bool = False
    max_rows: int | None = None  # instead of the setting
    on_row: Callable[[], None] = lambda: None  # for a progress bar


class Batch(Generic[Row, Target]):
    """First names the rows' targets, so that they can be loaded at once; then applies the rows."""

    def __init__(
        self,
        change: Change,
        options: BatchOptions,
        field: str,
        rows: Sequence[Row],
        target_of: Callable[[Row], Target],
    ) -> None:
        limit = options.max_rows or change.settings.max_batch_rows
        if len(rows) > limit:
            raise too_large("many rows", limit, None if options.max_rows else "max_batch_rows")
        self._change, self._options, self._field = change, options, field
        self._rows = [(row, _or_refusal(target_of, row)) for row in rows]
        self.targets = [target for _, target in self._rows if not isinstance(target, Refusal)]
        self._settled: dict[int, RowOutcome | None] = {}

    def settle(self, outcome_of: Callable[[Row, Target], RowOutcome | None]) -> None:
        """Decide some rows on the state before the batch. They are then not applied."""
        for index, (row, target) in enumerate(self._rows):
            if not isinstance(target, Refusal):
                self._settled[index] = outcome_of(row, target)

    async def run(
        self,
        apply: Callable[[Row, Target], RowOutcome],
        identity: Callable[[Target], Hashable] = lambda target: target,
    ) -> list[RowOutcome]:
        """`apply` checks all that it must before it writes, so that no row is half applied."""
        identities = [None if isinstance(t, Refusal) else identity(t) for _, t in self._rows]
        seen = set()
        outcomes = []
        for index, (row, target) in enumerate(self._rows):
            try:
                if isinstance(target, Refusal):
                    raise target
                settled = self._settled.get(index)
                if identities[index] in seen and not settled:
                    raise Refusal(ErrorCode.DUPLICATE_ROW, "An earlier row has the same target.")
                seen.add(identities[index])
                outcome = settled or apply(row, target)
            except Refusal as refusal:
                error = UserError.of(refusal, self._field, str(index))
                outcome = RowOutcome(RowStatus.FAILED, error=error)
            outcome.index = index
            outcomes.append(outcome)
            self._options.on_row()
            if index % _ROWS_AT_A_STRETCH == _ROWS_AT_A_STRETCH - 1:
                await asyncio.sleep(0)  # for other requests
        return self._conclude(outcomes)

    def _conclude(self, outcomes: list[RowOutcome]) -> list[RowOutcome]:
        if self._options.all_or_nothing and any(map(_undoes_the_rest, outcomes)):
            self._change.discard()
            for outcome in outcomes:
                if not outcome.error:
                    outcome.status, outcome.role = RowStatus.SKIPPED, None
        if self._options.dry_run:
            self._change.discard()
        return outcomes


def _undoes_the_rest(outcome: RowOutcome) -> bool:
    """A line that the file itself rules out, such as a suspended person's, is no mistake in it."""
    return outcome.error is not None and outcome.error.code is not ErrorCode.LEFT_OUT


def _or_refusal(target_of: Callable[[Row], Target], row: Row) -> Target | Refusal:
    try:
        return target_of(row)
    except Refusal as refusal:
        return refusal
