"""Granting a role for a time, and letting that time pass."""

from app.domain.ids import Kind
from tests.support.client import MEMBER_ROW
from tests.support.lifecycle import in_days
from tests.support.replies import only_row

# All beyond the notice.
SOONER, END, LATER = in_days(20), in_days(30), in_days(40)


async def set_until(caller, place, person, role, until):
    rows = [{"userId": person.id, "role": role, "expiresAt": until}]
    mutation = f"{place.kind}MembersSetRole"
    return only_row(await caller.batch(mutation, MEMBER_ROW, **place.input, rows=rows))


async def add_until(caller, place, person, role, until):
    row = {"email": person.email, "role": role, "expiresAt": until}
    return only_row(await caller.invite_all(place, [row]))


async def approve_until(caller, request, until):
    rows = [{"accessRequestId": request.id, "decision": "APPROVE", "expiresAt": until}]
    return only_row(await caller.batch("accessRequestsResolve", rows=rows))


async def listed_expiry(caller, place, person):
    return (await caller.members(place, "expiresAt"))[person.id].expiresAt


async def end(roster, place, person, seconds=-1):
    """Move the expiry that this membership has into the past, or to so many seconds from now."""
    assert await roster.db.fetch(
        f"""UPDATE {place.kind}_memberships SET expires_at = now() + interval '{seconds} seconds'
        WHERE user_id = :user AND {place.kind}_id = :place AND expires_at IS NOT NULL
        RETURNING TRUE""",
        user=Kind.USER.parse(person.id),
        place=Kind[place.kind.upper()].parse(place.id),
    )
