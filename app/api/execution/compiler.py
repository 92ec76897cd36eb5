"""Writes a selection out as one Python function, which calls its guards and resolvers in turn.

For `{ name email }` on a member, the function is in essence:

    def complete(member, run):
        name = resolve_name(member)
        if type(name) is not str and name is not None:
            name = serialize(name)
        try:
            if can_see_address(member, run) is not True:
                refuse()
            email = resolve_email(member)
        except Exception as error:
            email = run.failed(step, error)
        return {"name": name, "email": email}

A field that must wait for the database goes to `run.waiting`, and gets a function of its own.
No text of the document becomes code: its names and values are handed in as objects.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from itertools import count
from typing import Any

import graphql as gql

from app.api.execution.plans import Complete, Fallback, LeaveToStock, Step

_NEEDS_NO_SERIALIZING = {
    "String": "type({0}) is str",
    "ID": "type({0}) is str",
    "Boolean": "type({0}) is bool",
    "Int": "type({0}) is int and -2**31 <= {0} < 2**31",
}


def compile_selection(steps: list[Step]) -> Complete:
    writer = _Writer()
    writer.object(steps, "value")
    return writer.function()


def compile_value(step: Step) -> Complete:
    writer = _Writer()
    writer.value(step, step.definition.type, "value")
    return writer.function()


class _Writer:
    """Each method writes the lines that replace a variable's value with its part of the reply."""

    def __init__(self) -> None:
        self._head: list[str] = []
        self._lines: list[str] = []
        self._depth = 1
        self._numbers = count()
        self._globals: dict[str, Any] = {"LeaveToStock": LeaveToStock}

    def function(self) -> Complete:
        lines = ["def complete(value, run):", *self._head, *self._lines, " return value"]
        try:
            code = compile("\n".join(lines), "<selection>", "exec")
        except SyntaxError:  # Python allows only so many blocks within each other.
            raise LeaveToStock(Fallback.SELECTION) from None
        exec(code, self._globals)  # noqa: S102
        function: Complete = self._globals.pop("complete")
        return function

    def value(self, step: Step, kind: Any, name: str) -> None:
        inner = gql.get_nullable_type(kind)
        if as_it_is := _NEEDS_NO_SERIALIZING.get(str(inner)):
            with self._block(f"if not ({as_it_is.format(name)}):"):
                self._unless_null(step, kind, name)
        else:
            self._unless_null(step, kind, name)

    def object(self, steps: list[Step], name: str) -> None:
        waiting = [step for step in steps if step.awaits or step.waits_to_resolve]
        fields = [(step, "None" if step in waiting else self._field(step, name)) for step in steps]
        reply = self._variable() if waiting else name
        self._write(f"{reply} = {{{', '.join(f'{self._held(s.key)}: {v}' for s, v in fields)}}}")
        for step in waiting:
            self._waiting_field(step, name, reply)
        if waiting:
            self._write(f"{name} = {reply}")

    def _unless_null(self, step: Step, kind: Any, name: str) -> None:
        inner = gql.get_nullable_type(kind)
        with self._block(f"if {name} is not None:"):
            if isinstance(inner, gql.GraphQLList):
                self._list(step, inner.of_type, name)
            elif gql.is_leaf_type(inner):
                serialize = inner.coerce_output_value
                if gql.is_enum_type(inner):
                    serialize = cache(serialize)  # It has few values, and Strawberry's way is slow.
                self._write(f"{name} = {self._held(serialize)}({name})")
            elif step.children_are_plain:
                self._object_unless_repeated(step, name)
            else:
                self.object(step.children, name)
        if inner is not kind:
            self._write("else: raise LeaveToStock")  # The error must climb past its own field.

    def _list(self, step: Step, kind: Any, name: str) -> None:
        item, items = self._variable(), self._variable()
        self._write(f"{items} = []")
        with self._block(f"for {item} in {name}:"):
            self.value(step, kind, item)
            self._write(f"{items}.append({item})")
        self._write(f"{name} = {items}")

    def _object_unless_repeated(self, step: Step, name: str) -> None:
        """Row after row has the very same access, say. Its part of the reply is made once."""
        last, made = self._variable("None"), self._variable()
        self._write(f"if {name} is {last}: {name} = {made}")
        with self._block("else:"):
            self._write(f"{last} = {name}")
            self.object(step.children, name)
            self._write(f"{made} = {name}")

    def _field(self, step: Step, source: str) -> str:
        if not (step.attribute or step.resolve):
            return self._held(step.parent.name)  # __typename
        name = self._variable()
        if step.is_plain:
            self._resolve(step, source, name)
            self.value(step, step.definition.type, name)
        else:
            with self._once_resolved(step, source, name, on_error=name):
                self.value(step, step.definition.type, name)
        return name

    def _waiting_field(self, step: Step, source: str, reply: str) -> None:
        name, held = self._variable(), self._held(step)
        if step.waits_to_resolve:
            self._write(f"run.waiting.append(({held}, {reply}, run.resolve({held}, {source})))")
            return
        slot = f"{reply}[{self._held(step.key)}]"
        as_it_is = _NEEDS_NO_SERIALIZING.get(str(gql.get_nullable_type(step.definition.type)))
        with self._once_resolved(step, source, name, on_error=slot):
            self._write(f"if {(as_it_is or 'False').format(name)}: {slot} = {name}")
            self._write(f"else: run.waiting.append(({held}, {reply}, {name}))")

    @contextmanager
    def _once_resolved(self, step: Step, source: str, name: str, on_error: str) -> Iterator[None]:
        with self._block("try:"):
            self._resolve(step, source, name)
        with self._block("except Exception as error:"):
            self._write(f"{on_error} = run.failed({self._held(step)}, error)")
        with self._block("else:"):
            yield

    def _resolve(self, step: Step, source: str, name: str) -> None:
        arguments = ""
        if step.arguments:
            arguments = f", **{self._variable(f'{self._held(step.arguments)}(run.variables)')}"
        for guard in step.guards:
            permits, refuse = self._held(guard.has_permission), self._held(guard.on_unauthorized)
            self._write(f"if {permits}({source}, run{arguments}) is not True: {refuse}()")
        if step.attribute:
            self._write(f"{name} = {source}.{step.attribute}")
        else:
            info = ", info=run" if step.takes_info else ""
            self._write(f"{name} = {self._held(step.resolve)}({source}{info}{arguments})")

    def _variable(self, at_first: str | None = None) -> str:
        name = f"v{next(self._numbers)}"
        self._head += [f" {name} = {at_first}"] if at_first else []
        return name

    def _held(self, thing: Any) -> str:
        """The name by which the function knows it."""
        name = f"g{next(self._numbers)}"
        self._globals[name] = thing
        return name

    def _write(self, line: str) -> None:
        self._lines.append(" " * self._depth + line)

    @contextmanager
    def _block(self, opening: str) -> Iterator[None]:
        self._write(opening)
        self._depth += 1
        yield
        self._depth -= 1
