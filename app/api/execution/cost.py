"""An operation's cost: about how many fields its reply holds if every page is full.

It is worked out once per document, as a sum of terms. A term is a number, times the sizes of the
variables that it names.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from graphql import (
    DocumentNode,
    FieldNode,
    GraphQLObjectType,
    IntValueNode,
    ListValueNode,
    ObjectValueNode,
    OperationDefinitionNode,
    SelectionSetNode,
    ValueNode,
    VariableNode,
    value_from_ast_untyped,
)

from app.api.execution.limits import Fragments, by_response_key, flattened, fragments_of
from app.api.schema import schema
from app.api.types.connection import DEFAULT_PAGE_SIZE, MAX_PAGE_SIZE

Size = int | str  # a number, or the name of a variable
Terms = Counter[tuple[str, ...]]

ROW_COST = 10  # Reading a row or a check is work, even if little of its result is asked for.
LOOKUP_COST = 5  # of a field that may wait for the database
SDL_COST = 10_000  # One field holds the whole schema, so it counts about as introspection does.
IDS_COST = 2_000  # A page of ids is up to 50 times as long as any other, but far simpler.

_WITH_ROWS = ("checks", "changes", "input", "representations")
_SIZING = ("first", *_WITH_ROWS)
_ROWS_IN_INPUT = ("rows", "userIds", "inviteIds", "teamIds")
_ITEMS_OF_PARENT = ("nodes", "edges", "results")
_OWN_ITEMS = ("check", "checkFileChanges", "candidates", "memberCandidates", "_entities")
_PROJECTS_OF_A_GUEST = 10
_USUAL_LENGTHS = {
    "types": 150,
    "fields": 3,
    "__type": 15,  # It can name the type with the most fields.
    "roleModels": 5,
    "webhooks": 5,
    "projectRoles": 5,
    "organizationRoles": 5,
}


def _lookups() -> set[str]:
    """Those of a page, and the names under which every type has an asynchronous resolver."""
    by_name = defaultdict(list)
    for each in schema._schema.type_map.values():
        for name, field in each.fields.items() if isinstance(each, GraphQLObjectType) else ():
            definition = field.extensions.get("strawberry-definition")
            by_name[name].append(definition and definition.is_async)
    awaited = {name for name, is_async in by_name.items() if all(is_async)}
    return {"nodes", "edges", "pageInfo", *awaited}


# The event feed has its page at hand. Every other connection reads it only when it is asked for.
_LOOKUPS = _lookups() | {"nodes", "edges", "pageInfo"}
_FIELD_COSTS = dict.fromkeys(_LOOKUPS, LOOKUP_COST) | {"sdl": SDL_COST, "projectIds": IDS_COST}


class Cost:
    def __init__(self, document: DocumentNode, operation: OperationDefinitionNode) -> None:
        self._terms = _terms([operation.selection_set], fragments_of(document), 1)
        self._defaults = {
            each.variable.name.value: value_from_ast_untyped(each.default_value)
            for each in operation.variable_definitions or ()
            if each.default_value
        }

    def given(self, variables: Mapping[str, Any]) -> int:
        total = 0
        for names, term in self._terms.items():
            for name in names:
                term *= _size_of_value(variables.get(name, self._defaults.get(name)))
            total += term
        return total


def _terms(sets: list[SelectionSetNode | None], fragments: Fragments, parent_size: Size) -> Terms:
    terms = Terms()
    for (name, size), nodes in _merged(sets, fragments):
        if name in _ITEMS_OF_PARENT:
            times = parent_size
        else:
            times = size if name in _OWN_ITEMS else _usual_length(name, nodes, fragments)
        terms[()] += _FIELD_COSTS.get(name, 1)
        if any(argument.name.value in _WITH_ROWS for argument in nodes[0].arguments or ()):
            terms += _times(Terms({(): ROW_COST}), size)
        terms += _times(_terms([node.selection_set for node in nodes], fragments, size), times)
    return terms


def _usual_length(name: str, nodes: list[FieldNode], fragments: Fragments) -> int:
    """A guest's `projects` is a plain list, told from the pages of that name by what it holds."""
    inside = flattened([node.selection_set for node in nodes], fragments)
    if name == "projects" and any(
        isinstance(each, FieldNode) and each.name.value == "project" for each in inside
    ):
        return _PROJECTS_OF_A_GUEST
    return _USUAL_LENGTHS.get(name, 1)


def _merged(
    sets: list[SelectionSetNode | None], fragments: Fragments
) -> Iterator[tuple[tuple[str, Size], list[FieldNode]]]:
    """Fragments on different types can give one name to fields of different sizes."""
    for nodes in by_response_key(flattened(sets, fragments)).values():
        alike = defaultdict(list)
        for node in nodes:
            alike[node.name.value, _size_of_field(node)].append(node)
        yield from alike.items()


def _times(terms: Terms, size: Size) -> Terms:
    if isinstance(size, str):
        return Terms({(*names, size): term for names, term in terms.items()})
    return Terms({names: term * size for names, term in terms.items()})


def _size_of_field(field: FieldNode) -> Size:
    sizing = [each.value for each in field.arguments or () if each.name.value in _SIZING]
    if sizing and field.name.value == "_entities" and isinstance(sizing[0], ObjectValueNode):
        return 1  # An object stands for a list of one, and this one may hold any fields.
    return _size_of_literal(sizing[0]) if sizing else DEFAULT_PAGE_SIZE


def _size_of_literal(node: ValueNode) -> Size:
    if isinstance(node, VariableNode):
        return node.name.value
    if isinstance(node, ObjectValueNode):
        rows = [each.value for each in node.fields if each.name.value in _ROWS_IN_INPUT]
        return _size_of_literal(rows[0]) if rows else 1
    if isinstance(node, ListValueNode):
        return len(node.values)
    return _size_of_value(int(node.value) if isinstance(node, IntValueNode) else None)


def _size_of_value(value: object) -> int:
    if isinstance(value, dict):
        # Never 0: a lone representation is one entity, whatever empty list it holds.
        return max([1, *(len(each) for each in value.values() if isinstance(each, list))])
    if isinstance(value, list):
        return len(value)
    if isinstance(value, int | float):
        return max(0, min(int(value), MAX_PAGE_SIZE))
    return DEFAULT_PAGE_SIZE if value is None else 1
