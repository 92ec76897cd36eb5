"""Teams and custom roles in the files."""

from contextlib import suppress
from unittest.mock import patch

import pytest

from app.actions.bulk import writer
from app.domain.errors import SetupError
from tests.bulk.product import FILES, Product
from tests.directories.scim import Scim
from tests.support.client import Place
from tests.support.replies import Refused
from tests.support.teams import create_role, create_team, grant

MAP, ACME = Place("project", "prj:map"), Place("organization", "org:acme")
MEMBERSHIPS = """user_id,organization_id,project_id,role,custom_role
1,acme,,owner,
2,acme,,member,
3,acme,,member,
1,,map,owner,
007,,map,viewer,exporter
2,lab,,admin,
2,,kit,admin,
"""
WITH_TEAMS = {
    "users": FILES["users"] + "3,di@example.com,Di\n",
    "memberships": MEMBERSHIPS,
    "custom_roles": "organization_id,name,base_role,added_permissions\n"
    'acme,Exporter,Viewer,data.export\nacme,Tidier,contributor,"comments.delete, layers.remove"\n',
    "teams": "id,organization_id,name\ns,acme,Survey\nt,acme,Tools\n",
    "team_members": "team_id,user_id,maintainer\ns,2,yes\ns,3,\nt,3,\n",
    "team_roles": "team_id,project_id,role,custom_role,expires_at\n"
    "s,map,contributor,Tidier,2999-01-01\n",
}


@pytest.fixture
async def loaded(product):
    product.write(**WITH_TEAMS)
    assert await product.load() == []
    return product


async def may(product, user, permission):
    check = {"resourceId": MAP.id, "userId": f"usr:{user}", "permission": permission}
    [answer] = await product.roster.backend.check_all([check])
    return answer.allowed


async def rows(product, file, cells):
    lines = (await product.dump())[file].splitlines()[1:]
    return [",".join(line.split(",")[cells]) for line in lines]


async def last_entry(product):
    return (await product.roster.backend.nodes(ACME, "auditEvents", "details"))[0].details


async def test_they_give_access_and_a_second_load_writes_nothing(loaded):
    assert await may(loaded, 3, "comments.delete")
    assert await may(loaded, "007", "data.export")
    assert not await may(loaded, "007", "comments.delete")
    assert await rows(loaded, "team_members", slice(3)) == ["s,2,true", "s,3,false", "t,3,false"]
    counts = {"customRolesAdded": 2, "teamsAdded": 2, "teamMembersAdded": 3, "teamRolesAdded": 1}
    assert counts.items() <= dict(await last_entry(loaded)).items()
    assert await loaded.roster.mailbox.count() == 0
    async with loaded.roster.nothing_written():
        assert await loaded.load(prune=True) == []


async def test_files_without_them_leave_them_alone(loaded):
    before = await loaded.dump()
    for name in ("custom_roles", "teams", "team_members"):
        (loaded.folder / f"{name}.csv").unlink()
    without_the_column = "".join(f"{line.rpartition(',')[0]}\n" for line in MEMBERSHIPS.split())
    loaded.write(
        memberships=without_the_column, team_roles="team_id,project_id,role\ns,map,contributor\n"
    )
    async with loaded.roster.nothing_written():
        assert await loaded.load(prune=True) == []
    assert await loaded.dump() == before

    dated = "user_id,project_id,role,expires_at\n007,map,{},2999-01-01\n"
    for role, custom_role in (("viewer", "Exporter"), ("editor", "")):
        loaded.write(memberships=dated.format(role))
        await loaded.load()
        expected = f"{role},2999-01-01 23:59:59+00,{custom_role}"
        [held] = [r.split(",") for r in await rows(loaded, "memberships", slice(7)) if r[0] == "0"]
        assert ",".join([held[3], *held[5:]]) == expected


async def test_only_what_changed_is_written_and_names_may_swap(loaded):
    exporter, tidier = await rows(loaded, "custom_roles", slice(1))
    loaded.write(
        memberships=MEMBERSHIPS.replace("exporter", ""),
        custom_roles="id,organization_id,name,base_role,added_permissions\n"
        f"{exporter},acme,Tidier,viewer,data.export\n{tidier},acme,Exporter,contributor,\n",
        teams="id,organization_id,name\ns,acme,Tools\nt,acme,Survey\n",
        team_members="team_id,user_id,maintainer\ns,2,no\ns,3,\nt,3,\n",
        team_roles="team_id,project_id,role,custom_role\ns,map,viewer,Tidier\n",
    )
    assert await loaded.load() == []
    assert await last_entry(loaded) == {
        "customRolesChanged": 2,
        "teamsChanged": 2,
        "membershipsChanged": 1,
        "teamMembersChanged": 1,
        "teamRolesChanged": 1,
    }
    assert await may(loaded, 3, "data.export")
    assert not await may(loaded, "007", "data.export")
    assert await rows(loaded, "team_roles", slice(4, 6)) == ["2999-01-01 23:59:59+00,Tidier"]


async def test_pruning(loaded):
    loaded.write(team_members="team_id,user_id\ns,2\nt,3\n")
    [stale] = await loaded.load()
    assert "do not hold the user '3' in the team 's'. It stays" in stale
    assert await may(loaded, 3, "comments.delete")
    await loaded.load(prune=True)
    assert not await may(loaded, 3, "comments.delete")

    loaded.write(memberships=MEMBERSHIPS.replace("2,acme,,member,\n", ""))
    assert (await loaded.load(prune=True))[-1].startswith("team_members.csv:2: A team has only")
    (loaded.folder / "team_members.csv").unlink()
    await loaded.load(prune=True)
    assert await last_entry(loaded) == {"teamMembersRemoved": 1, "membershipsRemoved": 1}
    assert await rows(loaded, "team_members", slice(2)) == ["t,3"]

    loaded.write(team_roles="team_id,project_id,role\n", teams="id,organization_id,name\n")
    [pruned] = await loaded.load(prune=True)
    assert "the role contributor of the team 's' in the project 'map'. It is pruned." in pruned
    assert await rows(loaded, "team_roles", slice(1)) == []
    assert await rows(loaded, "teams", slice(1)) == ["s", "t"]


async def test_all_mistakes_come_in_one_run(loaded):
    loaded.write(
        memberships=MEMBERSHIPS
        + "2,,map,viewer,Tidier\n3,,map,viewer,Nope\n3,lab,,member,Tidier\n1,eng,,owner,\n",
        organizations=FILES["organizations"] + "eng,Eng,engineering\n",
        custom_roles="id,organization_id,name,base_role,added_permissions\n,acme,Exporter,editor,\n"
        ",acme,Viewer,viewer,\n,acme,A,owner,members.manage\n,acme,a,chief,\n7,no,B,viewer,\n"
        f"rol_{'0' * 32},acme,Tidier,contributor,\n"
        + "".join(f",eng,R{number},viewer,\n" for number in range(51)),
        teams="id,organization_id,name\ns,lab,Survey\nu,acme,tools\nu,acme,U\nv,no,V\nw,acme,\n",
        team_members="team_id,user_id,maintainer\nt,007,\nt,9,\nx,2,\nt,2,maybe\nt,2,\n",
        team_roles="team_id,project_id,role,custom_role,expires_at\nt,kit,viewer,,\nt,map,owner,,\n"
        "t,map,viewer,Nope,\nt,no,viewer,,\ns,map,viewer,,2020-01-01\n",
    )
    async with loaded.roster.nothing_written():
        found = [each for each in await loaded.load() if ": warning: " not in each]
    expected = [
        ("memberships.csv:9", "builds on contributor"),
        ("memberships.csv:10", "no custom role 'Nope'"),
        ("memberships.csv:11", "only on a project"),
        ("custom_roles.csv:2", "builds on viewer, which cannot change"),
        ("custom_roles.csv:3", "built-in role"),
        ("custom_roles.csv:4", "no role can build on"),
        ("custom_roles.csv:4", "can't add 'members.manage'"),
        ("custom_roles.csv:5", "already on line 4"),
        ("custom_roles.csv:5", "Unknown role 'chief'"),
        ("custom_roles.csv:6", "no own id"),
        ("custom_roles.csv:6", "Unknown organization"),
        ("custom_roles.csv:7", "belongs to another custom role"),
        ("custom_roles.csv:58", "50 custom roles at most"),
        ("teams.csv:2", "is in the organization 'acme'"),
        ("teams.csv:3", "belongs to another team, 't'"),
        ("teams.csv:4", "already on line 3"),
        ("teams.csv:5", "Unknown organization"),
        ("teams.csv:6", "name"),
        ("team_members.csv:2", "no member of 'acme'"),
        ("team_members.csv:3", "Unknown user"),
        ("team_members.csv:4", "Unknown team"),
        ("team_members.csv:5", "true or false"),
        ("team_members.csv:6", "already on line 5"),
        ("team_roles.csv:2", "different organizations"),
        ("team_roles.csv:3", "no team can hold"),
        ("team_roles.csv:4", "already on line 3"),
        ("team_roles.csv:4", "no custom role"),
        ("team_roles.csv:5", "Unknown project"),
        ("team_roles.csv:6", "expiry has passed"),
    ]
    assert [
        e for e in expected if not any(f.startswith(f"{e[0]}:") and e[1] in f for f in found)
    ] == []
    assert len(found) == len(expected), found


async def test_seats_through_a_team_and_what_has_ended_are_warnings(product):
    product.add(
        users="4,,\n5,,\n",
        organizations="eng,Eng,engineering\n",
        projects="p,eng,P\nq,eng,Q\n",
        memberships="1,eng,,owner\n1,,p,owner\n1,,q,owner\n2,eng,,member\n007,eng,,member\n"
        "4,eng,,member\n5,eng,,member,,2020-01-01\n",
    )
    product.write(
        teams="id,organization_id,name\ne,eng,All\n",
        team_members="team_id,user_id\ne,1\ne,2\ne,007\ne,4\ne,5\n",
        team_roles="team_id,project_id,role,expires_at\ne,p,viewer,\ne,q,viewer,2020-01-01\n",
    )
    seats, _, member, role = await product.load()
    assert seats.startswith("projects.csv:4: warning: The project 'p' takes 4 seats")
    assert member.startswith("team_members.csv:6: warning: Their membership")
    assert role.startswith("team_roles.csv:3: warning: This role has expired")
    assert await rows(product, "team_members", slice(1, 2)) == ["007", "1", "2", "4"]


async def test_a_teams_role_closes_the_requests_that_it_settles(product):
    product.add(users=WITH_TEAMS["users"].splitlines()[-1], memberships="3,acme,,member\n")
    await product.load()
    for user in ("2", "3"):
        await product.roster.backend.acting_for(f"usr:{user}").ask(MAP, "contributor")
    product.write(**{name: WITH_TEAMS[name] for name in ("custom_roles", "teams", "team_roles")})
    product.write(team_members="team_id,user_id\ns,2\n")
    await product.load()
    statuses = "SELECT external_id, status FROM access_requests JOIN users u ON u.id = user_id"
    assert dict(await product.roster.db.fetch(statuses)) == {"2": "CLOSED", "3": "PENDING"}


async def test_suspending_someone_cancels_their_invites(loaded):
    assert (await loaded.roster.backend.acting_for("usr:1").add(MAP, "x@x.org", "viewer")).invite
    loaded.write(users="id,email,suspended\n1,,true\n")
    await loaded.load()
    assert await loaded.roster.db.fetchval("SELECT status FROM invites") == "CANCELLED"


async def test_a_team_that_is_deleted_beside_the_load_stops_it(loaded):
    loaded.write(team_members=WITH_TEAMS["team_members"] + "t,2,\n")
    write = writer.write

    async def overtaken(*arguments, **options):
        with suppress(Refused):  # when the transaction is tried again
            await loaded.roster.backend.mutate("teamDelete", "__typename", teamId="tem:t")
        return await write(*arguments, **options)

    with patch.object(writer, "write", overtaken), pytest.raises(SetupError, match="was deleted"):
        await loaded.load()


async def test_a_dump_loads_into_an_empty_database_and_dumps_the_same(loaded, start_roster):
    ann = loaded.roster.backend.acting_for("usr:1")
    role = await create_role(ann, ACME, "viewer", "data.draw", "layers.style", name="=Sketcher")
    await grant(ann, MAP, await create_team(ann, ACME, "No own id"), role)
    files = await loaded.dump()
    assert f"{role},acme,'=Sketcher,viewer,layers.style data.draw" in files["custom_roles"]

    other = Product(await start_roster(), loaded.folder / "other")
    other.write(**files)
    assert await other.load() == []
    assert await other.dump() == files
    loaded.write(**files)
    async with loaded.roster.nothing_written():
        assert await loaded.load(prune=True) == []


async def test_a_directorys_team_keeps_its_name_and_members(loaded):
    scim = await Scim.connect(loaded.roster, ACME)
    group = await scim.group("Field", await scim.user("di@example.com"))
    loaded.write(
        teams=WITH_TEAMS["teams"] + f"{group['id']},acme,Renamed\n",
        team_members=WITH_TEAMS["team_members"] + f"{group['id']},2,\n",
    )
    findings = await loaded.load(prune=True)
    assert ["A directory manages" in str(each) for each in findings] == [True, True]

    selection = "name members { nodes { email } }"
    team = await loaded.roster.backend.read(Place("team", group["id"]), selection)
    assert (team.name, team.members.nodes) == ("Field", [{"email": "di@example.com"}])
