"""Which stored row each user, organization and project of the files is, and what would change.

Each `wanted_…` table has a `verb`: add, change or keep. A null in it stands for the stored value,
except in the columns that may be blank, where `Stage.has` tells.
"""

from app.bulk import plan_custom_roles, plan_memberships, plan_teams
from app.bulk.plan_steps import identify, list_known, place_in_organizations
from app.bulk.references import ORGANIZATIONS, PROJECTS, USERS, Named
from app.bulk.stage import Parse, Stage
from app.domain.bulk_files.reader import Finding
from app.domain.errors import Refusal, invalid
from app.domain.join_policy import DomainJoin, JoinPolicy
from app.domain.member_files.rows import quoted
from app.domain.role_model import RoleModel, Visibility, offered_visibility
from app.domain.seats import parse_plan

ORGANIZATION_FIELDS = ("name", "plan", *JoinPolicy._fields)
_OTHER_METADATA = ":has_metadata AND w.host_metadata IS DISTINCT FROM s.host_metadata"


async def plan(stage: Stage) -> None:
    steps = (
        _users,
        _organizations,
        _projects,
        plan_teams.plan_teams,
        plan_memberships.list_concerned,
        plan_custom_roles.plan,
        plan_memberships.plan,
        plan_teams.plan_what_they_hold,
    )
    for done, step in enumerate(steps):
        stage.progress("Comparing with the database", done, len(steps))
        await step(stage)
    stage.progress("Comparing with the database", len(steps), len(steps))


async def _users(stage: Stage) -> None:
    file = USERS.file
    await identify(stage, USERS)
    await stage.find(
        file,
        """SELECT line, format('The address %s is already on line %s.', email, first) FROM (
            SELECT line, email, min(line) OVER (PARTITION BY email_key) AS first
            FROM wanted_users WHERE email_key IS NOT NULL) lines WHERE line > first""",
    )
    await stage.run(
        # A new own id goes to the account with that address, unless something else names it.
        """UPDATE wanted_users w SET id = u.id, verb = 'change' FROM users u
        WHERE w.verb = 'add' AND w.own_id IS NOT NULL AND u.email_key = w.email_key
            AND u.external_id IS NULL
            AND NOT EXISTS (SELECT FROM wanted_users other WHERE other.id = u.id)
            AND NOT EXISTS (SELECT FROM findings f WHERE f.file = :file AND f.line = w.line
                AND starts_with(f.message, 'The address'))""",
        """UPDATE wanted_users w SET verb = 'change' FROM users u
        WHERE u.id = w.id AND w.verb = 'keep' AND (
            w.email IS NOT NULL AND w.email IS DISTINCT FROM u.email
            OR :has_name AND w.name IS DISTINCT FROM u.name
            OR :has_job_title AND w.job_title IS DISTINCT FROM u.job_title
            OR w.suspended <> (u.suspended_at IS NOT NULL))""",
        file=file.name,
        has_name=stage.has(file, "name"),
        has_job_title=stage.has(file, "job_title"),
    )
    await stage.find(
        file,
        """SELECT line, 'This account was deleted. Remove it from the files.'
        FROM wanted_users JOIN users USING (id) WHERE deleted_at IS NOT NULL""",
    )
    await list_known(stage, USERS, "memberships", "team_members", stored="s.deleted_at IS NULL")
    await stage.find(
        file,
        f"""SELECT w.line, format('The address %s belongs to another account, %L.',
            w.email, {USERS.ref("holder")})
        FROM wanted_users w JOIN users holder
            ON holder.email_key = w.email_key AND holder.id <> w.id
        -- The holder may be getting another address, or be a placeholder that gives way.
        WHERE NOT EXISTS (SELECT FROM wanted_users o WHERE o.id = holder.id AND o.email IS NOT NULL)
            AND (NOT holder.is_placeholder OR w.verb = 'add'
                OR holder.id IN (SELECT id FROM known_users))""",
    )


async def _organizations(stage: Stage) -> None:
    file, models = ORGANIZATIONS.file, stage.models
    await identify(stage, ORGANIZATIONS)
    await stage.run(
        "UPDATE wanted_organizations SET role_model = lower(role_model) WHERE role_model ~ '[A-Z]'",
        """INSERT INTO findings SELECT :file::text, line, CASE WHEN s.id IS NULL
            THEN format('Unknown role model %L. Those on offer are %s.',
                w.role_model, array_to_string(:offered::text[], ', '))
            ELSE format('This organization has the role model %s, which cannot change.',
                s.role_model) END, TRUE
        FROM wanted_organizations w LEFT JOIN organizations s USING (id)
        WHERE coalesce(w.role_model <> s.role_model, w.role_model <> ALL(:offered))""",
        """UPDATE wanted_organizations w SET role_model = coalesce(
            (SELECT role_model FROM organizations s WHERE s.id = w.id), role_model, :default)""",
        file=file.name,
        offered=[model.key for model in models.offered],
        default=models.default.key,
    )
    await _interpret(stage, ORGANIZATIONS, "plan", "w.role_model", _plan)
    await stage.run(
        """UPDATE wanted_organizations w SET plan = initial
        FROM unnest(:keys::text[], :plans::text[]) m (key, initial)
        WHERE m.key = w.role_model AND w.verb = 'add' AND w.plan IS NULL""",
        f"""UPDATE wanted_organizations w SET verb = 'change' FROM organizations s
        WHERE s.id = w.id AND ({" OR ".join(f"w.{n} <> s.{n}" for n in ORGANIZATION_FIELDS)}
            OR {_OTHER_METADATA})""",
        has_metadata=stage.has(file, "metadata"),
        keys=[model.key for model in models],
        plans=[model.plans.initial for model in models],
    )
    await _check_policies(stage)
    await list_known(stage, ORGANIZATIONS, "projects", "memberships", "custom_roles", "teams")


async def _check_policies(stage: Stage) -> None:
    resulting = ", ".join(f"coalesce(w.{name}, s.{name})" for name in JoinPolicy._fields)
    for line, self_service, domains, join, *only in await stage.db.fetch(
        f"""SELECT line, s.directory_self_service, {resulting}
        FROM wanted_organizations w LEFT JOIN organizations s USING (id)
        WHERE num_nonnulls({", ".join(f"w.{name}" for name in JoinPolicy._fields)}) > 0"""
    ):
        try:
            JoinPolicy(domains, join or DomainJoin.OFF, *only).check(
                directory_self_service=self_service
            )
        except Refusal as refusal:
            await stage.note([Finding(ORGANIZATIONS.file.name, line, refusal.message)])


async def _projects(stage: Stage) -> None:
    file = PROJECTS.file
    await identify(stage, PROJECTS)
    await place_in_organizations(stage, PROJECTS)
    await stage.find(
        file,
        """SELECT line,
            'A project and an organization cannot share the digits of a Roster id.'
        FROM wanted_projects WHERE verb = 'add'
            AND id IN (SELECT id FROM wanted_organizations UNION SELECT id FROM organizations)""",
    )
    model = """coalesce((SELECT role_model FROM wanted_organizations WHERE id = w.organization_id),
        (SELECT role_model FROM organizations WHERE id = w.organization_id))"""
    await _interpret(stage, PROJECTS, "visibility", model, _visibility)
    await stage.run(
        f"""UPDATE wanted_projects w SET verb = 'change' FROM projects s
        WHERE s.id = w.id AND (w.name <> s.name OR w.visibility <> s.visibility
            OR :has_description AND w.description IS DISTINCT FROM s.description
            OR {_OTHER_METADATA})""",
        has_metadata=stage.has(file, "metadata"),
        has_description=stage.has(file, "description"),
    )
    await list_known(stage, PROJECTS, "memberships", "team_roles")


async def _interpret(stage: Stage, named: Named, column: str, model: str, parse: Parse) -> None:
    """Put a column into Roster's words. The stored value passes, even if the model dropped it."""
    wanted, meanings = f"wanted_{named.table}", f"{column}_meanings"
    await stage.run(
        f"""UPDATE {wanted} w SET {column} = NULL FROM {named.table} s
        WHERE s.id = w.id AND s.{column} = w.{column}"""
    )
    await stage.interpret(meanings, f"SELECT {model}, '', {column} FROM {wanted} w", parse)
    matches = f"m.role_model = {model} AND m.written = w.{column}"
    await stage.find(
        named.file,
        f"""SELECT line, problem FROM {wanted} w, {meanings} m
        WHERE {matches} AND problem IS NOT NULL""",
    )
    await stage.run(
        f"""UPDATE {wanted} w SET {column} = meaning FROM {meanings} m
        WHERE {matches} AND meaning IS DISTINCT FROM written"""
    )


def _plan(model: RoleModel, _: str, written: str) -> str:
    listed = (plan for plan in model.plans.seats if plan.lower() == written.lower())
    return parse_plan(model, written if written in model.plans.seats else next(listed, written))


def _visibility(model: RoleModel, _: str, written: str) -> Visibility:
    if written.upper() not in list(Visibility):
        offered = ", ".join(model.visibilities)
        raise invalid(f"Unknown visibility {quoted(written)}. Those on offer here are {offered}.")
    return offered_visibility(model, Visibility(written.upper()))
