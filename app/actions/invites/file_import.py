"""A member list from a file. Its rows go the way of any invite, unless they change nothing."""

from app.actions.invites.send import Addressee, InviteRow, Newcomers, count_as_sent
from app.actions.transaction.batch import Batch, BatchOptions
from app.actions.transaction.change import Change, outcome_at
from app.domain.addresses import Address
from app.domain.errors import ErrorCode, Refusal
from app.domain.ids import Kind, PlaceId
from app.domain.member_files.lines import MemberLine, MemberList
from app.domain.outcomes import Line, Outcome, RowOutcome, RowStatus


async def import_members(
    change: Change, place_id: PlaceId, lines: MemberList, options: BatchOptions
) -> Outcome:
    batch = Batch(change, options, "rows", lines, _addressee)
    newcomers = await Newcomers.load(change, place_id, batch.targets, is_import=True)
    # Before any other code, so that importing a file again, or an export, is harmless.
    batch.settle(lambda line, addressee: _already_so(newcomers, line, addressee))
    outcomes = await batch.run(
        lambda line, addressee: newcomers.bring_in(_row(line), addressee), newcomers.identity
    )
    for line, outcome in zip(lines, outcomes, strict=True):
        custom_name = line.custom_role.name if line.custom_role else None
        outcome.line = Line(line.number, line.email, line.role, line.expires_at, custom_name)
    await count_as_sent(change, outcomes)
    return outcome_at(newcomers.place, rows=outcomes, columns=lines.columns)


def uses_names(place_id: PlaceId) -> bool:
    """A name is for a new account, and only adding someone to an organization creates one."""
    return not place_id.is_project


def _addressee(line: MemberLine) -> Addressee:
    if line.email is None and line.user_id is None:
        raise line.problem or Refusal(ErrorCode.INVALID_EMAIL, "This line has no address.", "email")
    return InviteRow("", line.email, None if line.email else line.user_id).addressee()


def _row(line: MemberLine) -> InviteRow:
    if line.problem:
        raise line.problem
    if line.role is None:
        message = "This line has no role. Add one, or choose a default role."
        raise Refusal(ErrorCode.UNKNOWN_ROLE, message, "role")
    custom_id = line.custom_role and line.custom_role.custom_id
    role = Kind.CUSTOM_ROLE.format(custom_id) if custom_id else line.role
    return InviteRow(role, name=line.name, expires_at=line.expires_at)


def _already_so(newcomers: Newcomers, line: MemberLine, addressee: Addressee) -> RowOutcome | None:
    user = newcomers.user(addressee)
    held = newcomers.access_of(user)
    key = addressee.key if isinstance(addressee, Address) else getattr(user, "invite_key", None)
    invite = newcomers.change.ledger.invites_to.one(key, newcomers.place) if key else None
    roles = [
        held.role if held.is_member else None,
        held.direct.role if held.direct else None,
        newcomers.place.role_in(invite) if invite else None,
    ]
    # A base role's key also stands for a custom role, as wherever the API gives a `role`.
    custom = line.custom_role
    is_held = any(
        role.custom_id == custom.custom_id if custom else role.key == line.role
        for role in filter(None, roles)
    )
    return RowOutcome(RowStatus.UNCHANGED) if is_held else None
