"""What is done to a request's body before the library reads it.

The library patches a whole resource in memory, and a group may have 50,000 members. So what a
body says about members is taken out of it here, and goes to the database as an edit.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from uuid import UUID

from scim2_models import InvalidPathException, InvalidValueException, Path
from scim2_models.path import Comparison, FilterNode, LogicalExpr, LogicalOperator

from app.domain.directories import MemberEdit
from app.domain.errors import too_large
from app.domain.ids import Kind
from app.web.scim.dialects import in_lower_case
from app.web.scim.filters import check_size, to_look_up
from app.web.scim.models import EnterpriseUser, Group

MAX_OPERATIONS = 1000

_MEMBERS = ("members", f"{Group.__schema__}:members".lower())
_CHANGES_NOTHING = {"op": "add", "path": "members", "value": []}


@dataclass
class Prepared:
    """What was read in a body before the library got it."""

    members: MemberEdit = field(default_factory=MemberEdit)
    active: bool | None = None  # of a User, if the request says


def take_members(group: dict[str, Any]) -> MemberEdit:
    """From a whole group. One that names no members has none."""
    edit = MemberEdit()
    edit.replace(set())
    for name in [name for name in group if name.lower() in _MEMBERS]:
        edit.add(_record_ids(group.pop(name)))
    return edit


def prepare_patch(patch: dict[str, Any], *, of_group: bool) -> MemberEdit:
    """What is malformed stays in it, for the library to refuse."""
    edit = MemberEdit()
    for name, given in patch.items():
        if name.lower() == "operations" and isinstance(given, list) and given:
            operations = [each for operation in given for each in _spelled_out(operation)]
            if len(operations) > MAX_OPERATIONS:
                raise too_large("many operations", MAX_OPERATIONS)
            if of_group:
                operations = [each for each in operations if not _took(edit, each)]
            patch[name] = operations or [_CHANGES_NOTHING]
    return edit


def _spelled_out(given: Any) -> Iterator[Any]:
    """Without a path, a key that has a filter or names the members becomes an operation."""
    if not isinstance(given, dict):
        yield given
        return
    operation = in_lower_case(given)
    path, value = operation.get("path"), operation.get("value")
    check_size(path)
    if str(path).lower() == "manager":  # Entra ID's older form: no schema, and a list of one
        path = operation["path"] = f"{EnterpriseUser.__schema__}:manager"
        if isinstance(value, list) and len(value) == 1:
            operation["value"] = value[0]
    if (path and str(path).lower() != Group.__schema__.lower()) or not isinstance(value, dict):
        yield operation
        return
    for key in value:
        check_size(key)
    paths = [key for key in value if "[" in key or key.lower().startswith(_MEMBERS)]
    yield {**operation, "value": {key: value[key] for key in value.keys() - paths}}
    yield from ({**operation, "path": key, "value": value[key]} for key in paths)


def _took(edit: MemberEdit, operation: Any) -> bool:
    """Whether it is about members, and is now part of the edit."""
    if not (isinstance(operation, dict) and isinstance(operation.get("path"), str)):
        return False
    path, verb = Path[Group](operation["path"]), str(operation.get("op")).lower()
    target, value = path.resolve(), operation.get("value")
    if not target or target.field_name != "members" or verb not in ("add", "remove", "replace"):
        return False
    if target.sub_field_name or (path.value_filter and verb != "remove"):
        raise InvalidPathException(detail="A member can be added or removed, but not edited.")
    if path.value_filter:
        edit.remove(set(_selected(path.value_filter)))
    elif verb == "remove" and value is None:
        edit.replace(set())
    elif "value" not in operation:
        return False
    else:
        {"add": edit.add, "remove": edit.remove, "replace": edit.replace}[verb](_record_ids(value))
    return True


def _selected(node: FilterNode) -> Iterator[UUID]:
    if isinstance(node, LogicalExpr) and node.op is LogicalOperator.or_:
        for term in node.terms:
            yield from _selected(term)
    elif isinstance(node, Comparison) and (sought := to_look_up(node, ["value"])):
        yield from filter(None, (Kind.DIRECTORY_USER.read(each.value) for each in sought))
    else:
        raise InvalidPathException(detail='Members can be selected only by value eq "ID".')


def _record_ids(members: Any) -> set[UUID]:
    listed = [] if members is None else members if isinstance(members, list) else [members]
    ids = [in_lower_case(each).get("value") if isinstance(each, dict) else None for each in listed]
    texts = [each for each in ids if isinstance(each, str)]
    if len(texts) < len(ids):
        raise InvalidValueException(detail='Each member must be an object like {"value": "ID"}.')
    return set(filter(None, map(Kind.DIRECTORY_USER.read, texts)))
