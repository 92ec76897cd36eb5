"""The format of a role model's TOML file."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

KEY = r"^[a-z][a-z0-9_-]{0,49}$"
PERMISSION = r"^[A-Za-z][A-Za-z0-9_.:-]{0,99}$"
PATTERNS_IN_WORDS = {
    KEY: "Use up to 50 lower-case letters, digits, - and _, starting with a letter.",
    PERMISSION: "Use up to 100 letters, digits and . : - _, starting with a letter.",
}

Key = Annotated[str, Field(pattern=KEY)]
Permission = Annotated[str, Field(pattern=PERMISSION)]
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
    teams: bool = True
    roles: list[OrganizationRoleEntry] = Field(min_length=1)


class ProjectSection(_Section):
    label: Label = "project"
    direct_role: Literal["overrides", "highest-wins"] = "highest-wins"
    one_owner: bool = False
    creator_role: Key | None = None
    guests: bool = True
    add_at_once: list[Literal["members", "guests"]] = []
    accept_at_sign_in: bool = False
    accept_at_sign_up: bool = False
    inviters_see_addresses: bool = False
    lower_own_role: bool = True
    remove_self: bool = True
    visibilities: list[Literal["private", "organization", "public"]] = ["private"]
    requested_role: Key
    hidden_requests: Literal["nobody", "members", "anyone"] = "nobody"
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


class NotificationsSection(_Section):
    kinds: list[Annotated[str, Field(pattern=PERMISSION)]] = Field(default=[], max_length=100)


class ModelFile(_Section):
    name: Label
    description: str = ""
    organization: OrganizationSection
    project: ProjectSection
    invites: InvitesSection = InvitesSection()
    plans: PlansSection = PlansSection()
    notifications: NotificationsSection = NotificationsSection()
    files: FilesSection | None = None
