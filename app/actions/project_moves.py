"""What becomes of a project's roles and pending items when it goes to another organization."""

from uuid import UUID

from app.access.reach import audience, members_where
from app.actions import roles
from app.actions.custom_roles.holders import fall_to_base_on
from app.actions.pending import close_invite, close_link, close_offer, close_request
from app.actions.transaction.change import Change
from app.actions.transaction.place import Place
from app.db.tables import ProjectMembership, ProjectOffer
from app.domain.admission import may_hold_project_role
from app.domain.errors import ErrorCode, Refusal
from app.domain.events import Action, Notice
from app.domain.seats import seat_limit
from app.domain.statuses import AccessRequestStatus, InviteStatus, OfferStatus
from app.domain.ways import Way


async def move_project(change: Change, offer: ProjectOffer, source: Place, target: Place) -> None:
    ledger, project = change.ledger, source.project
    assert project
    strangers = await _judge(change, source, target)
    close_offer(change, offer, OfferStatus.ACCEPTED)
    await change.load.pending_on([source])
    for invite in list(ledger.invites_to.all_of(source.id)):
        close_invite(change, invite, InviteStatus.CANCELLED)
    for link in list(ledger.links.all_of(source.id)):
        close_link(change, link)
    for request in list(ledger.requests.all_of(source.id)):
        close_request(change, request, AccessRequestStatus.CLOSED)
    members_before = await _members(change, source)
    for team_id in list(ledger.team_roles(source)):
        roles.take_team_role(change, Way.MOVE, source, ledger.team(team_id))
    await change.load.people([source], [row.user_id for row in strangers])
    for row in strangers:
        roles.take_role(change, Way.MOVE, source, ledger.user(row.user_id))
    await fall_to_base_on(change, source)
    await change.store.flush()

    before, after = {"organization": source.organization.name}, {"organization": target.name}
    change.record(Action.PROJECT_MOVED, source, before=before, after=after)
    project.organization_id = target.id
    change.store.save(project)
    await change.load.afresh()  # The database's cascade takes its rows along.
    [moved] = await change.load.places([project.id])
    change.record(Action.PROJECT_MOVED, moved, before=before, after=after)
    if any(row.is_sole_owner for row in strangers):
        await change.load.owners([target])
        await change.load.heirs([moved])
        roles.pass_on(change, moved, roles.heir_of(ledger, target))
    left_behind = members_before - await _members(change, moved)
    change.tell(left_behind, Notice.REMOVED, source, moved=source.model.organization_label)


async def _judge(change: Change, source: Place, target: Place) -> list[ProjectMembership]:
    """Gives the direct roles that can't come along. All the others must fit the target's plan."""
    ledger, model = change.ledger, target.model
    all_come = may_hold_project_role(model, is_member=False) and not target.limits_seats
    all_come = all_come and not await _keeps_anyone_out(change, target)
    if all_come and not change.load.has_backlog:  # An expired role must end before it moves.
        return []
    rows = await change.load.direct_roles_on(source)
    await change.load.guests(target, await change.load.people([target], [r.user_id for r in rows]))
    remaining = {
        row.user_id
        for row in rows
        if may_hold_project_role(model, is_member=ledger.access(target, row.user_id).is_member)
    }
    strangers = [row for row in rows if row.user_id not in remaining]
    if any(row.is_sole_owner for row in strangers):
        await change.load.owners([target])
        remaining.add(roles.heir_of(ledger, target))
    try:
        roles.check_move(change, source, target, remaining)
    except Refusal as refusal:
        if refusal.code is not ErrorCode.MEMBER_LIMIT:
            message = f"Someone on this {model.project_label} can't come along. {refusal.message}"
            raise Refusal(refusal.code, message) from refusal
        message = (
            f"This {model.project_label} has more people than fit the plan of {target.name}, which "
            f"has {seat_limit(model, target.organization.plan)} seats. Upgrade it or remove people."
        )
        raise Refusal(refusal.code, message) from refusal
    return strangers


async def _keeps_anyone_out(change: Change, target: Place) -> bool:
    barred = "SELECT FROM departures WHERE organization_id = :id AND deactivated_at IS NOT NULL"
    return target.organization.guests_from_domains_only or bool(
        await change.sql.fetch(f"{barred} LIMIT 1", id=target.id)
    )


async def _members(change: Change, project: Place) -> set[UUID]:
    await change.store.flush()
    found = await members_where(change.sql, [project.id], audience(project.model, lambda _: True))
    return set(found[project.id])
