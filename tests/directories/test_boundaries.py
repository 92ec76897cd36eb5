"""What a directory must not reach: accounts, other organizations, and what it wasn't told to."""

import secrets

import pytest

from tests.directories.directory import GROUP, SEARCH, operation, references
from tests.support.cast import address
from tests.support.feed import Follower
from tests.support.teams import create_team

ACCOUNT = "email user { id name jobTitle externalId }"


async def test_an_adopted_account_keeps_its_address(roster, collaborative, directory):
    person = await collaborative.member(name="Ada Ash", jobTitle="Planner")
    before, taken_over = await person.viewer(ACCOUNT), address()
    record = await directory.add_user(person.email, displayName="Another", title="Another")
    feed = await Follower.from_now(roster.backend, types=["member.directory_address_changed"])

    await directory.patch(record, operation("replace", "userName", taken_over))

    assert await person.viewer(ACCOUNT) == before
    assert len(await feed.news()) == 1
    records = await roster.backend.nodes(directory.cast.organization, "directoryUsers", "email")
    assert records == [{"email": taken_over}]
    newcomer = await roster.sign_in(email=taken_over)
    assert newcomer.id != person.id
    assert await newcomer.ids(None, "organizations") == []

    await directory.delete(record)
    assert await person.ids(None, "organizations") == [collaborative.organization.id]
    assert await person.viewer(ACCOUNT) == before


async def test_a_record_given_a_members_address_stays_with_its_own_account(workspaces, directory):
    admin, first_address = await workspaces.member("admin"), address()
    record = await directory.add_user(first_address)
    await workspaces.roster.sign_in(email=first_address)  # An unused account would give way.

    await directory.patch(record, operation("replace", "userName", admin.email))
    again = await directory.add_user(first_address, status=409)
    await directory.patch(record, operation("replace", "userName", address()))
    await directory.patch(record, operation("replace", "active", False))

    assert again.scimType == "uniqueness"
    assert await directory.roles() == {workspaces.founder.email: "admin", admin.email: "admin"}


@pytest.mark.parametrize(
    "domain", ["example.org", "sub.example.com", "notexample.com", "example.com.example.org"]
)
async def test_an_address_outside_the_domains_is_refused(directory, domain):
    record, before = await directory.add_user(), await directory.roles()
    outside = address(domain)
    emails = [{"value": address()}, {"value": outside, "primary": True}]

    refusals = [
        await directory.add_user(outside, status=400),
        await directory.add_user(address(), emails=emails, status=400),
        await directory.patch(record, operation("replace", "userName", outside), status=400),
        await directory.put(record, record | {"emails": emails}, status=400),
    ]

    assert {each.scimType for each in refusals} == {"invalidValue"}
    assert await directory.roles() == before
    assert await directory.get(record) == record


async def test_a_token_reaches_no_record_of_another_organization(directory, other_directory):
    user = await other_directory.add_user(externalId="theirs")
    group = await other_directory.add_group("Theirs", user, externalId="theirs")
    user, roles = await other_directory.get(user), await other_directory.roles()

    for resource in (user, group):
        path = f"/{resource.meta.resourceType}s"
        await directory.get(resource, status=404)
        await directory.put(resource, resource | {"displayName": "Mine"}, status=404)
        await directory.patch(resource, operation("replace", "displayName", "Mine"), status=404)
        await directory.delete(resource, status=404)
        for filter in (None, f'id eq "{resource.id}"', 'externalId eq "theirs"'):
            assert await directory.find(path, filter) == []
        found = await directory.send("POST", f"{path}/.search", {"schemas": [SEARCH]})
        assert found.totalResults == 0
    assert await directory.find("/Users", f'userName eq "{user.userName}"') == []
    assert await directory.find("/Groups", 'displayName eq "Theirs"') == []
    assert await directory.find("/Groups", f'members[value eq "{user.id}"]') == []

    mine = await directory.add_group("Theirs", user)
    await directory.patch(mine, operation("add", "members", references(user)))
    assert await directory.members_of(mine) == set()
    assert await directory.addresses_in(await directory.team("Theirs")) == set()

    assert [await other_directory.get(each) for each in (user, group)] == [user, group]
    assert await other_directory.roles() == roles


async def test_two_directories_each_keep_their_own_record_of_a_person(directory, other_directory):
    email = address()
    mine = await directory.add_user(email, externalId="7")
    theirs = await other_directory.add_user(email, externalId="7")

    await directory.delete(mine)

    assert email not in await directory.roles()
    assert email in await other_directory.roles()
    assert await other_directory.get(theirs) == theirs


async def test_an_external_id_is_the_directorys_alone(roster, workspaces, directory):
    own_id = secrets.token_hex(6)
    bystander = await workspaces.outsider(externalId=own_id)
    team = await create_team(roster.backend, workspaces.organization, "Ours", externalId=own_id)
    first = await directory.add_user()
    before = await bystander.viewer(ACCOUNT)

    for number, lookalike in enumerate((own_id, f"usr:{own_id}", bystander.id, first.id)):
        user = await directory.add_user(externalId=lookalike)
        assert await directory.find("/Users", f'externalId eq "{lookalike}"') == [user.id]
        group = await directory.add_group(f"Group {number}", externalId=lookalike)
        assert await directory.find("/Groups", f'externalId eq "{lookalike}"') == [group.id]
    for path in (f"/Users/{own_id}", f"/Users/usr:{own_id}", f"/Users/{bystander.id}"):
        await directory.send("GET", path, status=404)
    for path in (f"/Groups/{own_id}", f"/Groups/tem:{own_id}", f"/Groups/{team.id}"):
        await directory.send("DELETE", path, status=404)

    assert await bystander.viewer(ACCOUNT) == before
    assert await bystander.role(workspaces.organization) is None
    assert await directory.team("Ours") == team
    members = await roster.backend.members(workspaces.organization, "user { externalId }")
    teams = await roster.backend.nodes(workspaces.organization, "teams", "externalId")
    assert [each.user.externalId for each in members.values()] == [None] * 6
    assert [each.externalId for each in teams] == [None] * 4 + [own_id]


@pytest.mark.parametrize(
    ("removal", "left"),
    [
        (lambda a, b: operation("Remove", "members", references(a)), "bc"),
        (lambda a, b: operation("remove", "Members", references(a, b)), "c"),
        (lambda a, b: operation("remove", f"{GROUP}:members", references(a)), "bc"),
        (lambda a, b: operation("remove", "members", [{"value": a.id, "display": "Old"}]), "bc"),
        (lambda a, b: operation("remove", "members", {"value": a.id}), "bc"),
        (lambda a, b: operation("remove", "members", [{"value": "nobody"}]), "abc"),
        (lambda a, b: operation("remove", "members", []), "abc"),
        (lambda a, b: operation("remove", f'members[value eq "{a.id}"]'), "bc"),
        (lambda a, b: operation("remove", f'members[value eq "{a.id}" or value eq "{b.id}"]'), "c"),
        (lambda a, b: operation("remove", "members"), ""),
    ],
)
async def test_a_removal_takes_only_those_that_it_names(directory, removal, left):
    users = {name: await directory.add_user() for name in "abc"}
    group = await directory.add_group("Survey", *users.values())

    for _ in range(2):  # A directory that missed the reply sends it again.
        await directory.patch(group, removal(users["a"], users["b"]))

        assert await directory.members_of(group) == {users[name].id for name in left}
        team = await directory.team("Survey")
        assert await directory.addresses_in(team) == {users[name].userName for name in left}
