"""Writes a role that has been judged, audits that, and closes what it makes obsolete."""

from datetime import datetime
from typing import Any
from uuid import UUID

from app.actions.pending import close_after_direct_role, close_obsolete
from app.actions.self_service_tokens import review_tokens
from app.actions.transaction.change import Change, described, team_in_entry
from app.actions.transaction.place import Place
from app.db.store import made
from app.db.tables import (
    Membership,
    OrganizationMembership,
    ProjectMembership,
    Team,
    TeamMembership,
    TeamRole,
    User,
)
from app.delivery import live
from app.domain.access import Access, Grant
from app.domain.events import Action
from app.domain.join_policy import DepartureReason, gives_more, is_lowering
from app.domain.ways import Way


def put_role(
    change: Change,
    way: Way,
    place: Place,
    user: User,
    grant: Grant,
    action: Action,
    before: Access,
    *,
    address_typed: bool,
    **details: Any,
) -> None:
    row = change.ledger.membership(place, user.id) or _new_row(change, place, user, grant)
    if row.role != grant.role.key:
        row.role, row.role_since = grant.role.key, change.now
    if row.expires_at != grant.expires_at:
        row.expires_at, row.warned_of_expiry = grant.expires_at, False
    if isinstance(row, ProjectMembership):
        row.is_sole_owner = place.ladder.is_unique(grant.role)
        row.custom_role_id = grant.role.custom_id
        row.address_typed |= address_typed
    change.store.save(row, judged=True)
    held = before.direct or before.inherited
    change.record(
        action, place, subject_id=user.id, before=described(held), after=described(grant), **details
    )
    if is_lowering(before, grant):
        _depart(change, way, place, place.id, user, DepartureReason.LOWERED)
    _follow_role(change, way, place, user, action, before.direct, grant)


def backdate(
    change: Change, place: Place, user: User, added_at: datetime, role_since: datetime
) -> None:
    row = change.ledger.membership(place, user.id)
    assert row
    row.added_at, row.role_since = added_at, role_since
    change.store.save(row, judged=True)


def drop_role(
    change: Change, way: Way, place: Place, user: User, action: Action, **details: Any
) -> None:
    ledger, before = change.ledger, change.ledger.access(place, user.id).direct
    if not place.project:  # A team has only members of its organization.
        for team_id in list(ledger.team_memberships.at(user.id, place)):
            take_out_of_team(change, way, place, ledger.team(team_id), user)
            # The team's projects need not be loaded, so the watchers of all are told.
            change.outbox.announce(place.id, Action.TEAM_MEMBER_REMOVED, live.MEMBERS)
    if row := ledger.membership(place, user.id):
        _delete(change, row)
    _depart(change, way, place, place.id, user, _reason(action, before), _end_of(way, before))
    # What they inherit here doesn't go along with a project that moves.
    after = None if way is Way.MOVE else described(ledger.access(place, user.id).inherited)
    change.record(
        action, place, subject_id=user.id, before=described(before), after=after, **details
    )
    _follow_role(change, way, place, user, action, before, None)


def _reason(action: Action, held: Grant | None) -> DepartureReason | None:
    """Leaving just before one's end date must not be a way to come back by domain."""
    if action is Action.MEMBER_REMOVED:
        return DepartureReason.REMOVED
    if action is Action.MEMBER_EXPIRED or (held and held.expires_at):
        return DepartureReason.EXPIRED
    return DepartureReason.LEFT if held else None


def _end_of(way: Way, held: Grant | None) -> datetime | None:
    return held.expires_at if held and way is Way.EXPIRY else None


def _depart(
    change: Change,
    way: Way,
    place: Place,
    from_id: UUID,
    user: User,
    reason: DepartureReason | None,
    at: datetime | None = None,
) -> None:
    if way is not Way.MERGE:  # The person keeps all that either account had.
        change.departures.note(user.id, place.organization_id, from_id, reason, at or change.now)


def _new_row(change: Change, place: Place, user: User, grant: Grant) -> Membership:
    values: dict[str, Any] = {
        "organization_id": place.organization_id,
        "user_id": user.id,
        "sort_name": user.sort_name,
        "role": grant.role.key,
        "added_at": change.now,
        "role_since": change.now,
    }
    if place.project:
        return change.ledger.add(made(ProjectMembership, project_id=place.id, **values))
    return change.ledger.add(made(OrganizationMembership, **values))


def _delete(change: Change, row: Membership | TeamMembership | TeamRole) -> None:
    change.ledger.remove(row)
    change.store.delete(row, judged=True)


def _follow_role(
    change: Change, way: Way, place: Place, user: User, action: Action, *grants: Grant | None
) -> None:
    change.outbox.announce_access(user.id, place.public_id)
    if (
        place.project
        or any(grant and grant.role.project_role for grant in grants)
        or change.ledger.team_memberships.at(user.id, place)
    ):
        change.outbox.announce(place.id, action, live.MEMBERS)
    if not place.project and place.organization.directory_self_service:
        review_tokens(change, place)
    if way is not Way.MERGE:  # which hands what is pending over, and closes the rest afterwards
        close_after_direct_role(change, place, user)


def put_in_team(
    change: Change, way: Way, organization: Place, team: Team, user: User, is_maintainer: bool
) -> None:
    row = change.ledger.team_memberships.at(user.id, organization).get(team.id)
    action = Action.TEAM_MEMBER_CHANGED if row else Action.TEAM_MEMBER_ADDED
    before = _in_entry(row)
    if row is None and way is not Way.MERGE:
        _keep_from_directory(change, team)
    row = row or made(
        TeamMembership,
        organization_id=team.organization_id,
        team_id=team.id,
        user_id=user.id,
        sort_name=user.sort_name,
        added_at=change.now,
    )
    row.is_maintainer = is_maintainer
    change.ledger.add(change.store.save(row, judged=True))
    _follow_team(change, way, organization, team, user, action, before=before, after=_in_entry(row))


def take_out_of_team(change: Change, way: Way, organization: Place, team: Team, user: User) -> None:
    row = change.ledger.team_memberships.at(user.id, organization)[team.id]
    _delete(change, row)
    if way is not Way.EXPIRY:  # which is a departure from the whole organization
        _depart(change, way, organization, team.id, user, DepartureReason.REMOVED)
    action = Action.TEAM_MEMBER_REMOVED
    _follow_team(change, way, organization, team, user, action, before=_in_entry(row), after=None)


def _keep_from_directory(change: Change, team: Team) -> None:
    """People have let it give more, or to more people, so no group may take it back."""
    if team.left_by_directory:
        team.left_by_directory = False
        change.store.save(team)


def _in_entry(row: TeamMembership | None) -> dict[str, bool] | None:
    return {"isMaintainer": row.is_maintainer} if row else None


def _follow_team(
    change: Change, way: Way, place: Place, team: Team, user: User, action: Action, **details: Any
) -> None:
    change.record(action, place, subject_id=user.id, team=team_in_entry(team), **details)
    change.outbox.announce_access(user.id, place.public_id)
    if action is not Action.TEAM_MEMBER_CHANGED and way is not Way.MERGE:
        close_obsolete(change, place, user.id, is_removal=action is Action.TEAM_MEMBER_REMOVED)


def put_team_role(change: Change, project: Place, team: Team, grant: Grant) -> None:
    before = change.ledger.team_grant(project, team.id)
    if before is None or gives_more(grant, before):
        _keep_from_directory(change, team)
    row = change.ledger.team_roles(project).get(team.id) or TeamRole(
        organization_id=team.organization_id,
        project_id=project.id,
        team_id=team.id,
        role=grant.role.key,
        added_at=change.now,
    )
    row.role, row.custom_role_id = grant.role.key, grant.role.custom_id
    row.expires_at = grant.expires_at
    change.ledger.add(change.store.save(row, judged=True))
    _follow_team_role(change, project, team, Action.TEAM_GRANTED, before, grant)


def drop_team_role(change: Change, way: Way, project: Place, team: Team) -> None:
    row = change.ledger.team_roles(project)[team.id]
    _delete(change, row)
    action = Action.TEAM_EXPIRED if way is Way.EXPIRY else Action.TEAM_REMOVED
    _follow_team_role(change, project, team, action, project.grant_in(row), None)


def _follow_team_role(
    change: Change,
    project: Place,
    team: Team,
    action: Action,
    before: Grant | None,
    after: Grant | None,
) -> None:
    ledger = change.ledger
    assert project.project
    # As the database's trigger does. Otherwise, saving the project would undo its work.
    project.project.has_teams = bool(ledger.team_roles(project))
    change.record(
        action, project, team=team_in_entry(team), before=described(before), after=described(after)
    )
    # A departure from a project only bars its older links. Without one, it needs no rows.
    if before and (not after or gives_more(before, after)) and ledger.links.all_of(project.id):
        change.departures.note_team(team.id, team.organization_id, project.id, change.now)
    change.outbox.announce(project.id, action, live.MEMBERS)
    change.outbox.announce(team.organization_id, action)  # for a page that shows the team
    for user_id in ledger.people_with_pending_items(project):
        if ledger.is_in_team(project.whole_organization, team.id, user_id):
            close_obsolete(change, project, user_id)
