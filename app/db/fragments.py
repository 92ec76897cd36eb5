"""SQL that both reads and writes need."""

INVITE_HAS_TOKEN = """(invites.id, invites.generation) IN (
    SELECT invite_id, generation FROM invite_mails WHERE token_hash = :hash)"""


def status_now(table: str) -> str:
    """An invite or an offer expires at its instant, whether or not its row says so yet."""
    return f"""CASE WHEN {table}.status = 'PENDING' AND {table}.expires_at <= now()
        THEN 'EXPIRED' ELSE {table}.status END"""


def is_pending(table: str) -> str:
    return f"{table}.status = 'PENDING' AND {table}.expires_at > now()"
