"""SQL that both reads and writes need."""

from app.domain.ids import Kind

# Ends a subquery and changes no result. PostgreSQL then plans the subquery by itself: it doesn't
# merge it into the query around it, or push that query's conditions into it. So the subquery uses
# the index of its own condition, even where the statistics make a large organization look small,
# and each of its columns is computed once, not wherever the column is used.
FENCE = "OFFSET 0"

TABLES_WITH_OWN_IDS = {
    Kind.USER: "users",
    Kind.ORGANIZATION: "organizations",
    Kind.PROJECT: "projects",
    Kind.TEAM: "teams",
}

# Of the directory token `t`. One that an owner holds follows the organization's domains.
TOKEN_DOMAINS = """CASE WHEN t.holder_id IS NULL THEN t.domains
    ELSE (SELECT domains FROM organizations WHERE id = t.organization_id) END AS domains"""

INVITE_HAS_TOKEN = """(invites.id, invites.generation) IN (
    SELECT invite_id, generation FROM invite_mails WHERE token_hash = :hash)"""

# Finds nothing unless the link still works. It stops working with the key that made it.
CONSOLE_LINK_WITH_TOKEN = """SELECT link.user_id, u.email_key, u.name FROM console_links link
    JOIN users u ON u.id = link.user_id JOIN service_keys k ON k.id = link.service_key_id
    WHERE link.token_hash = :hash AND link.expires_at > now() AND k.revoked_at IS NULL"""


def status_now(table: str) -> str:
    """An invite or an offer expires at its instant, whether or not its row says so yet."""
    return f"""CASE WHEN {table}.status = 'PENDING' AND {table}.expires_at <= now()
        THEN 'EXPIRED' ELSE {table}.status END"""


def is_pending(table: str) -> str:
    return f"{table}.status = 'PENDING' AND {table}.expires_at > now()"


def is_still_member(row: str) -> str:
    """Of the row's organization. An expired member's other rows stay until the sweep."""
    return f"""EXISTS (SELECT FROM organization_memberships
        WHERE user_id = {row}.user_id AND organization_id = {row}.organization_id
            AND (expires_at IS NULL OR expires_at > now()) {FENCE})"""


def may_join_by_domain(user: str, address_key: str, is_barring: str) -> str:
    """Of the organization `o`, for someone in `:domain`. The action judges again under its lock.

    `is_barring` says which `reason` of an earlier departure keeps them out.
    """
    return f"""o.domains @> ARRAY[:domain::text] AND o.domain_join <> 'OFF'
        AND NOT EXISTS (SELECT FROM organization_memberships
            WHERE user_id = {user} AND organization_id = o.id {FENCE})
        AND NOT EXISTS (SELECT FROM departures
            WHERE user_id = {user} AND place_id = o.id AND {is_barring} {FENCE})
        AND NOT EXISTS (SELECT FROM invites WHERE email_key = {address_key}
            AND organization_id = o.id AND project_id IS NULL
            AND {is_pending("invites")} {FENCE})"""


def id_named(kind: Kind, external_id: str) -> str:
    """The id of the row that has this own id, or null."""
    return f"(SELECT id FROM {TABLES_WITH_OWN_IDS[kind]} WHERE external_id = {external_id})"


def is_suspended(user: str) -> str:
    return f"EXISTS (SELECT FROM users WHERE id = {user} AND suspended_at IS NOT NULL)"


# Ends an `INSERT INTO rate_limits AS old`. A count whose window has ended starts anew.
ADDING_TO_COUNT = """ON CONFLICT (key_hash) DO UPDATE SET
    used = excluded.used + CASE WHEN old.expires_at > now() THEN old.used ELSE 0 END,
    expires_at = CASE WHEN old.expires_at > now()
        THEN old.expires_at ELSE excluded.expires_at END"""


# A row of `member_counts` that marks its project's counts of teams' members as out of date.
COUNTS_ARE_STALE = "organization_role = 'team/'"
