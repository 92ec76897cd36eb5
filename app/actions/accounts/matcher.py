"""Which account the host means, and whether that can have the address and own id it is to have."""

from collections.abc import Sequence
from dataclasses import dataclass
from uuid import UUID

from app.actions.accounts.merges import lock_accounts, merge
from app.actions.transaction.change import Change
from app.db.tables import User
from app.domain.addresses import Address
from app.domain.changes import KEEP, Keep
from app.domain.errors import ErrorCode, Refusal, not_found

_MATCHING = """(id = ANY(:ids) OR external_id = ANY(:own_ids) OR email_key = ANY(:keys))
    AND deleted_at IS NULL"""


@dataclass(frozen=True, eq=False)
class Wanted:
    """What the host says that an account is to be."""

    id: UUID | None = None
    external_id: str | Keep | None = KEEP
    address: Address | Keep | None = KEEP
    name: str | Keep | None = KEEP
    job_title: str | Keep | None = KEEP
    suspended: bool | None = None

    @property
    def own_id(self) -> str | None:
        return None if self.external_id is KEEP else self.external_id

    @property
    def email_key(self) -> str | None:
        return self.address.key if isinstance(self.address, Address) else None


async def lock_for_new_addresses(change: Change, wanted: Sequence[Wanted]) -> bool:
    """Lock what new addresses, and the merges that they may cause, would change.

    Says whether there are any. If what it read turns out stale, the action is run again.
    """
    users = await change.store.load(User, _MATCHING, **_matching(wanted))
    by_id = {user.id: user for user in users}
    by_own_id = {user.external_id: user for user in users if user.external_id}
    moving, suspending = {}, []
    for each in wanted:
        user = by_id.get(each.id) if each.id else by_own_id.get(each.own_id or "")
        if user and each.address is not KEEP and each.email_key != user.email_key:
            moving[each] = user.id
        if user and each.suspended and not user.suspended_at:
            suspending.append(user.id)  # What they sent will be closed.
    if moving or suspending:
        keys = [each.email_key for each in moving if each.email_key]
        await lock_accounts(change, [*moving.values(), *suspending], keys)
    return bool(moving)


class Matcher:
    """Matches row after row, each as if those before it were applied. It writes only merges."""

    def __init__(self, change: Change, users: Sequence[User]) -> None:
        self._change = change
        self.users = users
        self._by_id = {user.id: user for user in users}
        # An account that an earlier row creates stands here as that row.
        self._by_own_id: dict[str | None, User | Wanted] = {
            user.external_id: user for user in users if user.external_id
        }
        self._by_address: dict[str | None, User | Wanted] = {
            user.email_key: user for user in users if user.email_key
        }
        self._matched: dict[UUID, Wanted] = {}

    @classmethod
    async def load(cls, change: Change, wanted: Sequence[Wanted]) -> "Matcher":
        where = f"{_MATCHING} ORDER BY id FOR UPDATE"
        users = await change.store.load(User, where, **_matching(wanted))
        return cls(change, [change.ledger.add(user) for user in users])

    async def match(self, wanted: Wanted) -> User | None:
        """The account, or None if it is to be created."""
        user = self._find(wanted)
        if isinstance(user, Wanted) or (user and user.id in self._matched):
            raise Refusal(ErrorCode.DUPLICATE_ROW, "An earlier row has the same account.")
        if self._by_own_id.get(wanted.own_id, user) is not user:
            message = "Another account has this externalId."
            raise Refusal(ErrorCode.ALREADY_TAKEN, message, "externalId")
        former_id, former_key = (user.external_id, user.email_key) if user else (None, None)
        await self._clear_the_way(user, self._by_address.get(wanted.email_key))

        if wanted.external_id is not KEEP:
            _reassign(self._by_own_id, former_id, wanted.own_id, user or wanted)
        if wanted.address is not KEEP:
            _reassign(self._by_address, former_key, wanted.email_key, user or wanted)
        if user:
            self._matched[user.id] = wanted
        return user

    def _find(self, wanted: Wanted) -> User | Wanted | None:
        if wanted.id:
            if wanted.id not in self._by_id:
                raise not_found("account", "id")
            return self._by_id[wanted.id]
        if wanted.own_id in self._by_own_id:
            return self._by_own_id[wanted.own_id]
        holder = self._by_address.get(wanted.email_key)
        return None if holder is None or self._own_id_of(holder) else holder

    def _own_id_of(self, holder: User | Wanted) -> str | None:
        if isinstance(holder, Wanted):
            return holder.own_id
        row = self._matched.get(holder.id)
        return row.own_id if row and row.external_id is not KEEP else holder.external_id

    async def _clear_the_way(self, user: User | None, holder: User | Wanted | None) -> None:
        if holder is None or holder is user:
            return
        if (
            user is None
            or isinstance(holder, Wanted)
            or holder.id in self._matched
            or not holder.is_placeholder
        ):
            raise Refusal(ErrorCode.ALREADY_TAKEN, "Another account has this address.", "email")
        await merge(self._change, holder, user)
        del self._by_id[holder.id]


def _reassign(
    holders: dict[str | None, User | Wanted], old: str | None, new: str | None, to: User | Wanted
) -> None:
    holders.pop(old, None)
    if new:
        holders[new] = to


def _matching(wanted: Sequence[Wanted]) -> dict[str, object]:
    return {
        "ids": [each.id for each in wanted if each.id],
        "own_ids": [each.own_id for each in wanted if each.own_id],
        "keys": [each.email_key for each in wanted if each.email_key],
    }
