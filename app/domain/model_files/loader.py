"""Loading role models from their TOML files."""

import re
import tomllib
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path

from app.domain.errors import SetupError
from app.domain.file_rules import FileOperation, FileRule, FileRules
from app.domain.model_files.checks import contradictions
from app.domain.model_files.format import (
    KEY,
    PATTERNS_IN_WORDS,
    FilesSection,
    ModelFile,
    OrganizationRoleEntry,
    RoleEntry,
)
from app.domain.model_files.lines import KeyLines
from app.domain.model_files.mistakes import read_draft
from app.domain.role_model import Ladder, Plans, Role, RoleModel, Visibility

BUILT_IN_MODELS = Path(__file__).parents[1] / "models"


def load_all(own_folder: Path | None) -> list[RoleModel]:
    """The built-in models and the operator's, who may replace any whose key isn't reserved.

    Those come last, so that a new built-in model moves no other from its position in the list.
    """
    built_in, reserved = load_folder(BUILT_IN_MODELS), _reserved_keys()
    models = [model for model in built_in if model.key in reserved]
    models += load_folder(own_folder) if own_folder else []
    taken = {model.key for model in models}
    return models + [model for model in built_in if model.key not in taken]


def _reserved_keys() -> list[str]:
    lines = (BUILT_IN_MODELS / "reserved-keys.txt").read_text(encoding="utf-8").splitlines()
    return [line for line in lines if not line.startswith("#")]


def _is_built_in(path: Path) -> bool:
    return path.parent.resolve() == BUILT_IN_MODELS.resolve()


def load_folder(folder: Path) -> list[RoleModel]:
    try:
        paths = [path for path in folder.iterdir() if path.suffix == ".toml"]
    except OSError as error:
        raise SetupError(f"Cannot read the role models in {folder}: {error.strerror}.") from None
    # Editors and archives leave hidden files beside the real ones.
    return [load_model(p) for p in sorted(paths, key=lambda p: p.stem) if p.name[0] != "."]


def load_model(path: Path) -> RoleModel:
    """The model in a file, whose name without `.toml` is the model's key."""
    file, mistakes = _read(path)
    if file is None or mistakes:
        more = f" `roster models check` names {len(mistakes) - 1} more." if mistakes[1:] else ""
        raise SetupError(mistakes[0] + more)
    return _build(path, file)


def mistakes_in(path: Path) -> list[str]:
    """One line for each, in the order of the file: its place, what is wrong, and what to do."""
    return _read(path)[1]


def _read(path: Path) -> tuple[ModelFile | None, list[str]]:
    of_name = [f"{path}: {mistake}" for mistake in _mistakes_of_name(path)]
    try:
        text = path.read_text(encoding="utf-8-sig")
        document = tomllib.loads(text)
    except OSError as error:
        return None, [f"{path}: Cannot read it: {error.strerror}."]
    except UnicodeDecodeError:
        return None, [*of_name, f"{path}: This is not UTF-8. Save it in that encoding."]
    except tomllib.TOMLDecodeError as error:
        place = f"{path}:{line[1]}" if (line := re.search(r"at line (\d+)", str(error))) else path
        return None, [*of_name, f"{place}: This is not valid TOML: {error}."]
    draft, mistakes = read_draft(document)
    mistakes += contradictions(draft)
    if not mistakes:
        return draft, of_name
    lines = KeyLines(text)
    mistakes.sort(key=lambda mistake: lines.of(mistake.path))
    return None, [*of_name, *(f"{path}:{lines.of(each.path)}: {each}" for each in mistakes)]


def _mistakes_of_name(path: Path) -> Iterator[str]:
    if path.suffix != ".toml":
        yield "Only files that end in .toml are loaded. Rename the file."
    elif not re.fullmatch(KEY, path.stem):
        yield (
            f"The file's name, {path.stem!r}, is not a valid key for a role model. "
            f"{PATTERNS_IN_WORDS[KEY]}"
        )
    elif path.stem in _reserved_keys() and not _is_built_in(path):
        yield f"A built-in role model has the key {path.stem!r}. Rename the file."


def _build(path: Path, file: ModelFile) -> RoleModel:
    project, organization = file.project, file.organization
    project_roles = Ladder(_roles([*project.roles], None), top_is_unique=project.one_owner)
    return RoleModel(
        key=path.stem,
        is_built_in=_is_built_in(path),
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
        accepts_invites_at_sign_up=project.accept_at_sign_up,
        inviters_see_addresses=project.inviters_see_addresses,
        direct_role_overrides=project.direct_role == "overrides",
        has_guests=project.guests,
        has_teams=organization.teams,
        may_lower_own_role=project.lower_own_role,
        may_remove_self=project.remove_self,
        creator_role=project_roles[project.creator_role] if project.creator_role else None,
        requested_role=project_roles[project.requested_role],
        hidden_requests=project.hidden_requests,
        visibilities=tuple(Visibility(name.upper()) for name in project.visibilities),
        invite_lifetime=timedelta(days=file.invites.days),
        plans=Plans(
            initial=file.plans.initial,
            seats={plan: n if isinstance(n, int) else None for plan, n in file.plans.seats.items()},
            owner_takes_seat=file.plans.owner_takes_seat,
        ),
        notification_kinds=tuple(file.notifications.kinds),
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
