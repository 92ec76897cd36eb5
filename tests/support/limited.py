"""Limited sessions."""

from tests.support.client import Client

GROUPS = ["MEMBERS", "SETTINGS", "NOTIFICATIONS", "ACCOUNT"]


async def session_of(roster, person, organization=None, **limits):
    limits |= organization.input if organization else {}
    made = await roster.backend.mutate("sessionCreate", "token", userId=person.id, **limits)
    return Client(roster._http, roster.url, made.token, id=person.id, email=person.email)
