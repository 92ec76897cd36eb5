"""Making memberships and teams what the directory's records say."""

from collections.abc import Collection
from uuid import UUID

from app.actions.members.changes import add_at_once, end_membership
from app.actions.members.departures import close_affairs, is_guest, load_heirs
from app.actions.teams.members import OpenTeam
from app.actions.transaction.change import Change
from app.actions.transaction.place import Place
from app.db.tables import User
from app.domain.access import Grant
from app.domain.events import Action

_ACTIVE_RECORDS = """SELECT id FROM directory_users
    WHERE user_id = person AND organization_id = :organization AND is_active OFFSET 0"""


async def follow_records(change: Change, organization: Place, user: User) -> None:
    """Someone with an active record is a member, in the teams of its groups. Anyone else goes.

    It looks at what is, not at what changed, so it also undoes what people did in between.
    """
    ledger = change.ledger
    await ledger.load_affairs([organization], [user.id])
    [(is_active, group_ids)] = await change.sql.fetch(
        f"""SELECT EXISTS ({_ACTIVE_RECORDS}), ARRAY(SELECT group_id FROM directory_group_members
            WHERE record_id = ANY(ARRAY({_ACTIVE_RECORDS})))
        FROM (SELECT :user::uuid AS person) asked""",
        user=user.id,
        organization=organization.id,
    )
    if not is_active:
        await _remove(change, organization, user)
        return
    if user.id not in ledger.members[organization.id]:
        add_at_once(change, organization, user, Grant(organization.ladder.lowest))
    joined = ledger.teams.joined[user.id]
    held = {each for each in joined if ledger.teams.by_id[each].managed_by_directory}
    for team_id in sorted(held.symmetric_difference(group_ids)):
        await follow_group(change, organization, team_id, [user.id])


async def follow_group(
    change: Change, organization: Place, team_id: UUID, user_ids: Collection[UUID]
) -> None:
    """Of these people, the team gets the members who have an active record in its group."""
    await change.store.flush()
    rows = await change.sql.fetch(
        f"""SELECT person, belongs FROM unnest(:users::uuid[]) person CROSS JOIN LATERAL (
            SELECT EXISTS (SELECT FROM directory_group_members
                WHERE group_id = :team AND record_id = ANY(ARRAY({_ACTIVE_RECORDS})) OFFSET 0)
            AND EXISTS (SELECT FROM organization_memberships
                WHERE user_id = person AND organization_id = :organization OFFSET 0) AS belongs
            OFFSET 0) wanted
        WHERE belongs <> EXISTS (
            SELECT FROM team_memberships WHERE user_id = person AND team_id = :team OFFSET 0)
        ORDER BY belongs""",  # Those who go free their seats first.
        users=set(user_ids),
        team=team_id,
        organization=organization.id,
    )
    if not rows:
        return
    await change.ledger.teams.load_teams([team_id])
    team = change.ledger.teams.by_id[team_id]
    opened = await OpenTeam.load(change, organization, team, [row["person"] for row in rows])
    for user_id, belongs in rows:
        if belongs:
            opened.add(user_id)
        else:
            opened.remove(user_id)


async def _remove(change: Change, organization: Place, user: User) -> None:
    is_member = user.id in change.ledger.members[organization.id]
    if not (is_member or is_guest(change, organization, user.id)):
        close_affairs(change, organization, user)  # An invite would be a way back in.
        return
    await load_heirs(change, [organization], [user.id])
    with change.telling_people(True):  # not the one who goes, but whoever inherits a project
        end_membership(change, organization, user, Action.MEMBER_REMOVED)
