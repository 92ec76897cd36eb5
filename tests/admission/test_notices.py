"""What people are told doesn't depend on the way in which a role came or went."""

import pytest

from tests.bulk.product import load_rows
from tests.directories.scim import Scim
from tests.support.cast import under
from tests.support.lifecycle import hand_over, inbox


@pytest.mark.parametrize("by", ["person", "directory"])
async def test_members_hear_of_the_owner_who_succeeds_a_removed_one(roster, engineering, by):
    founder, project = engineering.founder, engineering.project
    owner, colleague = [await engineering.member(direct="editor") for _ in range(2)]
    await hand_over(founder, project, owner)
    known = {each.id for person in (founder, colleague) for each in await inbox(person)}
    if by == "person":
        await (await engineering.member("admin")).remove(engineering.organization, owner)
    else:
        scim = await Scim.connect(roster, engineering.organization)
        await scim.set(await scim.user(owner), active=False)

    async def news(person):
        return [(each.kind, each.projectId) for each in await inbox(person) if each.id not in known]

    assert await founder.role(project) == "owner"
    assert await news(colleague) == [("project.owner_changed", project.id)]
    assert await news(founder) == [("project.ownership_received", project.id)]


@under("standard", "collaborative")
async def test_a_load_warns_of_the_roles_that_it_puts_below_inherited_ones(roster, cast):
    unchanged = await cast.member(direct="viewer")
    await cast.founder.set_role(cast.organization, unchanged, "admin")
    changed = await cast.member("admin", direct=cast.model.inherited["admin"])
    people = [unchanged, await cast.member("admin"), await cast.member(), changed]
    rows = [{"user_id": p.id, "project_id": cast.project.id, "role": "viewer"} for p in people]
    found = await load_rows(roster, memberships=rows)

    overrides = cast.model.key == "collaborative"
    lines = [] if overrides else ["memberships.csv:3", "memberships.csv:5"]
    assert [each.split(": warning: ")[0] for each in found] == lines
    assert all("below the one that they inherit" in each for each in found)
    members = await cast.founder.members(cast.project, "directRole")
    assert [members[person.id].directRole for person in people] == ["viewer"] * 4
