"""Parses and validates a document once, however often it is sent."""

from dataclasses import dataclass
from functools import lru_cache

from graphql import DocumentNode, GraphQLError, OperationType, get_operation_ast, parse, validate

from app.api.schema import schema


class RequestError(Exception):
    """The request is not one that could be run."""

    def __init__(self, *errors: GraphQLError) -> None:
        super().__init__(errors[0].message)
        self.errors = errors


@dataclass(frozen=True, eq=False)
class Operation:
    document: DocumentNode
    name: str | None
    type: OperationType


@lru_cache(maxsize=256)
def prepare(query: str, operation_name: str | None) -> Operation:
    try:
        document = parse(query)
    except GraphQLError as error:
        raise RequestError(error) from None
    if errors := validate(schema._schema, document):
        raise RequestError(*errors)
    definition = get_operation_ast(document, operation_name)
    if definition is None:
        raise RequestError(GraphQLError("Name one of the document's operations in operationName."))
    return Operation(document, operation_name, definition.operation)
