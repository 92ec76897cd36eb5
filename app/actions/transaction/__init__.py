"""The machinery under every action: its transaction, locks, rows, batches and retries."""

from app.actions.transaction.runner import Busy, Overtaken, locks_first, transact

__all__ = ["Busy", "Overtaken", "locks_first", "transact"]
