"""Revokes a directory token that an owner made, once that owner could no longer make one."""

from functools import partial

from app.actions.transaction.change import Change
from app.actions.transaction.place import Place
from app.db.tables import DirectoryToken
from app.domain.events import Action
from app.domain.ids import Kind

_ORPHANED = """organization_id = :id AND revoked_at IS NULL AND holder_id IS NOT NULL
    AND NOT (:is_allowed AND EXISTS (
        SELECT FROM organization_memberships om JOIN users u ON u.id = om.user_id
        WHERE om.user_id = holder_id AND om.organization_id = :id AND om.role = :top
            AND om.expires_at IS NULL AND u.suspended_at IS NULL))"""
_WHY = {
    True: "The token was revoked, because the owner who last saw it is no longer a lasting owner.",
    False: "The token was revoked, because owners may no longer connect a directory themselves.",
}


def save_token(change: Change, organization: Place, token: DirectoryToken, action: Action) -> None:
    change.store.save(token)
    named = {"id": Kind.DIRECTORY_TOKEN.format(token.id), "domains": token.domains}
    change.record(action, organization, directoryToken=named)


def review_tokens(change: Change, organization: Place) -> None:
    """When the change is done, so that a merge has handed its tokens over by then."""
    change.afterwards[review_tokens, organization.id] = partial(_review, change, organization)


async def _review(change: Change, organization: Place) -> None:
    is_allowed, top = organization.organization.directory_self_service, organization.ladder.top.key
    for token in await change.store.load(
        DirectoryToken, _ORPHANED, id=organization.id, is_allowed=is_allowed, top=top
    ):
        token.revoked_at = change.now
        save_token(change, organization, token, Action.DIRECTORY_TOKEN_REVOKED)
        await change.sql.execute(
            """UPDATE directories SET last_error = :why, last_error_at = :now
            WHERE organization_id = :id""",
            id=organization.id,
            why=_WHY[is_allowed],
            now=change.now,
        )
