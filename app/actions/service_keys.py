"""The keys with which a host's back end calls. Only the operator makes them."""

from collections.abc import Iterable

import asyncpg

from app.db.sql import Sql
from app.db.store import Store
from app.db.tables import ServiceKey
from app.delivery import live
from app.domain.callers import Scope
from app.domain.errors import invalid, not_found
from app.domain.text import required_line
from app.domain.tokens import TokenKind, hash_token, new_token


async def create(sql: Sql, name: str, scopes: Iterable[Scope]) -> str:
    token, store = new_token(TokenKind.SERVICE_KEY), Store(sql)
    key = ServiceKey(
        name=required_line(name, "name"),
        token_hash=hash_token(token),
        scopes=list(scopes),
        created_at=await sql.fetchval("SELECT now()"),
    )
    store.save(key)
    try:
        await store.flush()
    except asyncpg.UniqueViolationError:
        raise invalid(f"A key named {key.name} already exists.", "name") from None
    return token


async def list_all(sql: Sql) -> list[ServiceKey]:
    return await Store(sql).load(ServiceKey, "TRUE ORDER BY id")


async def revoke(sql: Sql, name: str) -> None:
    revoked = await sql.fetch(
        """UPDATE service_keys SET revoked_at = now()
        WHERE name = :name AND revoked_at IS NULL RETURNING id""",
        name=required_line(name, "name"),
    )
    if not revoked:
        raise not_found(f"key in use: {name}")
    await live.publish(sql, [live.Event(revoked[0]["id"].hex, live.CREDENTIAL)])
