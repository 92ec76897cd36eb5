"""An xlsx workbook to rows. A small file can stand for a huge one, so all work has a budget."""

import io
import re
import warnings
from collections.abc import Iterator
from datetime import datetime, time
from itertools import repeat
from typing import Any
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from openpyxl import load_workbook
from openpyxl.styles.numbers import is_datetime

from app.domain.errors import Refusal, too_large
from app.domain.member_files.lines import MAX_BYTES
from app.domain.member_files.rows import Row, bad_file, filled, quoted, row_of

_ZIP, _OLD_OR_LOCKED = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MAX_UNPACKED_BYTES = 5 * MAX_BYTES
_MAX_CELLS = 2_000_000  # the empty ones between the others too
_MAX_SHEETS = 50
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")

# They tell of styles and extensions that would be lost on saving.
warnings.filterwarnings("ignore", module="openpyxl")


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_OR_LOCKED))


def workbook_rows(data: bytes) -> list[Row]:
    if data.startswith(_OLD_OR_LOCKED):
        raise bad_file("This is an old xls file, or has a password. Save it as plain xlsx or CSV.")
    try:
        sheets = _Workbook(data).filled_sheets()
    except Refusal:
        raise
    except Exception as error:  # A damaged file makes openpyxl raise nearly anything.
        message = "This is not an xlsx workbook, or it is damaged. Save it again as xlsx or CSV."
        raise bad_file(message) from error
    # Notes, or the list behind a dropdown, name nobody and are no second list of members.
    sheets = [sheet for sheet in sheets if _names_anyone(sheet[1])] or sheets
    if len(sheets) > 1:
        places = (f"{quoted(title)} from line {rows[0].number}" for title, rows in sheets)
        raise bad_file(
            f"Several sheets have something on them: {', '.join(places)}. "
            "Keep only the one with the members, or save that one as CSV."
        )
    return sheets[0][1] if sheets else []


def _names_anyone(rows: list[Row]) -> bool:
    return any("@" in cell or "usr_" in cell for row in rows for cell in row.cells.values())


class _Workbook:
    def __init__(self, data: bytes) -> None:
        self._data = _unpacked(data)
        self._cells_left = _MAX_CELLS

    def filled_sheets(self) -> list[tuple[str, list[Row]]]:
        values = self._sheets(data_only=True)
        sources = self._sheets(data_only=False) if _FORMULA.search(self._data) else repeat(None)
        return [
            (sheet.title, rows)
            for sheet, source in zip(values, sources, strict=False)
            if (rows := filled(self._rows(sheet, source)))
        ]

    def _sheets(self, *, data_only: bool) -> list[Any]:
        book = load_workbook(
            io.BytesIO(self._data), read_only=True, data_only=data_only, keep_links=False
        )
        sheets: list[Any] = book.worksheets
        if len(sheets) > _MAX_SHEETS:
            raise too_large("many sheets", _MAX_SHEETS)
        for sheet in sheets:
            self._check_room((sheet.max_row or 0) * (sheet.max_column or 0))
            sheet.reset_dimensions()  # Some programs declare fewer rows than they write.
        return sheets

    def _rows(self, sheet: Any, source: Any) -> Iterator[Row]:
        written = source.iter_rows(values_only=True) if source else repeat(())
        for number, (cells, formulas) in enumerate(zip(sheet.rows, written, strict=False), 1):
            self._check_room(len(cells) or 1)
            self._cells_left -= len(cells) or 1
            if cells:
                yield row_of(number, map(_text, cells, formulas or repeat(None)))

    def _check_room(self, cells: int) -> None:
        if cells > self._cells_left:
            raise too_large("many cells in the workbook, counting empty ones", _MAX_CELLS)


def _unpacked(data: bytes) -> bytes:
    """The same archive with no compression, and no part longer than it claims to be."""
    plain = io.BytesIO()
    with ZipFile(io.BytesIO(data)) as packed, ZipFile(plain, "w") as copy:
        if sum(part.file_size for part in packed.infolist()) > _MAX_UNPACKED_BYTES:
            raise too_large("large a workbook once unpacked, in bytes", _MAX_UNPACKED_BYTES)
        for part in {each.filename: each for each in packed.infolist()}.values():
            if part.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
                raise BadZipFile(part.filename)
            with packed.open(part) as content:
                copy.writestr(part.filename, content.read(part.file_size))
    return plain.getvalue()


def _text(cell: Any, formula: object) -> str:
    value = cell.value
    if value is None:
        # A formula that was never calculated must not pass for an empty cell.
        return str(formula) if formula and cell.data_type == "n" else ""
    is_midnight = isinstance(value, datetime) and value.time() == time.min
    if is_midnight and is_datetime(cell.number_format.lower()) == "date":
        return str(value.date())
    return str(value)
