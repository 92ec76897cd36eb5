"""Bringing people in: at once or by an invite, as the role model says."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from uuid import UUID

from app.actions import roles
from app.actions.locks import enter
from app.actions.members.changes import add_at_once
from app.actions.pending import record_invite
from app.actions.profiles import new_user
from app.actions.transaction.batch import Batch, BatchOptions
from app.actions.transaction.change import Change, outcome_at
from app.actions.transaction.place import Place
from app.actions.transaction.rate_limits import spend
from app.db.store import made
from app.db.tables import Invite, User
from app.delivery.outbox import InviteJob
from app.domain import granting
from app.domain.access import Access, Grant
from app.domain.addresses import Address, parse_address
from app.domain.errors import ErrorCode, Refusal, invalid, not_found
from app.domain.events import Action
from app.domain.ids import Kind, PlaceId
from app.domain.moments import earliest, parse_expiry
from app.domain.outcomes import Outcome, RowOutcome, RowStatus
from app.domain.permissions import OrganizationPermission
from app.domain.statuses import InviteStatus
from app.domain.text import optional_line
from app.domain.ways import Way

Addressee = Address | UUID


@dataclass(frozen=True)
class InviteRow:
    role: str
    email: str | None = None
    user_id: str | None = None
    name: str | None = None  # of an account that adding them creates
    expires_at: datetime | None = None

    def addressee(self) -> Addressee:
        if self.email is not None and self.user_id is None:
            return parse_address(self.email)
        if self.user_id is not None and self.email is None:
            return Kind.USER.parse(self.user_id, "userId")
        raise invalid("Give either an email or a userId.")


async def invite_people(
    change: Change, place_id: PlaceId, rows: Sequence[InviteRow], options: BatchOptions
) -> Outcome:
    batch = Batch(change, options, "rows", rows, InviteRow.addressee)
    newcomers = await Newcomers.load(change, place_id, batch.targets)
    outcomes = await batch.run(newcomers.bring_in, newcomers.identity)
    await count_as_sent(change, outcomes)
    return outcome_at(newcomers.place, rows=outcomes)


async def count_as_sent(change: Change, outcomes: Sequence[RowOutcome]) -> None:
    sent = sum(outcome.status is RowStatus.APPLIED for outcome in outcomes)
    # A key invites for all of the host's customers, so one of them could use up its limit.
    await spend(change, "invites_per_hour", [change.actor_id] if change.actor_id else [], sent)


def send_invite(change: Change, place: Place, invite: Invite) -> None:
    """Make it pending from now on, in the actor's name, and queue its mail."""
    invite.status = InviteStatus.PENDING
    invite.sender_id = change.actor_id
    lifetime_ends = change.now + place.model.invite_lifetime
    invite.expires_at = earliest(lifetime_ends, invite.membership_expires_at)
    change.ledger.add(change.store.save(invite))
    change.outbox.mail(InviteJob(invite_id=invite.id, generation=invite.generation))


def check_invite(
    change: Change, way: Way, place: Place, user: User | None, key: str | None, grant: Grant
) -> Invite | None:
    """Gives the pending invite to this address, if there is one. It holds their seat already."""
    pending = change.ledger.invites_to.one(key, place) if key else None
    takes_seat = key is not None and pending is None
    who = user or key
    assert who
    roles.check_newcomer(change, way, place, who, grant, takes_seat=takes_seat)
    return pending


def already_invited() -> Refusal:
    return Refusal(ErrorCode.ALREADY_INVITED, "This person already has a pending invite.")


@dataclass
class Newcomers:
    """A place, with all that is known of the people who are to be added or invited."""

    change: Change
    place: Place
    is_import: bool

    @classmethod
    async def load(
        cls,
        change: Change,
        place_id: PlaceId,
        people: Sequence[Addressee],
        *,
        is_import: bool = False,
    ) -> "Newcomers":
        place = await enter(change, place_id)
        actor = change.actor_access(place)
        granting.require(actor, granting.invite_permission(actor))
        ids = [each for each in people if isinstance(each, UUID)]
        keys = [each.key for each in people if isinstance(each, Address)]
        await change.load.guests(
            place.whole_organization, await change.load.people([place], ids, keys)
        )
        await change.load.deactivated_addresses(place, keys)
        return cls(change, place, is_import)

    def user(self, addressee: Addressee) -> User | None:
        if isinstance(addressee, Address):
            return self.change.ledger.holder_of(addressee.key)
        user = self.change.ledger.find_user(addressee)
        is_known = user and (self._is_member(user) or self._is_guest(user))
        return user if is_known or self.change.actor_id is None else None

    def identity(self, addressee: Addressee) -> object:
        user = self.user(addressee)
        if user is None and isinstance(addressee, Address):
            return addressee.key
        return user.id if user else addressee

    def access_of(self, user: User | None) -> Access:
        return self.change.ledger.access(self.place, user.id if user else None)

    def bring_in(self, row: InviteRow, addressee: Addressee) -> RowOutcome:
        change, place = self.change, self.place
        grant = Grant(place.parse_role(row.role), parse_expiry(row.expires_at, change.now))
        name = optional_line(row.name, "name")
        if isinstance(addressee, Address) and addressee.key.startswith("*@"):
            message = (
                "To let a whole domain in, turn on joining by domain, or share an invite link."
            )
            raise Refusal(ErrorCode.INVALID_EMAIL, message, "email")
        user = self.user(addressee)
        if user is None and isinstance(addressee, UUID):
            raise not_found("member or guest", "userId")
        if not self._adds_at_once(user):
            return self._invite(addressee, user, grant)
        way = Way.IMPORT if self.is_import else Way.ADDITION
        if user is None:  # A refusal must leave no account behind.
            assert isinstance(addressee, Address)
            roles.check_newcomer(change, way, place, addressee.key, grant, at_once=True)
            user = new_user(change, addressee, name, is_placeholder=True)
        typed = isinstance(addressee, Address)
        return add_at_once(change, way, place, user, grant, as_newcomer=True, address_typed=typed)

    def _is_member(self, user: User) -> bool:
        return self.change.ledger.access(self.place.whole_organization, user.id).is_member

    def _is_guest(self, user: User) -> bool:
        return self.change.ledger.is_guest(self.place.whole_organization, user.id)

    def _adds_at_once(self, user: User | None) -> bool:
        model = self.place.model
        if not self.place.project:
            return model.adds_to_organization_at_once
        if user and self._is_member(user):
            return model.adds_members_at_once
        return user is not None and self._is_guest(user) and model.adds_guests_at_once

    def _invite(self, addressee: Addressee, user: User | None, grant: Grant) -> RowOutcome:
        change, place = self.change, self.place
        address = addressee if isinstance(addressee, Address) else None
        if address is None and user and user.email and user.email_key:
            address = Address(user.email, user.email_key)
        way = Way.IMPORT if self.is_import else Way.INVITE
        if check_invite(change, way, place, user, address.key if address else None, grant):
            raise already_invited()
        if address is None:
            message = "This person has no verified address that an invite could go to."
            raise Refusal(ErrorCode.INVALID_EMAIL, message, "userId")
        invite = made(
            Invite,
            organization_id=place.organization.id,
            project_id=place.project_id,
            email=address.text,
            email_key=address.key,
            named_user_id=addressee if isinstance(addressee, UUID) else None,
            role=grant.role.key,
            custom_role_id=grant.role.custom_id,
            membership_expires_at=grant.expires_at,
            sender_id=change.actor_id,
            created_at=change.now,
            expires_at=change.now,
        )
        send_invite(change, place, invite)
        record_invite(change, Action.MEMBER_INVITED, invite)
        # Whose an address is, only those learn who could look it up among the candidates.
        may_know = isinstance(addressee, UUID) or change.actor_access(place).organization_shows(
            OrganizationPermission.VIEW
        )
        member = self.access_of(user if may_know else None)
        return RowOutcome(
            user_id=user.id if user and member.is_member else None,
            item_id=invite.id,
            role=grant.role.key,
        )
