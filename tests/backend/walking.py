"""Turns the entries of `calls` into documents, and sends them."""

import asyncio
from dataclasses import dataclass
from functools import cache
from itertools import count

from graphql import (
    ArgumentNode,
    ObjectFieldNode,
    TypeInfo,
    TypeInfoVisitor,
    Visitor,
    build_schema,
    get_named_type,
    is_leaf_type,
    is_required_argument,
    parse,
    visit,
)

from app.api.schema import schema
from tests.backend.calls import CALLS, NEEDS_PLANS, PARENTS
from tests.support.replies import Reply
from tests.support.sockets import open_socket

SCHEMA = build_schema(str(schema))
REFUSALS = {"FORBIDDEN", "NOT_FOUND", "UNAUTHENTICATED"}


@dataclass(frozen=True)
class Use:
    """A variable, and where it stands: `Mutation.membershipsSet input.rows.userId`."""

    variable: str
    type: str
    position: str


class Operation:
    """An operation whose variables are things of a scene. It declares them by itself."""

    def __init__(self, kind, selection):
        self.kind = kind
        self.uses = _uses(f"{kind} {{ {selection} }}")
        self.variables = {use.variable: use.type for use in self.uses}
        declared = ", ".join(f"${name}: {type}!" for name, type in self.variables.items())
        self.document = f"{kind} {f'({declared})' if declared else ''} {{ {selection} }}"

    async def values(self, spell):
        """`spell` is a scene's `value` or its `own`."""
        return {name: await spell(name) for name in self.variables}

    async def send(self, caller, scene, values):
        if self.kind != "subscription":
            return await caller.send(self.document, **values)
        async with open_socket(caller) as socket:
            stream = await socket.subscribe(self.document, **values)
            message = await _first_message(socket, stream, scene)
        if message.type == "error":
            return Reply(None, None, message.payload)
        return Reply(None, message.payload.get("data"), message.payload.get("errors", []))


async def _first_message(socket, stream, scene):
    """Nothing says when a stream has begun, so this changes the project until one answers."""
    waiting = asyncio.create_task(socket.receive(stream.id))
    for number in count():
        if (await asyncio.wait([waiting], timeout=0.05))[0]:
            break
        for place in await scene.get("project", "organization"):
            await scene.backend.update(place, name=f"Renamed {number}")
    return waiting.result()


@cache
def operation_of(name):
    """The call of a field, such as `Project.accessOf`. Its value comes under `answer`."""
    parent, field = name.split(".")
    type = get_named_type(SCHEMA.type_map[parent].fields[field].type)
    selection = f"answer: {called(parent, field)} {_selection(type)}"
    if parent in ("Query", "Mutation", "Subscription"):
        return Operation(parent.lower(), selection)
    return Operation("query", f"parent: {PARENTS[parent]} {{ {selection} }}")


def called(parent, field):
    call = CALLS.get(f"{parent}.{field}")
    return f"{field}({call.arguments})" if call and call.arguments else field


def answer_in(reply):
    data = reply.data or {}
    return (data.get("parent") or data).get("answer")


def problems_in(value):
    """The codes of every user error and failed row, at any depth."""
    if isinstance(value, dict):
        own = [value["code"]] if "code" in value else []
        return own + problems_in(list(value.values()))
    return [code for each in value for code in problems_in(each)] if isinstance(value, list) else []


def assert_worked(reply):
    assert answer_in(reply), reply
    assert (reply.errors, problems_in(reply.data)) == ([], []), reply


def assert_refused(reply, caller):
    """Refused as a whole, hidden, or refused in its one row."""
    codes = {*reply.codes, *problems_in(reply.data)}
    assert codes <= REFUSALS, (caller, reply)
    assert codes or answer_in(reply) is None, (caller, reply)
    assert not reply.errors or answer_in(reply) is None, (caller, reply)


def needs_arguments(field):
    return any(map(is_required_argument, field.args.values()))


def _selection(type, depth=3):
    """All of a payload. Of the things in it, enough to tell which they are."""
    if is_leaf_type(type):
        return ""
    if "id" in type.fields:
        return f"{{ id {'role' if 'role' in type.fields else ''} }}"
    parts = [
        f"{name} {_selection(get_named_type(field.type), depth - 1)}"
        for name, field in type.fields.items()
        if name not in ("edges", "pageInfo", "action")
        and f"{type}.{name}" not in NEEDS_PLANS
        and not needs_arguments(field)
        and (depth > 1 or is_leaf_type(get_named_type(field.type)))
    ]
    return f"{{ __typename {' '.join(parts)} }}"


def _uses(document):
    info, uses = TypeInfo(SCHEMA), []

    class Finder(Visitor):
        def enter_field(self, node, *_):
            self.field = f"{info.get_parent_type()}.{node.name.value}"

        def enter_variable(self, node, key, parent, path, ancestors):
            steps = [
                each.name.value
                for each in [*ancestors, parent]
                if isinstance(each, ArgumentNode | ObjectFieldNode)
            ]
            type = get_named_type(info.get_input_type())
            assert type, f"{self.field} takes no {'.'.join(steps)}"
            uses.append(Use(node.name.value, type.name, f"{self.field} {'.'.join(steps)}"))

    visit(parse(document), TypeInfoVisitor(info, Finder()))
    return uses
