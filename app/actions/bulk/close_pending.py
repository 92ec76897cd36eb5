"""Closes the invites, requests and offers that a loaded or a pruned role has settled."""

from uuid import UUID

from app.actions.bulk.team_statements import CHANGES
from app.actions.locks import lock
from app.actions.members.departures import close_affairs, is_guest
from app.actions.members.settling import close_what_rested_on_role, close_what_role_settles
from app.actions.transaction.change import Change

_PENDING = "organization_id = ANY(:ids) AND status = 'PENDING'"
# Few people have anything pending, so only those go through the ledger.
_CHANGES_OF_THOSE_WAITING = f"""
    SELECT organization_id, project_id, user_id, verb FROM wanted_memberships
    WHERE organization_id = ANY(:ids) AND verb <> 'keep' AND user_id IN (
        SELECT u.id FROM invites JOIN users u USING (email_key) WHERE {_PENDING}
        UNION SELECT unnest(ARRAY[sender_id, named_user_id]) FROM invites WHERE {_PENDING}
        UNION SELECT sender_id FROM project_offers WHERE {_PENDING}
        UNION SELECT user_id FROM access_requests WHERE {_PENDING})"""
# A change to a team or a custom role reaches people who have no changed row of their own.
_REACHED = " UNION ".join(
    f"SELECT organization_id FROM wanted_{table} w WHERE {CHANGES}"
    for table in ("custom_roles", "team_members", "team_roles")
)
_PERHAPS_REACHED = f"""
    SELECT * FROM (
        SELECT organization_id, sender_id AS user_id FROM invites WHERE {_PENDING}
        UNION SELECT organization_id, sender_id FROM project_offers WHERE {_PENDING}
        UNION SELECT organization_id, user_id FROM access_requests WHERE {_PENDING}
    ) waiting WHERE user_id IS NOT NULL AND organization_id IN ({_REACHED})"""


async def settle(change: Change, organization_ids: list[UUID]) -> None:
    changes = await change.sql.fetch(_CHANGES_OF_THOSE_WAITING, ids=organization_ids)
    reached = await change.sql.fetch(_PERHAPS_REACHED, ids=organization_ids)
    if not (people := changes + reached):
        return
    ledger = change.ledger
    await _read_afresh(change, organization_ids)
    organizations = [ledger.place(each) for each in {row["organization_id"] for row in people}]
    await ledger.load_affairs(organizations, {row["user_id"] for row in people})
    await ledger.load_projects(row["project_id"] for row in changes)
    for organization_id, project_id, user_id, verb in changes:
        if project_id and project_id not in ledger.projects:
            continue  # deleted meanwhile, with all that was pending in it
        place, user = ledger.place(organization_id, project_id), ledger.users[user_id]
        close_what_role_settles(change, place, user)
        if verb == "remove" and not project_id and not is_guest(change, place, user_id):
            close_affairs(change, place, user)
    for organization_id, user_id in reached:
        close_what_rested_on_role(change, ledger.place(organization_id), user_id)


async def _read_afresh(change: Change, organization_ids: list[UUID]) -> None:
    """What the ledger holds is from before the load's statements."""
    ledger, project_ids = change.ledger, list(change.ledger.projects)
    await change.store.flush()
    ledger.forget_roles()
    ledger.projects.clear()
    ledger.teams.roles.clear()
    await lock(change, ":ids::uuid[]", ids=organization_ids)  # which reads their custom roles
    await ledger.load_projects(project_ids)
