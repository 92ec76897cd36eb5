"""Which permission a change to a file needs."""

import re
import string
from dataclasses import dataclass
from enum import StrEnum
from fnmatch import fnmatchcase

from app.domain.errors import invalid
from app.domain.text import storable


class FileOperation(StrEnum):
    ADD = "ADD"
    UPDATE = "UPDATE"
    REMOVE = "REMOVE"


@dataclass(frozen=True)
class FileRule:
    patterns: tuple[str, ...]
    operations: frozenset[FileOperation]
    unless_diff_based: bool
    permission: str


@dataclass(frozen=True)
class FileRules:
    default_permission: str
    rules: tuple[FileRule, ...]

    def permission_for(self, path: str, operation: FileOperation, *, diff_based: bool) -> str:
        name = _base_name(path)
        for rule in self.rules:
            if (
                operation in rule.operations
                and not (diff_based and rule.unless_diff_based)
                and any(fnmatchcase(name, pattern.casefold()) for pattern in rule.patterns)
            ):
                return rule.permission
        return self.default_permission


def _base_name(path: str) -> str:
    # Windows drops trailing dots and spaces, and "map.qgs::$DATA" is the content of "map.qgs".
    written = re.split(r"[/\\]", storable(path, "path"))[-1]
    name = written.partition("::")[0].rstrip(f".{string.whitespace}")
    if not name:
        raise invalid("The path names no file.", "path")
    return name.casefold()
