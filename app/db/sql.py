"""SQL with `:named` parameters, and how values go into it."""

import re
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import groupby
from operator import itemgetter
from typing import Any, TypeAlias, TypeVar

import asyncpg
import orjson

Row: TypeAlias = asyncpg.Record
Connection: TypeAlias = "asyncpg.Connection[Row]"
Item = TypeVar("Item")

_PORTION = 2500
# A parameter, or a stretch in which a colon is only text. The colon of a slice follows its lower
# bound with no space, as in `a[1:n]`. So `a[:n]` is an index, and `a[1: :n]` a slice up to `:n`.
_PARAMETER_OR_TEXT = re.compile(
    r"""(?<![:\w)\]]) : (?P<name>[^\W\d]\w*)
    | '[^']*' | \b[Ee]'(?:[^'\\]|\\.|'')*' | "[^"]*"
    | (?<![\w$]) (?P<tag>\$(?:[^\W\d]\w*)?\$) .*? (?P=tag)
    | --[^\n]* | /\*.*?\*/""",
    re.VERBOSE | re.DOTALL,
)
_PLAIN_NAME = re.compile(r"[\w/-]*")


class Constants(tuple[str, ...]):
    """Names from the role models that are the same for every request, and never a caller's text.

    They are written into the statement. Sent as a parameter, each name would cost about as much as
    reading a row, every time.
    """

    __slots__ = ()


Key: TypeAlias = tuple[Hashable, ...]


@dataclass(frozen=True, eq=False)
class Lookup:
    """A read that gives one row, or with `gives_lists` a list of rows, for each of many keys.

    Its SQL takes each part of the keys as an array, under these `names`, into one `unnest`. A row
    has its key's position among them, from 1, as its first column.
    """

    sql: str
    names: tuple[str, ...]
    constants: Mapping[str, object] = field(default_factory=dict)
    gives_lists: bool = False  # The rows of one key must then follow one another.


class Sql(ABC):
    """Values that the statement doesn't name are ignored."""

    async def fetch(self, sql: str, /, **values: object) -> list[Row]:
        text, names = _numbered(sql)
        if constants := tuple((n, values[n]) for n in names if type(values[n]) is Constants):
            text, names = _numbered_with(sql, constants)
        return await self._fetch(text, [values[name] for name in names])

    async def fetchrow(self, sql: str, /, **values: object) -> Row | None:
        rows = await self.fetch(sql, **values)
        return rows[0] if rows else None

    async def fetchval(self, sql: str, /, **values: object) -> Any:
        rows = await self.fetch(sql, **values)
        return rows[0][0] if rows else None

    async def execute(self, sql: str, /, **values: object) -> None:
        await self.fetch(sql, **values)

    async def look_up(self, lookup: Lookup, keys: Sequence[Key]) -> Mapping[Key, Any]:
        """The result may hold other keys too."""
        if not keys:
            return {}
        first, *others = zip(*keys, strict=True)
        # unnest fills a short array up with nulls, so an array of only nulls need not be sent.
        columns = (first, *(() if _is_all_null(each) else each for each in others))
        arrays = dict(zip(lookup.names, columns, strict=True))
        rows = await self.fetch(lookup.sql, **arrays, **lookup.constants)
        if lookup.gives_lists:
            return {keys[number - 1]: list(own) for number, own in groupby(rows, itemgetter(0))}
        return {keys[row[0] - 1]: row for row in rows}

    @abstractmethod
    async def _fetch(self, text: str, arguments: list[object]) -> list[Row]: ...


class Transaction(Sql):
    def __init__(self, connection: Connection) -> None:
        self.connection = connection

    async def _fetch(self, text: str, arguments: list[object]) -> list[Row]:
        return await self.connection.fetch(text, *arguments)


def in_portions(rows: Sequence[Item]) -> Iterator[Sequence[Item]]:
    """For one statement each. On its way out, a statement's JSON is in memory several times."""
    return (rows[at : at + _PORTION] for at in range(0, len(rows), _PORTION))


def to_json(value: object) -> str:
    if isinstance(value, str):  # pgqueuer encodes its own
        return value
    return orjson.dumps(value, default=_as_text).decode()


def _is_all_null(values: Sequence[object]) -> bool:
    return values[0] is None and values.count(None) == len(values)


def _as_text(value: object) -> str:
    return f"\\x{value.hex()}" if isinstance(value, bytes) else str(value)


@lru_cache(maxsize=1024)
def _numbered(sql: str) -> tuple[str, tuple[str, ...]]:
    return _with_placeholders(sql, {})


@lru_cache(maxsize=1024)
def _numbered_with(
    sql: str, constants: tuple[tuple[str, Constants], ...]
) -> tuple[str, tuple[str, ...]]:
    return _with_placeholders(sql, {name: _array(texts) for name, texts in constants})


def _with_placeholders(sql: str, literals: Mapping[str, str]) -> tuple[str, tuple[str, ...]]:
    """The statement with `$1`, `$2` and so on, and the names that they stand for."""
    numbers: dict[str, int] = {}

    def replacement(found: re.Match[str]) -> str:
        if not (name := found["name"]):
            return found[0]
        return literals.get(name) or f"${numbers.setdefault(name, len(numbers) + 1)}"

    return _PARAMETER_OR_TEXT.sub(replacement, sql), tuple(numbers)


def _array(texts: Constants) -> str:
    assert all(map(_PLAIN_NAME.fullmatch, texts)), "a role model's keys need no escaping"
    return "'{" + ",".join(f'"{text}"' for text in texts) + "}'::text[]"
