"""The CSV of who can reach which project."""

import csv
import io
from datetime import UTC, datetime, timedelta

import pytest

from app.web import export
from tests.expiry.limits import set_until
from tests.support.cast import address, unused
from tests.support.client import Place


@pytest.fixture
def download(http):
    async def download(caller, place):
        headers = {"Authorization": f"Bearer {caller.token}"} if caller.token else {}
        url = f"{caller.url}/api/{place.kind}s/{place.id}/members.csv"
        return await http.get(url, headers=headers)

    return download


@pytest.fixture
def rows(download):
    async def rows(caller, place):
        response = await download(caller, place)
        assert response.status_code == 200, response.text
        return list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"), newline="")))

    return rows


def cells(rows, *columns):
    return [tuple(row[column] for column in columns) for row in rows]


async def test_a_project_lists_each_member_with_role_source_and_dates(roster, fieldwork, rows):
    founder, project, guest = fieldwork.founder, fieldwork.project, await fieldwork.guest()
    await set_until(founder, project, guest, "writer", "2999-01-31T19:00:00+02:00")
    await founder.invite(project, address(), "reader")
    await roster.services.activity.flush()

    first, second = found = await rows(founder, project)

    assert cells(found, "Name", "Email", "Role", "Source", "Expires (UTC)", "User ID") == [
        ("Fay Founder", founder.email, "owner", "organization", "", founder.id),
        ("Gus Guest", guest.email, "writer", "direct", "2999-01-31 17:00:00", guest.id),
    ]
    assert cells(found, "Project", "Project visibility") == [("River Survey", "private")] * 2
    for moment in (second["Added (UTC)"], first["Last active (UTC)"]):
        assert abs(datetime.now(UTC) - datetime.fromisoformat(f"{moment}Z")) < timedelta(hours=1)


async def test_an_organization_lists_its_members_and_then_every_project(
    fieldwork, rows, monkeypatch
):
    await fieldwork.guest()
    await fieldwork.member("editor")
    await fieldwork.founder.create_project(fieldwork.organization, "Annex")
    whole = await rows(fieldwork.founder, fieldwork.organization)
    assert cells(whole, "Project", "Name", "Role", "Source") == [
        ("", "Fay Founder", "owner", "direct"),
        ("", "Mel Member", "editor", "direct"),
        ("Annex", "Fay Founder", "owner", "organization"),
        ("Annex", "Mel Member", "editor", "organization"),
        ("River Survey", "Fay Founder", "owner", "organization"),
        ("River Survey", "Gus Guest", "reader", "direct"),
        ("River Survey", "Mel Member", "editor", "organization"),
    ]
    monkeypatch.setattr(export, "_PAGE", "first: 1, after: $after")
    paged = await rows(fieldwork.founder, fieldwork.organization)
    assert cells(paged, "Project", "User ID") == cells(whole, "Project", "User ID")


async def test_long_lists_come_whole(start_roster, rows):
    cast = await (await start_roster(worker=False)).cast("workspaces")
    people = [address() for _ in range(450)]
    await cast.founder.invite_all(cast.organization, [(each, "member") for each in people])
    await cast.founder.invite_all(cast.project, [(each, "viewer") for each in people])
    everyone = sorted([cast.founder.email, *people])
    assert sorted(row["Email"] for row in await rows(cast.founder, cast.project)) == everyone
    assert sorted(cells(await rows(cast.founder, cast.organization), "Project", "Email")) == [
        (project, email) for project in ("", "River Survey") for email in everyone
    ]


async def test_a_cell_that_the_caller_may_not_see_is_empty(roster, collaborative, rows):
    cast = collaborative
    viewer, editor = await cast.member(), await cast.member(direct="editor")
    typed = await cast.guest()
    await roster.services.activity.flush()
    for caller, place, addresses, sees_activity in [
        (viewer, cast.project, [viewer], False),
        (viewer, cast.organization, [viewer], False),
        (editor, cast.project, [editor, typed], True),
        (cast.founder, cast.project, [cast.founder, viewer, editor, typed], True),
    ]:
        found = await rows(caller, place)
        assert len({row["User ID"] for row in found}) == 4
        assert {row["Email"] for row in found} - {""} == {each.email for each in addresses}
        assert any(row["Last active (UTC)"] for row in found) == sees_activity


async def test_projects_whose_members_are_hidden_are_left_out(engineering, rows):
    member = await engineering.member(direct="editor")
    await engineering.founder.create_project(engineering.organization, "Unseen")
    await member.create_project(engineering.organization, "Own")
    assert [row["Project"] for row in await rows(member, engineering.organization)] == [
        "",
        "",
        "Own",
    ]


async def test_a_refusal_has_its_status(roster, workspaces, engineering, download):
    project, organization, founder = (
        engineering.project,
        engineering.organization,
        engineering.founder,
    )
    guest, outsider = await engineering.guest(), await engineering.outsider()
    for caller, place, status, code in [
        (roster.anonymous, project, 401, "UNAUTHENTICATED"),
        (roster.client("nonsense"), organization, 401, "UNAUTHENTICATED"),
        (roster.host, project, 403, "FORBIDDEN"),
        (guest, project, 403, "FORBIDDEN"),
        (await workspaces.member(), workspaces.organization, 403, "FORBIDDEN"),
        (guest, organization, 404, "NOT_FOUND"),
        (outsider, project, 404, "NOT_FOUND"),
        (founder, Place("project", unused(project.id)), 404, "NOT_FOUND"),
        (founder, Place("project", organization.id), 422, "INVALID_INPUT"),
    ]:
        response = await download(caller, place)
        assert (response.status_code, response.json()["error"]["code"]) == (status, code), caller


async def test_it_is_a_download_that_excel_reads_rightly(fieldwork, download):
    await fieldwork.guest(name='Zoë "Z", 李')
    response = await download(fieldwork.founder, fieldwork.project)
    assert response.content.startswith(b'\xef\xbb\xbf"Project","Name",')
    assert response.content.count(b"\r\n") == response.content.count(b"\n") == 3
    assert '"Zoë ""Z"", 李"'.encode() in response.content
    assert response.headers["content-type"] == "text/csv; charset=utf-8"
    assert response.headers["content-disposition"].startswith("attachment;")
    assert response.headers["cache-control"] == "no-store"
    assert "content-length" not in response.headers


async def test_cells_that_look_like_formulas_stay_text(fieldwork, rows):
    written = {name: f"'{name}" for name in ("=1+1", "+1", "-1", "@SUM(A1)", "＝1", '"=1')}
    written |= {"a;=1": "a;'=1", "Anne-Marie = me": "Anne-Marie = me"}
    for name in written:
        await fieldwork.guest(name=name)
    await fieldwork.founder.update(fieldwork.project, name="=A1")
    found = await rows(fieldwork.founder, fieldwork.project)
    assert {row["Name"] for row in found} == {"Fay Founder", *written.values()}
    assert {row["Project"] for row in found} == {"'=A1"}
