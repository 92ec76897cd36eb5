"""Invite links, join policies, and who is kept out."""

from uuid import UUID

from app.access.facts import Question, custom_role_facts
from app.db.fragments import TOKEN_DOMAINS, is_pending, may_join_by_domain
from app.db.sql import Row
from app.domain.granting import invite_permission
from app.domain.ids import PlaceId
from app.domain.join_policy import BARS_JOINING, domain_of
from app.domain.tokens import hash_token
from app.reads.members import PERSON
from app.reads.pages import Listing, after_name, by_name, newest_first, on_parent_project
from app.reads.places import access_in, answers, place_columns, place_joins
from app.reads.reader import Reader

MOST_JOINABLE = 200

_LINKS = f"""SELECT {place_columns("invite_links")}, {is_pending("invite_links")} AS is_active,
        {custom_role_facts("invite_links.custom_role_id")} AS custom
    FROM invite_links {place_joins("invite_links")}"""
_DEACTIVATED = "d.organization_id = parent.id AND d.deactivated_at IS NOT NULL"

PROJECT_LINKS = newest_first(
    "invite-links", "projects", "invite_links", _LINKS, on_parent_project("invite_links")
)
ORGANIZATION_LINKS = newest_first(
    "invite-links",
    "organizations",
    "invite_links",
    _LINKS,
    "invite_links.organization_id = parent.id AND invite_links.project_id IS NULL",
)
DEACTIVATED = Listing(
    "deactivated",
    "organizations",
    f"""SELECT {PERSON}, u.sort_name, d.deactivated_at, CASE WHEN EXISTS (
            SELECT FROM (SELECT {TOKEN_DOMAINS} FROM directory_tokens t
                WHERE t.organization_id = parent.id) tokens
            WHERE split_part(u.email_key, '@', -1) = ANY(tokens.domains)
        ) THEN u.email END AS visible_email FROM departures d
        JOIN users u ON u.id = d.user_id
        WHERE {_DEACTIVATED} AND {after_name("u")} {by_name("u")}""",
    f"SELECT count(*) FROM departures d WHERE {_DEACTIVATED}",
    by_name=True,
)


async def links(reader: Reader, ids: list[UUID]) -> dict[UUID, Row]:
    def is_visible(row: Row) -> bool:
        access = access_in(reader, row)
        return access.shows(invite_permission(access))

    rows = await reader.fetch_by_id(f"{_LINKS} WHERE invite_links.id = ANY(:ids)", ids)
    return {key: row for key, row in rows.items() if is_visible(row)}


async def active_link(reader: Reader, token: str) -> Row | None:
    sql = f"{_LINKS} WHERE token_hash = :hash AND {is_pending('invite_links')}"
    link = next(iter(await reader.fetch(sql, hash=hash_token(token))), None)
    return link if link and await _maker_may_invite(reader, link) else None


async def _maker_may_invite(reader: Reader, link: Row) -> bool:
    """Their role may have expired, which ends the link before any sweep says so."""
    if link["sender_id"] is None:
        return True
    asked = Question(PlaceId.of(link["organization_id"], link["project_id"]), link["sender_id"])
    maker = (await answers(reader, [asked])).get(asked)
    return bool(maker and maker.access.allows(invite_permission(maker.access)))


async def policies(reader: Reader, organization_ids: list[UUID]) -> dict[UUID, Row]:
    sql = "SELECT * FROM organizations WHERE id = ANY(:ids)"
    return await reader.fetch_by_id(sql, organization_ids)


async def joinable(reader: Reader) -> list[Row]:
    """Someone without a verified address has an `invite_key` with no domain in it."""
    where = may_join_by_domain(":user_id", ":invite_key", "reason = ANY(:barring)")
    return await reader.fetch(
        f"SELECT id, name FROM organizations o WHERE {where} ORDER BY sort_name, id LIMIT :most",
        domain=domain_of(reader.invite_key or ""),
        barring=BARS_JOINING,
        most=MOST_JOINABLE,
    )
