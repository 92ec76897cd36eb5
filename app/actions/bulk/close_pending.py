"""Closes the invites, requests and offers that a loaded or a pruned role has made obsolete."""

from uuid import UUID

from app.actions.bulk.team_statements import CHANGES
from app.actions.pending import close_after_direct_role, close_all_of_leaver, close_obsolete
from app.actions.transaction.change import Change

_PENDING = "organization_id = ANY(:ids) AND status = 'PENDING'"
# Few people have anything pending, so only those go through the ledger.
_CHANGES_OF_THOSE_WAITING = f"""
    SELECT organization_id, project_id, user_id, verb FROM wanted_memberships
    WHERE organization_id = ANY(:ids) AND verb <> 'keep' AND user_id IN (
        SELECT u.id FROM invites JOIN users u USING (email_key) WHERE {_PENDING}
        UNION SELECT unnest(ARRAY[sender_id, named_user_id]) FROM invites WHERE {_PENDING}
        UNION SELECT sender_id FROM invite_links WHERE {_PENDING}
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
        UNION SELECT organization_id, sender_id FROM invite_links WHERE {_PENDING}
        UNION SELECT organization_id, sender_id FROM project_offers WHERE {_PENDING}
        UNION SELECT organization_id, user_id FROM access_requests WHERE {_PENDING}
    ) waiting WHERE user_id IS NOT NULL AND organization_id IN ({_REACHED})"""


async def close_pending(change: Change, organization_ids: list[UUID]) -> None:
    changes = await change.sql.fetch(_CHANGES_OF_THOSE_WAITING, ids=organization_ids)
    reached = await change.sql.fetch(_PERHAPS_REACHED, ids=organization_ids)
    if not (people := changes + reached):
        return
    ledger = change.ledger
    await change.load.afresh()
    organizations = [ledger.place(each) for each in {row["organization_id"] for row in people}]
    await change.load.people(organizations, {row["user_id"] for row in people}, leaving=True)
    await change.load.projects(row["project_id"] for row in changes)
    for organization_id, project_id, user_id, verb in changes:
        if project_id and not ledger.find_project(project_id):
            continue  # deleted meanwhile, with all that was pending in it
        place, user = ledger.place(organization_id, project_id), ledger.user(user_id)
        close_after_direct_role(change, place, user)
        if verb == "remove" and not project_id and not ledger.has_project_role(place, user_id):
            close_all_of_leaver(change, place, user)
    for organization_id, user_id in reached:
        close_obsolete(change, ledger.place(organization_id), user_id)
