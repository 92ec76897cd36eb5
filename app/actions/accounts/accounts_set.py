"""The host makes accounts what it says: it creates them, and changes their ids and addresses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from uuid import UUID

from app.actions.accounts.addresses import NewAddress, change_addresses
from app.actions.accounts.matcher import Matcher, Wanted, lock_for_new_addresses
from app.actions.accounts.suspension import close_what_the_suspended_sent, set_suspended
from app.actions.profiles import new_user, parse_detail, set_details, set_own_id
from app.actions.transaction.batch import Batch, BatchOptions
from app.actions.transaction.change import Change
from app.db.tables import User
from app.domain.addresses import Address, parse_address
from app.domain.callers import Scope, require_scope
from app.domain.changes import KEEP, Keep
from app.domain.errors import Refusal, invalid
from app.domain.events import Action
from app.domain.ids import Kind, parse_external_id
from app.domain.outcomes import Outcome, RowOutcome, RowStatus


@dataclass(frozen=True)
class AccountRow:
    id: str | None = None
    external_id: str | Keep | None = KEEP
    email: str | Keep | None = KEEP
    name: str | Keep | None = KEEP
    job_title: str | Keep | None = KEEP
    suspended: bool | None = None

    def parse(self) -> Wanted:
        own_id, email = self.external_id, self.email
        wanted = Wanted(
            id=None if self.id is None else Kind.USER.parse(self.id, "id"),
            external_id=parse_external_id(own_id) if isinstance(own_id, str) else own_id,
            address=parse_address(email) if isinstance(email, str) else email,
            name=parse_detail(self.name, "name"),
            job_title=parse_detail(self.job_title, "jobTitle"),
            suspended=self.suspended,
        )
        if not (wanted.id or wanted.own_id or wanted.email_key):
            raise invalid("Give an id, an externalId or an email.")
        return wanted


async def set_accounts(
    change: Change, rows: Sequence[AccountRow], options: BatchOptions
) -> Outcome:
    require_scope(change.caller, Scope.MANAGE)
    batch = Batch(change, options, "rows", rows, AccountRow.parse)
    await lock_for_new_addresses(change, batch.targets)
    matcher = await Matcher.load(change, batch.targets)
    before = {user.id: _address_of(user) for user in matcher.users}
    matched: dict[Wanted, User | None] = {}
    refusals: dict[Wanted, Refusal] = {}
    for wanted in batch.targets:
        try:
            matched[wanted] = await matcher.match(wanted)
        except Refusal as refusal:
            refusals[wanted] = refusal
    await _set_addresses(change, matched, before)

    def apply_row(_: AccountRow, wanted: Wanted) -> RowOutcome:
        if wanted in refusals:
            raise refusals[wanted]
        user, has_changed = _set_the_rest(change, wanted, matched[wanted])
        has_changed = has_changed or _address_of(user) != before[user.id]
        status = RowStatus.APPLIED if has_changed else RowStatus.UNCHANGED
        return RowOutcome(status, user_id=user.id)

    outcomes = await batch.run(apply_row)
    await close_what_the_suspended_sent(change, filter(None, matched.values()))
    return Outcome(rows=outcomes)


async def set_account(change: Change, wanted: Wanted) -> User:
    """The same for one account. Begin the action with `lock_for_new_addresses`."""
    matcher = await Matcher.load(change, [wanted])
    before = {user.id: _address_of(user) for user in matcher.users}
    user = await matcher.match(wanted)
    await _set_addresses(change, {wanted: user}, before)
    return _set_the_rest(change, wanted, user)[0]


async def _set_addresses(
    change: Change, matched: Mapping[Wanted, User | None], before: Mapping[UUID, Address | None]
) -> None:
    """`before` has the addresses from before the matching, in which a merge may have given one."""
    changes: list[NewAddress] = [
        (user, wanted.address)
        for wanted, user in matched.items()
        if user and wanted.address is not KEEP and _differs(wanted, before[user.id])
    ]
    await change_addresses(change, changes)
    for user, _ in changes:
        change.record_account(Action.ACCOUNT_UPDATED, user, fields=["email"])
    # Own ids are then saved in the order of the rows, so that one is freed before it is taken.
    await change.store.flush()


def _set_the_rest(change: Change, wanted: Wanted, found: User | None) -> tuple[User, bool]:
    """The account, and whether it is new or has changed."""
    user = found or new_user(change, None if wanted.address is KEEP else wanted.address)
    changes = [
        found is None,
        set_own_id(change, user, wanted.external_id),
        set_details(change, user, wanted.name, wanted.job_title),
        wanted.suspended is not None and set_suspended(change, user, wanted.suspended),
    ]
    return user, any(changes)


def _address_of(user: User) -> Address | None:
    return Address(user.email, user.email_key or "") if user.email else None


def _differs(wanted: Wanted, address: Address | None) -> bool:
    """A row that has only an address finds the account by it, and doesn't respell it."""
    return wanted.address != address and bool(wanted.id or wanted.own_id)
