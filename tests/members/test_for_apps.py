"""What front ends need: stale changes refused, addresses without errors, and long lists of ids."""

import pytest

from tests.backend.walking import SCHEMA
from tests.support import teams
from tests.support.cast import address
from tests.support.replies import only_row


async def set_role(caller, place, person, role, expected):
    rows = [{"userId": person.id, "role": role, "expectedRole": expected}]
    return only_row(await caller.batch(f"{place.kind}MembersSetRole", **place.input, rows=rows))


async def test_a_queued_change_does_not_demote_someone_who_has_become_an_admin(workspaces, refused):
    founder, project = workspaces.founder, workspaces.project
    member = await workspaces.member(direct="viewer")
    await founder.set_role(project, member, "admin")
    for stale in ("viewer", "no such role", ""):
        async with refused("CONFLICT"):
            await set_role(founder, project, member, "collaborator", stale)
    assert (await set_role(founder, project, member, "admin", "viewer")).status == "UNCHANGED"
    await set_role(founder, project, member, "collaborator", "admin")
    async with refused("FORBIDDEN"):
        await set_role(member, project, founder, "viewer", "viewer")
    async with refused("CONFLICT"):
        await set_role(founder, workspaces.organization, member, "admin", "owner")


async def test_a_teams_custom_role_is_expected_by_its_id(fieldwork, refused):
    founder, organization, project = fieldwork.founder, fieldwork.organization, fieldwork.project
    team = await teams.create_team(founder, organization, "Team")
    custom = await teams.create_role(founder, organization, "reader", "features.edit")
    await teams.grant(founder, project, team, custom)

    async def grant(expected):
        rows = [{"teamId": team.id, "role": "writer", "expectedRole": expected}]
        return only_row(await founder.batch("projectTeamsSetRole", **project.input, rows=rows))

    async with refused("CONFLICT"):
        await grant("reader")
    assert (await grant(custom)).status == "APPLIED"


def test_every_guarded_email_has_a_visible_email():
    guarded = [
        type
        for type in SCHEMA.type_map.values()
        if "Needs" in getattr(getattr(type, "fields", {}).get("email"), "description", "")
    ]
    assert len(guarded) >= 6
    assert [type for type in guarded if "visibleEmail" not in type.fields] == []


async def test_a_hidden_address_is_null_with_no_error(workspaces):
    founder, project = workspaces.founder, workspaces.project
    viewer = await workspaces.member(direct="viewer")
    for caller, founders in ((viewer, None), (founder, founder.email)):
        members = await caller.members(project, "visibleEmail")
        assert members[viewer.id].visibleEmail == viewer.email
        assert members[founder.id].visibleEmail == founders


async def test_a_pending_invite_hints_at_its_address(fieldwork):
    roster, email = fieldwork.roster, f"q{address()}"
    invite = await fieldwork.founder.invite(fieldwork.project, email, "reader")
    document = "query ($token: String!) { invitePreview(token: $token) { emailHint } }"
    token = await roster.mailbox.token(email)
    preview = (await roster.anonymous.query(document, token=token)).invitePreview
    assert preview.emailHint == "q***@example.com"
    await fieldwork.founder.cancel(invite)
    assert (await roster.anonymous.query(document, token=token)).invitePreview.emailHint is None


@pytest.mark.parametrize("permission", [None, "project.delete"])
async def test_project_ids_are_those_of_the_list(roster, workspaces, permission):
    founder, member = workspaces.founder, await workspaces.member(direct="viewer")
    own = await member.create_organization(roleModel="workspaces")
    named = await roster.backend.create_project(own, "A", ownerId=member.id, externalId=member.id)
    await member.create_project(own, "B")
    await founder.create_project(await founder.create_organization())
    document = """query ($permission: String, $in: ID, $first: Int, $after: String) { viewer {
        projects(permission: $permission, organizationId: $in) { nodes { id externalId } }
        projectIds(permission: $permission, organizationId: $in, first: $first, after: $after) {
            ids externalIds pageInfo { hasNextPage endCursor } } } }"""

    async def read(**variables):
        return (await member.query(document, permission=permission, **variables)).viewer

    whole = await read()
    assert list(zip(whole.projectIds.ids, whole.projectIds.externalIds, strict=True)) == [
        (each.id, each.externalId) for each in whole.projects.nodes
    ]
    assert (workspaces.project.id in whole.projectIds.ids) == (permission is None)
    first = (await read(first=1, **{"in": own.id})).projectIds
    assert (first.ids, first.externalIds) == ([named.id], [member.id])
    rest = (await read(after=first.pageInfo.endCursor, **{"in": own.id})).projectIds
    assert (len(rest.ids), rest.pageInfo.hasNextPage) == (1, False)
    assert (await member.send(document, first=10_001)).codes == ["TOO_LARGE"]
