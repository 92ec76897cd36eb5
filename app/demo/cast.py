"""The demo's organizations and people, as organizations.toml describes them."""

import tomllib
from functools import cache
from pathlib import Path

from pydantic import BaseModel, ConfigDict

from app.domain.role_model import RoleModel


class Entry(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Person(Entry):
    name: str
    job_title: str
    role: str | None = None


class Project(Entry):
    name: str
    description: str
    visibility: str = "PRIVATE"
    members: dict[str, str] = {}
    invites: dict[str, str] = {}
    requests: dict[str, str] = {}
    teams: dict[str, str] = {}


class Team(Entry):
    name: str
    members: list[str]
    maintainers: list[str] = []


class CustomRole(Entry):
    name: str
    base: str
    adds: list[str]


class Directory(Entry):
    people: list[str]
    deactivated: list[str] = []
    groups: dict[str, list[str]]


class InviteLink(Entry):
    role: str
    max_uses: int


class Examples(Entry):
    invite: dict[str, str]
    role_changes: dict[str, str]


class Organization(Entry):
    name: str
    role_model: str
    domain: str
    founder: str
    plan: str | None = None
    people: dict[str, Person]
    teams: list[Team] = []
    custom_roles: list[CustomRole] = []
    directory: Directory | None = None
    offers_joining: bool = False
    invite_link: InviteLink | None = None
    projects: list[Project]
    examples: Examples

    def email_of(self, key: str) -> str:
        return f"{key}@{self.domain}"

    @property
    def external_id(self) -> str:
        return self.domain.partition(".")[0]

    def external_id_of(self, project: Project) -> str:
        return f"{self.external_id}/{self.projects.index(project) + 1}"

    def describe_roles(self, key: str, model: RoleModel) -> str:
        """One line on the roles that a person starts with."""
        role = self.people[key].role
        is_guest = any(key in project.members for project in self.projects)
        without_role = "a guest of" if is_guest else "an outsider to"
        parts = [f"{role} in {self.name}" if role else f"{without_role} {self.name}"]
        for project in self.projects:
            if key in project.members:
                parts.append(f"{project.members[key]} on {project.name}")
            if key in project.invites and model.accepts_invites_at_sign_in:
                parts.append(f"invited to {project.name}, which signing in accepts")
            elif key in project.invites:
                parts.append(f"invited to {project.name}")
            if key in project.requests:
                parts.append(f"asking for more on {project.name}")
        parts += [f"in the team {team.name}" for team in self.teams if key in team.members]
        if self.directory and key in self.directory.people:
            parts.append("managed by its directory")
        if self.directory and key in self.directory.deactivated:
            parts.append("deactivated by its directory")
        elif self.offers_joining and not role:
            parts.append("free to join it by email domain")
        if key == self.founder:
            parts.append("creator of its projects")
        return f"Starts as {', '.join(parts)}."


@cache
def load_organizations() -> list[Organization]:
    text = Path(__file__).with_name("organizations.toml").read_text(encoding="utf-8")
    return [Organization.model_validate(entry) for entry in tomllib.loads(text)["organizations"]]
