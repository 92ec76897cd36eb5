"""What execution tells the metrics and the log."""

import logging
from contextvars import ContextVar
from time import monotonic
from typing import TYPE_CHECKING, Protocol

from app.api.execution.plans import Fallback, LeaveToStock
from app.domain.errors import ErrorCode

if TYPE_CHECKING:  # Documents need the schema, which needs the executor.
    from app.api.execution.documents import Operation

log = logging.getLogger(__name__)

# The other reasons follow from what a client asks, and leave nothing to mend.
_UNEXPECTED = (Fallback.UNSUPPORTED_FIELD, Fallback.FAULT)
_QUIET_SECONDS = 600
_quiet_until: dict[Fallback, float] = {}


class Observer(Protocol):
    def ran(self, operation: "Operation", seconds: float) -> None: ...

    def refused(self, code: ErrorCode) -> None: ...

    def fell_back(self, reason: Fallback) -> None: ...


observer = ContextVar[Observer | None]("observer", default=None)  # set while metrics are on


def count_fallback(reason: Fallback) -> None:
    if watching := observer.get():
        watching.fell_back(reason)


def log_fallback(left: LeaveToStock) -> None:
    if left.reason in _UNEXPECTED and monotonic() >= _quiet_until.get(left.reason, 0):
        _quiet_until[left.reason] = monotonic() + _QUIET_SECONDS
        log.warning("The fast executor fell back to Strawberry's: %s", left.reason, exc_info=left)
