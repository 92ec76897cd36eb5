"""What the files mean for memberships, and which organizations a load concerns.

`wanted_memberships` has two more verbs: remove, for what is pruned, and skip, for what has ended.
"""

from app.bulk import plan_custom_roles as custom_roles
from app.bulk.plan_steps import find_unknown
from app.bulk.references import ORGANIZATIONS, PROJECTS, STORED_MEMBERSHIPS, USERS
from app.bulk.stage import Stage
from app.domain.bulk_files.files import MEMBERSHIPS
from app.domain.member_files.cells import RoleNames
from app.domain.role_model import RoleModel

_PLACES = """
    SELECT k.ref, FALSE AS is_project, k.id, k.id AS organization_id FROM known_organizations k
    UNION ALL SELECT k.ref, TRUE, k.id, coalesce(s.organization_id, w.organization_id)
    FROM known_projects k LEFT JOIN wanted_projects w USING (id) LEFT JOIN projects s USING (id)"""
_LADDER = "CASE WHEN g.project_ref IS NULL THEN 'organization' ELSE 'project' END"
_PLACED = """given_memberships g JOIN known_places p
    ON p.ref = coalesce(g.project_ref, g.organization_ref)
    AND p.is_project = (g.project_ref IS NOT NULL)
    JOIN concerned o ON o.id = p.organization_id"""


def verb_for_role(custom_role_id: str) -> str:
    """SQL for what to do with a given role `g`, read as `r`, beside the stored one `s`."""
    return f"""CASE WHEN g.expires_at <= now() THEN 'skip' WHEN s.role IS NULL THEN 'add'
        WHEN r.meaning <> s.role OR g.added_at <> s.added_at
            OR {custom_role_id} IS DISTINCT FROM s.custom_role_id
            OR :has_expiry AND g.expires_at IS DISTINCT FROM s.expires_at THEN 'change'
        ELSE 'keep' END"""


async def plan(stage: Stage) -> None:
    custom_role_id = custom_roles.held(stage, MEMBERSHIPS)
    await _find_unknown_ids(stage)
    await stage.interpret("roles", f"SELECT o.role_model, {_LADDER}, g.role FROM {_PLACED}", _role)
    await stage.create(
        "wanted_memberships",
        f"""SELECT g.line, o.id AS organization_id, p.id AS place_id, who.id AS user_id,
            CASE WHEN p.is_project THEN p.id END AS project_id, r.meaning AS role,
            {custom_role_id} AS custom_role_id,
            ARRAY[r.problem, {custom_roles.PROBLEM}] AS problems,
            g.added_at, CASE WHEN :has_expiry THEN g.expires_at ELSE s.expires_at END AS expires_at,
            s.role IS NOT NULL AS is_stored,
            {verb_for_role(custom_role_id)} AS verb
        FROM {_PLACED} LEFT JOIN known_users u ON u.ref = g.user_ref
        -- An unknown user is reported once, and not again as a missing owner.
        CROSS JOIN LATERAL (SELECT coalesce(u.id, left(encode(
            sha256(convert_to(g.user_ref, 'UTF8')), 'hex'), 32)::uuid) AS id) who
        LEFT JOIN roles r
            ON (r.role_model, r.context, r.written) = (o.role_model, {_LADDER}, g.role)
        {custom_roles.join_named("o.id")}
        LEFT JOIN {STORED_MEMBERSHIPS} s ON s.place_id = p.id AND s.user_id = u.id
        ORDER BY o.id""",
        "organization_id",
        has_expiry=stage.has(MEMBERSHIPS, "expires_at"),
    )
    await stage.find_problems(MEMBERSHIPS)
    await _leave_out_ended(stage)
    await stage.drop_repeats(MEMBERSHIPS, "wanted_memberships", "place_id, user_id", "membership")
    await _list_unlisted(stage)


def _role(model: RoleModel, ladder: str, written: str) -> str:
    roles = model.project_roles if ladder == "project" else model.organization_roles
    return RoleNames(roles).key(written)


async def list_concerned(stage: Stage) -> None:
    """The organizations that the files name in any way, each with its model's rules."""
    await stage.create("known_places", _PLACES)
    await stage.create(
        "concerned",
        f"""SELECT id, w.line, coalesce(w.ref, {ORGANIZATIONS.ref("s")}) AS ref,
            coalesce(w.verb, 'keep') AS verb, m.*, coalesce(w.plan, s.plan) AS plan
        FROM (SELECT organization_id AS id FROM known_places
            UNION SELECT organization_id FROM placed_teams) ids
        LEFT JOIN wanted_organizations w USING (id) LEFT JOIN organizations s USING (id)
        JOIN unnest(:keys::text[], :owners::text[], :guests::bool[], :teams::bool[])
            m (role_model, sole_owner, has_guests, has_teams)
            ON m.role_model = coalesce(s.role_model, w.role_model)""",
        "id",
        keys=[model.key for model in stage.models],
        owners=[
            model.project_roles.top.key if model.project_roles.top_is_unique else None
            for model in stage.models
        ],
        guests=[model.has_guests for model in stage.models],
        teams=[model.has_teams for model in stage.models],
    )


async def _find_unknown_ids(stage: Stage) -> None:
    await find_unknown(stage, MEMBERSHIPS, USERS, ORGANIZATIONS, PROJECTS)
    await stage.find(
        MEMBERSHIPS,
        """SELECT line, format('The project %L is not in the organization %L.', p.ref, o.ref)
        FROM given_memberships g JOIN known_places p ON p.is_project AND p.ref = g.project_ref
        JOIN known_organizations o ON o.ref = g.organization_ref WHERE o.id <> p.organization_id""",
    )


async def _leave_out_ended(stage: Stage) -> None:
    await stage.create(
        "ended_members",
        """SELECT organization_id, user_id FROM wanted_memberships WHERE project_id IS NULL
        GROUP BY 1, 2 HAVING bool_and(verb = 'skip' AND (:prune OR NOT is_stored))""",
        prune=stage.prune,
    )
    await stage.run(
        # Where there are no guests, the roles on projects ended with the organization's.
        """UPDATE wanted_memberships w SET verb = 'skip'
        FROM ended_members e JOIN concerned o ON o.id = e.organization_id AND NOT has_guests
        WHERE (w.organization_id, w.user_id) = (e.organization_id, e.user_id)
            AND w.project_id IS NOT NULL AND (:prune OR NOT w.is_stored)""",
        prune=stage.prune,
    )
    await stage.leave_out_skipped(MEMBERSHIPS, "membership")


async def _list_unlisted(stage: Stage) -> None:
    """The stored memberships of the listed organizations that the files don't hold."""
    await stage.create(
        "unlisted_memberships",
        f"""SELECT s.*, o.line, o.ref FROM {STORED_MEMBERSHIPS} s
        JOIN concerned o ON o.id = s.organization_id AND o.line IS NOT NULL
        WHERE :is_given AND NOT EXISTS (SELECT FROM wanted_memberships w
            WHERE w.place_id = s.place_id AND w.user_id = s.user_id)""",
        is_given=MEMBERSHIPS in stage.columns,
    )
    fate = stage.fate_of_unlisted
    await stage.find(
        ORGANIZATIONS.file,
        f"""SELECT line,
            format('The files do not hold the role %s of the user %L in the %s. {fate}',
            role, {USERS.ref("u")}, CASE WHEN p.id IS NULL THEN format('organization %L', ref)
                ELSE format('project %L', {PROJECTS.ref("p")}) END)
        FROM unlisted_memberships m JOIN users u ON u.id = m.user_id
        LEFT JOIN projects p ON p.id = m.project_id""",
        is_mistake=False,
    )
    if stage.prune:
        await stage.run(
            """INSERT INTO wanted_memberships (organization_id, project_id, place_id, user_id, verb)
            SELECT organization_id, project_id, place_id, user_id, 'remove'
            FROM unlisted_memberships"""
        )
