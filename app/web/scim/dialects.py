"""Reads what real directories send beside the standard, wherever its meaning is plain."""

import json
import re
from typing import Any

from scim2_models import PatchOp

from app.web.scim.models import EnterpriseUser, Group, User

_ENTERPRISE = str(EnterpriseUser.__schema__)
_OLDER_ENTERPRISE = re.compile(r"urn:scim:schemas:extension:enterprise:[12]\.0", re.IGNORECASE)
_OLDER_CORE = re.compile(r"urn:scim:schemas:core:[12]\.0", re.IGNORECASE)
_URLS = ("profileurl", "$ref")
_BARE_MANAGER = re.compile(
    r'("(?:[^"\\]|\\.)*")|(?<![\w:.])manager(?:\.value)?(?=\s+eq\s)', re.IGNORECASE
)
_MOST_BYTES = 500_000  # far more than a User may have
_TRUTHS = {"true": True, "false": False}


def standard_filter(text: str) -> str:
    """Entra ID asks whether `manager eq "ID"`, with no schema and no sub-attribute."""
    return _BARE_MANAGER.sub(lambda found: found[1] or f"{_ENTERPRISE}:manager.value", text)


def standardize(body: dict[str, Any], *, is_patch: bool, of_group: bool) -> None:
    """OneLogin names the schemas as SCIM's drafts did, and sends empty text for what it lacks."""
    core = str(PatchOp.__schema__ if is_patch else (Group if of_group else User).__schema__)
    if isinstance(named := body.get("schemas"), list):
        renamed = (_OLDER_CORE.sub(core, _OLDER_ENTERPRISE.sub(_ENTERPRISE, str(n))) for n in named)
        body["schemas"] = list(dict.fromkeys(renamed))
    if not is_patch:
        _mend_attributes(body)
    for operation in _operations(body) if is_patch else ():
        names = {name.lower(): name for name in operation}
        path, value = (operation.get(names.get(each, "")) for each in ("path", "value"))
        if isinstance(value, dict):
            _mend_attributes(value)
        if isinstance(path, str):
            operation[names["path"]] = _OLDER_ENTERPRISE.sub(_ENTERPRISE, path)
            if path.lower() in _URLS and _is_blank(value) and "op" in names:
                operation[names["op"]] = "remove"
                del operation[names["value"]]


def active_in(sent: bytes, *, is_patch: bool) -> bool | None:
    """What the request finally says of `active`, however wrong the rest of it is."""
    try:  # Unlike our usual parser, this one takes half an emoji.
        body = json.loads(sent[:_MOST_BYTES].decode(errors="replace"))
    except (ValueError, RecursionError):
        return None
    if not isinstance(body, dict):
        return None
    said: list[Any] = [] if is_patch else [body]
    for operation in map(in_lower_case, _operations(body) if is_patch else ()):
        if str(operation.get("op")).lower() in ("add", "replace"):
            path, value = operation.get("path"), operation.get("value")
            said.append({str(path).rpartition(":")[2]: value} if path else value)
    values = [in_lower_case(each).get("active") for each in said if isinstance(each, dict)]
    truths = [_TRUTHS.get(str(_unwrapped(value)).lower()) for value in values]
    return next((each for each in reversed(truths) if each is not None), None)


def _unwrapped(value: object) -> object:
    """Entra ID's older form is a list of one object."""
    match value:
        case [{"value": inner}]:
            return inner
    return value


def _operations(patch: dict[str, Any]) -> list[dict[str, Any]]:
    given = in_lower_case(patch).get("operations")
    return [each for each in given if isinstance(each, dict)] if isinstance(given, list) else []


def in_lower_case(given: dict[str, Any]) -> dict[str, Any]:
    return {name.lower(): value for name, value in given.items()}


def _is_blank(value: object) -> bool:
    return isinstance(value, str) and not value.strip()


def _mend_attributes(values: dict[str, Any]) -> None:
    for name, value in list(values.items()):
        if _OLDER_ENTERPRISE.fullmatch(name):
            value = values.setdefault(_ENTERPRISE, values.pop(name))
        if name.lower() in _URLS and _is_blank(value):
            values[name] = None
        elif name.lower() == "photos" and isinstance(value, list):
            values[name] = [
                each
                for each in value
                if not (isinstance(each, dict) and _is_blank(each.get("value")))
            ]
        elif name.lower() == "manager" and isinstance(value, dict):
            key = value.pop("managerId", None) or value.get("value")
            values[name] = {**value, "value": key} if key else None
            _mend_attributes(values[name] or {})
        elif name.lower().startswith("urn:") and isinstance(value, dict):
            _mend_attributes(value)
