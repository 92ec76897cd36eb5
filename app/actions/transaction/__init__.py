"""The machinery under every action: its transaction, locks, rows, batches and retries."""

from app.actions.transaction.runner import Overtaken, locks_first, transact

__all__ = ["Overtaken", "locks_first", "transact"]
