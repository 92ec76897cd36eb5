"""The typed calls, documents by hand, and the errors of both."""

import pickle
from datetime import UTC, datetime, timedelta

import pytest
from roster_client import (
    BatchError,
    ErrorCode,
    Forbidden,
    InvalidInput,
    InviteStatus,
    NotFound,
    RosterError,
    Visibility,
)

from tests.support.cast import address


async def listed(items):
    return [each async for each in items]


async def names(items):
    return [each.name async for each in items]


async def test_accounts(client, acme):
    id, email = acme.new_id(), address()
    made = await client.set_account(id, email=email, name="Di", job_title="Pilot")
    changed = await client.set_account(made, job_title=None)

    assert (changed.id, changed.external_id, changed.name) == (made.id, str(id), "Di")
    assert (made.job_title, changed.job_title) == ("Pilot", None)
    assert await client.account(id) == changed
    assert await listed(client.accounts(search=email)) == [changed]
    with pytest.raises(InvalidInput, match="emial"):
        await client.set_account(id, emial=email)

    await client.delete_account(id)
    assert await client.account(id) is None


async def test_organizations_and_projects(client, acme):
    name = f"Acme {acme.new_id()}"
    renamed = await client.rename_organization(acme.org, name)
    dunes = await client.create_project(
        "Dunes", organization=renamed, owner=acme.ada, description="Sand"
    )
    opened = await client.update_project(dunes, visibility=Visibility.ORGANIZATION)

    assert (opened.name, opened.description, opened.visibility) == ("Dunes", "Sand", "ORGANIZATION")
    assert (await client.update_project(dunes, description=None)).description is None
    assert await client.organization(acme.org) == renamed
    assert await listed(client.organizations(search=name)) == [renamed]
    assert await listed(client.organizations_of(acme.ben)) == [renamed]
    assert await names(client.projects_in(acme.org)) == ["Dunes", "Harbour"]
    assert [(m.user.name, m.role) async for m in client.organization_members(acme.org)] == [
        ("Ada", "owner"),
        ("Ben", "member"),
    ]

    await client.delete_organization(acme.org)
    with pytest.raises(NotFound):
        await listed(client.projects_in(acme.org))


async def test_my_projects(client, acme):
    assert await names(client.projects_of(acme.ben, "content.view")) == ["Harbour"]
    assert await names(client.projects_of(acme.ben, "content.edit")) == []
    assert await names(client.projects_of("usr:nobody")) == []
    assert await names(client.acting_for(acme.ada).my_projects("content.edit")) == ["Harbour"]
    assert await names(client.acting_for(acme.ben).my_projects("content.edit")) == []
    with pytest.raises(InvalidInput):
        await listed(client.projects_of(acme.ben, "content.veiw"))
    with pytest.raises(InvalidInput, match="projects_of"):
        await listed(client.my_projects())


@pytest.mark.parametrize("acting", [False, True])
async def test_roles(client, acme, acting):
    caller = client.acting_for(acme.ada) if acting else client
    ends = datetime.now(UTC).replace(microsecond=0) + timedelta(days=1)

    async def ben():
        (member,) = await listed(client.project_members(acme.prj, search="Ben"))
        return member.direct_role, member.expires_at

    await caller.set_role(acme.ben, "editor", acme.prj, expires_at=ends)
    await caller.set_role(acme.ben, "admin", acme.prj)
    assert await ben() == ("admin", ends)
    await caller.set_role(acme.ben, "admin", acme.prj, expires_at=None)
    assert await ben() == ("admin", None)
    with pytest.raises(InvalidInput, match="remove_role"):
        await caller.set_role(acme.ben, None, acme.prj)

    await caller.set_role(acme.ben, "admin", acme.org)
    assert await caller.remove_role(acme.ben, acme.prj) == "admin"
    assert await caller.remove_role(acme.ben, acme.org) is None
    assert not await client.check(acme.ben, "content.view", acme.prj)


async def test_someone_acted_for_gives_no_role_that_they_may_not(client, acme):
    with pytest.raises(Forbidden):
        await client.acting_for(acme.ben).set_role(acme.ben, "admin", acme.prj)


@pytest.mark.parametrize(("where", "role"), [("org", "admin"), ("prj", "editor")])
async def test_invites(async_client, acme, where, role):
    client, resource = async_client, getattr(acme, where)
    cy = await client.account(acme.cy)
    kept = await client.acting_for(acme.ada).invite(cy.email, role, resource)
    dropped = await client.invite(address(), role, resource)

    await client.resend_invite(kept)
    await client.cancel_invite(dropped.id)
    assert [(i.id, i.status) async for i in client.pending_invites(resource)] == [
        (kept.id, InviteStatus.PENDING)
    ]
    await client.acting_for(cy).accept_invite(kept)
    assert await client.check(cy, "content.edit", acme.prj)


async def test_an_invite_is_none_if_it_adds_at_once(async_client, acme):
    await async_client.set_role(acme.cy, "member", acme.org)
    cy = await async_client.account(acme.cy)
    assert await async_client.invite(cy.email, "editor", acme.prj) is None
    assert await async_client.check(cy, "content.edit", acme.prj)


async def test_teams(client, acme):
    id = acme.new_id()
    team = await client.create_team("Crew", organization=acme.org, id=id)
    await client.add_to_team(acme.ben, id, maintainer=True)
    await client.set_team_role(f"tem:{id}", "editor", acme.prj)

    assert await client.check(acme.ben, "content.edit", acme.prj)
    assert await listed(client.teams(acme.org)) == [team]
    assert [(m.user.name, m.is_maintainer) async for m in client.team_members(team)] == [
        ("Ben", True)
    ]
    await client.remove_team_role(team, acme.prj)
    assert not await client.check(acme.ben, "content.edit", acme.prj)
    await client.remove_from_team(acme.ben, team)
    assert await listed(client.team_members(team)) == []
    await client.delete_team(team)
    assert await listed(client.teams(acme.org)) == []


async def test_a_console_link(client, roster, acme):
    url = await client.console_link(acme.ada, acme.prj, return_url="https://app.example.com/")
    assert url.startswith(f"{roster.url}/#")
    with pytest.raises(InvalidInput):
        await client.console_link(acme.ada, return_url="javascript:alert(1)")


async def test_a_list_goes_on_past_its_first_page(client, acme):
    users = [acme.new_id() for _ in range(201)]
    await client.set_accounts({user: {} for user in users})
    await client.set_roles((user, "member", acme.org) for user in users)

    members = await listed(client.organization_members(acme.org))

    assert sorted(int(m.user.external_id) for m in members) == [acme.ada, acme.ben, *users]


async def test_any_list_is_paged_by_hand(async_client, acme):
    query = """query ($id: ID!, $after: String) { project(id: $id) { name
        members(first: 1, after: $after) { nodes { role } pageInfo { hasNextPage endCursor } }
    } }"""
    roles = await listed(async_client.paginate(query, {"id": acme.prj}))
    assert roles == [{"role": "admin"}, {"role": "viewer"}]

    stuck = query.replace(", $after: String", "").replace(", after: $after", "")
    for wrong in (stuck, query.replace("endCursor", "")):
        with pytest.raises(InvalidInput):
            await listed(async_client.paginate(wrong, {"id": acme.prj}))


async def test_a_user_error_and_a_failed_row_have_their_codes(client, acme):
    with pytest.raises(RosterError) as taken:
        await client.create_project("Again", id=acme.prj, organization=acme.org, owner=acme.ada)
    with pytest.raises(RosterError) as last:
        await client.remove_role(acme.ada, acme.org)

    assert (taken.value.code, taken.value.path[-1]) == (ErrorCode.ALREADY_TAKEN, "externalId")
    assert (type(last.value), last.value.code) == (RosterError, "LAST_OWNER")


@pytest.mark.parametrize("all_or_nothing", [True, False])
async def test_a_batch_names_its_failed_rows(async_client, acme, all_or_nothing):
    rows = [(acme.cy, "editor", acme.prj), (acme.ben, "boss", acme.prj), (acme.ada, None, acme.org)]
    with pytest.raises(BatchError) as caught:
        await async_client.set_roles(rows, all_or_nothing=all_or_nothing)

    error = pickle.loads(pickle.dumps(caught.value))  # as a task queue would
    assert {i: each.code for i, each in error.failures.items()} == {
        1: "UNKNOWN_ROLE",
        2: "LAST_OWNER",
    }
    assert str(error).startswith("UNKNOWN_ROLE: Row 1: ")
    assert bool(await async_client.check(acme.cy, "content.edit", acme.prj)) != all_or_nothing


async def test_a_document_by_hand(client, acme):
    both = """query Name($id: ID!) { project(id: $id) { name } }
        mutation Rename($id: ID!) {
          organizationUpdate(input: {organizationId: $id, name: ""}) { userErrors { code } }
        }"""
    data = await client.execute(both, {"id": acme.prj}, operation_name="Name")
    assert data == {"project": {"name": "Harbour"}}

    with pytest.raises(InvalidInput) as caught:
        await client.execute(both, {"id": acme.org}, operation_name="Rename")
    assert caught.value.data == {"organizationUpdate": {"userErrors": [{"code": "INVALID_INPUT"}]}}
    for wrong in (both, "{ nothing }", "{ unclosed"):
        with pytest.raises(InvalidInput):
            await client.execute(wrong)


async def test_an_expected_role_stops_a_stale_change(client, acme):
    ada = client.acting_for(acme.ada)
    with pytest.raises(RosterError, match="CONFLICT"):
        await ada.set_role(acme.ben, "editor", acme.prj, expected_role="admin")
    with pytest.raises(RosterError, match="INVALID_INPUT"):
        await client.set_role(acme.ben, "editor", acme.prj, expected_role="viewer")
    await ada.set_role(acme.ben, "editor", acme.prj, expected_role="viewer")
    assert await client.project_ids_of(acme.ben, "content.edit") == [acme.prj[4:]]
    assert await client.project_ids_of(acme.new_id()) == []
