"""The input of an update, in which an omitted field keeps its value and null clears it."""

from enum import Enum
from typing import Final, Literal


class _Keep(Enum):
    KEEP = "keep"


KEEP: Final = _Keep.KEEP
Keep = Literal[_Keep.KEEP]
