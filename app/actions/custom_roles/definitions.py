"""Creating, editing and deleting custom roles."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any
from uuid import UUID

from app.actions.custom_roles.holders import Holders, holders_of
from app.actions.locks import enter, lock_items
from app.actions.transaction.change import Change, named, outcome_at
from app.actions.transaction.place import Place
from app.db.tables import CustomRole
from app.delivery import live
from app.domain import team_rules
from app.domain.access import Grant, first_end
from app.domain.changes import KEEP, Keep
from app.domain.errors import ErrorCode, Refusal, invalid, not_found
from app.domain.events import Action
from app.domain.ids import Kind, PlaceId
from app.domain.outcomes import Outcome
from app.domain.permissions import OrganizationPermission
from app.domain.text import name_key, required_line


async def create(
    change: Change, organization_id: PlaceId, name: str, base_key: str, added: Sequence[str]
) -> Outcome:
    organization = await enter(change, organization_id)
    team_rules.check_define_roles(change.actor_access(organization))
    model, name = organization.model, _free_name(organization, name)
    base = team_rules.parse_base_role(model, base_key)
    if len(organization.custom_roles) >= team_rules.MAX_CUSTOM_ROLES:
        raise invalid(
            f"There can be {team_rules.MAX_CUSTOM_ROLES} custom roles at most. Delete one first."
        )
    row = CustomRole(
        organization_id=organization.id,
        name=name,
        name_key=name_key(name),
        base_role=base.key,
        added_permissions=team_rules.parse_added_permissions(model, added),
        created_at=change.now,
    )
    change.ledger.add(change.store.save(row))
    _record(change, Action.CUSTOM_ROLE_CREATED, row, after=_described(row))
    return outcome_at(organization, item_id=row.id)


async def update(
    change: Change, role_id: str, name: str | Keep | None, added: Sequence[str] | Keep | None
) -> Outcome:
    organization, row = await _enter(change, role_id)
    before, holders = _described(row), await holders_of(change, row.id)
    if name is not KEEP:
        row.name = _free_name(organization, name, row.id)
        row.name_key = name_key(row.name)
    if added is not KEEP:
        row.added_permissions = team_rules.parse_added_permissions(organization.model, added or ())
        await _check_no_gain(change, organization, holders, row)
    if _described(row) != before:
        change.ledger.add(change.store.save(row))
        _record(change, Action.CUSTOM_ROLE_UPDATED, row, before=before, after=_described(row))
        for project in holders.projects:
            change.outbox.announce(project.id, Action.CUSTOM_ROLE_UPDATED, live.MEMBERS)
        holders.close_obsolete()
    return outcome_at(organization, item_id=row.id)


async def delete(change: Change, role_id: str, *, force: bool) -> Outcome:
    _, row = await _enter(change, role_id)
    holders = await holders_of(change, row.id)
    counts = {
        "members": len(holders.members),
        "teams": len(holders.teams),
        "pending invites": len(holders.invites) + len(holders.links),
    }
    if not force and any(counts.values()):
        held = ", ".join(f"{what}: {count}" for what, count in counts.items() if count)
        message = f"This role is in use ({held}). With `force`, they fall to {row.base_role}."
        raise Refusal(ErrorCode.IN_USE, message, "customRoleId")
    holders.fall_to_base()
    _record(change, Action.CUSTOM_ROLE_DELETED, row, before=_described(row))
    await change.store.flush()
    change.store.delete(row)
    return Outcome(value=Kind.CUSTOM_ROLE.format(row.id))


async def _enter(change: Change, role_id: str) -> tuple[Place, CustomRole]:
    key = Kind.CUSTOM_ROLE.parse(role_id, "customRoleId")
    for row in await lock_items(change, CustomRole, "id = :id", id=key):
        organization = change.ledger.place(row.organization_id)
        await change.load.roles([organization], [change.actor_id])
        if (actor := change.actor_access(organization)).allows(OrganizationPermission.VIEW):
            team_rules.check_define_roles(actor)
            # Less what has left the model's file.
            row.added_permissions = list(organization.custom_roles[row.id].added)
            return organization, row
    raise not_found("custom role")


def _free_name(organization: Place, given: str | None, role_id: UUID | None = None) -> str:
    name = required_line(given, "name")
    team_rules.check_role_name(organization.model, name)
    others = (role for key, role in organization.custom_roles.items() if key != role_id)
    if any(name_key(role.name) == name_key(name) for role in others):
        raise Refusal(ErrorCode.ALREADY_TAKEN, "Another role here has this name.", "name")
    return name


async def _check_no_gain(
    change: Change, organization: Place, holders: Holders, edited: CustomRole
) -> None:
    """Wherever the editor holds the role, they must have its new permissions already."""
    ledger, held = change.ledger, organization.custom_roles[edited.id]
    new = tuple(name for name in edited.added_permissions if name not in held.permissions)
    if not (new and change.actor_id):
        return
    editor = await change.load_actor()
    await change.load.roles(holders.projects, [editor.id])
    own_end = change.actor_access(organization).lasts_until
    theirs = [
        *(
            (ledger.place_of(row), row.expires_at)
            for row in holders.members
            if row.user_id == editor.id
        ),
        *(
            (ledger.place_of(row), first_end(row.expires_at, own_end))
            for row in holders.teams
            if ledger.is_in_team(organization, row.team_id, editor.id)
        ),
        *(
            (ledger.place_of(invite), invite.membership_expires_at)
            for invite in holders.invites
            if invite.email_key == editor.invite_key
        ),
    ]
    gained = replace(organization.model.project_roles.lowest, added=new)
    if not all(
        change.actor_access(project).holds_for(Grant(gained, end)) for project, end in theirs
    ):
        message = "You hold this role, and can't give yourself a permission by editing it."
        raise Refusal(ErrorCode.OWN_MEMBERSHIP, message, "addedPermissions")


def _described(row: CustomRole) -> dict[str, object]:
    return {"name": row.name, "baseRole": row.base_role, "addedPermissions": row.added_permissions}


def _record(change: Change, action: Action, row: CustomRole, **details: Any) -> None:
    organization = change.ledger.place(row.organization_id)
    change.record(
        action, organization, customRole=named(Kind.CUSTOM_ROLE, row.id, row.name), **details
    )
