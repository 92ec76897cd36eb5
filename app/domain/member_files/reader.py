"""From a file's bytes to what each of its lines says."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from app.domain.errors import ErrorCode, Refusal, too_large
from app.domain.ids import Kind
from app.domain.member_files.cells import RoleNames, is_address
from app.domain.member_files.code_pages import choose_code_page
from app.domain.member_files.columns import Choices, Columns
from app.domain.member_files.dates import is_day_first, parse_date
from app.domain.member_files.delimited import SAMPLE_LENGTH, text_rows
from app.domain.member_files.encodings import decode, decode_as
from app.domain.member_files.lines import MAX_BYTES, MAX_ROWS, MemberLine, MemberList
from app.domain.member_files.notation import Notation
from app.domain.member_files.people import mailbox_of, name_of, role_of, why_left_out
from app.domain.member_files.recipients import recipient_rows
from app.domain.member_files.rows import Row, bad_file
from app.domain.member_files.table import Table, find_header, holds_address
from app.domain.member_files.vocabulary import OTHER_ROLE_NAMES, heading_of, word_of
from app.domain.member_files.workbooks import is_workbook, workbook_rows
from app.domain.outcomes import ColumnsRefusal, ColumnUse
from app.domain.role_model import Ladder, Role

_BYTE_FOR_BYTE = "latin-1"
_CELL = re.compile(r'[^\t;,"\r\n]+')
_MOST_WORDS = 2000
_LEAST_BYTES = 5  # A dash of Windows is "ñ" on a Mac, which spells the word "n".


def read_members(
    data: bytes,
    ladder: Ladder,
    default_role: str | None,
    encoding: str | None,
    *,
    with_names: bool = True,
    choices: Choices | None = None,
    custom_roles: Iterable[Role] = (),
) -> MemberList:
    """Trouble with the whole file is raised; trouble with one line is that line's `problem`.

    Where names would not be used, leaving them out spares a question about their encoding.
    """
    if len(data) > MAX_BYTES:
        raise too_large("large a file, in bytes", MAX_BYTES)
    roles = RoleNames(ladder, OTHER_ROLE_NAMES, custom_roles)
    if default_role:
        roles.role(default_role, "defaultRole")  # A wrong one refuses the whole file.
    reader = _Reader(roles, default_role, with_names, choices or {})
    if is_workbook(data):
        return reader.of_rows(workbook_rows(data))
    if (text := decode(data, encoding)) is not None:
        return reader.of_text(text)
    if page := _page_by_known_words(data):
        return reader.of_text(decode_as(data, page))
    lines = reader.of_text(decode_as(data, _BYTE_FOR_BYTE))
    if doubtful := _beyond_ascii(lines):
        return reader.of_text(decode_as(data, choose_code_page(doubtful)))
    return lines


def _page_by_known_words(data: bytes) -> str | None:
    """Headings and statuses that make sense only in one code page settle it.

    Those that Windows writes for western languages read the same byte for byte.
    """

    def known(codec: str) -> int:
        cells = dict.fromkeys(_CELL.findall(data[:SAMPLE_LENGTH].decode(codec, "replace")))
        words = [cell for cell in cells if not cell.isascii() and "\ufffd" not in cell]
        return sum(
            _is_known(word) for word in words[:_MOST_WORDS] if len(word.encode()) >= _LEAST_BYTES
        )

    best = max((_BYTE_FOR_BYTE, "cp932", "macintosh"), key=known)
    return None if best == _BYTE_FOR_BYTE else best


def _is_known(cell: str) -> bool:
    """With its letters beyond ASCII, and not just in spite of them."""

    def meaning(text: str) -> object:
        return heading_of(text) or word_of(text)

    return meaning(cell) not in (None, meaning(cell.encode("ascii", "ignore").decode()))


def _beyond_ascii(lines: Sequence[MemberLine]) -> dict[bytes, int]:
    """The values that a code page would change, each with the first line that has it."""
    values: dict[bytes, int] = {}
    for line in lines:
        for text in (line.email, line.role, line.name):
            if text and not text.isascii():
                values.setdefault(text.encode(_BYTE_FOR_BYTE, "ignore"), line.number)
    return values


def _as_meant(row: Row, notation: Notation) -> Row:
    cells = {
        at: text for at, cell in row.cells.items() if (text := notation.read(at, cell).strip())
    }
    return row if cells == row.cells else Row(row.number, cells)


@dataclass(frozen=True)
class _Reader:
    roles: RoleNames
    default_role: str | None
    with_names: bool
    choices: Choices

    def of_text(self, text: str) -> MemberList:
        return self.of_rows(recipient_rows(text) or text_rows(text, self._is_meaningful))

    def of_rows(self, rows: Sequence[Row]) -> MemberList:
        header = find_header(rows, self.roles)
        body = [row for row in rows if row.number > header.number]
        if len(body) > MAX_ROWS:
            raise too_large("many rows", MAX_ROWS)
        notation = Notation.of(row.cells for row in body)
        body = [each for row in body if (each := _as_meant(row, notation)).cells]
        if not body:
            where = f"below the header on line {header.number}" if rows else "in the file"
            raise bad_file(f"There is nothing {where}. Put one person on each line.")
        columns = Columns(Table(header, body), self.roles, self.choices)
        expiry = columns.one(ColumnUse.EXPIRY)
        try:
            if columns.doubts:
                raise columns.doubts[0]
            day_first = is_day_first({row.number: row[expiry] for row in body})
        except Refusal as refusal:
            raise ColumnsRefusal.of(refusal, columns.described()) from None
        strays = [row for row in rows if row.number < header.number and holds_address(row)]
        lines = [
            *(_above_header(row, header) for row in strays),
            *(self._line(row, columns, day_first) for row in body),
        ]
        return MemberList(lines, columns.described())

    def _is_meaningful(self, cell: str) -> bool:
        return is_address(cell) or cell in self.roles or heading_of(cell) is not None

    def _line(self, row: Row, columns: Columns, day_first: bool) -> MemberLine:
        address, name = mailbox_of(row, columns)
        if reason := why_left_out(row, columns, address):
            return MemberLine(row.number, email=address or None, problem=reason)
        name, written = name_of(row, columns, name), role_of(row, columns)
        custom = row[columns.one(ColumnUse.CUSTOM_ROLE)]
        role = custom or written or self.default_role
        user_id, expiry = row[columns.one(ColumnUse.USER_ID)], row[columns.one(ColumnUse.EXPIRY)]
        line = MemberLine(
            row.number,
            email=address or None,
            user_id=user_id if not address and user_id.startswith(Kind.USER.prefix) else None,
            role=role or None,
            name=name if name and self.with_names else None,
        )
        try:
            if role:
                found = self.roles.custom_role(custom, written) if custom else self.roles.role(role)
                line = replace(line, role=found.key, custom_role=found if found.custom_id else None)
            return replace(line, expires_at=parse_date(expiry, day_first=day_first))
        except Refusal as problem:
            return replace(line, problem=problem)


def _above_header(row: Row, header: Row) -> MemberLine:
    message = (
        f"This line has an address, but is above the header on line {header.number}. "
        "Move it below, or remove it."
    )
    return MemberLine(row.number, problem=Refusal(ErrorCode.INVALID_INPUT, message))
