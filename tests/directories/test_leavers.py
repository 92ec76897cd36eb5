"""A deactivation always takes effect, and holds until it is lifted."""

import pytest

from tests.directories.directory import Directory, operation
from tests.support import lifecycle, merging
from tests.support.cast import address
from tests.support.joining import deactivated, lift

OFF = operation("Replace", "active", "False")


async def last_error(cast):
    return (
        await cast.founder.read(cast.organization, "directory { lastError }")
    ).directory.lastError


@pytest.mark.parametrize("fault", ["domains", "userName", "not valid", "half an emoji"])
async def test_whatever_else_is_wrong_the_leaver_goes(fieldwork, scim, http, fault):
    person, other = await fieldwork.member(direct="writer"), await scim.user()
    record = await scim.user(person)
    wrong = {
        "domains": operation("Replace", 'emails[type eq "work"].value', "noor@archive.example"),
        "userName": operation("Replace", "userName", other["userName"]),
        "not valid": operation("Replace", "name", 7),
        "half an emoji": operation("Replace", "title", "a\ud83d"),
    }[fault]
    moved = [operation("Replace", "userName", "noor")] * (fault == "domains")

    directory = Directory(http, f"{scim.roster.url}/scim/v2", scim.token)
    reply = await directory.patch(
        await directory.send("GET", f"/Users/{record['id']}"), *moved, wrong, OFF
    )

    assert (reply["active"], reply["userName"]) == (False, person.email)
    assert await person.role(fieldwork.project) is None
    assert f"{record['id']} only deactivated" in await last_error(fieldwork)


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


@pytest.mark.parametrize("freed_by", ["the directory", "a new address", "a merge"])
async def test_the_bar_stays_with_the_address(fieldwork, scim, refused, freed_by):
    roster, person = fieldwork.roster, await fieldwork.member()
    record, email = await scim.user(person), person.email
    if freed_by == "the directory":
        await scim.set(record, userName=(email := address()))
    await scim.patch(record, OFF)
    if freed_by == "a new address":
        await merging.set_account(roster.backend, person, email=address())
    elif freed_by == "a merge":
        await merging.merge(roster.backend, person, await fieldwork.outsider())
    for _ in ("before it has an account", "and after"):
        async with refused("DEACTIVATED"):
            await fieldwork.founder.invite(fieldwork.project, email, "reader")
        await roster.sign_in(email=email)


async def test_reactivating_one_record_lifts_no_other_records_bar(fieldwork, scim):
    one, other = await fieldwork.member(), await fieldwork.member()
    record = await scim.user(one, active=False)
    await scim.user(other, active=False)
    await scim.set(record, active=True, emails=[{"value": other.email, "primary": True}])
    assert await deactivated(fieldwork.founder, fieldwork.organization) == [other.id]


async def test_an_inactive_record_that_moves_to_a_member_removes_them(fieldwork, scim):
    person = await fieldwork.member()
    await scim.set(await scim.user(active=False), userName=person.email)
    assert await person.role(fieldwork.organization) is None
