"""Connecting a directory and disconnecting it: by a manage key, the operator, or an owner."""

from collections.abc import Sequence

from app.actions import deactivations
from app.actions.locks import lock_items, lock_place
from app.actions.self_service_tokens import save_token
from app.actions.transaction.change import Change, outcome_at
from app.actions.transaction.place import Place
from app.db.tables import DirectoryToken
from app.domain.errors import ErrorCode, Refusal, already_resolved, invalid, not_found
from app.domain.events import Action
from app.domain.granting import check_access, check_self_service
from app.domain.ids import Kind, PlaceId
from app.domain.join_policy import parse_domains
from app.domain.outcomes import Outcome
from app.domain.tokens import TokenKind, hash_token, new_token


async def create(
    change: Change, organization_id: PlaceId, domains: Sequence[str] | None
) -> Outcome:
    organization = await lock_place(change, organization_id)
    await _check_actor(change, organization)
    own = organization.organization.domains
    if change.actor_id and domains and set(parse_domains(domains)) != set(own):
        raise invalid("Leave the domains out: your token gets the organization's.", "domains")
    secret = new_token(TokenKind.DIRECTORY)
    token = DirectoryToken(
        organization_id=organization.id,
        token_hash=hash_token(secret),
        domains=parse_domains(own if change.actor_id or domains is None else domains),
        holder_id=change.actor_id,
        created_at=change.now,
    )
    await change.sql.execute(
        "INSERT INTO directories (organization_id) VALUES (:id) ON CONFLICT DO NOTHING",
        id=organization.id,
    )
    save_token(change, organization, token, Action.DIRECTORY_TOKEN_CREATED)
    return outcome_at(organization, item_id=token.id, token=secret)


async def rotate(change: Change, token_id: str) -> Outcome:
    """The old secret stops working at once."""
    organization, token = await _enter(change, token_id)
    if token.revoked_at:
        raise already_resolved("token", "revoked")
    secret = new_token(TokenKind.DIRECTORY)
    token.token_hash, token.rotated_at = hash_token(secret), change.now
    if token.holder_id:  # If a key rotates it, it keeps the domains that it has now.
        token.holder_id, token.domains = change.actor_id, organization.organization.domains
    save_token(change, organization, token, Action.DIRECTORY_TOKEN_ROTATED)
    return outcome_at(organization, item_id=token.id, token=secret)


async def revoke(change: Change, token_id: str) -> Outcome:
    organization, token = await _enter(change, token_id)
    if not token.revoked_at:
        token.revoked_at = change.now
        save_token(change, organization, token, Action.DIRECTORY_TOKEN_REVOKED)
    return outcome_at(organization, item_id=token.id)


async def disconnect(change: Change, organization_id: PlaceId) -> Outcome:
    """Its tokens and records go. Members stay, and its teams become ordinary ones."""
    organization = await lock_place(change, organization_id)
    gone = await change.sql.fetch(
        """WITH freed AS (UPDATE teams SET managed_by_directory = FALSE, left_by_directory = TRUE,
                former_group_id = (
                    SELECT scim_external_id FROM directory_groups WHERE id = teams.id)
            WHERE organization_id = :id AND managed_by_directory)
        DELETE FROM directories WHERE organization_id = :id RETURNING TRUE""",
        id=organization.id,
    )
    if gone:
        await deactivations.lift_all(change, organization)
        change.record(Action.DIRECTORY_DISCONNECTED, organization)
    return outcome_at(organization)


async def _enter(change: Change, token_id: str) -> tuple[Place, DirectoryToken]:
    key = Kind.DIRECTORY_TOKEN.parse(token_id, "directoryTokenId")
    for token in await lock_items(change, DirectoryToken, "id = :id", id=key):
        organization = change.ledger.place(token.organization_id)
        await _check_actor(change, organization)
        if change.actor_id and not token.holder_id:
            raise Refusal(
                ErrorCode.FORBIDDEN, "A service key made this token, and only one can change it."
            )
        return organization, token
    raise not_found("directory token")


async def _check_actor(change: Change, organization: Place) -> None:
    if change.actor_id is None:
        return
    await change.load.roles([organization], [change.actor_id])
    actor = check_access(change.actor_access(organization), "organization")
    check_self_service(actor, is_allowed=organization.organization.directory_self_service)
