"""Making member files, reading them, and sending them."""

import io
from base64 import b64encode
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
from openpyxl import Workbook

from app.domain.errors import Refusal
from app.domain.member_files import read_members
from app.domain.role_model import Ladder, Role

NAMES = {"viewer": "Read only", "editor": "Editor", "site_admin": "Gérant"}
LADDER = Ladder(tuple(Role(key, name, rank, ()) for rank, (key, name) in enumerate(NAMES.items())))
SHEET = "xl/worksheets/sheet1.xml"


def as_bytes(file):
    return file.encode() if isinstance(file, str) else file


def read(file, default_role=None, encoding=None, **options):
    return read_members(as_bytes(file), LADDER, default_role, encoding, **options)


def refusal(file, code="INVALID_FILE", **options):
    with pytest.raises(Refusal) as caught:
        read(file, **options)
    assert caught.value.code == code, caught.value
    return caught.value.message


def workbook(*sheets):
    book, saved = Workbook(), io.BytesIO()
    book.remove(book.active)
    for number, rows in enumerate(sheets, 1):
        sheet = book.create_sheet(f"Tab {number}")
        for row in rows:
            sheet.append(row)
    book.save(saved)
    return saved.getvalue()


def edited(data, old, new):
    """The workbook with a change to the XML of its first sheet."""
    saved = io.BytesIO()
    with ZipFile(io.BytesIO(data)) as source, ZipFile(saved, "w", ZIP_DEFLATED) as copy:
        assert old in source.read(SHEET)
        for name in source.namelist():
            content = source.read(name)
            copy.writestr(name, content.replace(old, new) if name == SHEET else content)
    return saved.getvalue()


def listing(rows):
    """Each row is (a person or an address, role)."""
    return "Email,Role\n" + "".join(f"{getattr(who, 'email', who)},{role}\n" for who, role in rows)


async def send(caller, place, file, **options):
    options |= place.input | {"fileBase64": b64encode(as_bytes(file)).decode()}
    return await caller.batch(f"{place.kind}MembersImport", "line email role", **options)
