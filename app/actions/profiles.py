"""Making users, and changing what they are called."""

from app.actions.transaction.change import Change
from app.db.store import made
from app.db.tables import User
from app.domain.addresses import Address
from app.domain.changes import KEEP, Keep
from app.domain.errors import invalid
from app.domain.events import Action
from app.domain.outcomes import Outcome
from app.domain.text import optional_line, sort_name


def new_user(
    change: Change,
    address: Address | None,
    name: str | None = None,
    *,
    is_placeholder: bool = False,
) -> User:
    """A placeholder is made only because someone added its address."""
    user = made(
        User,
        email=address.text if address else None,
        email_key=address.key if address else None,
        name=name,
        sort_name=sort_name(name),
        created_at=change.now,
        is_placeholder=is_placeholder,
    )
    change.record_account(Action.ACCOUNT_CREATED, user)
    return change.ledger.add_new(change.store.save(user))


async def user_with_address(change: Change, address: Address) -> User:
    found = await change.load.users([], [address.key], to_change=True)
    return found[0] if found else new_user(change, address)


async def update_viewer(
    change: Change, name: str | Keep | None, job_title: str | Keep | None
) -> Outcome:
    user = await change.load_actor(to_change=True)
    set_details(change, user, name, job_title)
    return Outcome(user_id=user.id)


def parse_detail(text: str | Keep | None, field: str) -> str | Keep | None:
    if text is KEEP:
        return KEEP
    line = optional_line(text, field)
    if line is None and text and text.strip():  # Taking it for blank would erase what they had.
        raise invalid("This has no visible character. Send null to leave it empty.", field)
    return line


def set_details(
    change: Change, user: User, name: str | Keep | None, job_title: str | Keep | None
) -> bool:
    """Says whether that changed anything."""
    name, job_title = parse_detail(name, "name"), parse_detail(job_title, "jobTitle")
    fields = []
    if name is not KEEP and name != user.name:
        user.name, user.sort_name = name, sort_name(name)
        change.ledger.copy_sort_name(user)
        fields.append("name")
    if job_title is not KEEP and job_title != user.job_title:
        user.job_title = job_title
        fields.append("jobTitle")
    if fields:
        change.record_account(Action.ACCOUNT_UPDATED, change.store.save(user), fields=fields)
    return bool(fields)


def set_own_id(change: Change, user: User, external_id: str | Keep | None) -> bool:
    """Says whether that changed anything. No other account may have the id."""
    if external_id is KEEP or external_id == user.external_id:
        return False
    before, after = {"externalId": user.external_id}, {"externalId": external_id}
    user.external_id, user.is_placeholder = external_id, False
    change.store.save(user)
    change.record_account(
        Action.ACCOUNT_UPDATED, user, fields=["externalId"], before=before, after=after
    )
    return True
