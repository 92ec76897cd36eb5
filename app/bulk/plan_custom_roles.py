"""Which stored row each custom role of the files is, and which one a membership or a team holds."""

import re

from app.bulk.plan_steps import find_namesakes, place_in_organizations
from app.bulk.references import CUSTOM_ROLES
from app.bulk.stage import Stage
from app.domain import team_rules
from app.domain.bulk_files.files import File
from app.domain.member_files.cells import RoleNames
from app.domain.role_model import RoleModel

_FILE = CUSTOM_ROLES.file
_WITH_MODEL = "wanted_custom_roles w JOIN concerned o ON o.id = w.organization_id"


async def plan(stage: Stage) -> None:
    await _identify(stage)
    await place_in_organizations(stage, CUSTOM_ROLES)
    await find_namesakes(stage, CUSTOM_ROLES)
    for column, parse in (("name", _name), ("base_role", _base), ("added_permissions", _added)):
        meanings = f"custom_{column}_meanings"
        written = f"SELECT role_model, '', w.{column} FROM {_WITH_MODEL}"
        await stage.interpret(meanings, written, parse)
        matches = f"m.role_model = o.role_model AND m.written = w.{column}"
        await stage.find(
            _FILE,
            f"""SELECT w.line, problem FROM {_WITH_MODEL}, {meanings} m
            WHERE {matches} AND problem IS NOT NULL""",
        )
        await stage.run(
            f"""UPDATE wanted_custom_roles w SET {column} = meaning FROM concerned o, {meanings} m
            WHERE o.id = w.organization_id AND {matches}"""
        )
    await stage.run(
        """UPDATE wanted_custom_roles w SET verb = 'change' FROM custom_roles s
        WHERE s.id = w.id AND (w.name <> s.name OR :has_permissions
            AND NOT (SELECT given @> s.added_permissions AND given <@ s.added_permissions
                FROM coalesce(string_to_array(w.added_permissions, ' '), '{}') given))""",
        has_permissions=stage.has(_FILE, "added_permissions"),
    )
    await stage.create(
        "known_custom_roles",
        """SELECT DISTINCT ON (organization_id, name_key) * FROM (
            SELECT id, w.organization_id, w.name_key,
                coalesce(s.base_role, w.base_role) AS base_role, line
            FROM wanted_custom_roles w LEFT JOIN custom_roles s USING (id)
            UNION ALL SELECT id, organization_id, name_key, base_role, NULL FROM custom_roles s
            WHERE organization_id IN (SELECT id FROM concerned)
                AND NOT EXISTS (SELECT FROM wanted_custom_roles w WHERE w.id = s.id)
        ) listed_or_stored ORDER BY organization_id, name_key, line""",
    )
    await stage.find(
        _FILE,
        f"""SELECT line, format('This role builds on %s, which cannot change.', s.base_role)
        FROM wanted_custom_roles w JOIN custom_roles s USING (id) WHERE w.base_role <> s.base_role
        UNION ALL SELECT line,
            'An organization can have {team_rules.MAX_CUSTOM_ROLES} custom roles at most.'
        FROM (SELECT k.line, row_number() OVER (PARTITION BY k.organization_id
                ORDER BY s.id IS NULL, k.line) AS number
            FROM known_custom_roles k LEFT JOIN custom_roles s USING (id)
        ) numbered WHERE number > {team_rules.MAX_CUSTOM_ROLES}""",
    )


def held(stage: Stage, file: File) -> str:
    """The custom role that the row `g` leaves, given the stored row `s` and the meaning `r`.

    A file without the column says nothing of custom roles, so one stays for as long as its base.
    """
    if stage.has(file, "custom_role"):
        return "c.id"
    return "CASE WHEN r.meaning = s.role THEN s.custom_role_id END"


def join_named(organization_id: str) -> str:
    """Gives `c`, which `held` and `PROBLEM` read."""
    return f"""LEFT JOIN known_custom_roles c
        ON c.organization_id = {organization_id} AND c.name_key = g.custom_role_key"""


PROBLEM = """CASE WHEN g.custom_role IS NULL THEN NULL
    WHEN g.project_ref IS NULL THEN 'A custom role can be held only on a project.'
    WHEN c.id IS NULL THEN format('This organization has no custom role %L.', g.custom_role)
    WHEN c.base_role <> r.meaning THEN format(
        'The custom role %L builds on %s. Write that as the role.', g.custom_role, c.base_role)
    END"""


async def _identify(stage: Stage) -> None:
    """A role has no own id, so a row without a Roster id is the role of that name."""
    await stage.create(
        "wanted_custom_roles",
        """SELECT g.*, coalesce(g.roster_id, by_name.id, g.new_id) AS id,
            CASE WHEN coalesce(by_id.id, by_name.id) IS NULL THEN 'add' ELSE 'keep' END AS verb
        FROM given_custom_roles g LEFT JOIN known_organizations k ON k.ref = g.organization_ref
        LEFT JOIN custom_roles by_id ON by_id.id = g.roster_id
        LEFT JOIN custom_roles by_name ON g.roster_id IS NULL
            AND (by_name.organization_id, by_name.name_key) = (k.id, g.name_key)""",
        "id",
    )
    await stage.drop_repeats(_FILE, "wanted_custom_roles", "id", CUSTOM_ROLES.noun)


def _name(model: RoleModel, _: str, written: str) -> str:
    team_rules.check_role_name(model, written)
    return written


def _base(model: RoleModel, _: str, written: str) -> str:
    return team_rules.parse_base_role(model, RoleNames(model.project_roles).key(written)).key


def _added(model: RoleModel, _: str, written: str) -> str:
    return " ".join(team_rules.parse_added_permissions(model, re.findall(r"[^\s,;]+", written)))
