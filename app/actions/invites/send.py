"""Bringing people in: at once or by an invite, as the role model says."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from uuid import UUID

from app.access.reach import guests_of, project_parameters
from app.actions.locks import enter
from app.actions.members.changes import add_at_once
from app.actions.members.seating import check_seat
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
    door = await Door.open(change, place_id, batch.targets)
    outcomes = batch.run(door.admit, door.identity)
    await count_as_sent(change, outcomes)
    return outcome_at(door.place, rows=outcomes)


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
    change.ledger.add_invite(change.store.save(invite))
    change.outbox.mail(InviteJob(invite_id=invite.id, generation=invite.generation))


def refuse_second_invite(change: Change, place: Place, email_key: str | None) -> None:
    if email_key in change.ledger.pending_invites[place.id]:
        raise Refusal(ErrorCode.ALREADY_INVITED, "This person already has a pending invite.")


def check_newcomer(actor: Access, target: Access, grant: Grant, *, to_self: bool) -> None:
    granting.check_invite(actor, grant, to_self=to_self and target.direct is None)
    if target.direct:
        raise Refusal(ErrorCode.ALREADY_MEMBER, "This person is already a member.")
    if target.is_on_project:
        granting.check_may_hold_project_role(target)


@dataclass
class Door:
    """A place, with all that is known of the people who are to be let in."""

    change: Change
    place: Place
    guests: set[UUID]

    @classmethod
    async def open(cls, change: Change, place_id: PlaceId, people: Sequence[Addressee]) -> "Door":
        place = await enter(change, place_id)
        actor = change.actor_access(place)
        granting.require(actor, granting.invite_permission(actor))
        await change.ledger.load_affairs(
            [place],
            [each for each in people if isinstance(each, UUID)],
            [each.key for each in people if isinstance(each, Address)],
        )
        guests = await change.sql.fetch(
            f"""SELECT g.user_id FROM organizations o, LATERAL ({guests_of("o")}) g
            WHERE o.id = :id AND g.user_id = ANY(:users)""",
            id=place.organization.id,
            users=list(change.ledger.users),
            **project_parameters(change.models),
        )
        return cls(change, place, {row["user_id"] for row in guests})

    def user(self, addressee: Addressee) -> User | None:
        ledger = self.change.ledger
        if isinstance(addressee, Address):
            return ledger.users_by_address.get(addressee.key)
        known = addressee in self.guests or self._is_in_organization(addressee)
        return ledger.users.get(addressee) if known or self.change.actor_id is None else None

    def identity(self, addressee: Addressee) -> object:
        user = self.user(addressee)
        if user is None and isinstance(addressee, Address):
            return addressee.key
        return user.id if user else addressee

    def access_of(self, user: User | None) -> Access:
        return self.change.ledger.access(self.place, user.id if user else None)

    def admit(self, row: InviteRow, addressee: Addressee) -> RowOutcome:
        change, place = self.change, self.place
        grant = Grant(place.parse_role(row.role), parse_expiry(row.expires_at, change.now))
        name = optional_line(row.name, "name")
        user = self.user(addressee)
        if user is None and isinstance(addressee, UUID):
            raise not_found("member or guest", "userId")
        to_self = user is not None and user.id == change.actor_id
        actor, target = change.actor_access(place), self.access_of(user)
        check_newcomer(actor, target, grant, to_self=to_self)
        if not self._adds_at_once(user):
            return self._invite(addressee, user, grant)

        granting.check_add(actor, target, grant, to_self=to_self)
        check_seat(change, place, user)
        if user is None:
            assert isinstance(addressee, Address)
            user = new_user(change, addressee, name, is_placeholder=True)
        return self._add(user, grant, address_typed=isinstance(addressee, Address))

    def _is_in_organization(self, user_id: UUID) -> bool:
        return user_id in self.change.ledger.members[self.place.organization.id]

    def _adds_at_once(self, user: User | None) -> bool:
        model = self.place.model
        if not self.place.project:
            return model.adds_to_organization_at_once
        if user and self._is_in_organization(user.id):
            return model.adds_members_at_once
        return user is not None and user.id in self.guests and model.adds_guests_at_once

    def _add(self, user: User, grant: Grant, *, address_typed: bool) -> RowOutcome:
        add_at_once(self.change, self.place, user, grant, address_typed=address_typed)
        return RowOutcome(user_id=user.id, role=self.access_of(user).role_key)

    def _invite(self, addressee: Addressee, user: User | None, grant: Grant) -> RowOutcome:
        change, place = self.change, self.place
        if isinstance(addressee, Address):
            address = addressee
        elif user and user.email and user.email_key:
            address = Address(user.email, user.email_key)
        else:
            message = "This person has no verified address that an invite could go to."
            raise Refusal(ErrorCode.INVALID_EMAIL, message, "userId")
        refuse_second_invite(change, place, address.key)
        check_seat(change, place, user)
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
