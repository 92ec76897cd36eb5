"""What the files mean for teams, their members and their roles on projects.

The last two have the verbs of `wanted_memberships`, and are planned after it.
"""

from app.bulk import plan_custom_roles as custom_roles
from app.bulk.plan_memberships import verb_for_role
from app.bulk.plan_steps import (
    find_namesakes,
    find_unknown,
    identify,
    list_known,
    place_in_organizations,
)
from app.bulk.references import (
    PROJECTS,
    STORED_TEAM_MEMBERS,
    STORED_TEAM_ROLES,
    TEAMS,
    USERS,
)
from app.bulk.stage import Stage
from app.domain.bulk_files.files import ORGANIZATIONS, TEAM_MEMBERS, TEAM_ROLES, File
from app.domain.errors import invalid
from app.domain.member_files.cells import RoleNames
from app.domain.role_model import RoleModel

_ITS_TEAM = "JOIN placed_teams t ON t.ref = g.team_ref JOIN concerned o ON o.id = t.organization_id"
_MANAGED = "(SELECT id FROM teams WHERE managed_by_directory)"


async def plan_teams(stage: Stage) -> None:
    await identify(stage, TEAMS)
    await place_in_organizations(stage, TEAMS)
    await stage.run(
        """WITH managed AS (UPDATE wanted_teams w SET name = s.name, name_key = s.name_key
            FROM teams s WHERE s.id = w.id AND w.name <> s.name AND s.managed_by_directory
            RETURNING line)
        INSERT INTO findings SELECT :file::text, line,
            'A directory manages this team, so it keeps its name.', FALSE FROM managed""",
        file=TEAMS.file.name,
    )
    await find_namesakes(stage, TEAMS)
    await stage.run(
        """UPDATE wanted_teams w SET verb = 'change' FROM teams s
        WHERE s.id = w.id AND w.name <> s.name"""
    )
    await list_known(stage, TEAMS, "team_members", "team_roles")
    await stage.create(
        "placed_teams",
        """SELECT k.*, coalesce(s.organization_id, w.organization_id) AS organization_id
        FROM known_teams k LEFT JOIN wanted_teams w USING (id) LEFT JOIN teams s USING (id)""",
    )


async def plan_what_they_hold(stage: Stage) -> None:
    await stage.find(
        TEAMS.file,
        """SELECT w.line, format('The role model %s has no teams.', role_model)
        FROM wanted_teams w JOIN concerned o ON o.id = w.organization_id
        WHERE w.verb = 'add' AND NOT has_teams""",
    )
    await _members(stage)
    await _roles(stage)


async def _members(stage: Stage) -> None:
    await find_unknown(stage, TEAM_MEMBERS, TEAMS, USERS)
    await stage.create(
        "wanted_team_members",
        f"""SELECT g.line, t.organization_id, t.id AS team_id, u.id AS user_id, g.maintainer,
            g.added_at, CASE WHEN s.user_id IS NULL THEN 'add'
                WHEN g.maintainer <> s.is_maintainer OR g.added_at <> s.added_at THEN 'change'
                ELSE 'keep' END AS verb
        FROM given_team_members g {_ITS_TEAM} JOIN known_users u ON u.ref = g.user_ref
        LEFT JOIN {STORED_TEAM_MEMBERS} s ON s.team_id = t.id AND s.user_id = u.id""",
        "organization_id",
    )
    await stage.drop_repeats(TEAM_MEMBERS, "wanted_team_members", "team_id, user_id", "member")
    await stage.run(
        """WITH ended AS (DELETE FROM wanted_team_members w USING ended_members e
            WHERE (e.organization_id, e.user_id) = (w.organization_id, w.user_id) RETURNING line)
        INSERT INTO findings SELECT :file::text, line,
            'Their membership of the organization has expired, so they are left out.', FALSE
        FROM ended""",
        file=TEAM_MEMBERS.name,
    )
    await stage.run(
        f"""WITH managed AS (DELETE FROM wanted_team_members
            WHERE team_id IN {_MANAGED} RETURNING line, verb)
        INSERT INTO findings SELECT :file::text, line,
            'A directory manages the members of this team, so the line is left out.', FALSE
        FROM managed WHERE verb <> 'keep'""",
        file=TEAM_MEMBERS.name,
    )
    described = f"""format('the user %L in the team %L', (
        SELECT {USERS.ref("u")} FROM users u WHERE u.id = m.user_id), {TEAMS.ref("t")})"""
    stored = f"(SELECT * FROM {STORED_TEAM_MEMBERS} m WHERE team_id NOT IN {_MANAGED})"
    await _list_unlisted(stage, TEAM_MEMBERS, stored, "user_id", described)


async def _roles(stage: Stage) -> None:
    await find_unknown(stage, TEAM_ROLES, TEAMS, PROJECTS)
    written = f"SELECT o.role_model, '', g.role FROM given_team_roles g {_ITS_TEAM}"
    await stage.interpret("roles_of_teams", written, _role)
    custom_role_id = custom_roles.held(stage, TEAM_ROLES)
    await stage.create(
        "wanted_team_roles",
        f"""SELECT g.line, t.organization_id, t.id AS team_id, p.id AS project_id,
            r.meaning AS role, {custom_role_id} AS custom_role_id, g.added_at, g.expires_at,
            ARRAY[r.problem, {custom_roles.PROBLEM}, CASE WHEN p.organization_id <> o.id THEN
                format('The team %L and the project %L are in different organizations.',
                    t.ref, p.ref) END] AS problems,
            s.role IS NOT NULL AS is_stored,
            {verb_for_role(custom_role_id)} AS verb
        FROM given_team_roles g {_ITS_TEAM}
        JOIN known_places p ON p.is_project AND p.ref = g.project_ref
        LEFT JOIN roles_of_teams r ON (r.role_model, r.written) = (o.role_model, g.role)
        {custom_roles.join_named("o.id")}
        LEFT JOIN {STORED_TEAM_ROLES} s ON s.team_id = t.id AND s.project_id = p.id""",
        "organization_id",
        has_expiry=stage.has(TEAM_ROLES, "expires_at"),
    )
    await stage.find_problems(TEAM_ROLES)
    await stage.leave_out_skipped(TEAM_ROLES, "role")
    await stage.drop_repeats(TEAM_ROLES, "wanted_team_roles", "team_id, project_id", "role")
    described = f"""format('the role %s of the team %L in the project %L', role, {TEAMS.ref("t")},
        (SELECT {PROJECTS.ref("p")} FROM projects p WHERE p.id = m.project_id))"""
    await _list_unlisted(stage, TEAM_ROLES, STORED_TEAM_ROLES, "project_id", described)


def _role(model: RoleModel, _: str, written: str) -> str:
    role = model.project_roles[RoleNames(model.project_roles).key(written)]
    if model.project_roles.is_unique(role):
        raise invalid(f"A project has only one {role.name.lower()}, so no team can hold that role.")
    return role.key


async def _list_unlisted(stage: Stage, file: File, stored: str, key: str, described: str) -> None:
    """What the listed organizations hold and the file doesn't. An absent file says nothing."""
    if file not in stage.columns:
        return
    wanted, unlisted = f"wanted_{file.subject}", f"unlisted_{file.subject}"
    await stage.create(
        unlisted,
        f"""SELECT s.*, o.line FROM {stored} s
        JOIN concerned o ON o.id = s.organization_id AND o.line IS NOT NULL
        WHERE NOT EXISTS (
            SELECT FROM {wanted} w WHERE w.team_id = s.team_id AND w.{key} = s.{key})""",
    )
    await stage.find(
        ORGANIZATIONS,
        f"""SELECT line, format('The files do not hold %s. {stage.fate_of_unlisted}', {described})
        FROM {unlisted} m JOIN teams t ON t.id = m.team_id""",
        is_mistake=False,
    )
    if stage.prune:
        await stage.run(
            f"""INSERT INTO {wanted} (organization_id, team_id, {key}, verb)
            SELECT organization_id, team_id, {key}, 'remove' FROM {unlisted}"""
        )
