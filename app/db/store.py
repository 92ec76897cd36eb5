"""Collects changed rows and writes them with one statement per table, for thousands at once."""

from abc import ABCMeta
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, partial
from typing import Any, TypeVar

from pydantic.fields import FieldInfo
from sqlalchemy import Table
from sqlmodel import SQLModel

from app.db.sql import Row, Sql, in_portions
from app.db.steps import Steps

Model = TypeVar("Model", bound=SQLModel)


# Roles are written only once the admission has judged them.
ROLE_TABLES = frozenset(
    {"organization_memberships", "project_memberships", "team_memberships", "team_roles"}
)


class TooManyRows(Exception):
    """More than the store was told to take."""


class Store:
    def __init__(self, sql: Sql, most_rows: int | None = None) -> None:
        self._sql = sql
        self._most_rows = most_rows
        self._rows = 0
        self._saved: defaultdict[Table, dict[int, SQLModel]] = defaultdict(dict)
        self._deleted: defaultdict[Table, list[SQLModel]] = defaultdict(list)

    async def load(self, model: type[Model], where: str, /, **values: object) -> list[Model]:
        """The rows as they are after all that was saved so far."""
        await self.flush()
        rows = await self._sql.fetch(f"SELECT * FROM {_table(model).name} WHERE {where}", **values)
        self.count(len(rows))
        return [_made_from(model, row) for row in rows]

    def count(self, rows: int) -> None:
        """Of rows that are about to be worked on."""
        self._rows += rows
        if self._most_rows is not None and self._rows > self._most_rows:
            raise TooManyRows

    async def load_together(
        self, loads: Sequence[tuple[type[SQLModel], str]], /, *columns: str, **values: object
    ) -> tuple[list[list[Any]], Sequence[Any]]:
        """In one round trip: the rows of each table and condition, and any other `columns`."""
        await self.flush()
        if self._most_rows is None:  # An array is decoded in one go, and no thread runs meanwhile.
            each = [await self.load(model, where, **values) for model, where in loads]
            [results] = await self._sql.fetch(f"SELECT {', '.join(columns)}", **values)
            return each, results[:]
        arrays = (
            f"(ARRAY(SELECT t FROM {_table(model).name} t WHERE {where}))[1:{self._most_rows + 1}]"
            for model, where in loads
        )
        [found] = await self._sql.fetch(f"SELECT {', '.join((*arrays, *columns))}", **values)
        self.count(sum(map(len, found[: len(loads)])))
        pairs = zip(loads, found, strict=False)
        return [[_made_from(m, row) for row in rows] for (m, _), rows in pairs], found[len(loads) :]

    def save(self, row: Model, *, judged: bool = False) -> Model:
        self._saved[_writable(type(row), judged)][id(row)] = row
        return row

    def delete(self, row: SQLModel, *, judged: bool = False) -> None:
        table = _writable(type(row), judged)
        self._saved[table].pop(id(row), None)
        self._deleted[table].append(row)

    async def flush(self, ahead_of: Steps | None = None) -> None:
        """The last write becomes one of the steps that follow, unless they need its table."""
        if not (self._deleted or self._saved):
            return
        writes = list(self._take_writes())
        for number, (table, statement, rows) in enumerate(writes, 1):
            if ahead_of and number == len(writes) and not ahead_of.mention(_reached(table)):
                ahead_of.add(f"written AS ({statement})", rows=_values(table, rows))
            else:
                await self._sql.execute(statement, rows=_values(table, rows))

    def _take_writes(self) -> Iterator[tuple[Table, str, Sequence[SQLModel]]]:
        # Deleting first, and saving in order, frees a unique value before another row takes it.
        for table in sorted(self._deleted, key=_tables().index, reverse=True):
            for deleted in in_portions(self._deleted.pop(table)):
                yield table, _delete(table), deleted
        for table in sorted(self._saved, key=_tables().index):
            for saved in in_portions(list(self._saved.pop(table).values())):
                yield table, _upsert(table), saved

    async def append(self, model: type[SQLModel], rows: Sequence[Mapping[str, Any]]) -> None:
        """Insert rows that nothing will read back, without the cost of making objects."""
        if rows:
            await self._sql.execute(_insert(_writable(model, False)), rows=rows)


def made(model: type[Model], /, **values: object) -> Model:
    """A new row, for where a batch makes thousands. It takes far less time and memory."""
    row = {
        name: values.pop(name) if name in values else new()
        for name, new in _defaults(model).items()
    }
    assert not values, f"{model.__name__} has no {list(values)}"
    return _made_from(model, row)


@cache
def _defaults(model: type[SQLModel]) -> dict[str, Callable[..., object]]:
    def constant(name: str, field: FieldInfo) -> object:
        assert not field.is_required(), f"{model.__name__} needs {name}"
        return field.default

    fields = model.model_fields.items()
    return {name: f.default_factory or partial(constant, name, f) for name, f in fields}


def _made_from(model: type[Model], row: Row | dict[str, object]) -> Model:
    instance: Model = object.__new__(_untracked(model))
    vars(instance).update(row.items())
    return instance


@cache
def _untracked(model: type[SQLModel]) -> Any:
    """A subclass whose columns are plain attributes.

    The store is told what to save, so it has no use for SQLAlchemy's and pydantic's tracking of
    each attribute, which took a fifth of a large batch's time.
    """
    plain = {
        name: getattr(object, name) for name in ("__setattr__", "__eq__", "__hash__", "__repr__")
    }
    columns = dict.fromkeys(_table(model).columns.keys())
    return ABCMeta.__new__(type(model), model.__name__, (model,), plain | columns)


@cache
def _table(model: type[SQLModel]) -> Table:
    return SQLModel.metadata.tables[str(model.__tablename__)]


@cache
def _writable(model: type[SQLModel], judged: bool) -> Table:
    if _table(model).name in ROLE_TABLES and not judged:
        raise TypeError("Write a role with give_role or take_role, which ask the admission.")
    return _table(model)


@cache
def _tables() -> list[Table]:
    return SQLModel.metadata.sorted_tables


@cache
def _reached(table: Table) -> frozenset[str]:
    """Its name, and those of the tables to which a write to it can cascade."""
    referring = (
        other
        for other in _tables()
        if other is not table and any(key.references(table) for key in other.foreign_keys)
    )
    return frozenset([table.name]).union(*map(_reached, referring))


def _values(table: Table, rows: Iterable[SQLModel]) -> list[dict[str, object]]:
    names = table.columns.keys()
    return [{name: values[name] for name in names} for values in map(vars, rows)]


def _given(table: Table) -> str:
    return f"jsonb_populate_recordset(NULL::{table.name}, :rows)"


def _insert(table: Table) -> str:
    return f"INSERT INTO {table.name} SELECT * FROM {_given(table)}"


@cache
def _upsert(table: Table) -> str:
    key = ", ".join(column.name for column in table.primary_key)
    changes = ", ".join(f"{c.name} = excluded.{c.name}" for c in table.columns if not c.primary_key)
    return f"{_insert(table)} ON CONFLICT ({key}) DO UPDATE SET {changes}"


@cache
def _delete(table: Table) -> str:
    same = " AND ".join(f"t.{column.name} = given.{column.name}" for column in table.primary_key)
    return f"DELETE FROM {table.name} t USING {_given(table)} given WHERE {same}"
