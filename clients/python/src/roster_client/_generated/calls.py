# Written by `make codegen`. Don't edit it.
"""What the typed calls share."""

from collections.abc import Iterator
from typing import Any, TypeVar

from pydantic import BaseModel
from roster_client import documents
from roster_client.errors import BatchError

from .connection import Connection
from .items import Items

_Model = TypeVar("_Model", bound=BaseModel)


class Calls(Connection):
    def _send(self, operation: str, /, **variables: Any) -> dict[str, Any]:
        return self.execute(documents.named(operation), variables)

    def _change(self, operation: str, /, **variables: Any) -> dict[str, Any]:
        payload: dict[str, Any] = (self._send(operation, **variables))["payload"]
        return payload

    def _change_one(self, operation: str, /, **variables: Any) -> dict[str, Any]:
        """A batch of one row, whose failure is raised as itself."""
        try:
            result: dict[str, Any] = (self._change(operation, **variables))["results"][0]
        except BatchError as error:
            raise error.failures[0] from None
        return result

    def _find(self, model: type[_Model], operation: str, id_: str) -> _Model | None:
        found = (self._send(operation, id=id_))["found"]
        return None if found is None else model.model_validate(found)

    def _list(self, model: type[_Model], operation: str, /, **variables: Any) -> Iterator[_Model]:
        nodes = self.paginate(documents.named(operation), variables)
        return Items(model.model_validate(node) for node in nodes)
