"""From the first sync to the last deletion, as Entra ID and Okta would send it."""

import pytest

from tests.directories.directory import ENTERPRISE, operation
from tests.directories.providers import PASSWORD, Entra, Okta, OktaByPut
from tests.support.cast import address
from tests.support.teams import grant


@pytest.mark.parametrize("speaking", [Entra, Okta, OktaByPut])
async def test_a_whole_life(roster, workspaces, directory, speaking):
    provider, founder, project = speaking(directory), workspaces.founder, workspaces.project
    ada = await workspaces.member("admin", name="Ada Ash")
    bo = await workspaces.member(direct="viewer", name="Bo Elm")
    unlisted = await workspaces.member(name="Una Unlisted")
    before, cy_address = await directory.roles(), address()

    # The first sync keeps those who are there as they are, and adds the one who isn't.
    await provider.test_connection()
    ada_record = await provider.assign(ada.email, "Ada", "Ash")
    bo_record = await provider.assign(bo.email.upper(), "Robert", "Elm")
    cy_record = await provider.assign(cy_address, "Cy", "Oak")
    assert await directory.roles() == before | {cy_address: "member"}
    assert await bo.role(project) == "viewer"
    members = await founder.members(workspaces.organization, "managedByDirectory user { name }")
    assert {each.user.name for each in members.values() if each.managedByDirectory} == {
        "Ada Ash",
        "Bo Elm",
        "Cy Oak",
    }
    cy = await roster.sign_in("Cy Oak", cy_address)

    # A new name and a new address stay in the record.
    new_address = address()
    await provider.rename(ada_record, "Birch")
    await provider.change_address(ada_record, new_address)
    stored = await directory.get(ada_record)
    assert (stored.displayName, stored.name.familyName) == ("Ada Birch", "Birch")
    assert [each.value for each in stored.emails] == [new_address]
    assert await provider.find(new_address) == [ada_record.id]
    assert await provider.find(ada.email) == []
    assert await ada.viewer("email user { name }") == {
        "email": ada.email,
        "user": {"name": "Ada Ash"},
    }
    assert await directory.roles() == before | {cy_address: "member"}

    # A group is a team, to which people give a role.
    group = await provider.push_group("Survey")
    await provider.join(group, ada_record, bo_record, cy_record)
    team = await directory.team("Survey")
    await grant(founder, project, team, "collaborator")
    assert [await each.role(project) for each in (bo, cy)] == ["collaborator"] * 2
    await provider.rename_group(group, "Field survey")
    assert await directory.team("Field survey") == team
    await provider.leave(group, bo_record)
    assert await directory.addresses_in(team) == {ada.email, cy.email}
    assert [await each.role(project) for each in (bo, cy)] == ["viewer", "collaborator"]

    # Someone who is deactivated loses everything, but their record keeps its groups.
    for record in (ada_record, bo_record):
        await provider.set_active(record, False)
        assert (await directory.get(record)).active is False
    assert set(await directory.roles()) == {founder.email, unlisted.email, cy.email}
    assert [await each.role(project) for each in (ada, bo)] == [None, None]
    assert await directory.addresses_in(team) == {cy.email}
    assert await directory.members_of(group) == {ada_record.id, cy_record.id}
    assert await provider.find(new_address) == [ada_record.id]

    # They come back to their own account and their teams, in the lowest role.
    for record in (ada_record, bo_record):
        await provider.set_active(record, True)
    assert await directory.roles() == before | {ada.email: "member", cy.email: "member"}
    assert [await each.role(project) for each in (ada, bo)] == ["collaborator", None]

    # Okta deletes groups only, but a user's deletion has just one shape.
    await directory.delete(cy_record)
    await directory.get(cy_record, status=404)
    assert await directory.members_of(group) == {ada_record.id}
    assert await cy.role(workspaces.organization) is None
    await directory.delete(group)
    assert await directory.team("Field survey") is None
    assert await ada.role(project) is None
    assert await directory.roles() == before | {ada.email: "member"}
    assert await roster.tables_holding(PASSWORD) == []


async def test_entra_sets_and_removes_a_manager(directory):
    user, first, second = [await directory.add_user() for _ in range(3)]
    for path, value, manager in (
        (f"{ENTERPRISE}:manager", first.id, first),
        ("manager", [{"$ref": second.meta.location, "value": second.id}], second),
    ):
        await directory.patch(user, operation("Add", path, value))
        assert (await directory.get(user))[ENTERPRISE].manager.value == manager.id

    await directory.patch(user, operation("Remove", f"{ENTERPRISE}:manager"))
    assert "manager" not in (await directory.get(user)).get(ENTERPRISE, {})


async def test_entra_sends_nulls_and_paths_as_keys(directory):
    user = await directory.add_user(addresses=None, title=None, phoneNumbers=None)
    changes = {"name.givenName": "Ada", f"{ENTERPRISE}:employeeNumber": "007", "active": False}

    await directory.patch(
        user,
        operation("replace", value=changes),
        operation("Add", 'roles[primary eq "True"].value', "Surveyor"),
    )

    stored = await directory.get(user)
    assert (stored.name.givenName, stored[ENTERPRISE].employeeNumber) == ("Ada", "007")
    assert stored.roles == [{"primary": True, "value": "Surveyor"}]
    assert user.userName not in await directory.roles()
