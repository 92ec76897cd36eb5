"""Imports through the API."""

import base64
from base64 import encodebytes
from datetime import UTC, datetime

import pytest

from tests.imports.files import listing, send, workbook
from tests.support.cast import address
from tests.support.lifecycle import in_days, set_plan
from tests.support.replies import outcomes
from tests.support.statements import statements

FORMS = {
    "csv": lambda a: f"Team\n\nEmail,Role\n{a},editor\n",
    "utf-16 tsv": lambda a: f"\r\n\r\nROLE\tE-Mail\r\nEditor\t{a}\r\n".encode("utf-16"),
    "code page": lambda a: f"sep=;\rName;Email;Role\r;;\rSøren;{a};editor".encode("cp1252"),
    "no header": lambda a: f"\n\n\nAnn <{a}>,editor",
    "xlsx": lambda a: workbook([["Team"], [], ["Email", "Role"], [a, "Editor"]]),
}


async def export(http, caller, place):
    url = f"{caller.url}/api/{place.kind}s/{place.id}/members.csv"
    response = await http.get(url, headers={"Authorization": f"Bearer {caller.token}"})
    return response.raise_for_status().content


@pytest.mark.parametrize("form", FORMS)
async def test_each_form_invites(fieldwork, mailbox, form):
    founder, project, email = fieldwork.founder, fieldwork.project, address()
    (row,) = await send(founder, project, FORMS[form](email))
    assert (row.line, row.email, row.role, row.status) == (4, email, "editor", "APPLIED")
    invites = await founder.nodes(project, "invites", "email role")
    assert invites == [{"email": email, "role": "editor"}]
    assert len(await mailbox.to(email)) == 1


async def test_every_line_is_reported(fieldwork):
    first = address()
    file = f"""Email,Role,Expires
        {first},reader
        nonsense,reader
        ,reader
        {address()},boss
        {address()},
        {first.upper()},editor
        {address()},reader,soon
        {address()},reader,2001-01-01"""
    rows = await send(fieldwork.founder, fieldwork.project, file)
    assert [row.line for row in rows] == list(range(2, 10))
    assert outcomes(rows) == [
        "APPLIED",
        *["INVALID_EMAIL"] * 2,
        *["UNKNOWN_ROLE"] * 2,
        "DUPLICATE_ROW",
        *["INVALID_INPUT"] * 2,
    ]


async def test_importing_twice_is_harmless(roster, cast):
    member, founder = await cast.member(), cast.founder
    for place, role, people in (
        (cast.project, cast.model.grantable[-1], [member, address()]),
        (cast.organization, cast.model.organization.lowest, [address()]),
    ):
        file = listing((who, role) for who in people)
        first = outcomes(await send(founder, place, file))
        assert "APPLIED" in first
        async with roster.nothing_written():
            again = outcomes(await send(founder, place, file))
        assert again == ["UNCHANGED" if each == "APPLIED" else each for each in first]


async def test_an_organization_import_names_new_accounts(workspaces):
    founder, organization = workspaces.founder, workspaces.organization
    role = workspaces.model.organization.lowest
    file = f"Name,Email\nJiří,{address()}".encode("cp1250")
    await send(founder, organization, file, defaultRole=role, encoding="windows-1250")
    members = await founder.nodes(organization, "members", "role user { name }")
    assert {"role": role, "user": {"name": "Jiří"}} in members


async def test_the_expiry_reaches_the_membership(collaborative, mailbox):
    founder, project = collaborative.founder, collaborative.project
    member = await collaborative.member()
    await send(founder, project, f"Email,Role,Expiry\n{member.email},editor,25/03/2091")
    await member.accept(await mailbox.token(member))
    expiry = (await founder.members(project, "expiresAt"))[member.id].expiresAt
    assert datetime.fromisoformat(expiry) == datetime(2091, 3, 25, 23, 59, 59, tzinfo=UTC)


async def test_another_role_is_reported_and_not_changed(roster, fieldwork):
    founder, project, invited = fieldwork.founder, fieldwork.project, address()
    guest = await fieldwork.guest("reader")
    await founder.invite(project, invited, "reader")
    async with roster.nothing_written():
        rows = await send(founder, project, listing([(guest, "editor"), (invited, "editor")]))
    assert outcomes(rows) == ["ALREADY_MEMBER", "ALREADY_INVITED"]


async def test_ceilings_hold_but_unchanged_comes_first(fieldwork):
    admin, founder = await fieldwork.member("admin"), fieldwork.founder
    file = f"""Email,Role,Expires
        {address()},owner
        {founder.email},owner
        {founder.email},owner,2001-01-01
        {admin.email},admin,soon"""
    rows = await send(admin, fieldwork.organization, file)
    assert outcomes(rows) == ["ROLE_ABOVE_OWN", *["UNCHANGED"] * 3]


async def test_seats_hold_but_unchanged_comes_first(roster, engineering):
    await set_plan(roster.host, engineering.organization, "free")
    file = listing((address(), "viewer") for _ in range(3))
    for status in ("APPLIED", "UNCHANGED"):
        rows = await send(engineering.founder, engineering.project, file)
        assert outcomes(rows) == [status, status, "MEMBER_LIMIT"]


@pytest.mark.parametrize(
    ("options", "status"), [({"dryRun": True}, "APPLIED"), ({"mode": "ALL_OR_NOTHING"}, "SKIPPED")]
)
async def test_a_dry_run_and_a_failed_all_or_nothing_write_nothing(
    roster, fieldwork, options, status
):
    file = listing([(address(), "reader"), ("nonsense", "reader")])
    async with roster.nothing_written():
        rows = await send(fieldwork.founder, fieldwork.project, file, **options)
    assert outcomes(rows) == [status, "INVALID_EMAIL"]


async def test_refusals_of_the_whole(roster, fieldwork, refused):
    founder, project = fieldwork.founder, fieldwork.project
    file = listing([(address(), "reader")])
    for code, caller, content, options in (
        ("UNAUTHENTICATED", roster.anonymous, file, {}),
        ("NOT_FOUND", await fieldwork.outsider(), file, {}),
        ("FORBIDDEN", await fieldwork.guest(), file, {}),
        ("UNKNOWN_ROLE", founder, file, {"defaultRole": "boss"}),
        ("INVALID_INPUT", founder, file, {"encoding": "\ud7ff"}),
        ("INVALID_FILE", founder, "", {}),
        ("INVALID_FILE", founder, f"{address()},reader,03/04/2091", {}),
        ("TOO_LARGE", founder, f"{address()}\n" * 10_001, {}),
        ("TOO_LARGE", founder, file.ljust(5 * 1024 * 1024 + 1), {}),
    ):
        async with refused(code):
            await send(caller, project, content, **options)


async def test_base64_may_be_wrapped_but_must_be_base64(fieldwork, refused):
    founder, input = fieldwork.founder, fieldwork.project.input
    wrapped = encodebytes(listing([(address(), "reader")] * 2).encode()).decode()
    url = f"data:text/csv;base64,{wrapped}"
    rows = await founder.batch("projectMembersImport", fileBase64=url, **input)
    assert outcomes(rows) == ["APPLIED", "DUPLICATE_ROW"]
    async with refused("INVALID_FILE"):
        await founder.batch("projectMembersImport", fileBase64="a@example.com", **input)


async def test_a_retry_gives_the_first_results(fieldwork):
    file = listing([(address(), "reader"), ("nonsense", "boss")])
    first, again = [
        await send(fieldwork.founder, fieldwork.project, file, idempotencyKey="k") for _ in range(2)
    ]
    assert outcomes(first) == ["APPLIED", "INVALID_EMAIL"]
    assert again == first


async def test_ten_thousand_rows_pass(start_roster):
    cast = await (await start_roster(worker=False)).cast("fieldwork")
    file = listing((f"p{number}@example.com", "reader") for number in range(10_000))
    assert outcomes(await send(cast.founder, cast.project, file)) == ["APPLIED"] * 10_000
    invites = (await cast.founder.read(cast.project, "invites { totalCount }")).invites
    assert invites.totalCount == 10_000


@pytest.mark.parametrize("kind", ["organization", "project"])
async def test_fifty_rows_take_as_many_statements_as_two(collaborative, kind):
    role, counts = {"organization": "member", "project": "editor"}[kind], []
    for size in (2, 50):
        file = listing((address(), role) for _ in range(size))
        with statements() as seen:
            rows = await send(collaborative.founder, getattr(collaborative, kind), file)
        assert outcomes(rows) == ["APPLIED"] * size
        counts.append(len(seen))
    assert counts[0] == counts[1] > 0


async def test_an_export_imports_again_unchanged(roster, http, cast):
    people = await cast.everyone()
    file = await export(http, cast.founder, cast.project)
    async with roster.nothing_written():
        rows = await send(cast.founder, cast.project, file)
    assert outcomes(rows) == ["UNCHANGED"] * len(list(filter(None, people.values())))


async def test_an_export_with_hidden_addresses_fills_another_project(http, collaborative, mailbox):
    founder, source = collaborative.founder, collaborative.project
    member = await collaborative.member(name="=1+1")
    row = {"userId": member.id, "role": "editor", "expiresAt": in_days(9)[:19] + "Z"}
    await member.accept((await founder.invite_all(source, [row]))[0].invite)
    file = await export(http, await collaborative.member(), source)
    assert member.email.encode() not in file
    target = await founder.create_project(collaborative.organization, "Copy")
    assert sorted(outcomes(await send(founder, target, file))) == ["APPLIED", *["UNCHANGED"] * 2]
    await member.accept(await mailbox.token(member))
    before, after = [await founder.members(each, "role expiresAt") for each in (source, target)]
    assert after == before
    assert after[member.id].expiresAt


async def test_an_organizations_export_is_not_poured_into_one_place(http, fieldwork, refused):
    await fieldwork.guest("writer")
    file = await export(http, fieldwork.founder, fieldwork.organization)
    async with refused("INVALID_FILE") as caught:
        await send(fieldwork.founder, fieldwork.organization, file)
    assert "one project only" in caught.value.message


async def test_a_result_shows_the_expiry_that_was_read(fieldwork):
    file = base64.b64encode(
        b"Email,Role,Expires\na@example.com,reader,2099-02-01T12:00:00Z"
    ).decode()
    input = {**fieldwork.project.input, "fileBase64": file, "dryRun": True}
    (row,) = await fieldwork.founder.batch("projectMembersImport", "expiresAt", **input)
    assert row.expiresAt == "2099-02-01T12:00:00+00:00"
