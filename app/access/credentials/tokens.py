"""Whose a service key or a session token is. Asked on every request, so revoking is immediate."""

from functools import cache

from app.db.fragments import TOKEN_DOMAINS, id_named
from app.db.sql import Lookup, Row, Sql
from app.domain.callers import DirectoryCaller, Person, Scope, Service, require_scope
from app.domain.directories import ACTOR_NAME
from app.domain.errors import ErrorCode, Refusal, unauthenticated
from app.domain.ids import Kind, OwnId
from app.domain.session_limits import NO_LIMITS, Limits
from app.domain.tokens import TokenKind, hash_token

_MAY_ACT = "u.deleted_at IS NULL AND u.suspended_at IS NULL"
_UNKNOWN = "This token is unknown, expired or revoked."
_HASHES = "unnest(:hashes::bytea[]) WITH ORDINALITY asked(hash, number)"
# With LIMIT, each row is found by its index, however small the table looks to the planner.
_LIVE_KEY = """CROSS JOIN LATERAL (SELECT id, name, scopes FROM service_keys
    WHERE token_hash = asked.hash AND revoked_at IS NULL LIMIT 1) k"""

_SESSIONS = Lookup(
    f"""SELECT number, s.* FROM {_HASHES} CROSS JOIN LATERAL (
        SELECT s.user_id, u.email_key, s.id, s.expires_at, u.external_id,
            s.organization_id, s.writes, s.key_name
        FROM sessions s JOIN users u ON u.id = s.user_id
        WHERE s.token_hash = asked.hash AND s.expires_at > now()
            AND s.ended_at IS NULL AND {_MAY_ACT} LIMIT 1) s""",
    ("hashes",),
)
_KEYS = Lookup(f"SELECT number, k.* FROM {_HASHES} {_LIVE_KEY}", ("hashes",))
_KEYS_WITH_PEOPLE = Lookup(
    f"""SELECT number, k.*, u.* FROM unnest(:hashes::bytea[], :ids::uuid[], :own_ids::text[])
        WITH ORDINALITY asked(hash, id, own_id, number) {_LIVE_KEY}
    LEFT JOIN LATERAL (
        SELECT id AS user_id, email_key, external_id, is_placeholder FROM users u
        WHERE id = coalesce(asked.id, {id_named(Kind.USER, "asked.own_id")}) AND {_MAY_ACT} LIMIT 1
    ) u ON TRUE""",
    ("hashes", "ids", "own_ids"),
)


async def holder_of(sql: Sql, token: str) -> Person | Service:
    holder: Person | Service | None = None
    if token.startswith(TokenKind.SESSION):
        holder = await session_of(sql, hash_token(token))
    elif token.startswith(TokenKind.SERVICE_KEY):
        holder = await _service_of(sql, hash_token(token))
    if holder is None:
        raise unauthenticated(_UNKNOWN)
    return holder


async def session_of(sql: Sql, token_hash: bytes) -> Person | None:
    row = (await sql.look_up(_SESSIONS, [(token_hash,)])).get((token_hash,))
    if row is None:
        return None
    user_id, address, session_id, ends, own_id, *limits = row[1:9]
    held = NO_LIMITS if limits == [None, None, None] else Limits.of(*limits)
    return Person(user_id, address, session_id, ends, own_id, limits=held)


async def person_acted_for(sql: Sql, token: str, user_id: str) -> Person:
    """The person whom a key names in the Roster-User header."""
    if not token.startswith(TokenKind.SERVICE_KEY):
        raise Refusal(ErrorCode.FORBIDDEN, "Only a service key may send Roster-User.")
    own = OwnId.read(user_id)
    asked = (
        hash_token(token),
        Kind.USER.parse(user_id) if Kind.USER.pattern.fullmatch(user_id) else None,
        own.external_id if own and own.kind is Kind.USER else None,
    )
    row = (await sql.look_up(_KEYS_WITH_PEOPLE, [asked])).get(asked)
    if row is None:
        raise unauthenticated(_UNKNOWN)
    key = _service(row)
    require_scope(key, Scope.SESSIONS)
    if row["user_id"] is None:
        raise unauthenticated("Roster-User must name an account that exists and isn't suspended.")
    if row["is_placeholder"]:
        await sql.execute(
            "UPDATE users SET is_placeholder = FALSE WHERE id = :id", id=row["user_id"]
        )
    return Person(row["user_id"], row["email_key"], external_id=row["external_id"], key=key)


async def directory_of(sql: Sql, token: str) -> DirectoryCaller:
    """For /scim/v2 alone: `holder_of` knows no directory's token, and this knows no other."""
    row = await sql.fetchrow(
        f"""SELECT id, organization_id, {TOKEN_DOMAINS} FROM directory_tokens t
        WHERE token_hash = :hash AND revoked_at IS NULL""",
        hash=hash_token(token),
    )
    if row is None:
        raise unauthenticated("This needs a directory token that is in use.")
    scopes, domains = frozenset({Scope.MANAGE}), tuple(row["domains"])
    return DirectoryCaller(row["id"], ACTOR_NAME, scopes, row["organization_id"], domains)


async def _service_of(sql: Sql, token_hash: bytes) -> Service | None:
    row = (await sql.look_up(_KEYS, [(token_hash,)])).get((token_hash,))
    return _service(row) if row else None


def _service(row: Row) -> Service:
    return Service(row["id"], row["name"], _scopes(*row["scopes"]))


@cache
def _scopes(*names: str) -> frozenset[Scope]:
    return frozenset(map(Scope, names))
