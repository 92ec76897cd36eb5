"""Creating, renaming and deleting teams."""

from uuid import UUID

from app.actions import roles
from app.actions.locks import enter, lock_items
from app.actions.place_fields import as_audited, checked_own_id
from app.actions.transaction.change import Change, outcome_at, team_in_entry
from app.actions.transaction.place import Place
from app.db.fragments import is_still_member
from app.db.tables import Team
from app.domain.changes import KEEP, Keep
from app.domain.errors import ErrorCode, Refusal, not_found
from app.domain.events import Action, Notice
from app.domain.ids import Kind, PlaceId
from app.domain.outcomes import Outcome
from app.domain.permissions import OrganizationPermission
from app.domain.team_rules import check_editable, check_manage_teams
from app.domain.text import name_key, required_line, sort_name
from app.domain.ways import Way


async def enter_team(change: Change, team_id: str) -> tuple[Place, Team]:
    """Lock the organization of a team that the actor sees."""
    ledger = change.ledger
    for loaded in await lock_items(change, Team, "id = :id", id=Kind.TEAM.parse(team_id, "teamId")):
        organization = ledger.place(loaded.organization_id)
        await change.load.roles([organization], [change.actor_id])
        if change.actor_access(organization).allows(OrganizationPermission.VIEW):
            return organization, ledger.add(loaded)
    raise not_found("team")


async def create(
    change: Change, organization_id: PlaceId, name: str, external_id: str | None = None
) -> Outcome:
    organization = await enter(change, organization_id)
    check_manage_teams(change.actor_access(organization))
    if external_id is not None:
        external_id = await checked_own_id(change, Kind.TEAM, external_id)
    name = await _free_name(change, organization, name)
    team = Team(
        organization_id=organization.id,
        name=name,
        name_key=name_key(name),
        sort_name=sort_name(name),
        external_id=external_id,
        created_at=change.now,
    )
    change.ledger.add_new(change.store.save(team))
    change.record(Action.TEAM_CREATED, organization, team=team_in_entry(team), after={"name": name})
    return outcome_at(organization, item_id=team.id)


async def update(
    change: Change, team_id: str, name: str | Keep | None, external_id: str | Keep | None = KEEP
) -> Outcome:
    organization, team = await enter_team(change, team_id)
    check_manage_teams(change.actor_access(organization))
    fields: dict[str, str | None] = {}
    if external_id is not KEEP:
        fields["external_id"] = await checked_own_id(change, Kind.TEAM, external_id, team.id)
    if name is not KEEP and name != team.name:
        check_editable(change.caller, managed=team.managed_by_directory)
        fields["name"] = await _free_name(change, organization, name, team.id)
    if after := {field: value for field, value in fields.items() if getattr(team, field) != value}:
        before = {field: getattr(team, field) for field in after}
        team.sqlmodel_update(after)
        team.name_key, team.sort_name = name_key(team.name), sort_name(team.name)
        change.store.save(team)
        change.record(
            Action.TEAM_UPDATED,
            organization,
            team=team_in_entry(team),
            before=as_audited(before),
            after=as_audited(after),
        )
    return outcome_at(organization, item_id=team.id)


async def delete(change: Change, team_id: str) -> Outcome:
    organization, team = await enter_team(change, team_id)
    check_manage_teams(change.actor_access(organization))
    check_editable(change.caller, managed=team.managed_by_directory)
    projects = await change.load.projects_of_team(team)
    await change.load.pending_on(projects)
    for project in projects:
        roles.take_team_role(change, Way.TEAM_DELETION, project, team)
    members = f"""SELECT ARRAY(SELECT user_id FROM team_memberships m
        WHERE team_id = :id AND {is_still_member("m")})"""
    user_ids = await change.sql.fetchval(members, id=team.id)
    change.tell(user_ids, Notice.REMOVED_FROM_TEAM, organization, team=team.name)
    change.record(
        Action.TEAM_DELETED, organization, team=team_in_entry(team), before={"name": team.name}
    )
    await change.departures.flush_teams()
    await change.store.flush()
    change.store.delete(team)
    return Outcome(value=Kind.TEAM.format(team.id))


async def _free_name(
    change: Change, organization: Place, given: str | None, team_id: UUID | None = None
) -> str:
    name = required_line(given, "name")
    where = "organization_id = :id AND name_key = :key"
    holders = await change.store.load(Team, where, id=organization.id, key=name_key(name))
    if any(holder.id != team_id for holder in holders):
        raise Refusal(ErrorCode.ALREADY_TAKEN, "Another team here has this name.", "name")
    return name
