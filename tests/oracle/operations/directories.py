"""What a directory does to people, and the bar that a deactivation leaves."""

from tests.oracle import effects
from tests.oracle.operations.custom_roles import role_gate
from tests.oracle.operations.refusals import codes, is_last_owner
from tests.oracle.things import Record


def connect(world, place):
    yield set()
    place.connected = True


def disconnect(world, place):
    yield set()
    place.connected, place.records, place.barred = False, {}, set()


def _activate(world, person, organization):
    organization.barred.discard(person)
    effects.enter(world, person, organization)


def create_record(world, place, person, active):
    """It replaces an inactive record."""
    old = place.records.get(person)
    yield codes(
        CONFLICT=(old and old.active) or (not active and is_last_owner(world, person, place))
    )
    place.records[person] = Record(place, person, active)
    (_activate if active else effects.bar)(world, person, place)
    return place.records[person]


def deactivate(world, record):
    yield codes(CONFLICT=is_last_owner(world, record.person, record.organization))
    record.active = False
    effects.bar(world, record.person, record.organization)


def reactivate(world, record):
    yield set()
    record.active = True
    _activate(world, record.person, record.organization)


def delete_record(world, record):
    yield from deactivate(world, record)
    del record.organization.records[record.person]


def lift(world, actor, place, person):
    yield role_gate(world, actor, place) or codes(NOT_FOUND=person not in place.barred)
    place.barred.remove(person)
