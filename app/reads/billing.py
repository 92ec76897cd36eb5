"""Seats, usage and billing links."""

from uuid import UUID

from app.access.facts import ORGANIZATION_FACTS, join_organization_membership, live
from app.access.reach import project_parameters
from app.db.fragments import FENCE, is_pending
from app.db.sql import Row
from app.domain.permissions import OrganizationPermission
from app.domain.tokens import hash_token
from app.reads import tallies
from app.reads.pages import newest_first
from app.reads.places import access_in
from app.reads.reader import Reader

_LINKS = f"""SELECT billing_links.*, o.role_model, {ORGANIZATION_FACTS}
    FROM billing_links JOIN organizations o ON o.id = billing_links.organization_id
    {join_organization_membership(":user_id")}"""

LINKS = newest_first(
    "billing-links",
    "organizations",
    "billing_links",
    _LINKS,
    "billing_links.organization_id = parent.id",
)


async def seats(reader: Reader, project_ids: list[UUID]) -> dict[UUID, Row]:
    return await reader.fetch_by_id(
        f"""SELECT p.id, cardinality(seated.ids) AS members,
            (SELECT count(*) FROM invites LEFT JOIN users u ON u.email_key = invites.email_key
                WHERE organization_id = o.id AND project_id = p.id AND {is_pending("invites")}
                AND (coalesce(named_user_id, u.id) = ANY(seated.ids)) IS NOT TRUE) AS invites
        FROM projects p JOIN organizations o ON o.id = p.organization_id,
        LATERAL (SELECT ARRAY(
            SELECT pm.user_id FROM project_memberships pm
            {join_organization_membership("pm.user_id")}
            WHERE pm.organization_id = o.id AND pm.project_id = p.id AND {live("pm")}
                AND (om.role IS NOT NULL OR pm.is_sole_owner OR o.role_model = ANY(:guest_models))
            UNION SELECT tm.user_id FROM team_roles tr
            JOIN team_memberships tm ON tm.team_id = tr.team_id
            {join_organization_membership("tm.user_id")}
            WHERE tr.project_id = p.id AND {live("tr")} AND om.role IS NOT NULL
        ) AS ids {FENCE}) seated WHERE p.id = ANY(:ids)""",
        project_ids,
        **project_parameters(reader.models),
    )


async def usage(reader: Reader, organization_ids: list[UUID]) -> dict[UUID, Row]:
    return await reader.fetch_by_id(
        f"""SELECT o.id,
            ({tallies.in_organization("o")}) AS members, ({tallies.guests("o")}) AS guests,
            (SELECT count(*) FROM projects WHERE organization_id = o.id) AS projects
        FROM organizations o WHERE o.id = ANY(:ids)""",
        organization_ids,
        **project_parameters(reader.models),
    )


async def links(reader: Reader, ids: list[UUID]) -> dict[UUID, Row]:
    rows = await reader.fetch_by_id(f"{_LINKS} WHERE billing_links.id = ANY(:ids)", ids)
    permission = OrganizationPermission.MANAGE_BILLING
    return {key: row for key, row in rows.items() if access_in(reader, row).shows(permission)}


async def link_with_token(reader: Reader, token: str) -> Row | None:
    rows = await reader.fetch(
        """SELECT o.id, o.name, o.plan, link.expires_at
        FROM billing_links link JOIN organizations o ON o.id = link.organization_id
        WHERE link.token_hash = :hash AND link.revoked_at IS NULL AND link.expires_at > now()""",
        hash=hash_token(token),
    )
    return rows[0] if rows else None
