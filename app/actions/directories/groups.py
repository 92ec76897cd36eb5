"""A directory's groups, each of which is a team. Call `enter_directory` first."""

from collections.abc import Sequence
from dataclasses import dataclass
from uuid import UUID

from app.actions.directories.apply_records import apply_group
from app.actions.teams import lifecycle
from app.actions.transaction.change import Change
from app.actions.transaction.place import Place
from app.db.fragments import FENCE
from app.db.tables import DirectoryGroup, Team
from app.domain.directories import MemberEdit, checked_external_id, team_name_for
from app.domain.errors import ErrorCode, Refusal, not_found
from app.domain.ids import Kind, PlaceId
from app.domain.text import name_key, storable

_MEMBERS = "SELECT ARRAY(SELECT user_id FROM team_memberships WHERE team_id = :id)"


@dataclass(frozen=True)
class SentGroup:
    name: str
    external_id: str | None  # the directory's, which never becomes the team's
    members: MemberEdit


async def create(change: Change, organization: Place, sent: SentGroup) -> UUID:
    team = await _left_behind(change, organization, sent)
    if team is None:
        place_id = PlaceId(organization.id, is_project=False)
        made = await lifecycle.create(change, place_id, team_name_for(sent.name))
        assert made.item_id
        team = change.ledger.team(made.item_id)
    former = await change.sql.fetchval(_MEMBERS, id=team.id) if team.left_by_directory else []
    team.managed_by_directory, team.left_by_directory, team.former_group_id = True, False, None
    change.store.save(team)
    group = DirectoryGroup(id=team.id, organization_id=organization.id, updated_at=change.now)
    await _write(change, organization, group, sent, former)
    return team.id


async def _left_behind(change: Change, organization: Place, sent: SentGroup) -> Team | None:
    """The team that an earlier connection of a directory made for this group."""
    found = await change.store.load(
        Team,
        """organization_id = :id AND (former_group_id = :external_id
            OR name_key = :name AND left_by_directory)
        ORDER BY former_group_id IS NOT DISTINCT FROM :external_id DESC, left_by_directory DESC""",
        id=organization.id,
        external_id=checked_external_id(sent.external_id),
        name=name_key(team_name_for(storable(sent.name, "displayName"))),
    )
    if found and not found[0].left_by_directory:
        message = "People have since added to this group's former team. Delete that team first."
        raise Refusal(ErrorCode.ALREADY_TAKEN, message)
    return change.ledger.add(found[0]) if found else None


async def update(change: Change, organization: Place, group_id: UUID, sent: SentGroup) -> None:
    group = await _load(change, organization, group_id)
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
    change: Change,
    organization: Place,
    group: DirectoryGroup,
    sent: SentGroup,
    former_members: Sequence[UUID] = (),
) -> None:
    await change.load.teams([group.id])
    name = team_name_for(storable(sent.name, "displayName"))
    if name != change.ledger.team(group.id).name:
        await lifecycle.update(change, Kind.TEAM.format(group.id), name)
    group.display_name = None if sent.name == name else sent.name
    group.scim_external_id, group.updated_at = checked_external_id(sent.external_id), change.now
    change.store.save(group)
    await change.store.flush()
    added, removed = sent.members.added, sent.members.removed
    if sent.members.removes_others:
        stored = "SELECT ARRAY(SELECT record_id FROM directory_group_members WHERE group_id = :id)"
        listed = set(await change.sql.fetchval(stored, id=group.id))
        added, removed = added - listed, listed - added
    if not (added or removed or former_members):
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
    await apply_group(change, organization, group.id, [*user_ids, *former_members])
