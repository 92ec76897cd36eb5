"""The schema as a composer reads it: with the keys of entities, and what others may define too."""

from dataclasses import replace
from functools import cache

import graphql as gql
import strawberry

from app.api.descriptions import field
from app.api.subgraph.entities import ENTITY_KINDS

# The oldest version that has all that Roster uses, so that every composer of Federation 2 takes it.
_LINK = """extend schema
  @link(url: "https://specs.apollo.dev/federation/v2.0", import: ["@key", "@shareable"])"""


def _directive(name: str, **arguments: str) -> gql.ConstDirectiveNode:
    return gql.ConstDirectiveNode(
        name=gql.NameNode(value=name),
        arguments=tuple(
            gql.ConstArgumentNode(
                name=gql.NameNode(value=key), value=gql.StringValueNode(value=value)
            )
            for key, value in arguments.items()
        ),
    )


_KEYS = (_directive("key", fields="id"), _directive("key", fields="externalId"))
_SHARED = _directive("shareable")

# What another subgraph may define too. A gateway then takes the value from either one, so no
# guarded field belongs here.
_SHAREABLE = {
    "PageInfo": {"hasNextPage", "hasPreviousPage", "startCursor", "endCursor"},
    "UserError": {"code", "message", "path"},
    "Query": {"node"},
    "User": {"name", "jobTitle"},
    "Organization": {"name"},
    "Project": {"name", "description", "createdAt"},
    "Team": {"name", "createdAt"},
}


@strawberry.type(name="_Service", description="This service, as a federation gateway sees it.")
class Service:
    @field()
    def sdl(self) -> str:
        """The schema, with the directives of Apollo Federation 2."""
        return subgraph_sdl()


@cache
def subgraph_sdl() -> str:
    """Made when it is first asked for, since most servers never are."""
    from app.api.schema import schema

    own_types = [
        each
        for name, each in sorted(schema._schema.type_map.items())
        if not (_is_the_composers(name) or gql.is_specified_scalar_type(each))
    ]
    return "\n\n".join([_LINK, *map(_printed, own_types)]) + "\n"


def _is_the_composers(name: str) -> bool:
    """A composer adds the types and fields of federation and of introspection by itself."""
    return name.startswith("_")


def _printed(kind: gql.GraphQLNamedType) -> str:
    text = gql.print_type(kind)
    if kind.name not in _SHAREABLE and kind.name not in ENTITY_KINDS:
        return text
    (definition,) = gql.parse(text).definitions
    assert isinstance(definition, gql.ObjectTypeDefinitionNode)
    shareable = _SHAREABLE.get(kind.name, ())
    fields = tuple(
        replace(each, directives=(*(each.directives or ()), _SHARED))
        if each.name.value in shareable
        else each
        for each in definition.fields or ()
        if not _is_the_composers(each.name.value)
    )
    keys = _KEYS if kind.name in ENTITY_KINDS else ()
    return gql.print_ast(replace(definition, fields=fields, directives=keys))
