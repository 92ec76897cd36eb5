"""The SQL that holds back floods, stores the notifications that pass, and notes what didn't.

Each kind of outgoing thing has steps before the holding back, and steps after it.
"""

from typing import NamedTuple

from app.db.fragments import FENCE
from app.delivery import floods
from app.domain.statuses import DeliveryState


class Outgoing(NamedTuple):
    before: str
    counted: str  # gives an id, a route and a recipient
    after: str


NOTICES = Outgoing(
    f"""wanted AS (
        SELECT told.*, n.kind, actor_id, organization_id, project_id, details, n.created_at, route,
            is_hosts, channels.*
        FROM jsonb_to_recordset(:notices) n(kind text, actor_id uuid, organization_id uuid,
            project_id uuid, details jsonb, created_at timestamptz, route text, is_hosts boolean,
            ids uuid[], users uuid[]),
        LATERAL (SELECT unnest(n.ids) AS id, unnest(n.users) AS user_id) told,
        LATERAL (
            SELECT coalesce(p.in_app, TRUE) AS in_app,
                coalesce(p.mail, TRUE) AND email_key IS NOT NULL AND suspended_at IS NULL AS mail
            FROM users u
            LEFT JOIN notification_preferences p ON p.user_id = told.user_id AND p.kind = n.kind
            WHERE u.id = told.user_id AND u.deleted_at IS NULL {FENCE}) channels
        WHERE in_app OR mail
    )""",
    "SELECT id, route, user_id::text FROM wanted",
    """passed AS (
        INSERT INTO notifications
            (id, user_id, kind, actor_id, organization_id, project_id, details, created_at, in_app)
        SELECT id, user_id, kind, actor_id, organization_id, project_id, details, created_at, in_app
        FROM wanted WHERE id NOT IN (SELECT id FROM held)
    )""",
)
NOTICES_PASSED = """ARRAY(
    SELECT (id, user_id, in_app, kind, created_at, mail) FROM wanted
    WHERE id NOT IN (SELECT id FROM held)
) AS passed"""
HOSTS_KINDS = """received AS (
    INSERT INTO received_kinds (user_id, kind)
    SELECT user_id, kind FROM wanted WHERE is_hosts AND id NOT IN (SELECT id FROM held)
    ORDER BY 1, 2 ON CONFLICT DO NOTHING
)"""

_INVITE_ROUTE = floods.route_sql("i.sender_id", "coalesce(i.project_id, i.organization_id)")

INVITES = Outgoing(
    f"""invited AS (
        SELECT i.id, i.organization_id, i.generation, {_INVITE_ROUTE} AS route,
            coalesce((SELECT id::text FROM users WHERE email_key = i.email_key), i.email_key)
                AS recipient
        FROM invites i WHERE i.id = ANY(:invites)
    )""",
    "SELECT id, route, recipient FROM invited",
    f"""unsent_invites AS (
        INSERT INTO invite_mails (id, organization_id, invite_id, generation, state)
        SELECT gen_random_uuid(), organization_id, id, generation, '{DeliveryState.NOT_SENT}'
        FROM invited JOIN held USING (id)
    ), kept_links AS (
        -- A resend that brings no new link must not kill the last one.
        UPDATE invite_mails SET generation = invited.generation, state = '{DeliveryState.NOT_SENT}'
        FROM invited JOIN held USING (id)
        WHERE invite_id = invited.id AND invite_mails.generation = invited.generation - 1
    )""",
)

WELCOMES = Outgoing(
    """welcomed AS (
        SELECT w.* FROM jsonb_to_recordset(:welcomes)
            w(mail_id uuid, organization_id uuid, user_id uuid, actor_id uuid)
        JOIN organization_memberships USING (user_id, organization_id)
    )""",
    f"""SELECT mail_id, {floods.route_sql("actor_id", "organization_id")}, user_id::text
        FROM welcomed""",
    f"""welcome_states AS (
        INSERT INTO welcome_mails (user_id, organization_id, mail_id, state)
        SELECT DISTINCT ON (user_id, organization_id) user_id, organization_id, mail_id,
            CASE WHEN mail_id IN (SELECT id FROM held)
                THEN '{DeliveryState.NOT_SENT}' ELSE '{DeliveryState.QUEUED}' END
        FROM welcomed ORDER BY user_id, organization_id, mail_id DESC
        ON CONFLICT (user_id, organization_id)
        DO UPDATE SET mail_id = excluded.mail_id, state = excluded.state
    )""",
)
MAILS_HELD = "ARRAY(SELECT id FROM held) AS held"


def steps_for(kinds: list[Outgoing]) -> str:
    before, counted, after = zip(*kinds, strict=True)
    outgoing = f"outgoing (id, route, recipient) AS ({' UNION ALL '.join(counted)})"
    return ", ".join((*before, outgoing, floods.HOLDING_BACK, *after))
