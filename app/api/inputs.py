"""The fast executor's short cuts for input. Whatever they don't recognise takes the stock way."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import graphql as gql

Convert = Callable[[Any], Any]


def converter(fields: Mapping[str, gql.GraphQLArgument | gql.GraphQLInputField]) -> Convert:
    """From coerced values to a resolver's keyword arguments, as Strawberry would."""
    names = {name: f.extensions["strawberry-definition"].python_name for name, f in fields.items()}
    inner = {name: convert for name, f in fields.items() if (convert := _converter_of(f.type))}
    return lambda given: {
        names[name]: inner[name](value) if name in inner and value is not None else value
        for name, value in given.items()
    }


def _converter_of(kind: Any) -> Convert | None:
    kind = gql.get_nullable_type(kind)
    if isinstance(kind, gql.GraphQLList):
        item = _converter_of(kind.of_type)
        return item and (lambda values: [None if each is None else item(each) for each in values])
    if isinstance(kind, gql.GraphQLInputObjectType):
        make, fields = kind.extensions["strawberry-definition"].origin, converter(kind.fields)
        return lambda given: make(**fields(given))
    return None


def needs_no_coercing(value: object, kind: Any) -> bool:
    """Whether this is a list of inputs, such as checks, whose every field is a fitting string."""
    kind = gql.get_nullable_type(kind)
    if type(value) is not list or not isinstance(kind, gql.GraphQLList):
        return False
    item = gql.get_nullable_type(kind.of_type)
    if not isinstance(item, gql.GraphQLInputObjectType):
        return False
    required, allowed = _string_fields(item)
    return all(type(each) is dict and required <= each.keys() <= allowed for each in value) and {
        type(field) for each in value for field in each.values()
    } <= {str}


@cache
def _string_fields(kind: gql.GraphQLInputObjectType) -> tuple[set[str], set[str]]:
    """The dataclass supplies the default of any field that is left out."""
    fields = kind.fields.items()
    return (
        {name for name, field in fields if gql.is_required_input_field(field)},
        {
            n
            for n, f in fields
            if gql.get_nullable_type(f.type) in (gql.GraphQLString, gql.GraphQLID)
        },
    )
