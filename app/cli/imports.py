"""`roster import`"""

import io
import re
import sys
from collections import Counter
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from app.cli.database import with_services
from app.cli.table import print_table
from app.domain.callers import Person
from app.domain.errors import SetupError
from app.domain.ids import Kind, OwnId, PlaceId
from app.domain.moments import in_words
from app.domain.outcomes import ColumnsRefusal, ColumnUse, FileColumn, Line, Outcome, RowStatus

if TYPE_CHECKING:
    from app.services import Services


_USES = {use.lower().replace("_", "-"): use for use in ColumnUse}
_IGNORE = "ignore"


def _choices(
    _context: object, _option: object, given: tuple[str, ...]
) -> dict[int, list[ColumnUse]]:
    choices: dict[int, list[ColumnUse]] = {}
    for each in given:
        found = re.fullmatch(rf"([0-9]{{1,9}})=({'|'.join([*_USES, _IGNORE])})", each.lower())
        if not found:
            raise click.BadParameter(
                f"{each!r} is not a column's number and a use, such as 3=expiry. "
                f"The uses are {', '.join(_USES)} and {_IGNORE}."
            )
        uses = choices.setdefault(int(found[1]), [])
        if found[2] != _IGNORE:
            uses.append(_USES[found[2]])
    return choices


@click.command("import")
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option(
    "--into",
    required=True,
    metavar="ID",
    help="Id of the project or organization to invite them to.",
)
@click.option(
    "--as",
    "actor",
    required=True,
    metavar="USER",
    help="Email address or id of the inviting user, whose permissions apply.",
)
@click.option("--default-role", metavar="ROLE", help="Role for lines that don't name one.")
@click.option("--encoding", help="The file's encoding, such as windows-1250, if it isn't detected.")
@click.option(
    "--column",
    "choices",
    multiple=True,
    metavar="NUMBER=USE",
    callback=_choices,
    help=f"Say what a column holds, as in 3=expiry. USE is one of {', '.join(_USES)} or {_IGNORE}. "
    "Repeat for more columns.",
)
@click.option(
    "--show-columns", is_flag=True, help="Print how each column was read. Always on in a terminal."
)
@click.option("--dry-run", is_flag=True, help="Show the results, but change and send nothing.")
@click.option("--all-or-nothing", is_flag=True, help="Change nothing if any line fails.")
def import_members(
    file: Path,
    into: str,
    actor: str,
    default_role: str | None,
    encoding: str | None,
    choices: dict[int, list[ColumnUse]],
    show_columns: bool,
    dry_run: bool,
    all_or_nothing: bool,
) -> None:
    """Invite the people in a spreadsheet.

    FILE is a CSV, TSV or xlsx file with a column of email addresses, and optionally one of roles.
    The command prints a result for each line, and exits with status 1 if any line fails. To bring
    in users without inviting them, use `roster load`.

    \b
    Example:
      roster import people.csv --into prj:7 --as ada@example.com --dry-run
    """
    from rich.console import Console
    from rich.progress import Progress

    from app.access.facts import Question, answer
    from app.actions.invites import file_import
    from app.actions.transaction import transact
    from app.actions.transaction.batch import BatchOptions
    from app.domain.granting import check_access
    from app.domain.member_files import read_members
    from app.domain.member_files.lines import MAX_BYTES, MAX_ROWS
    from app.reads.own_ids import roster_id
    from app.reads.reader import Reader
    from app.reads.teams import custom_roles_for

    with file.open("rb") as opened:
        data = opened.read(MAX_BYTES + 1)

    async def run(services: "Services") -> Outcome:
        person = await _person(services, actor)
        place = PlaceId.either(await roster_id(Reader(services, person), into), "into")
        found = await answer(services.db, services.models, [Question(place, person.id)])
        access = check_access(next((each.access for each in found.values()), None), place.noun)
        custom_roles = await custom_roles_for(Reader(services, person), place, access.model)
        try:
            lines = read_members(
                data,
                access.ladder,
                default_role,
                encoding,
                with_names=file_import.uses_names(place),
                choices=choices,
                custom_roles=custom_roles,
            )
        except ColumnsRefusal as refusal:
            raise SetupError(
                f"{refusal.message} The columns are {_in_words(refusal.columns)}. "
                f"Choose with --column NUMBER=USE, or --column NUMBER={_IGNORE}."
            ) from None
        errors = Console(stderr=True)
        with Progress(console=errors, transient=True, disable=not errors.is_terminal) as progress:
            advance = partial(progress.advance, progress.add_task("Importing", total=len(lines)))
            options = BatchOptions(all_or_nothing, dry_run, MAX_ROWS, advance)
            return await transact(
                services, person, lambda c: file_import.import_members(c, place, lines, options)
            )

    outcome = with_services(run)
    if outcome.errors:
        raise SetupError(outcome.errors[0].message)
    _report(outcome, dry_run=dry_run, show_columns=show_columns)


async def _person(services: "Services", given: str) -> Person:
    from app.db.fragments import id_named
    from app.domain.addresses import parse_address

    own, is_id = OwnId.read(given), Kind.USER.pattern.fullmatch(given)
    row = await services.db.fetchrow(
        f"""SELECT id, email_key, suspended_at FROM users WHERE deleted_at IS NULL
        AND (email_key = :key OR id = coalesce(:id, {id_named(Kind.USER, ":own_id")}))""",
        key=None if own or is_id else parse_address(given).key,
        id=Kind.USER.parse(given) if is_id else None,
        own_id=own.external_id if own and own.kind is Kind.USER else None,
    )
    if row is None:
        raise SetupError(f"Nobody has the {'id' if own or is_id else 'email address'} {given}.")
    if row["suspended_at"]:
        raise SetupError(f"The account of {given} is suspended.")
    return Person(row["id"], row["email_key"])


def _in_words(columns: list[FileColumn]) -> str:
    def one(column: FileColumn) -> str:
        uses = " and ".join(word for word, use in _USES.items() if use in column.uses)
        heading = f" {column.heading!r}" if column.heading else ""
        read_as = "in doubt" if column.in_doubt else uses or "ignored"
        return f"{column.number}{heading}: {read_as}"

    return "; ".join(map(one, columns))


def _role(line: Line) -> str | None:
    role = line.custom_role_name or line.role
    return f"{role} until {in_words(line.expires_at)}" if line.expires_at else role


def _report(outcome: Outcome, *, dry_run: bool, show_columns: bool) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # The import is done by now: a letter that the terminal lacks must not cost its report.
        sys.stdout.reconfigure(errors="backslashreplace")
    print_table(
        ("Line", "Address", "Role", "Result", "Reason"),
        (
            (
                row.line.number,
                row.line.email,
                _role(row.line),
                row.error.code if row.error else row.status,
                row.error and row.error.message,
            )
            for row in outcome.rows
        ),
    )
    if sys.stderr.isatty() or show_columns:
        click.echo(f"Columns: {_in_words(outcome.columns)}", err=True)
    counts = Counter(row.status for row in outcome.rows)
    summary = ", ".join(f"{counts[each]} {each.lower()}" for each in RowStatus if counts[each])
    click.echo(f"{summary}{' (dry run: nothing was changed)' if dry_run else ''}", err=True)
    if counts[RowStatus.FAILED]:
        raise click.exceptions.Exit(1)
