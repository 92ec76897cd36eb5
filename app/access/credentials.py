"""Whose a service key or a session token is. Asked on every request, so revoking is immediate."""

from app.db.connection import Sql
from app.domain.callers import Person, Scope, Service
from app.domain.errors import unauthenticated
from app.domain.tokens import TokenKind, hash_token


async def holder_of(sql: Sql, token: str) -> Person | Service:
    if token.startswith(TokenKind.SESSION):
        row = await sql.fetchrow(
            """SELECT s.user_id, u.email_key, s.id, s.expires_at
            FROM sessions s JOIN users u ON u.id = s.user_id
            WHERE s.token_hash = :hash AND s.expires_at > now()""",
            hash=hash_token(token),
        )
        if row:
            return Person(*row)
    elif token.startswith(TokenKind.SERVICE_KEY):
        row = await sql.fetchrow(
            """SELECT id, name, scopes FROM service_keys
            WHERE token_hash = :hash AND revoked_at IS NULL""",
            hash=hash_token(token),
        )
        if row:
            return Service(row["id"], row["name"], frozenset(map(Scope, row["scopes"])))
    raise unauthenticated("This token is unknown, expired or revoked.")
