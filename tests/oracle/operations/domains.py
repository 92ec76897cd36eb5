"""An organization's domains, its policy, and joining by them."""

from tests.oracle import effects
from tests.oracle.operations.custom_roles import role_gate
from tests.oracle.operations.refusals import codes
from tests.oracle.things import Policy


def set_domains(world, actor, place, domains):
    yield codes(INVALID_INPUT=not domains and place.policy != Policy())
    place.domains = domains


def set_policy(world, actor, place, policy):
    yield role_gate(world, actor, place) or codes(
        INVALID_INPUT=not place.domains and policy != Policy()
    )
    place.policy = policy


def _join_codes(world, person, place):
    gone = place.departures.get(person)
    return (
        codes(NOT_FOUND=place.policy.join == "OFF" or person.domain not in place.domains)
        or codes(DEACTIVATED=person in place.barred)
        or codes(
            FORBIDDEN=gone and not gone.left,
            ALREADY_INVITED=any(i.person is person for i in world.open(world.invites, place)),
        )
    )


def joinable(world, person):
    outside = [place for place in world.organizations if not world.direct(person, place)]
    return [place for place in outside if not _join_codes(world, person, place)]


def join(world, actor, place):
    yield set() if world.direct(actor, place) else _join_codes(world, actor, place)
    effects.enter(world, actor, place)


def join_at_sign_in(world, person):
    for place in joinable(world, person):
        if place.policy.join == "AUTOMATIC" and person not in place.departures:
            effects.enter(world, person, place)
