"""A directory's records of people. Call `enter_directory` first."""

from collections.abc import Collection
from typing import Any
from uuid import UUID

from app.actions import deactivations
from app.actions.directories.apply_records import apply_records
from app.actions.profiles import new_user, set_details
from app.actions.transaction.change import Change
from app.actions.transaction.place import Place
from app.db.tables import DirectoryUser, User
from app.domain.addresses import Address, key_if_address
from app.domain.changes import KEEP
from app.domain.directories import SentUser, check_in_domains, lookup_key
from app.domain.errors import ErrorCode, Refusal, not_found
from app.domain.events import Action
from app.domain.ids import Kind
from app.domain.join_policy import is_in_domains

_INACTIVE_AND_ALIKE = """organization_id = :id AND NOT is_active AND id = ANY(ARRAY(
    SELECT id FROM directory_users WHERE scim_external_id = :external_id AND organization_id = :id
    UNION SELECT id FROM directory_users WHERE user_name_key = :user_name AND organization_id = :id
    UNION SELECT id FROM directory_users WHERE email_keys @> ARRAY[:listed::text]
    UNION SELECT id FROM directory_users
        WHERE user_id = (SELECT id FROM users WHERE email_key = :address))) ORDER BY id DESC"""


async def create(
    change: Change, organization: Place, sent: SentUser, domains: Collection[str]
) -> UUID:
    sent.check()
    address, is_active = sent.address, sent.attributes.get("active", True)
    check_in_domains(address, domains)
    if revived := await _make_way(change, organization, sent):
        await update(change, organization, revived.id, sent, domains)
        return revived.id
    await _check_user_name_is_free(change, organization, sent)
    user = await _account_for(change, organization, address, sent)
    record = DirectoryUser(
        organization_id=organization.id,
        user_id=user.id,
        is_active=is_active,
        created_at=change.now,
        updated_at=change.now,
        **_columns(sent, address),
    )
    _record(change, Action.DIRECTORY_USER_CREATED, change.store.save(record))
    _name_if_nameless(change, user, sent)
    await apply_records(
        change, organization, user, deactivates=not is_active, address_key=address.key
    )
    return record.id


async def update(
    change: Change,
    organization: Place,
    record_id: UUID,
    sent: SentUser,
    domains: Collection[str],
    *,
    names_active: bool = True,
) -> None:
    """A request that `names_active` deactivates them anew, if that is false already."""
    sent.check()
    record, user = await _load(change, organization, record_id)
    is_active, was_active = sent.attributes.get("active", record.is_active), record.is_active
    address = sent.address_after(record.email)
    has_moved = address.key != key_if_address(record.email)
    # Someone whose domain a newer token lacks can still be deactivated.
    if has_moved or is_active:
        check_in_domains(address, domains)
    if lookup_key(sent.user_name) != record.user_name_key:
        await _check_user_name_is_free(change, organization, sent)
    deactivates = not is_active and (was_active or names_active or has_moved)
    earlier = await _holder(change, record, domains) if has_moved and deactivates else None
    if has_moved and user.is_placeholder and user.email_key != address.key:
        user = await _relink(change, organization, record, user, sent)
    before, after = record.attributes, sent.attributes
    if fields := sorted(name for name in {*before, *after} if before.get(name) != after.get(name)):
        changed = {**_columns(sent, address), "is_active": is_active, "updated_at": change.now}
        record.sqlmodel_update(changed)
        _record(change, Action.DIRECTORY_USER_UPDATED, change.store.save(record), fields=fields)
    if has_moved:
        _record(change, Action.DIRECTORY_ADDRESS_CHANGED, record, fields=["email"])
    if is_active:
        _name_if_nameless(change, user, sent)
    await apply_records(
        change,
        organization,
        user,
        deactivates=deactivates,
        address_key=_own_address(record, domains),
    )
    if deactivates:
        await _deactivate_others(
            change, organization, user, earlier, await _holder(change, record, domains)
        )
    elif is_active and not was_active and (holder := await _holder(change, record, domains)):
        theirs = "user_id = :user AND organization_id = :id"
        if not await change.store.load(DirectoryUser, theirs, user=holder.id, id=organization.id):
            await deactivations.lift(change, organization, [holder.id])


async def delete(
    change: Change, organization: Place, record_id: UUID, domains: Collection[str]
) -> None:
    record, user = await _load(change, organization, record_id)
    change.store.delete(record)
    _record(change, Action.DIRECTORY_USER_DELETED, record)
    await apply_records(
        change, organization, user, deactivates=True, address_key=_own_address(record, domains)
    )
    await _deactivate_others(change, organization, user, await _holder(change, record, domains))


def _own_address(record: DirectoryUser, domains: Collection[str]) -> str | None:
    """A directory speaks only for the addresses in its token's domains."""
    key = key_if_address(record.email)
    return key if is_in_domains(key, domains) else None


async def _holder(change: Change, record: DirectoryUser, domains: Collection[str]) -> User | None:
    """Of the record's address. People may have invited them by hand, past the linked account."""
    key = _own_address(record, domains)
    found = await change.load.users([], [key]) if key else []
    return found[0] if found else None


async def _deactivate_others(
    change: Change, organization: Place, linked: User, *holders: User | None
) -> None:
    """Whoever has an active record of their own stays."""
    for holder in {each.id: each for each in holders if each and each.id != linked.id}.values():
        if not await _has_active_record(change, organization, holder):
            await deactivations.deactivate(change, organization, holder)


async def _has_active_record(change: Change, organization: Place, user: User) -> bool:
    theirs = "user_id = :user AND organization_id = :id AND is_active"
    return bool(await change.store.load(DirectoryUser, theirs, user=user.id, id=organization.id))


async def _make_way(change: Change, organization: Place, sent: SentUser) -> DirectoryUser | None:
    """Deletes the inactive records that a new one replaces, and gives the one that it revives."""
    external_id = sent.attributes.get("externalId")
    found = await change.store.load(
        DirectoryUser,
        _INACTIVE_AND_ALIKE,
        id=organization.id,
        external_id=external_id,
        user_name=lookup_key(sent.user_name),
        address=sent.address.key,
        listed=lookup_key(sent.address.text),
    )
    revived = next((r for r in found if external_id and r.scim_external_id == external_id), None)
    holder_ids = [each.id for each in await change.load.users([], [sent.address.key])]
    for record in found:
        has_address = (
            record.user_id in holder_ids or key_if_address(record.email) == sent.address.key
        )
        if record is not revived and (
            has_address or record.user_name_key == lookup_key(sent.user_name)
        ):
            change.store.delete(record)
            _record(change, Action.DIRECTORY_USER_DELETED, record)
    return revived


async def _account_for(
    change: Change, organization: Place, address: Address, sent: SentUser
) -> User:
    for user in await change.load.users([], [address.key], to_change=True):
        await _check_has_no_record(change, organization, user)
        return user
    return new_user(change, address, sent.name, is_placeholder=True)


async def _relink(
    change: Change, organization: Place, record: DirectoryUser, placeholder: User, sent: SentUser
) -> User:
    """Nobody has used the account of the first address, so the person is at the new one."""
    user = await _account_for(change, organization, sent.address, sent)
    record.user_id = user.id
    change.store.save(record)
    if not await _has_active_record(change, organization, placeholder):
        await change.load.people([organization], [placeholder.id], leaving=True)
        deactivations.remove(change, organization, placeholder)
    return user


async def _load(change: Change, organization: Place, record_id: UUID) -> tuple[DirectoryUser, User]:
    for record in await change.store.load(DirectoryUser, "id = :id", id=record_id):
        if record.organization_id == organization.id:
            [user] = await change.load.users([record.user_id])
            return record, user
    raise not_found("user")


def _columns(sent: SentUser, address: Address) -> dict[str, Any]:
    display_name = sent.attributes.get("displayName")
    return {
        "attributes": sent.attributes,
        "email": address.text,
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
