"""The facts about other people that the admission asks for, from the ledger."""

from collections.abc import Iterable, Iterator, Set
from uuid import UUID

from app.access.resolver import resolve_organization
from app.actions.transaction.ledger import Ledger
from app.actions.transaction.place import Place
from app.db.tables import OrganizationMembership, User
from app.domain.admission import OtherOwners, is_lasting_owner
from app.domain.join_policy import Entrant
from app.domain.seats import Seats, seat_limit


def seats_on(ledger: Ledger, places: Iterable[Place], coming: Set[UUID | None]) -> Iterator[Seats]:
    for place in places:
        if could_fill(ledger, place, len(coming)):
            plan = place.organization.plan
            yield Seats(plan, coming, ledger.seated(place), ledger.invited(place))


def could_fill(ledger: Ledger, place: Place, newcomers: int) -> bool:
    """If not, there is no need to find out who exactly is seated."""
    limit = seat_limit(place.model, place.organization.plan) if place.project else None
    return limit is not None and ledger.most_seats_taken(place) + newcomers > limit


def entrant(
    ledger: Ledger, place: Place, user: User | None, address_key: str | None, *, by_host: bool
) -> Entrant:
    """Someone who is to get their first role of their own there. They may have no account yet."""
    organization, policy = place.whole_organization, place.organization.join_policy
    is_member = user is not None and ledger.membership(organization, user.id) is not None
    is_new_guest = bool(place.project) and not is_member
    if is_new_guest and user and policy.guests_from_domains_only:
        is_new_guest = not ledger.is_guest(organization, user.id)
    who = user.id if user else address_key
    return Entrant(
        policy,
        user.email_key if user else address_key,
        becomes_member=not (place.project or is_member),
        becomes_guest=is_new_guest,
        is_deactivated=who is not None and ledger.is_deactivated(place, who),
        is_brought_by_host=by_host,
    )


def other_owners(ledger: Ledger, organization: Place, user_id: UUID, *also: UUID) -> OtherOwners:
    owners = _lasting_owners(ledger, organization)
    others = [row for row in owners if row.user_id != user_id and row.user_id not in also]
    active = sum(not ledger.is_suspended(row.user_id) for row in others)
    return OtherOwners(len(others), active, ledger.is_suspended(user_id), organization.name)


def heir_of(ledger: Ledger, organization: Place) -> UUID:
    """The longest-standing lasting owner. One who is suspended comes after all who are not."""
    rows = _lasting_owners(ledger, organization)
    return min((ledger.is_suspended(r.user_id), r.role_since, r.user_id) for r in rows)[-1]


def _lasting_owners(ledger: Ledger, organization: Place) -> list[OrganizationMembership]:
    return [
        row
        for row in ledger.top_role_holders(organization)
        if is_lasting_owner(resolve_organization(organization.model, row.role, row.expires_at))
    ]
