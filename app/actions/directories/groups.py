"""A directory's groups, each of which is a team. Call `enter_directory` first."""

from dataclasses import dataclass
from uuid import UUID

from app.actions.directories.apply_records import apply_group
from app.actions.teams import lifecycle
from app.actions.transaction.change import Change
from app.actions.transaction.place import Place
from app.db.fragments import FENCE
from app.db.tables import DirectoryGroup
from app.domain.directories import MemberEdit, checked_external_id
from app.domain.errors import not_found
from app.domain.ids import Kind, PlaceId


@dataclass(frozen=True)
class SentGroup:
    name: str
    external_id: str | None  # the directory's, which never becomes the team's
    members: MemberEdit


async def create(change: Change, organization: Place, sent: SentGroup) -> UUID:
    made = await lifecycle.create(change, PlaceId(organization.id, is_project=False), sent.name)
    assert made.item_id
    team = change.ledger.team(made.item_id)
    team.managed_by_directory = True
    change.store.save(team)
    group = DirectoryGroup(id=team.id, organization_id=organization.id, updated_at=change.now)
    await _write(change, organization, group, sent)
    return team.id


async def update(change: Change, organization: Place, group_id: UUID, sent: SentGroup) -> None:
    group = await _load(change, organization, group_id)
    await change.load.teams([group.id])
    if sent.name != change.ledger.team(group.id).name:
        await lifecycle.update(change, Kind.TEAM.format(group.id), sent.name)
    await _write(change, organization, group, sent)


async def delete(change: Change, organization: Place, group_id: UUID) -> None:
    group = await _load(change, organization, group_id)
    await lifecycle.delete(change, Kind.TEAM.format(group.id))


async def _load(change: Change, organization: Place, group_id: UUID) -> DirectoryGroup:
    for group in await change.store.load(DirectoryGroup, "id = :id", id=group_id):
        if group.organization_id == organization.id:
            return group
    raise not_found("group")


async def _write(
    change: Change, organization: Place, group: DirectoryGroup, sent: SentGroup
) -> None:
    group.scim_external_id, group.updated_at = checked_external_id(sent.external_id), change.now
    change.store.save(group)
    await change.store.flush()
    added, removed = sent.members.added, sent.members.removed
    if sent.members.removes_others:
        stored = "SELECT ARRAY(SELECT record_id FROM directory_group_members WHERE group_id = :id)"
        listed = set(await change.sql.fetchval(stored, id=group.id))
        added, removed = added - listed, listed - added
    if not (added or removed):
        return
    # An id that is none of this organization's records is left out. It may be that of a nested
    # group, or of an account that was erased, and a refusal would hold up all the others.
    user_ids = await change.sql.fetchval(
        f"""WITH named AS (
            SELECT r.id, r.user_id, asked.stays
            FROM (SELECT unnest(:added::uuid[]), TRUE
                UNION ALL SELECT unnest(:removed::uuid[]), FALSE) asked (id, stays)
            CROSS JOIN LATERAL (SELECT * FROM directory_users WHERE id = asked.id {FENCE}) r
            WHERE r.organization_id = :organization
        ), gone AS (
            DELETE FROM directory_group_members
            WHERE group_id = :group AND record_id = ANY(:removed)
        ), come AS (
            INSERT INTO directory_group_members (organization_id, group_id, record_id)
            SELECT :organization, :group, id FROM named WHERE stays ON CONFLICT DO NOTHING
        ) SELECT ARRAY(SELECT user_id FROM named)""",
        added=added,
        removed=removed,
        group=group.id,
        organization=organization.id,
    )
    await apply_group(change, organization, group.id, user_ids)
