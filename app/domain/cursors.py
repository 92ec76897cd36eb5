"""A cursor names a list and a position in it. It holds nothing that its row doesn't show."""

import base64
from typing import NamedTuple
from uuid import UUID

from app.domain.errors import invalid


class Position(NamedTuple):
    sort_name: str
    id: UUID


def format_cursor(list_name: str, position: Position) -> str:
    text = f"{list_name}:{position.id.hex}:{position.sort_name}"
    return base64.urlsafe_b64encode(text.encode()).decode().rstrip("=")


def parse_cursor(list_name: str, cursor: str) -> Position:
    try:
        _, id_hex, sort_name = base64.urlsafe_b64decode(cursor + "==").decode().split(":", 2)
        position = Position(sort_name, UUID(id_hex))
        if format_cursor(list_name, position) == cursor and "\x00" not in sort_name:
            return position
    except ValueError:
        pass
    raise invalid("This is not a cursor of this list.", "after")
