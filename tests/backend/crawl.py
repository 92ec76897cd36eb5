"""Follows every field that gives a caller an object."""

import json
from collections import deque
from dataclasses import dataclass, field

from graphql import get_named_type, is_object_type

from tests.backend.calls import CALLS
from tests.backend.walking import SCHEMA, Operation, called, needs_arguments

SAME_AS_NODE = "Query._entities"  # for every scope, as tests/schema/test_subgraph.py shows


@dataclass
class Crawl:
    """What a caller met on following every field that gave them an object."""

    asked: set = field(default_factory=set)
    refused: set = field(default_factory=set)
    given: set = field(default_factory=set)
    text: str = ""


def objects_at(data, path):
    found = [data]
    for step in path:
        values = [each[step.partition("(")[0]] for each in found]
        found = [x for v in values for x in (v if isinstance(v, list) else [v]) if x]
    return found


async def crawl(caller, scene):
    met, followed, waiting = Crawl(), set(), deque([(SCHEMA.query_type, [])])
    while waiting:
        type, path = waiting.popleft()
        for name, each in type.fields.items():
            label, inner = f"{type}.{name}", get_named_type(each.type)
            if label in met.given or label == SAME_AS_NODE:
                continue
            assert label in CALLS or not needs_arguments(each), f"Add {label} to calls.py."
            here = [*path, called(type, name)]
            end = "{ __typename }" if hasattr(inner, "fields") else ""
            operation = Operation("query", f"{' { '.join(here)} {end} {'}' * len(path)}")
            reply = await operation.send(caller, scene, await operation.values(scene.value))
            assert set(reply.codes) <= {"FORBIDDEN", "UNAUTHENTICATED"}, (here, reply)
            met.asked.add(label)
            met.text += json.dumps(reply.data)
            if reply.errors:
                met.refused.add(label)
            elif objects_at(reply.data, here):
                met.given.add(label)
                if is_object_type(inner) and label not in followed:
                    followed.add(label)
                    waiting.append((inner, here))
    return met
