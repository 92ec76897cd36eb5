"""The statements that write custom roles and teams, each with its name in the audit entry.

Each gives the organization of every row that it wrote, and changes one table, as the triggers that
count members need it.
"""

from app.domain.team_rules import MAX_CUSTOM_ROLES

CHANGES = "w.organization_id = ANY(:ids) AND w.verb <> 'keep'"
_PERMISSIONS = "coalesce(string_to_array(w.added_permissions, ' '), '{}')"
_SAME_MEMBER = "s.team_id = w.team_id AND s.user_id = w.user_id"
_SAME_ROLE = "s.team_id = w.team_id AND s.project_id = w.project_id"
_EXPIRY = "CASE WHEN :team_roles_have_expiry THEN w.expires_at ELSE s.expires_at END"


def custom_role_left(has_column: str) -> str:
    """Without the column it is the one stored now, which may have been given since the plan."""
    return f"""CASE WHEN {has_column} THEN w.custom_role_id
        WHEN w.role = s.role THEN s.custom_role_id END"""


_CUSTOM_ROLE = custom_role_left(":team_roles_have_custom_role")

# So that two may swap names. No real key starts with a space.
FREE_NAMES = tuple(
    f"""UPDATE {table} s SET name_key = ' ' || s.id FROM wanted_{table} w
    WHERE {CHANGES} AND w.verb = 'change' AND s.id = w.id AND s.name_key <> w.name_key"""
    for table in ("custom_roles", "teams")
)
TOO_MANY_CUSTOM_ROLES = f"""SELECT EXISTS (SELECT FROM custom_roles
    WHERE organization_id = ANY(:ids)
    GROUP BY organization_id HAVING count(*) > {MAX_CUSTOM_ROLES})"""

BEFORE_MEMBERSHIPS = (
    (
        "customRolesChanged",
        f"""UPDATE custom_roles s SET name = w.name, name_key = w.name_key, added_permissions =
            CASE WHEN :has_permissions THEN {_PERMISSIONS} ELSE s.added_permissions END
        FROM wanted_custom_roles w WHERE {CHANGES} AND w.verb = 'change' AND s.id = w.id
        RETURNING s.organization_id""",
    ),
    (
        "customRolesAdded",
        f"""INSERT INTO custom_roles
            (id, organization_id, name, name_key, base_role, added_permissions, created_at)
        SELECT id, organization_id, name, name_key, base_role, {_PERMISSIONS}, :now::timestamptz
        FROM wanted_custom_roles w WHERE {CHANGES} AND verb = 'add' RETURNING organization_id""",
    ),
    (
        "teamsChanged",
        f"""UPDATE teams s SET name = w.name, name_key = w.name_key, sort_name = w.sort_name
        FROM wanted_teams w WHERE {CHANGES} AND w.verb = 'change' AND s.id = w.id
        RETURNING s.organization_id""",
    ),
    (
        "teamsAdded",
        f"""INSERT INTO teams
            (id, external_id, organization_id, name, name_key, sort_name, created_at)
        SELECT id, own_id, organization_id, name, name_key, sort_name, :now::timestamptz
        FROM wanted_teams w WHERE {CHANGES} AND verb = 'add' RETURNING organization_id""",
    ),
    (
        "teamRolesRemoved",
        f"""DELETE FROM team_roles s USING wanted_team_roles w
        WHERE {CHANGES} AND w.verb = 'remove' AND {_SAME_ROLE} RETURNING s.organization_id""",
    ),
    (
        "teamMembersRemoved",
        f"""DELETE FROM team_memberships s USING wanted_team_members w
        WHERE {CHANGES} AND w.verb = 'remove' AND {_SAME_MEMBER} RETURNING s.organization_id""",
    ),
    (
        # Whoever is pruned from an organization leaves its teams first.
        "teamMembersRemoved",
        f"""DELETE FROM team_memberships s USING wanted_memberships w
        WHERE {CHANGES} AND w.verb = 'remove' AND w.project_id IS NULL
            AND s.user_id = w.user_id AND s.organization_id = w.organization_id
        RETURNING s.organization_id""",
    ),
)

# The members come before the roles, so that each project is counted once.
AFTER_MEMBERSHIPS = (
    (
        "teamMembersChanged",
        f"""UPDATE team_memberships s SET is_maintainer = coalesce(w.maintainer, s.is_maintainer),
            added_at = coalesce(w.added_at, s.added_at)
        FROM wanted_team_members w WHERE {CHANGES} AND w.verb <> 'remove' AND {_SAME_MEMBER}
            AND (w.maintainer <> s.is_maintainer OR w.added_at <> s.added_at)
        RETURNING s.organization_id""",
    ),
    (
        "teamMembersAdded",
        f"""INSERT INTO team_memberships
            (organization_id, team_id, user_id, sort_name, is_maintainer, added_at)
        SELECT organization_id, team_id, user_id, (SELECT sort_name FROM users WHERE id = user_id),
            coalesce(maintainer, FALSE), coalesce(added_at, :now)
        FROM wanted_team_members w WHERE {CHANGES} AND verb <> 'remove'
        ON CONFLICT DO NOTHING RETURNING organization_id""",
    ),
    (
        "teamRolesChanged",
        f"""UPDATE team_roles s SET role = w.role, custom_role_id = {_CUSTOM_ROLE},
            expires_at = {_EXPIRY}, added_at = coalesce(w.added_at, s.added_at)
        FROM wanted_team_roles w WHERE {CHANGES} AND w.verb <> 'remove' AND {_SAME_ROLE}
            AND (w.role <> s.role OR w.added_at <> s.added_at
                OR s.custom_role_id IS DISTINCT FROM {_CUSTOM_ROLE}
                OR s.expires_at IS DISTINCT FROM {_EXPIRY})
        RETURNING s.organization_id""",
    ),
    (
        "teamRolesAdded",
        f"""INSERT INTO team_roles
            (organization_id, project_id, team_id, role, custom_role_id, added_at, expires_at)
        SELECT organization_id, project_id, team_id, role, custom_role_id,
            coalesce(added_at, :now), expires_at
        FROM wanted_team_roles w WHERE {CHANGES} AND verb <> 'remove'
        ON CONFLICT DO NOTHING RETURNING organization_id""",
    ),
)
