"""Whether the stored data still fits the role models, whose files may have changed under it."""

from collections.abc import AsyncIterator

from sqlalchemy import text
from sqlalchemy.ext.asyncio import AsyncConnection

from app.db.migrate import transaction
from app.domain.errors import SetupError
from app.domain.role_model import RoleModels
from app.domain.team_rules import is_built_in_name

# Rows of any status count, and expired ones: they are still listed, resent or audited.
_ROLES_IN_USE = """
    SELECT o.role_model, used.on_project, used.role, used.noun, count(*) FROM (
        SELECT organization_id, FALSE AS on_project, role, 'memberships' AS noun
            FROM organization_memberships
        UNION ALL SELECT organization_id, TRUE, role, 'memberships' FROM project_memberships
        UNION ALL SELECT organization_id, project_id IS NOT NULL, role, 'invites' FROM invites
        UNION ALL SELECT organization_id, project_id IS NOT NULL, role, 'invite links'
            FROM invite_links WHERE status = 'PENDING' AND expires_at > now()
        UNION ALL SELECT organization_id, TRUE, role, 'access requests' FROM access_requests
        UNION ALL SELECT organization_id, TRUE, role, 'teams' FROM team_roles
        UNION ALL SELECT organization_id, TRUE, base_role, 'custom roles' FROM custom_roles
    ) used JOIN organizations o ON o.id = used.organization_id
    GROUP BY 1, 2, 3, 4 ORDER BY 1, 2, 3, 4"""
_RULES = """unnest(CAST(:keys AS text[]), CAST(:tops AS text[]), CAST(:owners AS text[]))
    rules(role_model, top, sole_owner) JOIN organizations o USING (role_model)"""
_WITHOUT_TOP_ROLE = f"""
    SELECT role_model, top, count(*) FROM {_RULES} WHERE NOT EXISTS (
        SELECT FROM organization_memberships om
        WHERE om.organization_id = o.id AND om.role = top AND om.expires_at IS NULL)
    GROUP BY 1, 2 ORDER BY 1"""
_AGAINST_ONE_OWNER = f"""
    SELECT role_model, sole_owner, count(*) FROM (
        SELECT role_model, sole_owner FROM {_RULES} JOIN projects p ON p.organization_id = o.id
        LEFT JOIN project_memberships pm ON pm.project_id = p.id
            AND (pm.is_sole_owner OR pm.role = sole_owner)
        GROUP BY role_model, sole_owner, p.id
        HAVING count(pm.role) <> CAST(sole_owner IS NOT NULL AS integer)
            OR bool_or(NOT pm.is_sole_owner OR pm.role <> sole_owner)
    ) unfit GROUP BY 1, 2 ORDER BY 1"""
_SHARING_ONE_OWNER = f"""
    SELECT role_model, sole_owner, noun, count(*) FROM {_RULES} JOIN (
        SELECT organization_id, role, 'teams' AS noun FROM team_roles
        UNION ALL SELECT organization_id, base_role, 'custom roles' FROM custom_roles
    ) used ON used.organization_id = o.id AND used.role = sole_owner
    GROUP BY 1, 2, 3 ORDER BY 1, 3"""
_TEAMS = """SELECT role_model, count(*) FROM teams JOIN organizations o ON o.id = organization_id
    GROUP BY 1 ORDER BY 1"""
_CUSTOM_NAMES = """SELECT role_model, c.name_key, count(*)
    FROM custom_roles c JOIN organizations o ON o.id = organization_id
    GROUP BY 1, 2 ORDER BY 1, 2"""


async def check_data_fits(url: str, models: RoleModels) -> None:
    async with transaction(url) as connection:
        # These read whole tables, which may take longer than any request is allowed to.
        await connection.execute(text("SET LOCAL statement_timeout = 0"))
        misfits = [each async for each in _gone(connection, models)]
        for further in (_owners, _teams_and_custom_roles):
            misfits = misfits or [each async for each in further(connection, models)]
    if misfits:
        raise SetupError(
            f"The stored data doesn't fit the role models: {'; '.join(misfits)}. "
            "Restore the files in ROSTER_ROLE_MODELS_DIR, or change the data first."
        )


async def _gone(connection: AsyncConnection, models: RoleModels) -> AsyncIterator[str]:
    in_use = "SELECT role_model, count(*) FROM organizations GROUP BY 1 ORDER BY 1"
    for key, count in await connection.execute(text(in_use)):
        if key not in models:
            yield f"the role model {key} is gone (organizations that use it: {count})"
    for key, on_project, role, noun, count in await connection.execute(text(_ROLES_IN_USE)):
        if key in models:
            model, side = models[key], "project" if on_project else "organization"
            if role not in (model.project_roles if on_project else model.organization_roles):
                yield f"{key} has no {side} role {role} ({noun} that use it: {count})"


async def _owners(connection: AsyncConnection, models: RoleModels) -> AsyncIterator[str]:
    rules = {
        "keys": [model.key for model in models],
        "tops": [model.organization_roles.top.key for model in models],
        "owners": [
            model.project_roles.top.key if model.project_roles.top_is_unique else None
            for model in models
        ],
    }
    for key, top, count in await connection.execute(text(_WITHOUT_TOP_ROLE), rules):
        yield f"the top role of {key} is {top} (organizations with no lasting holder: {count})"
    for key, owner, count in await connection.execute(text(_AGAINST_ONE_OWNER), rules):
        if owner:
            yield f"{key} has one_owner (projects without one {owner} as sole owner: {count})"
        else:
            yield f"{key} has no one_owner (projects with a sole owner: {count})"
    for key, owner, noun, count in await connection.execute(text(_SHARING_ONE_OWNER), rules):
        yield f"{key} has one_owner ({noun} that use the role {owner}: {count})"


async def _teams_and_custom_roles(
    connection: AsyncConnection, models: RoleModels
) -> AsyncIterator[str]:
    for key, count in await connection.execute(text(_TEAMS)):
        if not models[key].has_teams:
            yield f"{key} has teams = false (teams in its organizations: {count})"
    for key, name, count in await connection.execute(text(_CUSTOM_NAMES)):
        if is_built_in_name(models[key], name):
            yield f"{key} has a role called {name} (custom roles with that name: {count})"
