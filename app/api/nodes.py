"""Loads anything by its id, for `node` and for a gateway's `_entities`."""

from collections.abc import Callable
from uuid import UUID

from app.api.context import Context, Read
from app.api.types.billing import BillingLink
from app.api.types.common import Node, User, load_as
from app.api.types.custom_roles import CustomRole
from app.api.types.history import AuditEvent, Notification
from app.api.types.named_members import organization_members, project_members
from app.api.types.organization import Organization
from app.api.types.pending import AccessRequest, Invite, ProjectOffer
from app.api.types.project import Project
from app.api.types.teams import Team
from app.api.types.ways_in import InviteLink
from app.api.types.webhooks import Webhook
from app.db.sql import Row
from app.domain.ids import Kind, parse_id
from app.reads import billing, history, pending, teams, users, ways_in, webhooks
from app.reads.named_members import Pair
from app.reads.reader import Reader

_NODES: dict[Kind, tuple[Callable[[Reader, Row], Node], Read[UUID, Row]]] = {
    Kind.USER: (User.of, users.visible),
    Kind.TEAM: (Team.of, teams.teams),
    Kind.CUSTOM_ROLE: (CustomRole.of, teams.custom_roles),
    Kind.INVITE: (Invite.of, pending.invites),
    Kind.INVITE_LINK: (InviteLink.of, ways_in.links),
    Kind.ACCESS_REQUEST: (AccessRequest.of, pending.requests),
    Kind.PROJECT_OFFER: (ProjectOffer.of, pending.offers),
    Kind.BILLING_LINK: (BillingLink.of, billing.links),
    Kind.NOTIFICATION: (Notification.of, history.notifications),
    Kind.AUDIT_EVENT: (AuditEvent.of, history.audit_events),
    Kind.WEBHOOK: (Webhook.of, webhooks.webhooks),
}


async def load_node(context: Context, roster_id: str) -> Node | None:
    """None if there is no such thing, or if the caller may not see it."""
    kind, (key, *user_ids) = parse_id(roster_id, "id")
    if kind in _NODES:
        make, read = _NODES[kind]
        return await load_as(make, context, read, key)
    is_project = kind in (Kind.PROJECT, Kind.PROJECT_MEMBER)
    place = await (Project if is_project else Organization).load(context, key)
    if not (place and user_ids):
        return place
    pair: Pair = (key, user_ids[0])
    if is_project:
        return await context.load(project_members, pair)
    return await context.load(organization_members, pair)
