"""Making memberships and teams what the directory's records say."""

from collections.abc import Collection
from uuid import UUID

from app.actions import deactivations
from app.actions.members.changes import add_at_once
from app.actions.teams import members
from app.actions.transaction.change import Change
from app.actions.transaction.place import Place
from app.db.fragments import FENCE
from app.db.tables import User
from app.domain.access import Grant
from app.domain.ways import Way

_ACTIVE_RECORDS = f"""SELECT id FROM directory_users
    WHERE user_id = person AND organization_id = :organization AND is_active {FENCE}"""


async def apply_records(
    change: Change,
    organization: Place,
    user: User,
    *,
    deactivates: bool = False,
    address_key: str | None = None,
) -> None:
    """Someone with an active record is a member, in the teams of its groups. Anyone else goes,
    if this request `deactivates` them.

    It looks at what is, not at what changed, so it also undoes what people did in between.
    """
    ledger = change.ledger
    await change.load.people([organization], [user.id], leaving=True)
    [(is_active, group_ids)] = await change.sql.fetch(
        f"""SELECT EXISTS ({_ACTIVE_RECORDS}), ARRAY(SELECT group_id FROM directory_group_members
            WHERE record_id = ANY(ARRAY({_ACTIVE_RECORDS})))
        FROM (SELECT :user::uuid AS person) asked""",
        user=user.id,
        organization=organization.id,
    )
    if not is_active:
        if deactivates:
            await deactivations.deactivate(change, organization, user, address_key)
        return
    if ledger.is_deactivated(organization, user.id):
        await deactivations.lift(change, organization, [user.id])
    if not ledger.membership(organization, user.id):
        add_at_once(change, Way.DIRECTORY, organization, user, Grant(organization.ladder.lowest))
    joined = ledger.team_memberships.at(user.id, organization)
    held = {each for each in joined if ledger.team(each).managed_by_directory}
    for team_id in sorted(held.symmetric_difference(group_ids)):
        await apply_group(change, organization, team_id, [user.id])


async def apply_group(
    change: Change, organization: Place, team_id: UUID, user_ids: Collection[UUID]
) -> None:
    """Of these people, the team gets the members who have an active record in its group."""
    await change.store.flush()
    rows = await change.sql.fetch(
        f"""SELECT person, belongs FROM unnest(:users::uuid[]) person CROSS JOIN LATERAL (
            SELECT EXISTS (SELECT FROM directory_group_members
                WHERE group_id = :team AND record_id = ANY(ARRAY({_ACTIVE_RECORDS})) {FENCE})
            AND EXISTS (SELECT FROM organization_memberships
                WHERE user_id = person AND organization_id = :organization {FENCE}) AS belongs
            {FENCE}) wanted
        WHERE belongs <> EXISTS (
            SELECT FROM team_memberships WHERE user_id = person AND team_id = :team {FENCE})
        ORDER BY belongs""",  # Those who go free their seats first.
        users=set(user_ids),
        team=team_id,
        organization=organization.id,
    )
    if not rows:
        return
    await change.load.teams([team_id])
    team = change.ledger.team(team_id)
    people = [row["person"] for row in rows]
    loaded = await members.load(change, Way.DIRECTORY, organization, team, people)
    for user_id, belongs in rows:
        if not change.ledger.membership(organization, user_id):
            continue  # It had expired, and they have left the team with it.
        (members.add_one if belongs else members.remove_one)(loaded, user_id)
