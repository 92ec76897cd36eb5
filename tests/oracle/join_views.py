"""The domains, bars and links that a key reads, beside what the oracle holds."""

from tests.oracle.callers import READ
from tests.oracle.join_driver import policy_fields

_LINKS = "inviteLinks(first: 100) { nodes { id active uses } }"
_ORGANIZATION = """domains deactivatedPeople { nodes { user { id } } }
    joinPolicy { domainJoin membersFromDomainsOnly guestsFromDomainsOnly }"""


async def compare(driver):
    world = driver.world
    fields = [
        f'p{n}: {at.kind}(id: "{at.id}") {{ {_LINKS} {"" if at.parent else _ORGANIZATION} }}'
        for n, at in enumerate(world.places)
    ]
    reply = await driver.clients[READ].query(f"{{ {' '.join(fields)} }}")
    for n, place in enumerate(world.places):
        read = reply[f"p{n}"]
        listed = [each for each in read.inviteLinks.nodes if each.id not in world.lapsed]
        found = {"links": {each.id: each.uses for each in listed if each.active}}
        expected = {"links": {each.id: each.uses for each in world.open(world.links, place)}}
        if not place.parent:
            found |= {
                "domains": set(read.domains),
                "policy": read.joinPolicy,
                "barred": {each.user.id for each in read.deactivatedPeople.nodes},
            }
            expected |= {
                "domains": set(map(driver.domain, place.domains)),
                "policy": policy_fields(place.policy),
                "barred": {person.id for person in place.barred},
            }
        assert found == expected, f"{place}, as a key reads it: {found}, not {expected}"
