"""Someone whom a directory has deactivated goes, and is barred until that is lifted."""

from collections.abc import Collection
from uuid import UUID

from app.actions import roles
from app.actions.locks import enter
from app.actions.pending import close_all_of_leaver
from app.actions.transaction.change import Change, outcome_at
from app.actions.transaction.place import Place
from app.db.tables import User
from app.domain.errors import not_found
from app.domain.events import Action
from app.domain.granting import require_top_role
from app.domain.ids import Kind, PlaceId
from app.domain.outcomes import Outcome
from app.domain.ways import Way

_BAR = """INSERT INTO departures AS kept
    VALUES (:user, :id, :id, 'REMOVED', :now, :now, with_address(NULL, :address))
    ON CONFLICT (user_id, place_id) DO UPDATE SET reason = 'REMOVED', departed_at = :now,
        deactivated_at = coalesce(kept.deactivated_at, :now),
        address_hashes = with_address(kept.address_hashes, :address)"""
_LIFT = """UPDATE departures SET deactivated_at = NULL, address_hashes = NULL
    WHERE organization_id = :id AND deactivated_at IS NOT NULL"""


def remove(change: Change, organization: Place, user: User) -> None:
    """They must have been loaded as `leaving`."""
    ledger = change.ledger
    if ledger.membership(organization, user.id) or ledger.has_project_role(organization, user.id):
        with change.telling_people(True):  # not the one who goes, but those on their projects
            roles.take_role(change, Way.DEACTIVATION, organization, user)
    else:
        close_all_of_leaver(change, organization, user)  # An invite would be a way back in.


async def deactivate(
    change: Change, organization: Place, user: User, address_key: str | None = None
) -> None:
    """Any account that later gets the directory's address of them is barred too."""
    await change.load.people([organization], [user.id], leaving=True)
    remove(change, organization, user)
    await change.sql.execute(
        _BAR, user=user.id, id=organization.id, now=change.now, address=address_key
    )
    change.ledger.set_deactivated(organization, user.id, True)


async def lift(change: Change, organization: Place, user_ids: Collection[UUID]) -> bool:
    """Says whether any of them was barred."""
    await change.store.flush()
    for user_id in user_ids:
        change.ledger.set_deactivated(organization, user_id, False)
    lifting = f"{_LIFT} AND user_id = ANY(:users) RETURNING TRUE"
    return bool(await change.sql.fetch(lifting, id=organization.id, users=user_ids))


async def lift_all(change: Change, organization: Place) -> None:
    await change.sql.execute(_LIFT, id=organization.id)


async def lift_by_hand(change: Change, organization_id: PlaceId, user_id: str) -> Outcome:
    organization = await enter(change, organization_id)
    require_top_role(change.actor_access(organization), "lift a deactivation")
    key = Kind.USER.parse(user_id, "userId")
    if not await lift(change, organization, [key]):
        raise not_found("deactivated person", "userId")
    change.record(Action.DEACTIVATION_LIFTED, organization, subject_id=key)
    return outcome_at(organization)
