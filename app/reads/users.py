"""Users. One is visible to themselves, and to whoever may see something that names them."""

from uuid import UUID

from app.access.facts import Question, live
from app.access.reach import count_parameters
from app.access.relationships import PersonAt, relationships_of
from app.db.sql import Row
from app.domain.access import Relationship
from app.domain.ids import PlaceId
from app.domain.permissions import OrganizationPermission as Organization
from app.domain.permissions import ProjectPermission as Project
from app.reads.members import PERSON
from app.reads.pending import IS_ADDRESSEE
from app.reads.places import answers
from app.reads.reader import Reader

# Each place in this organization that names the user, with the permission that shows it there.
_MENTIONS = f"""
    SELECT NULL::uuid, '{Organization.VIEW_MEMBERS}' FROM organization_memberships om
    WHERE om.user_id = u.id AND om.organization_id = o.id AND {live("om")}
    UNION SELECT shown.* FROM project_memberships pm, LATERAL (VALUES
        (pm.project_id, '{Project.VIEW_MEMBERS}'), (NULL, '{Organization.VIEW_MEMBERS}')) shown
    WHERE pm.user_id = u.id AND pm.organization_id = o.id AND {live("pm")}
    UNION SELECT p.id, '{Project.VIEW_MEMBERS}' FROM organization_memberships om
    JOIN projects p ON p.organization_id = om.organization_id
    WHERE om.user_id = u.id AND om.organization_id = o.id AND {live("om")}
        AND o.role_model || '/' || om.role = ANY(:counted_inheriting)
    UNION SELECT tr.project_id, '{Project.VIEW_MEMBERS}' FROM organization_memberships om
    JOIN team_memberships tm USING (organization_id, user_id)
    JOIN team_roles tr ON tr.team_id = tm.team_id
    WHERE om.user_id = u.id AND om.organization_id = o.id AND {live("om")} AND {live("tr")}
    UNION SELECT NULL, '{Organization.VIEW}' FROM organization_memberships om
    JOIN team_memberships tm USING (organization_id, user_id)
    JOIN team_memberships own ON own.team_id = tm.team_id AND own.user_id = :user_id
    WHERE om.user_id = u.id AND om.organization_id = o.id AND {live("om")}
    UNION SELECT project_id,
        CASE WHEN project_id IS NULL THEN '{Organization.MANAGE_MEMBERS}'
        ELSE '{Project.INVITE}' END
    FROM invites WHERE organization_id = o.id AND (sender_id = u.id OR named_user_id = u.id)
    UNION SELECT project_id, '{Project.MANAGE_MEMBERS}' FROM access_requests
    WHERE organization_id = o.id AND user_id = u.id
    UNION SELECT shown.* FROM audit_events e, LATERAL (VALUES
        (e.project_id, '{Project.MANAGE_MEMBERS}'), (NULL, '{Organization.VIEW_AUDIT}')) shown
    WHERE e.organization_id = o.id AND (e.actor_id = u.id OR e.subject_id = u.id)"""


async def named(reader: Reader, ids: list[UUID]) -> dict[UUID, Row]:
    """For ids taken from rows that the caller sees."""
    return await reader.fetch_by_id(f"SELECT {PERSON} FROM users u WHERE u.id = ANY(:ids)", ids)


async def relationships(reader: Reader, people: list[PersonAt]) -> dict[PersonAt, Relationship]:
    """Each holds an address, which only `sees_address` may let out."""
    return await relationships_of(reader.sql, reader.models, people)


async def visible(reader: Reader, ids: list[UUID]) -> dict[UUID, Row]:
    if reader.reads_all:
        return await named(reader, ids)
    mentions = await reader.fetch(
        f"""SELECT u.id, o.id AS organization_id, mention.* FROM users u, organizations o,
            LATERAL ({_MENTIONS}) mention(project_id, permission)
        WHERE u.id = ANY(:ids) AND o.id IN (
            SELECT organization_id FROM organization_memberships WHERE user_id = :user_id
            UNION SELECT organization_id FROM project_memberships WHERE user_id = :user_id)""",
        ids=ids,
        **count_parameters(reader.models),
    )
    asked = [
        Question(PlaceId.of(row["organization_id"], row["project_id"]), reader.user_id)
        for row in mentions
    ]
    found = await answers(reader, list(set(asked)))
    shown = {
        row["id"]
        for row, question in zip(mentions, asked, strict=True)
        if (answer := found.get(question))
        and answer.organization_id == row["organization_id"]
        and answer.access.allows(row["permission"])
    }
    return await reader.fetch_by_id(
        f"""SELECT {PERSON} FROM users u WHERE u.id = ANY(:ids) AND (
            u.id = ANY(:shown) OR u.id = :user_id
            OR EXISTS (
                SELECT FROM invites WHERE {IS_ADDRESSEE} AND sender_id = u.id))""",
        ids,
        shown=shown,
    )
