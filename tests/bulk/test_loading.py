"""What a load writes, the first time and again, and beside a live server."""

import asyncio
from unittest.mock import patch

import pytest

from app.actions.bulk import loader, writer
from app.domain.errors import SetupError
from tests.bulk.product import FILES, Product
from tests.operations import processes
from tests.support.client import Place
from tests.support.sockets import open_socket

MAP, ACME = Place("project", "prj:map"), Place("organization", "org:acme")


async def test_it_loads_with_no_mail_and_one_entry_for_each_organization(product):
    roster = product.roster
    assert await product.load() == []
    assert (await product.dump())["memberships"].splitlines()[1:3] == [
        "1,acme,,owner,2021-03-04 09:00:00.25+00,,",
        "2,acme,,member,2022-01-01 00:00:00+00,2999-01-31 23:59:59+00,",
    ]
    assert await roster.backend.acting_for("usr:007").role(MAP) == "viewer"
    assert await roster.mailbox.count() == 0
    [entry] = await roster.backend.nodes(ACME, "auditEvents", "action details")
    assert (entry.action, entry.details["membershipsAdded"]) == ("organization.loaded", 4)
    events = await roster.db.fetch("SELECT type, count(*) FROM events GROUP BY 1")
    assert dict(events) == {"member.account_created": 3, "organization.loaded": 2}
    async with roster.nothing_written():
        assert await product.load(prune=True) == []


async def test_the_commands(product, tmp_path):
    def run(*arguments):
        url = product.roster.database_url
        return asyncio.to_thread(processes.roster, tmp_path, *arguments, database_url=url)

    async with product.roster.nothing_written():
        dry = await run("load", product.folder, "--dry-run")
        product.add(memberships="9,acme,,member\n")
        wrong = await run("load", product.folder)
    assert (dry.returncode, dry.stdout.splitlines()[3]) == (0, "memberships: 6 added")
    assert "Reading users.csv: 3" in dry.stderr
    assert (wrong.returncode, wrong.stdout) == (1, "memberships.csv:8: Unknown user '9'.\n")
    assert (await run("dump", tmp_path / "out")).returncode == 0
    assert (tmp_path / "out" / "users.csv").read_text() == "id,email,name,job_title,suspended\n"


async def test_all_mistakes_come_in_one_run(product):
    await product.load()
    await product.roster.sign_in(email="held@example.com")
    product.write(
        users='id,email,name,suspended\n1,held@example.com,,f\n3,x@example.com,"A\nB",t\n'
        "4,X@example.com,,\n4,,,\n5,nonsense,,maybe\n",
        organizations="id,name,role_model,plan\nacme,Acme,fieldwork,\nnew,New,engineering,gold\n"
        "odd,Odd,unheard,\n",
        projects="id,organization_id,name,visibility\nmap,lab,Map,\np,acme,P,public\nq,no,Q,\n",
        memberships="user_id,organization_id,project_id,role,expires_at\n3,acme,,chief,\n"
        "3,,map,owner,2999-01-01\n3,,kit,viewer,\n4,acme,,member,soon\n4,acme,,member,\n"
        "4,,,member,\n5,acme,kit,viewer,03/04/2999\n2,acme,,member,2020-01-01\n5,,nope,viewer,\n",
    )
    async with product.roster.nothing_written():
        found = [each for each in await product.load() if ": warning: " not in each]
    expected = [
        ("users.csv:2", "belongs to another account"),
        ("users.csv:3", "control character"),
        ("users.csv:5", "already on line 3"),
        ("users.csv:6", "already on line 5"),
        ("users.csv:7", "not a valid mail address"),
        ("users.csv:7", "true or false"),
        ("organizations.csv:2", "cannot change"),
        ("organizations.csv:3", "needs a member with the role"),
        ("organizations.csv:3", "Unknown plan"),
        ("organizations.csv:4", "Unknown role model"),
        ("projects.csv:2", "is in the organization 'acme'"),
        ("projects.csv:3", "needs one member with the role owner"),
        ("projects.csv:3", "visibilities on offer"),
        ("projects.csv:4", "Unknown organization"),
        ("memberships.csv:2", "Unknown role 'chief'"),
        ("memberships.csv:3", "only one owner, and has one in Roster. Give the user '1'"),
        ("memberships.csv:3", "cannot expire"),
        ("memberships.csv:4", "has no guests"),
        ("memberships.csv:5", "is not a date"),
        ("memberships.csv:6", "already on line 5"),
        ("memberships.csv:7", "Fill in"),
        ("memberships.csv:8", "has no guests"),
        ("memberships.csv:8", "ambiguous"),
        ("memberships.csv:8", "is not in the organization"),
        ("memberships.csv:9", "expiry has passed"),
        ("memberships.csv:10", "Unknown project"),
    ]
    assert [
        e for e in expected if not any(f.startswith(f"{e[0]}:") and e[1] in f for f in found)
    ] == []
    assert len(found) == len(expected), found


async def test_what_the_files_lack_is_reported_and_pruned_in_listed_organizations_only(product):
    await product.load()
    product.write(
        organizations="id,name\nacme,Acme Ltd\n",
        memberships="user_id,organization_id,project_id,role\n"
        "1,acme,,owner\n2,acme,,admin\n2,,map,owner\n1,,map,viewer\n",
    )
    [stale] = await product.load()
    assert "warning: The files do not hold the role viewer of the user '007'" in stale
    roles = await product.roles()
    assert (roles["2", "map"], roles["1", "map"], roles["007", "map"]) == (
        "owner",
        "viewer",
        "viewer",
    )
    files = await product.dump()
    assert "2,acme,,admin,2022-01-01 00:00:00+00,2999-01-31" in files["memberships"]
    assert "acme,Acme Ltd,collaborative" in files["organizations"]
    await product.load(prune=True)
    assert roles.keys() - (await product.roles()).keys() == {("007", "map")}


async def test_full_seats_and_ended_roles_are_warnings(product):
    product.add(
        users="4,,\n5,,\n",
        organizations="eng,Eng,engineering\n",
        projects="p,eng,P\n",
        memberships="1,eng,,owner\n1,,p,owner\n2,,p,viewer\n007,,p,viewer\n4,,p,viewer\n"
        "5,,p,viewer,,2020-01-01\n",
    )
    seats, ended = await product.load()
    assert seats.startswith("projects.csv:4: warning: The project 'p' takes 4 seats")
    assert ended.startswith("memberships.csv:13: warning: This membership has expired")
    assert [user for user, place in await product.roles() if place == "p"] == ["007", "1", "2", "4"]


async def test_accounts_are_found_by_address_and_may_swap_theirs(product):
    ann = await product.roster.sign_in("Old Name", "ann@example.com", jobTitle="Chief")
    await product.load()
    assert await ann.role(MAP) == "owner"
    product.write(users="id,email,suspended\n1,ben@example.com,f\n2,ann@example.com,t\n")
    assert not [each for each in await product.load() if "warning" not in each]
    assert (await product.dump())["users"].splitlines()[2:] == [
        "1,ben@example.com,Ann,Chief,false",
        "2,ann@example.com,Ben,,true",
    ]


async def test_a_placeholder_gives_way(product):
    await product.load()
    ben = product.roster.backend.acting_for("usr:2")
    await ben.add(Place("organization", "org:lab"), "cy@example.com", "member")
    product.write(users=FILES["users"].replace("007,,", "007,cy@example.com,"))
    await product.load()
    assert (await product.roles())["007", "lab"] == "member"


async def test_a_role_closes_the_invites_that_it_settles(product):
    await product.load()
    ann = product.roster.backend.acting_for("usr:1")
    dee, eve = [await product.roster.sign_in(email=f"{n}@example.com") for n in ("dee", "eve")]
    for person in (dee, eve):
        assert (await ann.add(MAP, person, "viewer")).invite
    product.add(users="4,dee@example.com,Dee\n", memberships="4,,map,viewer\n")
    await product.load()
    statuses = dict(await product.roster.db.fetch("SELECT email, status FROM invites"))
    assert statuses == {dee.email: "CANCELLED", eve.email: "PENDING"}


async def test_whoever_is_watching_hears_of_a_loaded_and_a_pruned_role(product):
    await product.load()
    dee = await product.roster.sign_in(email="dee@example.com")
    async with open_socket(dee) as socket:
        stream = await socket.subscribe("subscription { viewerAccessChanged { role } }")
        await socket.send("{ viewer { id } }")
        product.add(users="4,dee@example.com,Dee\n", memberships="4,,map,viewer\n")
        await product.load()
        assert (await stream.next()).role == "viewer"
        product.add(memberships="")
        await product.load(prune=True)
        assert (await stream.next()).role is None


async def test_an_interrupted_load_is_finished_by_the_next(product):
    def interrupt(step, *_):
        if step == "Writing organizations":
            raise InterruptedError

    with patch.object(loader, "ROWS_PER_TRANSACTION", 1), pytest.raises(InterruptedError):
        await product.load(interrupt)
    assert {place for _, place in await product.roles()} == {"acme", "map"}
    await product.load()
    assert len(await product.roles()) == 6
    assert await product.roster.db.fetchval("SELECT count(*) FROM audit_events") == 2


async def test_a_change_beside_the_load_cannot_leave_an_organization_without_an_owner(product):
    product.add(memberships="1,lab,,admin\n")
    await product.load()
    product.add(memberships="1,lab,,member\n")
    write = writer.write

    async def overtaken(*arguments, **options):
        await product.roster.backend.acting_for("usr:2").leave(Place("organization", "org:lab"))
        return await write(*arguments, **options)

    with patch.object(writer, "write", overtaken), pytest.raises(SetupError, match="'lab' needs"):
        await product.load()
    assert (await product.roles())["1", "lab"] == "admin"


@pytest.mark.parametrize(
    ("encoding", "delimiter"), [("utf-8-sig", ", "), ("utf-16", "\t"), ("cp1252", ";")]
)
async def test_files_as_spreadsheets_save_them(product, encoding, delimiter):
    for name, text in FILES.items():
        text = text.replace("Ann", "Jürgen Müller").replace("2022-01-01", "13/01/2022")
        text = text.replace("owner,,", "owner,02/03/2022,").replace(",", delimiter)
        product.write(**{name: f"Export\n\n{text}".replace("\n", "\r\n").encode(encoding)})
    assert await product.load() == []
    files = await product.dump()
    assert "Jürgen Müller" in files["users"]
    assert "1,,map,owner,2022-03-02" in files["memberships"]


async def test_a_dump_loads_into_an_empty_database_and_dumps_the_same(product, start_roster):
    lookalike = "usr_" + "0" * 32
    product.add(users=f" 7 ,,=1+1\n7,,''=2\nusr:{lookalike},,\n{lookalike},,\nusr:8,,\n-1,,a;@b\n")
    assert await product.load() == []
    own_ids = await product.roster.db.fetchval("SELECT array_agg(external_id) FROM users")
    assert set(own_ids) == {"1", "2", "007", " 7 ", "7", lookalike, None, "usr:8", "-1"}
    cast = await product.roster.cast("engineering")
    await cast.everyone()
    await cast.founder.update(cast.project, description='Two\r\n"lines"')
    files = await product.dump()
    assert ",'=1+1," in files["users"]

    other = Product(await start_roster(), product.folder / "other")
    other.write(**files)
    assert await other.load() == []
    assert await other.dump() == files
    assert await other.roster.backend.acting_for(cast.founder).role(cast.project) == "owner"
    product.write(**files)
    async with product.roster.nothing_written():
        assert await product.load(prune=True) == []
