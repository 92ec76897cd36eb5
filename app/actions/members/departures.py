"""Someone goes from an organization, as a member or as a guest, and takes nothing along."""

from collections.abc import Collection, Iterable
from uuid import UUID

from app.actions.members.roles import drop_role, put_role
from app.actions.pending import close_invite, close_request
from app.actions.transaction.change import Change
from app.actions.transaction.place import Place
from app.db.tables import User
from app.domain.access import Grant
from app.domain.errors import ErrorCode, Refusal
from app.domain.events import Action, Notice
from app.domain.granting import anchors_organization
from app.domain.statuses import AccessRequestStatus, InviteStatus


async def load_heirs(change: Change, places: Collection[Place], leaving: Iterable[UUID]) -> None:
    """Load the organizations' owners, who would also take over these people's projects."""
    ledger = change.ledger
    holders = await ledger.load_top_role_holders(*places)
    if any(row.is_sole_owner for each in leaving for row in ledger.direct_roles[each].values()):
        await ledger.load_affairs(places, holders)


def check_not_last_owner(change: Change, organization: Place, user_id: UUID) -> None:
    """A suspended owner stands in for no other, but is kept rather than leave none at all."""
    ledger = change.ledger
    if not anchors_organization(ledger.access(organization, user_id)):
        return
    heir_id = _heir(change, organization, user_id)
    if heir_id is None or (ledger.is_suspended(heir_id) and not ledger.is_suspended(user_id)):
        role = organization.ladder.top.name.lower()
        active = " and who is not suspended" if heir_id else ""
        message = f"{organization.name} must keep one {role} whose role doesn't expire{active}."
        raise Refusal(ErrorCode.LAST_OWNER, message)


def is_guest(change: Change, organization: Place, user_id: UUID) -> bool:
    return any(map(organization.holds, change.ledger.direct_roles[user_id].values()))


def depart(change: Change, organization: Place, user: User, action: Action) -> None:
    ledger = change.ledger
    drop_role(change, organization, user, action)
    for row in list(filter(organization.holds, ledger.direct_roles[user.id].values())):
        project = ledger.place_of(row)
        drop_role(change, project, user, action)
        if row.is_sole_owner:
            _pass_on(change, project, user.id)
    close_affairs(change, organization, user)


def close_affairs(change: Change, organization: Place, user: User) -> None:
    """The invites to someone who has gone, and their requests."""
    ledger = change.ledger
    for invite in list(filter(organization.holds, ledger.invites_to[user.invite_key].values())):
        close_invite(change, invite, InviteStatus.CANCELLED)
    for request in filter(organization.holds, ledger.requests[user.id].values()):
        if request.status == AccessRequestStatus.PENDING:
            close_request(change, request, AccessRequestStatus.CLOSED)


def _pass_on(change: Change, project: Place, former_id: UUID) -> None:
    heir_id = _heir(change, project.whole_organization, former_id)
    assert heir_id, "an organization always keeps an owner"
    owner = project.ladder.top
    put_role(
        change, project, change.ledger.users[heir_id], Grant(owner), Action.OWNERSHIP_TRANSFERRED
    )
    change.tell([heir_id], Notice.OWNERSHIP_RECEIVED, project, role=owner.name.lower())
    change.tell_members(
        Notice.OWNER_CHANGED,
        project,
        lambda member: not member.is_sole_owner,
        role=owner.name.lower(),
    )


def _heir(change: Change, organization: Place, leaving_id: UUID) -> UUID | None:
    """The longest-standing holder of the top role, among those whose role doesn't expire.

    One who is suspended comes after all who are not.
    """
    ledger = change.ledger
    anchors = [
        (ledger.is_suspended(row.user_id), row.role_since, row.user_id)
        for row in ledger.members[organization.id].values()
        if row.user_id != leaving_id
        and anchors_organization(ledger.access(organization, row.user_id))
    ]
    return min(anchors)[-1] if anchors else None
