"""Finding the header and the columns: by their headings, or else by what they hold."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import takewhile

from app.domain.member_files.cells import RoleNames, is_address, spelling
from app.domain.member_files.dates import is_date
from app.domain.member_files.headings import Heading, heading_of
from app.domain.member_files.rows import MAX_HEAD_ROWS, Row, bad_file, quoted

NO_HEADER = Row(0, {})
_SAMPLE = 50  # cells of a column, where a test is slow


@dataclass(frozen=True)
class Columns:
    address: int
    role: int | None
    expiry: int | None
    user_id: int | None
    name: Sequence[int]  # its parts, in order


def holds_address(row: Row) -> bool:
    return any(map(is_address, row.cells.values()))


def find_header(rows: Sequence[Row], roles: RoleNames) -> Row:
    """Only known headings make a header, so that a mistyped first address is still reported."""

    def headings(row: Row) -> set[Heading]:
        return set(filter(None, map(heading_of, row.cells.values())))

    def could_be_a_person(row: Row) -> bool:
        return any("@" in cell or cell in roles for cell in row.cells.values())

    head = rows[:MAX_HEAD_ROWS]
    candidates = [
        row for row in head if not holds_address(row) and Heading.ADDRESS in headings(row)
    ]
    if not candidates:
        above_people = takewhile(lambda row: not could_be_a_person(row), head)
        candidates = [row for row in above_people if headings(row) & {Heading.ROLE, Heading.NAME}]
    return max(candidates, key=lambda row: len(headings(row)), default=NO_HEADER)


def find_columns(header: Row, body: Sequence[Row], roles: RoleNames) -> Columns:
    table = _Table(header, body)
    table.refuse_export_of_many_projects()
    address = table.address_column()
    parts = table.headed(Heading.FIRST_NAME)[:1] + table.headed(Heading.LAST_NAME)[:1]
    return Columns(
        address=address,
        role=table.role_column(roles, address),
        expiry=table.expiry_column(),
        user_id=next(iter(table.headed(Heading.USER_ID)), None),
        name=parts if len(parts) == 2 else table.headed(Heading.NAME)[:1] or parts,
    )


class _Table:
    def __init__(self, header: Row, body: Sequence[Row]) -> None:
        self._header, self._body = header, body
        self._headings = {column: heading_of(cell) for column, cell in header.cells.items()}
        self._cells: dict[int, list[str]] = defaultdict(list)
        for row in body:
            for column, cell in row.cells.items():
                self._cells[column].append(cell)
        self._unheaded = sorted(self._cells.keys() - header.cells.keys())

    def headed(self, heading: Heading | None) -> list[int]:
        return [column for column, each in self._headings.items() if each is heading]

    def address_column(self) -> int:
        """Beside an Email column, "Invited by" is an extra one, but "Other email" is a rival."""
        headed = self.headed(Heading.ADDRESS)
        rivals = [at for at, cell in self._header.cells.items() if "mail" in spelling(cell)]
        candidates = {*headed, *rivals, *self._unheaded} if headed else set(self._cells)
        found = self._holding(sorted(candidates), is_address) or headed[:1]
        column = self._only(found, "addresses", is_address)
        if column is None:
            first = self._body[0]
            raise bad_file(
                f"No column holds mail addresses; line {first.number} starts with "
                f"{quoted(first[min(first.cells)])}. Put one person on each line, with the "
                "address in a column of its own, headed Email."
            )
        return column

    def role_column(self, roles: RoleNames, address: int) -> int | None:
        if headed := self.headed(Heading.ROLE):
            # A misspelt role still counts, unless another column has real ones.
            found = self._holding(headed, roles.__contains__) or self._holding(headed, bool)
            return self._only(found, "roles", bool)
        for column in self.headed(None):
            if self._cells[column] and all(cell in roles for cell in self._cells[column]):
                raise bad_file(
                    f"On line {self._header.number}, {self._name(column)} holds roles, but its "
                    "heading doesn't say so. Head it Role, or remove it."
                )
        others = [column for column in self._unheaded if column != address]
        found = self._holding(others, roles.__contains__)
        return self._only(found or self._holding(others, roles.resembles, _SAMPLE), "roles", bool)

    def expiry_column(self) -> int | None:
        if headed := self.headed(Heading.EXPIRY):
            return self._only(self._holding(headed, bool), "expiry dates", bool)
        return self._only(self._holding(self._unheaded, is_date), "dates", is_date)

    def refuse_export_of_many_projects(self) -> None:
        """An organization's export would carry roles from every project into one place."""
        for column in self.headed(Heading.PROJECT) if self.headed(Heading.USER_ID) else ():
            for row in self._body:
                if holds_address(row) and row[column] != self._body[0][column]:
                    raise bad_file(
                        f"Line {row.number} is of another project than line "
                        f"{self._body[0].number}. Keep the lines of one project only."
                    )

    def _holding(
        self, columns: Sequence[int], test: Callable[[str], bool], among: int | None = None
    ) -> list[int]:
        return [column for column in columns if any(map(test, self._cells[column][:among]))]

    def _only(self, columns: Sequence[int], what: str, test: Callable[[str], bool]) -> int | None:
        if len(columns) < 2:
            return columns[0] if columns else None
        first, second = columns[:2]
        row = next(row for row in self._body if test(row[second]))
        headed_at = f" below the header on line {self._header.number}" if self._headings else ""
        raise bad_file(
            f"Two columns{headed_at} hold {what}: {self._name(first)} and {self._name(second)}, "
            f"which on line {row.number} has {quoted(row[second])}. Remove one of them, and keep "
            "to one person on each line."
        )

    def _name(self, column: int) -> str:
        heading = self._header[column]
        return f"column {column + 1} ({quoted(heading)})" if heading else f"column {column + 1}"
