"""From a file's bytes to what each of its lines says."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from app.domain.errors import ErrorCode, Refusal, too_large
from app.domain.formulas import unguarded
from app.domain.ids import Kind
from app.domain.member_files.cells import RoleNames, is_address, mailbox
from app.domain.member_files.code_pages import choose_code_page
from app.domain.member_files.columns import Columns, find_columns, find_header, holds_address
from app.domain.member_files.dates import is_day_first, parse_date
from app.domain.member_files.decoding import decode, decode_as
from app.domain.member_files.delimited import text_rows
from app.domain.member_files.headings import heading_of
from app.domain.member_files.lines import MAX_BYTES, MAX_ROWS, MemberLine
from app.domain.member_files.rows import Row, bad_file
from app.domain.member_files.workbooks import is_workbook, workbook_rows
from app.domain.role_model import Ladder

_BYTE_FOR_BYTE = "latin-1"


def read_members(
    data: bytes,
    ladder: Ladder,
    default_role: str | None,
    encoding: str | None,
    *,
    with_names: bool = True,
) -> list[MemberLine]:
    """Trouble with the whole file is raised; trouble with one line is that line's `problem`.

    Where names would not be used, leaving them out spares a question about their encoding.
    """
    if len(data) > MAX_BYTES:
        raise too_large("large a file, in bytes", MAX_BYTES)
    roles = RoleNames(ladder)
    reader = _Reader(roles, default_role and roles.key(default_role, "defaultRole"), with_names)
    if is_workbook(data):
        return reader.of_rows(workbook_rows(data))
    if (text := decode(data, encoding)) is not None:
        return reader.of_text(text)
    lines = reader.of_text(decode_as(data, _BYTE_FOR_BYTE))
    if doubtful := _beyond_ascii(lines):
        return reader.of_text(decode_as(data, choose_code_page(doubtful)))
    return lines


def _beyond_ascii(lines: Sequence[MemberLine]) -> dict[bytes, int]:
    """The values that a code page would change, each with the first line that has it."""
    values: dict[bytes, int] = {}
    for line in lines:
        for text in (line.email, line.role, line.name):
            if text and not text.isascii():
                values.setdefault(text.encode(_BYTE_FOR_BYTE, "ignore"), line.number)
    return values


@dataclass(frozen=True)
class _Reader:
    roles: RoleNames
    default_role: str | None
    with_names: bool

    def of_text(self, text: str) -> list[MemberLine]:
        return self.of_rows(text_rows(text, self._is_meaningful))

    def of_rows(self, rows: Sequence[Row]) -> list[MemberLine]:
        header = find_header(rows, self.roles)
        body = [row for row in rows if row.number > header.number]
        if len(body) > MAX_ROWS:
            raise too_large("many rows", MAX_ROWS)
        if not body:
            where = f"below the header on line {header.number}" if rows else "in the file"
            raise bad_file(f"There is nothing {where}. Put one person on each line.")
        columns = find_columns(header, body, self.roles)
        day_first = is_day_first({row.number: row[columns.expiry] for row in body})
        strays = [row for row in rows if row.number < header.number and holds_address(row)]
        return [
            *(_above_header(row, header) for row in strays),
            *(self._line(row, columns, day_first) for row in body),
        ]

    def _is_meaningful(self, cell: str) -> bool:
        return is_address(cell) or cell in self.roles or heading_of(cell) is not None

    def _line(self, row: Row, columns: Columns, day_first: bool) -> MemberLine:
        address, name = mailbox(row[columns.address])
        name = " ".join(unguarded(row[part]) for part in columns.name).strip() or name
        user_id, role = row[columns.user_id], row[columns.role] or self.default_role
        line = MemberLine(
            row.number,
            email=address or None,
            user_id=user_id if not address and user_id.startswith(Kind.USER.prefix) else None,
            role=role or None,
            name=name if name and self.with_names else None,
        )
        try:
            line = replace(line, role=self.roles.key(role) if role else None)
            return replace(line, expires_at=parse_date(row[columns.expiry], day_first=day_first))
        except Refusal as problem:
            return replace(line, problem=problem)


def _above_header(row: Row, header: Row) -> MemberLine:
    message = (
        f"This line has an address, but is above the header on line {header.number}. "
        "Move it below, or remove it."
    )
    return MemberLine(row.number, problem=Refusal(ErrorCode.INVALID_INPUT, message))
