"""Creating, changing and deleting projects."""

from dataclasses import dataclass
from typing import Any

from app.access.reach import audience, members_where
from app.actions import roles
from app.actions.locks import enter
from app.actions.place_fields import (
    as_audited,
    checked_metadata,
    checked_own_id,
    named_owner,
    only_named,
    update_fields,
)
from app.actions.transaction.change import Change, outcome_at
from app.actions.transaction.facts import DEACTIVATIONS
from app.actions.transaction.place import Place
from app.db.tables import Project, User
from app.domain import granting
from app.domain.access import Grant
from app.domain.changes import KEEP, Keep
from app.domain.errors import ErrorCode, Refusal, invalid
from app.domain.events import Action, Notice
from app.domain.ids import Kind, PlaceId
from app.domain.outcomes import Outcome
from app.domain.permissions import OrganizationPermission, ProjectPermission
from app.domain.role_model import Visibility, offered_visibility
from app.domain.text import optional_prose, required_line, sort_name
from app.domain.ways import Way

# Any field that is not listed here needs project.edit.
_OTHER_PERMISSIONS = {"visibility": ProjectPermission.SETTINGS}


@dataclass(frozen=True)
class ProjectFields:
    name: str | Keep | None = KEEP
    description: str | Keep | None = KEEP
    visibility: Visibility | Keep | None = KEEP
    external_id: str | Keep | None = KEEP
    metadata: object = KEEP

    async def checked(self, change: Change, place: Place) -> dict[str, Any]:
        fields: dict[str, Any] = {}
        if self.external_id is not KEEP:
            fields["external_id"] = await checked_own_id(
                change, Kind.PROJECT, self.external_id, place.project_id
            )
        if self.metadata is not KEEP:
            fields["host_metadata"] = checked_metadata(change, self.metadata)
        if self.name is not KEEP:
            fields["name"] = required_line(self.name, "name")
        if self.description is not KEEP:
            fields["description"] = optional_prose(self.description, "description")
        if self.visibility is not KEEP:
            fields["visibility"] = offered_visibility(place.model, self.visibility)
        return fields

    def permissions(self) -> list[str]:
        """Those that an update of these fields needs."""
        given = (name for name, value in vars(self).items() if value is not KEEP)
        needed = {_OTHER_PERMISSIONS.get(name, ProjectPermission.EDIT) for name in given}
        return sorted(needed, reverse=True) or [ProjectPermission.EDIT]


async def create(
    change: Change, organization_id: PlaceId, given: ProjectFields, owner_id: str | None = None
) -> Outcome:
    organization = await enter(change, organization_id, OrganizationPermission.CREATE_PROJECTS)
    fields = await given.checked(change, organization)
    creator = await _creator(change, organization, owner_id)
    project = Project(
        organization_id=organization.id,
        sort_name=sort_name(fields["name"]),
        created_at=change.now,
        **fields,
    )
    place = change.ledger.place(
        organization.id, change.ledger.add_new(change.store.save(project)).id
    )
    change.record(Action.PROJECT_CREATED, place, after=as_audited(fields), **only_named(fields))
    if creator:
        await change.load.run(
            [DEACTIVATIONS], people=[creator.id], organizations=[place.organization_id]
        )
        _give_creators_role(change, place, creator)
    return outcome_at(place)


async def _creator(change: Change, organization: Place, owner_id: str | None) -> User | None:
    """Whoever is to get a role on the new project."""
    gives_role = organization.model.creator_role is not None
    if change.actor_id:
        if owner_id is not None:
            raise Refusal(ErrorCode.FORBIDDEN, "Only a service key may name another owner.")
        return await change.load_actor() if gives_role else None
    if owner_id is None:
        if organization.model.projects_need_a_creator:
            raise invalid("Under this role model, a service key must name the owner.", "ownerId")
        return None
    owner = await named_owner(change, owner_id)
    await change.load.roles([organization], [owner.id])
    if organization.organization.guests_from_domains_only:
        await change.load.guests(organization, [owner.id])
    return owner


def _give_creators_role(change: Change, project: Place, creator: User) -> None:
    held, role = change.ledger.access(project, creator.id), project.model.creator_role
    if role is None and held.role is project.ladder.top:
        return
    role = role or project.ladder.top  # for an owner whom a key names, and who inherits less
    # A project's one owner must last. Any other role ends with the access that allowed it.
    membership = change.ledger.access(project.whole_organization, creator.id)
    ends = None if project.ladder.is_unique(role) else membership.lasts_until
    roles.give_role(change, Way.CREATION, project, creator, Grant(role, ends), Action.MEMBER_JOINED)


async def update(change: Change, project_id: PlaceId, given: ProjectFields) -> Outcome:
    place = await enter(change, project_id)
    for permission in given.permissions():
        granting.require(change.actor_access(place), permission)
    update_fields(change, place, await given.checked(change, place), Action.PROJECT_UPDATED)
    return outcome_at(place)


async def delete(change: Change, project_id: PlaceId) -> Outcome:
    place = await enter(change, project_id, ProjectPermission.DELETE)
    assert place.project
    await change.store.flush()
    members = await members_where(change.sql, [place.id], audience(place.model, lambda _: True))
    change.tell(members[place.id], Notice.PROJECT_DELETED, place)
    change.record(Action.PROJECT_DELETED, place, before={"name": place.name})
    change.store.delete(place.project)
    return outcome_at(place)
