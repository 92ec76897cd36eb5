"""A load's workspace: the files as temporary tables, and what has been found wrong with them."""

from collections.abc import AsyncIterator, Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from app.db.single import SingleConnection
from app.domain.bulk_files.files import BASIC_FILES, FILES, File, Progress, Values
from app.domain.bulk_files.reader import Finding, Reader
from app.domain.errors import Refusal
from app.domain.ids import new_id
from app.domain.role_model import RoleModel, RoleModels

Parse = Callable[[RoleModel, str, str], object]

_ROWS_AT_ONCE = 20_000


@dataclass
class Stage:
    db: SingleConnection
    models: RoleModels
    progress: Progress
    prune: bool
    columns: dict[File, set[str]] = field(default_factory=dict)  # of the files that are there

    def has(self, file: File, column: str) -> bool:
        return column in self.columns.get(file, ())

    @property
    def fate_of_unlisted(self) -> str:
        return "It is pruned." if self.prune else "It stays, unless you load with --prune."

    async def run(self, *statements: str, **values: object) -> None:
        for statement in statements:
            await self.db.execute(statement, **values)

    async def create(self, table: str, query: str, *indexes: str, **values: object) -> None:
        await self.run(
            f"CREATE TEMP TABLE {table} AS {query}",
            *(f"CREATE INDEX ON {table} ({columns})" for columns in indexes),
            f"ANALYZE {table}",
            **values,
        )

    async def note(self, findings: Iterable[Finding]) -> None:
        await self._copy("findings", list(findings))

    async def find(self, file: File, query: str, *, is_mistake: bool = True) -> None:
        """Note each line and message that the query gives."""
        await self.db.execute(
            f"""WITH found (line, message) AS ({query})
            INSERT INTO findings SELECT :file::text, line, message, :is_mistake::bool FROM found""",
            file=file.name,
            is_mistake=is_mistake,
        )

    async def find_problems(self, file: File) -> None:
        """Those that planning has put beside the rows."""
        await self.find(
            file,
            f"""SELECT line, problem FROM wanted_{file.subject}, unnest(problems) problem
            WHERE problem IS NOT NULL""",
        )

    async def leave_out_skipped(self, file: File, noun: str) -> None:
        """Files grow old, and must still load. But ending a role is left to --prune."""
        await self.run(
            f"""WITH ended AS (DELETE FROM wanted_{file.subject} WHERE verb = 'skip' RETURNING *)
            INSERT INTO findings SELECT :file::text, line, CASE WHEN is_stored AND NOT :prune
                THEN 'This expiry has passed, but Roster still holds the {noun}. To end it, load '
                    'with --prune.'
                ELSE 'This {noun} has expired, and is left out.' END, is_stored AND NOT :prune
            FROM ended""",
            file=file.name,
            prune=self.prune,
        )

    async def drop_repeats(self, file: File, table: str, key: str, noun: str) -> None:
        """A row with the key of an earlier one is a mistake."""
        await self.find(
            file,
            f"""SELECT line, format('This {noun} is already on line %s.', first) FROM (
                SELECT line, min(line) OVER (PARTITION BY {key}) AS first FROM {table}
            ) lines WHERE line > first""",
        )
        await self.db.execute(
            f"""DELETE FROM {table} WHERE line IN (
                SELECT line FROM findings WHERE file = :file AND starts_with(message, :start))""",
            file=file.name,
            start=f"This {noun} is already on line",
        )

    async def interpret(self, table: str, query: str, parse: Parse) -> None:
        """Make a table of what each distinct word means, or else of its problem.

        The query gives a role model, a context of the caller's choice, and the word as written.
        """
        meanings: list[Values] = []
        for model, context, written in await self.db.fetch(f"SELECT DISTINCT * FROM ({query}) q"):
            if model in self.models and written:
                try:
                    meaning, problem = parse(self.models[model], context, written), None
                except Refusal as refusal:
                    meaning, problem = None, refusal.message
                text = None if meaning is None else str(meaning)
                meanings.append((model, context, written, text, problem))
        await self.run(
            f"""CREATE TEMP TABLE {table}
            (role_model text, context text, written text, meaning text, problem text)"""
        )
        await self._copy(table, meanings)
        await self.run(f"ANALYZE {table}")

    async def read(self, folder: Path, encoding: str | None) -> bool:
        """Says whether each file could be read, so that they are worth comparing."""
        await self.run(
            "CREATE TEMP TABLE findings (file text, line int, message text, is_mistake bool)"
        )
        are_readable = True
        for file in FILES:
            staged = ", ".join(each for column in file.columns for each in column.staged)
            await self.run(
                f"CREATE TEMP TABLE given_{file.subject} (line int, {staged}, new_id uuid)"
            )
            try:
                reader = Reader(file, folder / file.name, encoding)
            except FileNotFoundError:
                if file in BASIC_FILES:
                    await self.note([Finding(file.name, None, "There is no such file.", False)])
            except (Refusal, OSError) as error:
                await self.note([Finding(file.name, None, str(error))])
                are_readable = False
            else:
                self.columns[file] = set(reader.positions)
                await self._stage(file, reader.rows())
            await self.run(f"ANALYZE given_{file.subject}")
        return are_readable

    async def findings(self) -> AsyncIterator[Finding]:
        """In the order of files and lines, with the mistakes last, where they are seen."""
        query = """SELECT * FROM findings
            ORDER BY is_mistake, array_position($1::text[], file), line, message"""
        async with self.db.transaction() as sql:
            # Whoever reads them may be slow, and this holds no lock.
            await sql.execute("SET LOCAL idle_in_transaction_session_timeout = 0")
            async for row in sql.connection.cursor(query, [f.name for f in FILES], prefetch=5000):
                yield Finding(*row)

    async def _stage(self, file: File, rows: Iterator[Values | Finding]) -> None:
        done, has_ids = 0, any(column.name == "id" for column in file.columns)
        while chunk := list(islice(rows, _ROWS_AT_ONCE)):
            await self.note(each for each in chunk if isinstance(each, Finding))
            sound = [
                (*each, new_id() if has_ids else None)
                for each in chunk
                if not isinstance(each, Finding)
            ]
            await self._copy(f"given_{file.subject}", sound)
            done += len(sound)
            self.progress(f"Reading {file.name}", done, None)

    async def _copy(self, table: str, rows: list[Values] | list[Finding]) -> None:
        if rows:
            async with self.db.transaction() as sql:
                await sql.connection.copy_records_to_table(table, records=rows)
