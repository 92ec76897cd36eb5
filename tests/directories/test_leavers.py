"""A deactivation always takes effect, and holds until it is lifted."""

import pytest

from tests.directories.directory import operation
from tests.support import lifecycle, merging
from tests.support.cast import address
from tests.support.joining import deactivated, lift

OFF = operation("Replace", "active", "False")


async def last_error(cast):
    return (
        await cast.founder.read(cast.organization, "directory { lastError }")
    ).directory.lastError


@pytest.mark.parametrize("fault", ["domains", "userName", "not valid"])
async def test_whatever_else_is_wrong_the_leaver_goes(fieldwork, scim, fault):
    person, other = await fieldwork.member(direct="writer"), await scim.user()
    record = await scim.user(person)
    wrong = {
        "domains": operation("Replace", 'emails[type eq "work"].value', "noor@archive.example"),
        "userName": operation("Replace", "userName", other["userName"]),
        "not valid": operation("Replace", "name", 7),
    }[fault]
    moved = [operation("Replace", "userName", "noor")] * (fault == "domains")

    reply = await scim.patch(record, *moved, wrong, OFF)

    assert (reply["active"], reply["userName"]) == (False, person.email)
    assert await person.role(fieldwork.project) is None
    assert "only deactivated" in await last_error(fieldwork)


async def test_nobody_brings_a_leaver_back_until_an_owner_lifts_it(fieldwork, scim, refused):
    founder, organization = fieldwork.founder, fieldwork.organization
    person, admin = await fieldwork.member(), await fieldwork.member("admin")
    await scim.patch(record := await scim.user(person), OFF)
    assert await deactivated(admin, organization) == [person.id]
    async with refused("FORBIDDEN"):
        await lift(admin, organization, person)

    await lift(founder, organization, person)
    await fieldwork.admit(person, fieldwork.project, "reader")
    await scim.set(record, title="Contractor")
    assert await person.role(fieldwork.project) == "reader"

    await scim.patch(record, OFF)
    assert await person.role(fieldwork.project) is None
    await fieldwork.roster.backend.mutate("directoryDisconnect", **organization.input)
    assert await deactivated(founder, organization) == []


async def test_deleting_the_account_lifts_nothing(workspaces, directory, refused):
    person = await workspaces.member()
    await directory.delete(await directory.add_user(person.email))
    await lifecycle.delete_account(person)
    for _ in ("before they sign up again", "and after"):
        async with refused("DEACTIVATED"):
            await workspaces.founder.add(workspaces.organization, person.email, "member")
        await workspaces.roster.sign_in(email=person.email)


@pytest.mark.parametrize("was_used", [False, True])
async def test_the_holder_of_the_records_address_goes_too(fieldwork, scim, was_used):
    record, person = await scim.user(first := address()), await fieldwork.member(direct="writer")
    if was_used:
        await fieldwork.roster.sign_in(email=first)
    await scim.set(record, userName=person.email)
    emails = [
        each.email
        for each in (await fieldwork.founder.members(fieldwork.organization, "email")).values()
    ]
    assert (first in emails) == was_used

    await scim.patch(record, OFF)

    assert await person.role(fieldwork.project) is None
    assert person.id in await deactivated(fieldwork.founder, fieldwork.organization)


async def test_a_merge_with_a_leaver_removes_the_survivor(fieldwork, scim, refused):
    leaver, survivor = await fieldwork.member(), await fieldwork.member(direct="writer")
    await scim.patch(await scim.user(leaver), OFF)
    async with refused("LAST_OWNER"):
        await merging.merge(fieldwork.roster.backend, leaver, fieldwork.founder)
    await merging.merge(fieldwork.roster.backend, leaver, survivor)
    assert await survivor.role(fieldwork.project) is None
    assert await deactivated(fieldwork.founder, fieldwork.organization) == [survivor.id]


@pytest.mark.parametrize("external_id", ["00u7", "another"])
async def test_a_rehire_revives_or_replaces_the_record(fieldwork, scim, external_id):
    person = await fieldwork.outsider()
    old = await scim.user(person, externalId="00u7")
    group = await scim.group("Survey", old)
    await scim.patch(old, OFF)

    emails = [{"value": person.email, "primary": True}]
    new = await scim.user("n.haddad", externalId=external_id, emails=emails)

    is_revived = external_id == "00u7"
    assert (new["id"] == old["id"]) == is_revived
    assert await scim.members(group) == ({old["id"]} if is_revived else set())
    assert await person.role(fieldwork.organization) == "reader"
    assert await deactivated(fieldwork.founder, fieldwork.organization) == []


async def test_entras_renaming_of_a_deleted_user_frees_the_name(fieldwork, scim):
    record = await scim.user(email := address())
    await scim.patch(record, operation("Replace", "userName", "0b7e41c9" * 4 + email), OFF)
    moves = {"action": "member.directory_address_changed"}
    assert await lifecycle.audit_log(fieldwork.founder, fieldwork.organization, **moves) == []
    assert (await scim.user(email))["active"]
