"""A directory's records of people. Call `enter_directory` first."""

from collections.abc import Collection
from typing import Any
from uuid import UUID

from app.actions.directories.apply_records import apply_records
from app.actions.profiles import new_user, set_details
from app.actions.transaction.change import Change
from app.actions.transaction.place import Place
from app.db.tables import DirectoryUser, User
from app.domain.addresses import key_if_address
from app.domain.changes import KEEP
from app.domain.directories import SentUser, check_in_domains, lookup_key
from app.domain.errors import ErrorCode, Refusal, not_found
from app.domain.events import Action
from app.domain.ids import Kind


async def create(
    change: Change, organization: Place, sent: SentUser, domains: Collection[str]
) -> UUID:
    sent.check()
    address = sent.address
    check_in_domains(address, domains)
    await _check_user_name_is_free(change, organization, sent)
    if found := await change.load.users([], [address.key], to_change=True):
        user = found[0]
        await _check_has_no_record(change, organization, user)
    else:
        user = new_user(change, address, sent.name, is_placeholder=True)
    record = DirectoryUser(
        organization_id=organization.id,
        user_id=user.id,
        is_active=sent.attributes.get("active", True),
        created_at=change.now,
        updated_at=change.now,
        **_columns(sent),
    )
    _record(change, Action.DIRECTORY_USER_CREATED, change.store.save(record))
    _name_if_nameless(change, user, sent)
    await apply_records(change, organization, user)
    return record.id


async def update(
    change: Change, organization: Place, record_id: UUID, sent: SentUser, domains: Collection[str]
) -> None:
    sent.check()
    record, user = await _load(change, organization, record_id)
    is_active = sent.attributes.get("active", record.is_active)
    has_moved = sent.address.key != key_if_address(record.email)
    # Someone whose domain a newer token lacks can still be deactivated.
    if has_moved or is_active:
        check_in_domains(sent.address, domains)
    if lookup_key(sent.user_name) != record.user_name_key:
        await _check_user_name_is_free(change, organization, sent)
    before, after = record.attributes, sent.attributes
    if fields := sorted(name for name in {*before, *after} if before.get(name) != after.get(name)):
        record.sqlmodel_update({**_columns(sent), "is_active": is_active, "updated_at": change.now})
        _record(change, Action.DIRECTORY_USER_UPDATED, change.store.save(record), fields=fields)
    if has_moved:
        _record(change, Action.DIRECTORY_ADDRESS_CHANGED, record, fields=["email"])
    if is_active:
        _name_if_nameless(change, user, sent)
    await apply_records(change, organization, user)


async def delete(change: Change, organization: Place, record_id: UUID) -> None:
    record, user = await _load(change, organization, record_id)
    change.store.delete(record)
    _record(change, Action.DIRECTORY_USER_DELETED, record)
    await apply_records(change, organization, user)


async def _load(change: Change, organization: Place, record_id: UUID) -> tuple[DirectoryUser, User]:
    for record in await change.store.load(DirectoryUser, "id = :id", id=record_id):
        if record.organization_id == organization.id:
            [user] = await change.load.users([record.user_id])
            return record, user
    raise not_found("user")


def _columns(sent: SentUser) -> dict[str, Any]:
    display_name = sent.attributes.get("displayName")
    return {
        "attributes": sent.attributes,
        "email": sent.address.text,
        "user_name_key": lookup_key(sent.user_name),
        "display_name_key": None if display_name is None else lookup_key(display_name),
        "scim_external_id": sent.attributes.get("externalId"),
        "email_keys": sorted({lookup_key(each["value"]) for each in sent.emails}),
    }


def _name_if_nameless(change: Change, user: User, sent: SentUser) -> None:
    if user.name is None:
        set_details(change, user, sent.name, KEEP)


def _record(change: Change, action: Action, record: DirectoryUser, **details: Any) -> None:
    """With no attribute's value: even the directory's own id of someone may be their address."""
    named = {"id": Kind.DIRECTORY_USER.format(record.id), "active": record.is_active}
    organization = change.ledger.place(record.organization_id)
    change.record(action, organization, subject_id=record.user_id, directoryUser=named, **details)


async def _check_user_name_is_free(change: Change, organization: Place, sent: SentUser) -> None:
    where, key = "user_name_key = :key AND organization_id = :id", lookup_key(sent.user_name)
    if await change.store.load(DirectoryUser, where, key=key, id=organization.id):
        raise Refusal(ErrorCode.ALREADY_TAKEN, "Another record has this userName.")


async def _check_has_no_record(change: Change, organization: Place, user: User) -> None:
    where = "user_id = :user AND organization_id = :id"
    for record in await change.store.load(DirectoryUser, where, user=user.id, id=organization.id):
        holder = Kind.DIRECTORY_USER.format(record.id)
        message = f"The account with this address already has the record {holder}."
        raise Refusal(ErrorCode.ALREADY_TAKEN, message)
