"""All that a document settles about how it is run, worked out once for the fast executor."""

from collections.abc import Awaitable, Callable, Mapping
from enum import StrEnum, auto
from inspect import iscoroutinefunction
from typing import Any, NoReturn, final, get_args, get_origin

import graphql as gql
from graphql.execution.values import VariableValues, get_argument_values
from strawberry.permission import PermissionExtension
from strawberry.utils.str_converters import to_snake_case

from app.api.execution.inputs import Fits, ListAt, converter, has_variables
from app.api.own_ids import WithOwnIds
from app.domain.errors import Refusal

Complete = Callable[[Any, Any], Any]  # from a value and the run, to that value's part of the reply


@final
class Fallback(StrEnum):
    """Why the stock executor took over. docs/monitoring.md explains each."""

    INTROSPECTION = auto()
    ABSTRACT_TYPE = auto()
    SELECTION = auto()
    ARGUMENTS = auto()
    REFUSAL = auto()
    UNSUPPORTED_FIELD = auto()
    FAULT = auto()


class LeaveToStock(Exception):
    """Something unusual, which Strawberry's own executor is to deal with."""

    def __init__(self, reason: Fallback = Fallback.FAULT) -> None:
        self.reason = reason


def leave_to_stock(error: Exception) -> NoReturn:
    if isinstance(error, LeaveToStock):
        raise error
    is_meant = isinstance(error, Refusal | gql.GraphQLError)
    raise LeaveToStock(Fallback.REFUSAL if is_meant else Fallback.FAULT) from error


class Step:
    """One field of a selection, with all that is known of it before there is any data."""

    complete: Complete | None = None  # compiled when a value that was waited for first needs it

    def __init__(
        self,
        key: str,
        parent: gql.GraphQLObjectType,
        definition: gql.GraphQLField,
        nodes: list[gql.FieldNode],
        children: "list[Step]",
    ) -> None:
        self.key, self.parent, self.definition = key, parent, definition
        self.nodes, self.children = nodes, children
        field: Any = definition.extensions.get("strawberry-definition")  # None for __typename
        extensions = field.extensions if field else ()
        if not all(isinstance(each, PermissionExtension | WithOwnIds) for each in extensions):
            raise LeaveToStock(Fallback.UNSUPPORTED_FIELD)
        given = {to_snake_case(each.name.value) for each in nodes[0].arguments or ()}
        self.own_ids = next(
            (each for each in extensions if isinstance(each, WithOwnIds) and each.reads(given)),
            None,
        )
        self.guards = [guard() for guard in field.permission_classes] if field else []
        self.waits_to_resolve = bool(self.own_ids) or any(
            iscoroutinefunction(each.has_permission) for each in self.guards
        )

        resolver = field and field.base_resolver
        self.attribute: str | None = field.python_name if field and not resolver else None
        self.resolve: Any = resolver and resolver.wrapped_func
        self.takes_info = bool(resolver and resolver.info_parameter)
        self.awaits = bool(resolver) and (resolver.is_async or _may_give_awaitable(self.resolve))
        self.arguments = Arguments(definition, nodes[0]) if definition.args else None
        # Such a field has no error to report, and depends on nothing but its object.
        self.is_plain = not (self.guards or self.takes_info or self.awaits or self.arguments)
        self.children_are_plain: bool = all(
            child.is_plain and child.children_are_plain for child in children
        )


def _may_give_awaitable(resolver: Callable[..., Any]) -> bool:
    returned = resolver.__annotations__["return"]
    origins: list[object] = [get_origin(each) for each in (returned, *get_args(returned))]
    return Awaitable in origins


class Arguments:
    """Gives a field's keyword arguments, anew each time: translating own ids writes into them."""

    def __init__(self, definition: gql.GraphQLField, node: gql.FieldNode) -> None:
        self._definition, self._node = definition, node
        self._convert = converter(definition.args)
        self._variables = {
            each.name.value: each.value.name.value
            for each in node.arguments or ()
            if isinstance(each.value, gql.VariableNode)
        }
        self._required = [n for n, a in definition.args.items() if gql.is_non_null_type(a.type)]
        literals = tuple(a for a in node.arguments or () if a.name.value not in self._variables)
        node = gql.FieldNode(name=node.name, arguments=literals)
        self._fixed = None
        if not has_variables(node):  # deeper down, such as in a list
            with_values = {
                name: each
                for name, each in definition.args.items()
                if not (name in self._variables and gql.is_required_argument(each))
            }
            self._fixed = _coerced(gql.GraphQLField(definition.type, with_values), node, None)

    def __call__(self, variables: VariableValues) -> Any:
        if self._fixed is None:
            return self._convert(_coerced(self._definition, self._node, variables))
        given, values = self._fixed.copy(), variables.coerced
        for name, variable in self._variables.items():
            if variable in values:
                given[name] = values[variable]
        for name in self._required:
            if given.get(name) is None:
                raise LeaveToStock(Fallback.ARGUMENTS)
        return self._convert(given)


def _coerced(
    definition: gql.GraphQLField, node: gql.FieldNode, variables: VariableValues | None
) -> dict[str, Any]:
    try:
        return get_argument_values(definition, node, variables)
    except gql.GraphQLError:
        raise LeaveToStock(Fallback.ARGUMENTS) from None


class Plans(dict[tuple[object, ...], Complete | Fallback]):
    """What has been worked out for one document: each selection's plan, or why it has none."""

    variables: Mapping[str, Fits] | None = None
    lists: Mapping[ListAt, Fits] | None = None
    query: Complete | None = None  # for the whole operation, once it has run and is a query
