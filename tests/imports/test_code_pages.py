"""An unmarked code page is read rightly, or asked for."""

import pytest

from app.domain.errors import Refusal
from tests.imports.files import read, refusal

NAMES = {
    "cp1252": ["José Müller", "Søren Kjær", "Zoë O’Brien", "François", "João", "Muñoz", "Þóra"],
    "cp1250": ["Jiří Dvořák", "Łukasz Wałęsa", "Erdős", "Đorđević", "Ştefan", "Kovač"],
    "cp1251": ["Иван Петров", "Олексій", "Юлия"],
    "cp1253": ["Γιώργος", "Μαρία"],
    "cp1254": ["Ayşe Yılmaz", "Erdoğan", "İpek"],
    "cp1255": ["דוד כהן"],
    "cp1256": ["محمد علي"],
    "cp1257": ["Eglė", "Jānis Bērziņš"],
    "cp932": ["山田 太郎"],
    "gbk": ["王伟"],
    "cp949": ["김민준"],
    "mac_roman": ["José", "Müller"],
}


def file_of(names, page):
    return ("Name,Email\n" + "".join(f"{name},a@example.com\n" for name in names)).encode(page)


@pytest.mark.parametrize(("page", "name"), [(p, n) for p, names in NAMES.items() for n in names])
def test_a_name_is_never_misread(page, name):
    file = file_of([name], page)
    assert read(file, encoding=page)[0].name == name
    try:
        result = read(file)[0].name
    except Refusal as asked:
        result = asked.message
    assert result == name or "line 2 could say" in result


@pytest.mark.parametrize("page", ["cp1252", "cp1251"])
def test_clear_evidence_needs_no_encoding(page):
    assert [line.name for line in read(file_of(NAMES[page], page))] == NAMES[page]


def test_an_address_and_a_role_are_decoded_too():
    (line,) = read("jürgen@müller.example,Gérant".encode("cp1252"))
    assert (line.email, line.role) == ("jürgen@müller.example", "site_admin")


def test_a_doubt_shows_the_readings():
    message = refusal(file_of(["José", "Søren"], "cp1252"))
    assert "line 3 could say 'Søren' in windows-1252 or 'Sřren' in windows-1250" in message


def test_no_question_is_asked_about_what_is_not_used():
    assert read("Email,Note\na@example.com,Søren €".encode("cp1252"))[0].email == "a@example.com"
    assert read(file_of(["Søren"], "cp1252"), with_names=False)[0].name is None


def test_a_mark_outranks_the_encoding_given():
    assert read(file_of(["Søren"], "utf-8-sig"), encoding="windows-1250")[0].name == "Søren"


@pytest.mark.parametrize("encoding", ["klingon", "zlib", "punycode", "\x00", "\ud800"], ids=ascii)
def test_an_unknown_encoding_is_refused(encoding):
    assert "Unknown encoding" in refusal("a@example.com", "INVALID_INPUT", encoding=encoding)


def test_a_wrong_encoding_names_the_line():
    assert "Line 3" in refusal(file_of(["Ann", "Søren"], "cp1252"), encoding="utf-8")
