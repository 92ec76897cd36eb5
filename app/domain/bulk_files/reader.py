"""From one file to its rows' values, with all that is wrong in a row taken by itself."""

import re
from collections.abc import Callable, Iterator
from functools import cache, lru_cache
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from app.domain.bulk_files.files import Column, File, Values
from app.domain.errors import Refusal
from app.domain.formulas import without_one_guard
from app.domain.member_files.dates import is_day_first, parse_date
from app.domain.member_files.notation import Notation
from app.domain.member_files.record_stream import DelimitedFile
from app.domain.member_files.rows import MAX_HEAD_ROWS, bad_file, quoted
from app.domain.member_files.vocabulary import spelling
from app.domain.moments import parse_moment

_DAY_AND_MONTH = re.compile(r"(?<![\d./-])\d\d?[-/.] ?\d\d?[-/.]")
_SAMPLE_ROWS = 5000
_BROKEN_QUOTES = "A quotation mark is not closed or is out of place, or a cell is far too long."


class Finding(NamedTuple):
    """A mistake, which stops the load, or else a warning."""

    file: str
    line: int | None
    message: str
    is_mistake: bool = True

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}" if self.line else self.file
        return f"{place}: {'' if self.is_mistake else 'warning: '}{self.message}"


class Reader:
    """Raises if the file can't be read at all."""

    def __init__(self, file: File, path: Path, encoding: str | None) -> None:
        self._file = file
        self._by_spelling = {spelling(column.name): column.name for column in file.columns}
        self._source = DelimitedFile(path, encoding, lambda c: spelling(c) in self._by_spelling)
        self._header_line, self._header = self._find_header()
        self._is_spaced = all(cell.startswith(" ") for cell in self._header[1:])
        self.positions = self._positions_in(self._header)

    def rows(self) -> Iterator[Values | Finding]:
        """A row is its line, then its columns' values. A cell with a mistake has None for those."""
        for cell in self._header:
            if cell.strip() and spelling(cell) not in self._by_spelling:
                message = f"The column {quoted(cell)} is not one of Roster's, and is left out."
                yield Finding(self._file.name, self._header_line, message, is_mistake=False)
        columns = [
            (column, self.positions.get(column.name), column.parse or self._date_parser(column))
            for column in self._file.columns
        ]
        sample = (record or () for _, record in islice(self._body(), _SAMPLE_ROWS))
        notation = Notation.of(dict(enumerate(record)) for record in sample)
        required = {at for column, at, _ in columns if not column.is_optional}
        fewest_cells = 1 + max(at or 0 for column, at, _ in columns if not column.is_optional)
        for line, record in self._body():
            if record is None:
                yield Finding(self._file.name, line, _BROKEN_QUOTES)
                continue
            if len(record) < fewest_cells:
                yield Finding(self._file.name, line, "This row has too few cells.")
                continue
            record = [
                notation.read(at, c, is_required=at in required) for at, c in enumerate(record)
            ]
            # Some spreadsheets leave out the empty cells at the end of a row.
            record += [""] * (len(self._header) - len(record))
            if problem := self._misshapen(record):
                yield Finding(self._file.name, line, problem)
            values: list[object] = [line]
            is_identified = True
            for column, at, parse in columns:
                try:
                    if at is not None:
                        values += parse(without_one_guard(record[at]), column.name)
                        continue
                except Refusal as refusal:
                    is_identified &= not column.is_id
                    yield Finding(self._file.name, line, refusal.message)
                values += [None] * len(column.staged)
            if is_identified:
                yield tuple(values)

    def _body(self) -> Iterator[tuple[int, list[str] | None]]:
        records = self._source.records(spaced=self._is_spaced)
        return ((line, record) for line, record in records if line > self._header_line)

    def _misshapen(self, record: list[str]) -> str | None:
        if any(cell.strip() for cell in record[len(self._header) :]):
            return "This row has more cells than the header. Put quotes around a cell with a comma."
        one_of = self._file.one_of
        if one_of and not any(record[self.positions[n]] for n in one_of if n in self.positions):
            return f"Fill in {' or '.join(one_of)}."
        return None

    def _positions_in(self, record: list[str]) -> dict[str, int]:
        names = (self._by_spelling.get(spelling(cell)) for cell in record)
        return {name: at for at, name in enumerate(names) if name}

    def _find_header(self) -> tuple[int, list[str]]:
        head = [
            (line, cells or []) for line, cells in islice(self._source.records(), MAX_HEAD_ROWS)
        ]
        line, header = max(head, key=lambda row: len(self._positions_in(row[1])), default=(1, []))
        found = self._positions_in(header)
        missing = [c.name for c in self._file.columns if not c.is_optional and c.name not in found]
        if self._file.one_of and found.keys().isdisjoint(self._file.one_of):
            missing.append(" or ".join(self._file.one_of))
        if missing:
            raise bad_file(
                f"The header, on line {line}, lacks these columns: {', '.join(missing)}. "
                f"It may have {', '.join(self._by_spelling.values())}."
            )
        for name, at in found.items():
            if spelling(name) in map(spelling, header[:at]):
                raise bad_file(f"The header, on line {line}, has the column {name} twice.")
        return line, header

    def _date_parser(self, column: Column) -> Callable[[str, str], Values]:
        @cache
        def order() -> bool | None:
            """Takes another pass through the file, so only a date like 03/04/2027 asks for it."""
            examples: dict[str, tuple[int, str]] = {}
            at = self.positions[column.name]
            for line, record in self._body():
                cell = record[at] if record and at < len(record) else ""
                if found := _DAY_AND_MONTH.search(cell):
                    examples.setdefault(found[0], (line, cell))
            try:
                return is_day_first(dict(examples.values()))
            except Refusal:
                return None

        @lru_cache(maxsize=4096)
        def parse(cell: str, field: str) -> Values:
            assert column.usual_time
            day_first = order() if _DAY_AND_MONTH.search(cell) else True
            readings = {
                parse_date(cell.strip(), day_first=each, usual_time=column.usual_time)
                for each in ((True, False) if day_first is None else (day_first,))
            }
            if len(readings) > 1:
                raise bad_file(
                    f"The date {quoted(cell)} is ambiguous: the day or the month could come first, "
                    "and the column's other dates don't settle it. Write dates as YYYY-MM-DD."
                )
            moment = readings.pop()
            return (moment and parse_moment(moment, field),)

        return parse
