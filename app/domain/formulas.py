"""The apostrophe that keeps a spreadsheet from taking a cell for a formula."""

import re

from app.domain.text import INVISIBLE

# A cell can also start after a semicolon, which divides cells in some countries.
_CELL_START = r"(?:^|(?<=;))"
_FORMULA_AHEAD = rf'(?=[\s"{INVISIBLE}]*[=+\-@\uff1d\uff0b\uff0d\uff20])'
# The text's own apostrophes get one more, so that taking one off gives the text back.
_ANY_UNGUARDED = re.compile(f"{_CELL_START}(?='*{_FORMULA_AHEAD})")
_OUTER_GUARD = re.compile(f"{_CELL_START}'(?='*{_FORMULA_AHEAD})")


def guarded(cell: str | None) -> str:
    return _ANY_UNGUARDED.sub("'", cell or "")


def without_one_guard(cell: str) -> str:
    return _OUTER_GUARD.sub("", cell) if "'" in cell else cell
