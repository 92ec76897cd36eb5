"""How the tool that wrote a file says "this is text" and "there is nothing here"."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import chain

from app.domain.formulas import without_one_guard

# As PostgreSQL's COPY, MySQL, SQL Server, DBeaver, Firebird and a spreadsheet's look-up write it.
_NOTHING = frozenset({r"\N", "NULL", "[NULL]", "(null)", "<null>", "#N/A"})
_AS_FORMULA = re.compile(r'="((?:[^"]|"")*)"')  # It keeps a spreadsheet from dropping zeros.
_ESCAPE = re.compile(r"\\([\\tnr])")
_ESCAPED = {"\\": "\\", "t": "\t", "n": "\n", "r": "\r"}
_IDENTIFYING = re.compile(r"'[^\s'@]+[@|]\S+")  # an address, or an id such as auth0|77b2


def marked_as_text(cell: str) -> str:
    """For Roster's own files, in which a name may be NULL."""
    return f"'{cell}" if cell.lstrip("'") in _NOTHING else cell


@dataclass(frozen=True)
class Notation:
    marked_columns: frozenset[int]  # whose cells have an apostrophe before them
    has_escapes: bool

    @classmethod
    def of(cls, rows: Iterable[Mapping[int, str]]) -> "Notation":
        """A lone name such as 't Hooft proves nothing: it takes addresses, or two whole columns."""
        columns, has_escapes = defaultdict[int, list[str]](list), False
        for row in rows:
            for column, cell in row.items():
                has_escapes |= cell == r"\N"
                if cell.strip() and cell not in _NOTHING:
                    columns[column].append(cell)
        marked = {  # Most will do, since a footer or a row that was typed in has none.
            at: with_mark
            for at, cells in columns.items()
            if 2 * len(with_mark := [cell for cell in cells if cell[0] == "'"]) > len(cells)
        }
        telling = [cells for cells in marked.values() if any(map(_is_needlessly_marked, cells))]
        is_proven = len(telling) > 1 or any(map(_IDENTIFYING.fullmatch, chain(*telling)))
        return cls(frozenset(marked if is_proven else ()), has_escapes)

    def read(self, column: int, cell: str, *, is_required: bool = False) -> str:
        """Where a value `is_required`, NULL is more likely to be a name."""
        if cell in _NOTHING:
            return cell if is_required and cell != r"\N" else ""
        if cell.startswith("'") and (column in self.marked_columns or cell.lstrip("'") in _NOTHING):
            return cell[1:]
        if cell.startswith("=") and (text := _AS_FORMULA.fullmatch(cell)):
            return text[1].replace('""', '"')
        if self.has_escapes and "\\" in cell:
            return _ESCAPE.sub(lambda found: _ESCAPED[found[1]], cell)
        return cell


def _is_needlessly_marked(cell: str) -> bool:
    """Neither in quotes, nor guarded against being a formula or nothing."""
    is_guard = without_one_guard(cell) != cell or cell.lstrip("'") in _NOTHING
    return not (is_guard or cell.endswith("'"))
