"""Files that are broken, each by itself."""

import pytest

from app.domain.bulk_files.files import USERS
from app.domain.bulk_files.reader import Finding, Reader
from app.domain.errors import Refusal


@pytest.fixture
def read(tmp_path):
    def read(data, encoding=None):
        (tmp_path / USERS.name).write_bytes(data)
        return list(Reader(USERS, tmp_path / USERS.name, encoding).rows())

    return read


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (b"(2 rows)", "too few cells"),
        (b"2,,Doe, Jane", "more cells than the header"),
        (b'2,,"Jane\n3,,Joe', "quotation mark"),
        (b",,Jane", "1 to 200 characters"),
    ],
)
def test_a_misshapen_row_is_a_mistake_on_its_line(read, row, words):
    [found] = [each for each in read(b"id,email,name\n1,\n" + row) if isinstance(each, Finding)]
    assert (found.line, found.is_mistake) == (3, True)
    assert words in found.message


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "lacks these columns: id, email"),
        (b"id,email,Email\n", "email twice"),
        (b"id,email,name\n1,,Zo\xeb\n", "line 2 could say"),
        (b"\xef\xbb\xbfid,email,name\n1,,Zo\xeb\n", "Line 2 is not valid utf-8"),
    ],
)
def test_an_unreadable_file_names_the_cause(read, data, words):
    with pytest.raises(Refusal, match=words):
        read(data)


@pytest.mark.parametrize("saved_as", ["cp1250", "utf-8"])
def test_the_given_encoding_is_for_files_that_are_not_unicode(read, saved_as):
    [row] = read("id,email,name\n1,,Łucja\n".encode(saved_as), "windows-1250")
    assert "Łucja" in row
