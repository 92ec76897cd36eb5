"""Listing the members who have not been active."""

from datetime import UTC, datetime, timedelta

import pytest

from app.domain.ids import Kind
from tests.support.cast import address
from tests.support.lifecycle import eventually


def days_ago(days):
    return (datetime.now(UTC) - timedelta(days=days)).isoformat()


@pytest.mark.parametrize("kind", ["organization", "project"])
async def test_it_lists_those_last_active_before_and_those_never_active(roster, workspaces, kind):
    founder, place = workspaces.founder, getattr(workspaces, kind)
    long_ago, lately, never = [
        await workspaces.member(direct="viewer", name=name) for name in ("Ada", "Bo", "Cy")
    ]
    for table in ("organization_memberships", "project_memberships"):
        await roster.db.execute(
            f"UPDATE {table} SET added_at = now() - interval '60d' WHERE user_id = :id",
            id=Kind.USER.parse(never.id),
        )
    await never.create_project(await never.create_organization("Elsewhere"))
    for person in (founder, long_ago, lately):
        await person.read(place, "name")
    await roster.services.activity.flush()

    async def only_one_was_never_active():
        return list(await founder.members(place, inactiveSince=days_ago(1))) == [never.id]

    await eventually(only_one_was_never_active)
    await roster.db.execute(
        "UPDATE member_activity SET last_active_at = now() - interval '40d' WHERE user_id = :id",
        id=Kind.USER.parse(long_ago.id),
    )

    async def inactive(days, **arguments):
        return list(await founder.members(place, inactiveSince=days_ago(days), **arguments))

    assert await inactive(30, first=1) == [long_ago.id, never.id]
    assert await inactive(50) == [never.id]
    assert await inactive(30, search="ada") == [long_ago.id]


@pytest.mark.parametrize("kind", ["organization", "project"])
async def test_it_needs_a_manager_and_a_time_zone(fieldwork, refused, kind):
    member, place = await fieldwork.member(), getattr(fieldwork, kind)
    assert len(await member.members(place, inactiveSince=None)) == 2
    async with refused("FORBIDDEN"):
        await member.members(place, inactiveSince=days_ago(1))
    async with refused("INVALID_INPUT"):
        await fieldwork.founder.members(place, inactiveSince="2026-01-01T00:00:00")


async def test_someone_who_was_never_active_counts_from_when_they_were_added(workspaces):
    founder, organization = workspaces.founder, workspaces.organization
    added = (await founder.add(organization, address(), "member")).member.user.id
    assert added not in await founder.members(organization, inactiveSince=days_ago(90))
    assert added in await founder.members(organization, inactiveSince=days_ago(-1))
