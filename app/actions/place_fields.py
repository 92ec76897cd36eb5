"""What creating or changing an organization and a project have in common."""

from collections.abc import Mapping
from typing import Any
from uuid import UUID

from app.actions.transaction.change import Change
from app.actions.transaction.place import Place
from app.db.fragments import id_named
from app.db.tables import User
from app.domain.callers import Scope, key_of, require_scope
from app.domain.errors import ErrorCode, Refusal, not_found
from app.domain.events import Action
from app.domain.ids import Kind, parse_external_id
from app.domain.json_objects import metadata_text
from app.domain.text import sort_name


async def checked_own_id(
    change: Change, kind: Kind, given: str | None, holder_id: UUID | None = None
) -> str | None:
    """Only the host sets one: else a person could take the id that it will next ask about."""
    require_scope(key_of(change.caller) or change.caller, Scope.MANAGE)
    if given is None:
        return None
    external_id = parse_external_id(given)
    # Of two at once, the unique index stops one, which then runs again and is refused here.
    named = await change.sql.fetchval(f"SELECT {id_named(kind, ':own_id')}", own_id=external_id)
    if named not in (None, holder_id):
        message = f"This externalId already names {kind.noun}."
        raise Refusal(ErrorCode.ALREADY_TAKEN, message, "externalId")
    return external_id


def checked_metadata(change: Change, given: object) -> str | None:
    """Only the host sets it, so that it can trust what it reads there."""
    require_scope(key_of(change.caller) or change.caller, Scope.MANAGE)
    return None if given is None else metadata_text(given)


async def named_owner(change: Change, user_id: str) -> User:
    """Whom a service key names in place of a creator."""
    found = await change.load.users([Kind.USER.parse(user_id, "ownerId")])
    if not found:
        raise not_found("user", "ownerId")
    return found[0]


def update_fields(
    change: Change, place: Place, fields: Mapping[str, object], action: Action
) -> None:
    """Write and audit those of the fields that differ."""
    row = place.project or place.organization
    if after := {name: value for name, value in fields.items() if getattr(row, name) != value}:
        before = {name: getattr(row, name) for name in after}
        row.sqlmodel_update(after)
        row.sort_name = sort_name(row.name)
        change.store.save(row)
        change.record(
            action, place, before=as_audited(before), after=as_audited(after), **only_named(after)
        )


def as_audited(fields: Mapping[str, object]) -> dict[str, object]:
    """Under the names that the API has for them, and without metadata."""
    return {
        "externalId" if name == "external_id" else name: value
        for name, value in fields.items()
        if name != "host_metadata"
    }


def only_named(fields: Mapping[str, object]) -> dict[str, Any]:
    """An entry says that metadata was set, but never to what."""
    return {"fields": ["metadata"]} if "host_metadata" in fields else {}
