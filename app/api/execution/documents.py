"""Parses, limits and validates a document once, however often it is sent."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from cachetools import LRUCache
from graphql import (
    DocumentNode,
    FieldNode,
    GraphQLError,
    OperationDefinitionNode,
    OperationType,
    VariableNode,
    get_operation_ast,
    parse,
    validate,
)

from app.api.execution.cost import Cost
from app.api.execution.limits import (
    by_response_key,
    check_shape,
    check_variables,
    flattened,
    fragments_of,
)
from app.api.execution.long_mutations import LONG_MUTATIONS
from app.api.execution.plans import Plans
from app.api.schema import schema
from app.domain.errors import Refusal, invalid, too_large
from app.settings import Settings

# In characters of text. A parsed document takes about a hundred times the memory of its text.
PARSED_CACHE_SIZE = 300_000
PERSISTED_CACHE_SIZE = 4_000_000
_SMALLEST_ENTRY = 300
_MOST_PLANS = 8  # of one document, whose variables can choose other fields each time


class RequestError(Exception):
    """The request is not one that could be run."""

    def __init__(self, *errors: GraphQLError) -> None:
        super().__init__(errors[0].message)
        self.errors = errors

    @classmethod
    def of(cls, refusal: Refusal) -> "RequestError":
        return cls(GraphQLError(refusal.message, original_error=refusal))


@dataclass(frozen=True, eq=False)
class Operation:
    document: DocumentNode
    name: str | None
    type: OperationType
    cost: Cost
    length: int
    field_names: frozenset[str]
    switches: tuple[str, ...]  # the variables of `@skip` and `@include`
    is_long: bool = False  # It has a mutation that is marked `takes_long`.
    _plans: dict[tuple[object, ...], Plans] = field(default_factory=dict)

    def plans(self, variables: Mapping[str, Any]) -> Plans:
        key = tuple(
            given if (given := variables.get(name, "absent")) in (True, False, "absent") else None
            for name in self.switches
        )
        if key not in self._plans:
            if len(self._plans) == _MOST_PLANS:
                self._plans.popitem()
            self._plans[key] = Plans()
        return self._plans[key]


class Documents:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        longest = max(settings.max_document_length, _SMALLEST_ENTRY)
        self._parsed = LRUCache[tuple[str, str | None], Operation](
            max(PARSED_CACHE_SIZE, longest), lambda each: max(each.length, _SMALLEST_ENTRY)
        )
        self._persisted = LRUCache[str, str](
            max(PERSISTED_CACHE_SIZE, longest), lambda query: max(len(query), _SMALLEST_ENTRY)
        )

    def prepare(self, query: str, name: str | None, variables: Mapping[str, Any]) -> Operation:
        try:
            operation = self._parsed.get((query, name))
            if operation is None:
                operation = self._parsed[query, name] = self._parse(query, name)
            check_variables(variables, operation.type, self._settings)
            if (cost := operation.cost.given(variables)) > self._settings.max_cost:
                raise too_large(f"costly, at {cost:,} fields", self._settings.max_cost, "max_cost")
        except Refusal as refusal:
            raise RequestError.of(refusal) from None
        return operation

    def persisted(self, query: str | None, extension: object) -> str | None:
        """Apollo's automatic persisted queries. None asks the client to send the text."""
        given = extension if isinstance(extension, dict) else {}
        digest = given.get("sha256Hash")
        if given.get("version") != 1 or not isinstance(digest, str):
            raise invalid("`persistedQuery` must hold version 1 and a sha256Hash.")
        if query is None:
            return self._persisted.get(digest.lower())
        if hashlib.sha256(query.encode()).hexdigest() != digest.lower():
            raise invalid("The sha256Hash is not that of the query.")
        if len(query) <= self._settings.max_document_length:
            self._persisted[digest.lower()] = query
        return query

    def _parse(self, query: str, name: str | None) -> Operation:
        settings = self._settings
        if len(query) > settings.max_document_length:
            raise too_large("long a document", settings.max_document_length, "max_document_length")
        too_deep = too_large("deep a document", settings.max_depth, "max_depth")
        try:
            document = parse(query)
            check_shape(document, settings)
            if errors := validate(schema._schema, document, max_errors=20):
                raise RequestError(*errors)
        except GraphQLError as error:
            # The parser has a limit of its own, which it reports as a syntax error.
            if "Document is nested too deeply" in error.message:
                raise too_deep from None
            raise RequestError(error) from None
        except RecursionError:
            raise too_deep from None
        definition = get_operation_ast(document, name)
        if definition is None:
            raise invalid("Name one of the document's operations in operationName.")
        cost = Cost(document, definition)
        roots = by_response_key(flattened([definition.selection_set], fragments_of(document)))
        is_long = any(nodes[0].name.value in LONG_MUTATIONS for nodes in roots.values())
        names, switches = _names_in(document, definition)
        return Operation(
            document, name, definition.operation, cost, len(query), names, switches, is_long
        )


def _names_in(
    document: DocumentNode, definition: OperationDefinitionNode
) -> tuple[frozenset[str], tuple[str, ...]]:
    """Those of the fields, and of the variables in directives."""
    fields, switches = set[str](), set[str]()
    sets = [each.selection_set for each in (definition, *fragments_of(document).values())]
    for selection_set in sets:  # It grows meanwhile.
        for each in selection_set.selections:
            if isinstance(each, FieldNode):
                fields.add(each.name.value)
            if inner := getattr(each, "selection_set", None):
                sets.append(inner)
            values = (a.value for d in each.directives or () for a in d.arguments or ())
            switches.update(v.name.value for v in values if isinstance(v, VariableNode))
    return frozenset(fields), tuple(switches)
