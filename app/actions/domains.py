"""An organization's email domains and its join policy, and joining by one's domain."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from pydantic.alias_generators import to_camel

from app.actions import roles
from app.actions.locks import enter, lock_place
from app.actions.self_service_tokens import review_tokens
from app.actions.transaction.change import Change, outcome_at
from app.actions.transaction.place import Place
from app.db.fragments import may_join_by_domain
from app.db.tables import User
from app.domain.access import Grant
from app.domain.errors import ErrorCode, Refusal, not_found
from app.domain.events import Action
from app.domain.granting import require_top_role
from app.domain.ids import PlaceId
from app.domain.join_policy import (
    DomainJoin,
    check_may_join_by_domain,
    is_in_domains,
    parse_domains,
)
from app.domain.outcomes import Outcome
from app.domain.ways import Way

# So that only a sign-in which will probably join takes the organization's lock.
JOINING_AUTOMATICALLY = f"""SELECT o.id FROM organizations o
    WHERE {may_join_by_domain("(SELECT id FROM users WHERE email_key = :key)", ":key", "TRUE")}
        AND o.domain_join = '{DomainJoin.AUTOMATIC}'"""


async def set_domains(
    change: Change, organization_id: PlaceId, domains: Sequence[str], self_service: bool | None
) -> Outcome:
    place = await lock_place(change, organization_id)
    wanted = {"domains": parse_domains(domains, fewest=0), "directory_self_service": self_service}
    _update(change, place, Action.DOMAINS_CHANGED, wanted)
    review_tokens(change, place)
    return outcome_at(place)


async def set_policy(change: Change, organization_id: PlaceId, /, **wanted: object) -> Outcome:
    place = await enter(change, organization_id)
    require_top_role(change.actor_access(place), "set who may join")
    _update(change, place, Action.JOIN_POLICY_CHANGED, wanted)
    return outcome_at(place)


def _update(change: Change, place: Place, action: Action, wanted: dict[str, Any]) -> None:
    """None keeps a value."""
    row = place.organization
    after = {n: value for n, value in wanted.items() if value not in (None, getattr(row, n))}
    before = {name: getattr(row, name) for name in after}
    if after:
        vars(change.store.save(row)).update(after)
        row.join_policy.check(directory_self_service=row.directory_self_service)
        change.record(action, place, before=in_entry(before), after=in_entry(after))


def in_entry(values: dict[str, Any]) -> dict[str, Any]:
    return {to_camel(name): value for name, value in values.items()}


async def join(change: Change, organization_id: PlaceId) -> Outcome:
    place, user = await lock_place(change, organization_id), await change.load_actor()
    await change.load.people([place], [user.id])
    if not change.ledger.membership(place, user.id):  # A repeat succeeds.
        if not _is_open_to(place, user):
            raise not_found("organization")
        await _join(change, place, user, by_hand=True)
    return outcome_at(place)


async def join_automatically(change: Change, user: User) -> None:
    """For a sign-in, which has locked the organizations of `JOINING_AUTOMATICALLY`."""
    ledger = change.ledger
    locked = (o for o in ledger.organizations.values() if o.domain_join == DomainJoin.AUTOMATIC)
    covered = (ledger.place(o.id) for o in locked if change.limits.covers(o.id))
    places = [place for place in covered if _is_open_to(place, user)]
    if places:
        await change.load.people(places, [user.id])
    for place in places:
        if not ledger.membership(place, user.id):
            with suppress(Refusal):
                await _join(change, place, user, by_hand=False)


def _is_open_to(place: Place, user: User) -> bool:
    row = place.organization
    return row.domain_join != DomainJoin.OFF and is_in_domains(user.email_key, row.domains)


async def _join(change: Change, place: Place, user: User, *, by_hand: bool) -> None:
    if change.ledger.invites_to.one(user.invite_key, place):
        message = "You have an invite to this organization. Accept that instead."
        raise Refusal(ErrorCode.ALREADY_INVITED, message)
    departure = await change.departures.last(user.id, place.id)
    if not change.ledger.is_deactivated(place, user.id):  # The admission has the clearer refusal.
        check_may_join_by_domain(departure.from_organization, by_hand=by_hand)
    grant = Grant(place.ladder.lowest)
    roles.give_role(change, Way.DOMAIN, place, user, grant, Action.MEMBER_JOINED, byDomain=True)
