"""Lets the host's own ids stand wherever an id is taken.

`field` adds this to every field that has an id among its arguments, however deep in an input.
Permission classes, resolvers and actions then meet only Roster's ids.
"""

from collections.abc import Iterator, Mapping
from typing import Any, Self, TypeAlias

import strawberry
from strawberry.extensions import FieldExtension
from strawberry.extensions.field_extension import AsyncExtensionResolver
from strawberry.types.base import StrawberryList, StrawberryOptional, get_object_definition
from strawberry.types.field import StrawberryField

from app.api.context import Context, Info
from app.domain.ids import OwnId
from app.reads.own_ids import roster_ids

# The names that lead to ids: to None for an id or a list of ids, or to the shape of an input.
Shape: TypeAlias = Mapping[str, "Shape | None"]


class WithOwnIds(FieldExtension):
    def __init__(self, shape: Shape) -> None:
        self._shape = shape

    @classmethod
    def if_needed(cls, field: StrawberryField) -> Self | None:
        shape = _shape_of(field.arguments)
        return cls(shape) if shape else None

    def reads(self, arguments: set[str]) -> bool:
        return not arguments.isdisjoint(self._shape)

    async def resolve_async(
        self, next_: AsyncExtensionResolver, source: Any, info: Info, **kwargs: Any
    ) -> Any:
        await self.translate(info.context, kwargs)
        return await next_(source, info, **kwargs)

    async def translate(self, context: Context, arguments: dict[str, Any]) -> None:
        waiting = [
            (holder, key, context.load(roster_ids, own_id))
            for holder, key in _ids_in(arguments, self._shape)
            if (own_id := OwnId.read(holder[key]))
        ]
        for holder, key, roster_id in waiting:
            holder[key] = await roster_id


def _shape_of(fields: Any) -> Shape:
    shape: dict[str, Shape | None] = {}
    for each in fields:
        kind = each.type
        while isinstance(kind, StrawberryOptional | StrawberryList):
            kind = kind.of_type
        if kind is strawberry.ID:
            shape[each.python_name] = None
        elif (input_type := get_object_definition(kind)) and (
            inner := _shape_of(input_type.fields)
        ):
            shape[each.python_name] = inner
    return shape


def _ids_in(values: dict[str, Any], shape: Shape) -> Iterator[tuple[Any, str | int]]:
    """Where each id stands: a dict or a list, and a key of it."""
    for name, inner in shape.items():
        value = values.get(name)
        if not value:
            continue
        if inner is not None:
            for each in value if isinstance(value, list) else [value]:
                yield from _ids_in(each.__dict__, inner)
        elif isinstance(value, list):
            yield from ((value, index) for index in range(len(value)))
        else:
            yield values, name
