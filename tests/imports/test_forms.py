"""The same list, however it was saved or typed; and a message where it is ambiguous."""

import pytest

from app.domain.member_files import read_members
from app.domain.role_model import Ladder, Role
from tests.imports.files import edited, read, refusal, workbook

ANN, BOB = "ann@example.com", "bob@example.com"
PLAIN = f"Email,Role\n{ANN},editor\n{BOB},viewer\n"
CELLS = [line.split(",") for line in PLAIN.splitlines()]
WIDE = ("utf-16", "utf-16-le", "utf-16-be", "utf-32")
HEADERS = ("E-Mail Address,ROLE", " e_mail , Project Role", "Work email*,Access level (required)")

# Each with the lines on which Ann and Bob stand.
FORMS = {
    **{name: (PLAIN.encode(name), 2, 3) for name in ("utf-8", "utf-8-sig", *WIDE)},
    **{f"delimiter {mark!r}": (PLAIN.replace(",", mark), 2, 3) for mark in (";", "\t", "|", ", ")},
    **{f"line end {end!r}": (PLAIN.replace("\n", end), 2, 3) for end in ("\r\n", "\r")},
    **{header: (PLAIN.replace("Email,Role", header), 2, 3) for header in HEADERS},
    "unknown address heading": (PLAIN.replace("Email", "Who"), 2, 3),
    "sep line": ("\ufeffsep=:\r\n" + PLAIN.replace(",", ":"), 3, 4),
    "title": (f"Team, as of May; ask {ANN}\n\n{PLAIN}", 4, 5),
    "title like a heading": (f"Emails\n{PLAIN}", 3, 4),
    "empty rows": (f"\nEmail,Role\n,\n{ANN},editor\n \n\n{BOB},viewer\n,,\n", 4, 7),
    "no header": (f"{ANN},editor\n{BOB},viewer", 1, 2),
    "no header, reordered": (f"editor;Lee, Ann;{ANN}\nviewer;Ray, Bob;{BOB}", 1, 2),
    "extra columns": (f"Role,Invited by,Email\neditor,{BOB},{ANN}\nviewer,{ANN},{BOB}", 2, 3),
    "empty second address": (f"Email 2,Email,Role\n,{ANN},editor\n,{BOB},viewer", 2, 3),
    "cell of two lines": (f'Email,Note,Role\n{ANN},"a\nb",editor\n{BOB},,viewer', 2, 4),
    "role names": (f"{ANN},EDITOR\n{BOB},read-only", 1, 2),
    "named": (f'"Lee, Ann" <{ANN}>,editor\nBob <mailto:{BOB}>,viewer', 1, 2),
    "mailto": (f"MAILTO:{ANN}?subject=Hi,editor\nmailto:bob%40example.com,viewer", 1, 2),
    "pasted": (f"\u200b{ANN}\xa0,editor\n'{BOB}',viewer", 1, 2),
    "xlsx": (workbook(CELLS), 2, 3),
    "xlsx, offset": (workbook([["Team"], [], *([None, *row] for row in CELLS)]), 4, 5),
    "xlsx, second sheet": (workbook([], CELLS), 2, 3),
    "xlsx, beside notes": (workbook([["Read me"], ["Roles: viewer"]], CELLS), 2, 3),
    "xlsx, declared too small": (edited(workbook(CELLS), b"A1:B3", b"A1:A1"), 2, 3),
}


def said(lines):
    return [
        (each.number, each.email, each.role, each.problem and each.problem.code) for each in lines
    ]


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_people(form):
    file, ann, bob = FORMS[form]
    assert said(read(file)) == [(ann, ANN, "editor", None), (bob, BOB, "viewer", None)]


def test_a_bare_list_takes_the_default_role():
    lines = read(f"Lee, Ann <{ANN}>\n{BOB}\n", "Site Admin")
    assert said(lines) == [(1, ANN, "site_admin", None), (2, BOB, "site_admin", None)]
    assert lines[0].name == "Lee, Ann"
    assert "editor" in refusal(ANN, "UNKNOWN_ROLE", default_role="boss")


@pytest.mark.parametrize("header", ["", "Email,Role\n"])
def test_the_default_role_fills_a_blank_but_hides_no_misspelling(header):
    lines = read(f"{header}{ANN},edtor\n{BOB},", "viewer")
    assert [row[2:] for row in said(lines)] == [("edtor", "UNKNOWN_ROLE"), ("viewer", None)]


def test_a_job_title_is_not_a_role():
    assert read(f"Email,Job title\n{ANN},Editor", "viewer")[0].role == "viewer"


def test_a_word_that_is_one_roles_key_and_anothers_name_must_be_exact():
    ladder = Ladder((Role("user", "Admin", 0, ()), Role("admin", "Boss", 1, ())))
    lines = read_members(f"{ANN},admin\n{BOB},Admin".encode(), ladder, None, None)
    assert said(lines) == [(1, ANN, "admin", None), (2, BOB, "Admin", "UNKNOWN_ROLE")]


@pytest.mark.parametrize("first", ["not-an-email", "ann.gmail.com", "ann@", "Ann Lee"])
@pytest.mark.parametrize("rest", ["", ",editor"])
def test_a_bad_first_line_is_not_taken_for_a_header(first, rest):
    assert [line.email for line in read(f"{first}{rest}\n{BOB}{rest}")] == [first, BOB]


def test_a_person_above_the_header_is_reported():
    first, *others = read(f"cy@example.com,editor\n{PLAIN}")
    assert (first.number, len(others)) == (1, 2)
    assert "above the header on line 2" in first.problem.message


def test_two_people_in_one_cell_are_not_cut_to_one():
    assert read(f"Email\n{ANN} <{BOB}>")[0].email == f"{ANN} <{BOB}>"


def test_names_come_whole_or_in_parts():
    assert read(f"Surname,First name,Email\nLee,Ann,{ANN}")[0].name == "Ann Lee"
    assert read(f"Full name,Email\nAnn Lee,A <{ANN}>")[0].name == "Ann Lee"


def test_an_export_gives_a_user_id_only_for_a_blank_address_and_no_other_date_is_the_expiry():
    first, second = read(
        "Name,Email,Role,Added (UTC),Expires (UTC),Last active (UTC),User ID\n"
        "'=1;'+2,'+ann@example.com,editor,2031-01-01 10:00:00,,2031-01-02 10:00:00,usr_1\n"
        "Bob,,viewer,,,,usr_2\n"
    )
    assert (first.name, first.email) == ("=1;+2", "+ann@example.com")
    assert (first.user_id, first.expires_at) == (None, None)
    assert (second.email, second.user_id) == (None, "usr_2")


def test_a_formula_gives_its_value_and_is_not_blank_without_one():
    file = workbook([["Email", "Role"], [ANN, "=C1"]])
    assert said(read(file, "viewer")) == [(2, ANN, "=C1", "UNKNOWN_ROLE")]
    calculated = edited(file, b'"B2"><f>C1</f><v />', b'"B2" t="str"><f>C1</f><v>editor</v>')
    assert said(read(calculated)) == [(2, ANN, "editor", None)]


REFUSED = {
    "empty": ("\n\n", "nothing in the file"),
    "only a header": ("\nEmail,Role\n", "header on line 2"),
    "no addresses": ("Ann,editor", "line 1"),
    "two address columns": (f"Email,Other email\n{ANN},\n{ANN},{BOB}", "on line 3"),
    "two addresses, no header": (f"{ANN}; {BOB}", "column 1 and column 2"),
    "two role columns": (f"Email,Role,Access\n{ANN},editor,viewer", "hold roles"),
    "roles under another heading": (f"Email,Was\n{ANN},editor", "Head it Role"),
    "open quote": (f'Email,Note\n{ANN},"a\n{BOB},b\n', "Line 2"),
    "two open quotes": (f'Email,Note\n{ANN},"a\n{BOB},"b\n', "Line 2"),
    "broken UTF-16": (PLAIN.encode("utf-16")[:-1], "Line 3"),
    "picture": (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR" + b"x" * 50, "not text"),
    "xls": (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "old xls"),
    "cut-off xlsx": (workbook(CELLS)[:-100], "damaged"),
    "two sheets": (workbook(CELLS, [[], ["cy@example.com"]]), "'Tab 2' from line 2"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_trouble_with_the_whole_file_is_named(case):
    file, cause = REFUSED[case]
    assert cause in refusal(file)


ONE = workbook([[ANN]])
TOO_LARGE = {
    "rows": lambda: f"{ANN}\n" * 10_001,
    "far more rows": lambda: "a\n" * 2_000_000,
    "bytes": lambda: ANN.ljust(5 * 1024 * 1024 + 1),
    "columns": lambda: ANN + ",x" * 1000,
    "unpacked": lambda: edited(ONE, b"<sheetData>", b"<sheetData>" + b" " * 30_000_000),
    "declared": lambda: edited(ONE, b"A1:A1", b"A1:XFD1048576"),
    "undeclared": lambda: edited(
        ONE, b"</sheetData>", b'<row><c r="XFD2"/></row>' * 200 + b"</sheetData>"
    ),
}


@pytest.mark.parametrize("case", TOO_LARGE)
def test_limits(case):
    assert "the limit is" in refusal(TOO_LARGE[case](), "TOO_LARGE")
