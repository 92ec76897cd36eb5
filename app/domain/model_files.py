"""The format of a role model's TOML file, and loading one."""

import tomllib
from datetime import timedelta
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from app.domain.errors import SetupError
from app.domain.file_rules import FileOperation, FileRule, FileRules
from app.domain.permissions import OrganizationPermission, ProjectPermission
from app.domain.role_model import Ladder, Plans, Role, RoleModel, Visibility

BUILT_IN_MODELS = Path(__file__).with_name("models")

Key = Annotated[str, Field(pattern=r"^[a-z][a-z0-9_-]{0,49}$")]
Permission = Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9_.:-]{0,99}$")]
Label = Annotated[str, Field(min_length=1, max_length=100)]


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)


class RoleEntry(_Section):
    key: Key
    name: Label
    adds: list[Permission] = []


class OrganizationRoleEntry(RoleEntry):
    project_role: Key | None = None


class OrganizationSection(_Section):
    label: Label = "organization"
    add_at_once: bool = False
    roles: list[OrganizationRoleEntry] = Field(min_length=1)


class ProjectSection(_Section):
    label: Label = "project"
    direct_role: Literal["overrides", "highest-wins"] = "highest-wins"
    one_owner: bool = False
    creator_role: Key | None = None
    guests: bool = True
    add_at_once: list[Literal["members", "guests"]] = []
    accept_at_sign_in: bool = False
    lower_own_role: bool = True
    remove_self: bool = True
    visibilities: list[Literal["private", "organization", "public"]] = ["private"]
    requested_role: Key
    roles: list[RoleEntry] = Field(min_length=1)


class InvitesSection(_Section):
    days: int = Field(default=7, ge=1, le=365)


class PlansSection(_Section):
    initial: Key = "free"
    owner_takes_seat: bool = True
    seats: dict[Key, Annotated[int, Field(ge=1)] | Literal["unlimited"]] = {}


class FileRuleEntry(_Section):
    patterns: list[Label] = Field(min_length=1)
    operations: list[Literal["add", "update", "remove"]] = Field(min_length=1)
    unless_diff_based: bool = False
    needs: Permission


class FilesSection(_Section):
    needs: Permission
    rules: list[FileRuleEntry] = []


class ModelFile(_Section):
    name: Label
    description: str = ""
    organization: OrganizationSection
    project: ProjectSection
    invites: InvitesSection = InvitesSection()
    plans: PlansSection = PlansSection()
    files: FilesSection | None = None


def load_folder(folder: Path) -> list[RoleModel]:
    return [load_model(path) for path in sorted(folder.glob("*.toml"), key=lambda p: p.stem)]


def load_model(path: Path) -> RoleModel:
    """The model in a file, whose name without `.toml` is the model's key."""
    try:
        file = ModelFile.model_validate(tomllib.loads(path.read_text(encoding="utf-8-sig")))
    except ValidationError as error:
        mistakes = [f"{'.'.join(map(str, e['loc']))}: {e['msg']}" for e in error.errors()]
    except (OSError, ValueError) as error:
        mistakes = [str(error)]
    else:
        mistakes = _contradictions(file)
        if not mistakes:
            return _build(path.stem, file)
    raise SetupError(f"The role model {path} has mistakes: {'; '.join(mistakes)}")


def _contradictions(file: ModelFile) -> list[str]:
    project, organization = file.project, file.organization
    project_keys = [role.key for role in project.roles]
    named = [project.requested_role, project.creator_role]
    named += [role.project_role for role in organization.roles]
    mistakes = [f"no project role {key!r}" for key in named if key and key not in project_keys]
    for keys in (project_keys, [role.key for role in organization.roles]):
        mistakes += [f"the role {key!r} stands twice" for key in set(keys) if keys.count(key) > 1]
    if ProjectPermission.VIEW not in project.roles[0].adds:
        mistakes.append(f"the lowest project role lacks {ProjectPermission.VIEW}")
    if OrganizationPermission.VIEW not in organization.roles[0].adds:
        mistakes.append(f"the lowest organization role lacks {OrganizationPermission.VIEW}")
    if project.one_owner and project.creator_role != project_keys[-1]:
        mistakes.append("with one_owner, creator_role must be the top project role")
    if file.plans.seats and file.plans.initial not in file.plans.seats:
        mistakes.append(f"the initial plan {file.plans.initial!r} is not among the plans")
    return mistakes


def _build(key: str, file: ModelFile) -> RoleModel:
    project, organization = file.project, file.organization
    project_roles = Ladder(_roles([*project.roles], None), top_is_unique=project.one_owner)
    return RoleModel(
        key=key,
        name=file.name,
        description=file.description,
        organization_label=organization.label,
        project_label=project.label,
        organization_roles=Ladder(_roles([*organization.roles], project_roles)),
        project_roles=project_roles,
        adds_to_organization_at_once=organization.add_at_once,
        adds_members_at_once="members" in project.add_at_once,
        adds_guests_at_once="guests" in project.add_at_once,
        accepts_invites_at_sign_in=project.accept_at_sign_in,
        direct_role_overrides=project.direct_role == "overrides",
        has_guests=project.guests,
        may_lower_own_role=project.lower_own_role,
        may_remove_self=project.remove_self,
        creator_role=project_roles[project.creator_role] if project.creator_role else None,
        requested_role=project_roles[project.requested_role],
        visibilities=tuple(Visibility(name.upper()) for name in project.visibilities),
        invite_lifetime=timedelta(days=file.invites.days),
        plans=Plans(
            initial=file.plans.initial,
            seats={plan: n if isinstance(n, int) else None for plan, n in file.plans.seats.items()},
            owner_takes_seat=file.plans.owner_takes_seat,
        ),
        file_rules=_file_rules(file.files) if file.files else None,
    )


def _roles(entries: list[RoleEntry], project_roles: Ladder | None) -> tuple[Role, ...]:
    roles = []
    permissions: tuple[str, ...] = ()
    for rank, entry in enumerate(entries):
        permissions = tuple(dict.fromkeys((*permissions, *entry.adds)))
        given = entry.project_role if isinstance(entry, OrganizationRoleEntry) else None
        project_role = project_roles[given] if project_roles and given else None
        roles.append(Role(entry.key, entry.name, rank, permissions, project_role))
    return tuple(roles)


def _file_rules(section: FilesSection) -> FileRules:
    rules = (
        FileRule(
            patterns=tuple(rule.patterns),
            operations=frozenset(FileOperation(name.upper()) for name in rule.operations),
            unless_diff_based=rule.unless_diff_based,
            permission=rule.needs,
        )
        for rule in section.rules
    )
    return FileRules(section.needs, tuple(rules))
