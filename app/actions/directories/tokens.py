"""Connecting a directory and disconnecting it. A manage key does this, or the operator."""

from collections.abc import Sequence

from app.actions.locks import lock_items, lock_place
from app.actions.transaction.change import Change, outcome_at
from app.actions.transaction.place import Place
from app.db.tables import DirectoryToken
from app.domain.directories import parse_domains
from app.domain.errors import already_resolved, not_found
from app.domain.events import Action
from app.domain.ids import Kind, PlaceId
from app.domain.outcomes import Outcome
from app.domain.tokens import TokenKind, hash_token, new_token


async def create(change: Change, organization_id: PlaceId, domains: Sequence[str]) -> Outcome:
    organization = await lock_place(change, organization_id)
    secret = new_token(TokenKind.DIRECTORY)
    token = DirectoryToken(
        organization_id=organization.id,
        token_hash=hash_token(secret),
        domains=parse_domains(domains),
        created_at=change.now,
    )
    await change.sql.execute(
        "INSERT INTO directories (organization_id) VALUES (:id) ON CONFLICT DO NOTHING",
        id=organization.id,
    )
    _save(change, organization, token, Action.DIRECTORY_TOKEN_CREATED)
    return outcome_at(organization, item_id=token.id, token=secret)


async def rotate(change: Change, token_id: str) -> Outcome:
    """The old secret stops working at once."""
    organization, token = await _enter(change, token_id)
    if token.revoked_at:
        raise already_resolved("token", "revoked")
    secret = new_token(TokenKind.DIRECTORY)
    token.token_hash, token.rotated_at = hash_token(secret), change.now
    _save(change, organization, token, Action.DIRECTORY_TOKEN_ROTATED)
    return outcome_at(organization, item_id=token.id, token=secret)


async def revoke(change: Change, token_id: str) -> Outcome:
    organization, token = await _enter(change, token_id)
    if not token.revoked_at:
        token.revoked_at = change.now
        _save(change, organization, token, Action.DIRECTORY_TOKEN_REVOKED)
    return outcome_at(organization, item_id=token.id)


async def disconnect(change: Change, organization_id: PlaceId) -> Outcome:
    """Its tokens and records go. Members stay, and its teams become ordinary ones."""
    organization = await lock_place(change, organization_id)
    gone = await change.sql.fetch(
        """WITH freed AS (UPDATE teams SET managed_by_directory = FALSE
            WHERE organization_id = :id AND managed_by_directory)
        DELETE FROM directories WHERE organization_id = :id RETURNING TRUE""",
        id=organization.id,
    )
    if gone:
        change.record(Action.DIRECTORY_DISCONNECTED, organization)
    return outcome_at(organization)


async def _enter(change: Change, token_id: str) -> tuple[Place, DirectoryToken]:
    key = Kind.DIRECTORY_TOKEN.parse(token_id, "directoryTokenId")
    for token in await lock_items(change, DirectoryToken, "id = :id", id=key):
        return change.ledger.place(token.organization_id), token
    raise not_found("directory token")


def _save(change: Change, organization: Place, token: DirectoryToken, action: Action) -> None:
    change.store.save(token)
    named = {"id": Kind.DIRECTORY_TOKEN.format(token.id), "domains": token.domains}
    change.record(action, organization, directoryToken=named)
