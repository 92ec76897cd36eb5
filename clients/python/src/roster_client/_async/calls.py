"""What the typed calls share."""

from collections.abc import AsyncIterator
from typing import Any, TypeVar

from pydantic import BaseModel
from roster_client import documents
from roster_client.errors import BatchError

from .connection import AsyncConnection
from .items import AsyncItems

_Model = TypeVar("_Model", bound=BaseModel)


class AsyncCalls(AsyncConnection):
    async def _send(self, operation: str, /, **variables: Any) -> dict[str, Any]:
        return await self.execute(documents.named(operation), variables)

    async def _change(self, operation: str, /, **variables: Any) -> dict[str, Any]:
        payload: dict[str, Any] = (await self._send(operation, **variables))["payload"]
        return payload

    async def _change_one(self, operation: str, /, **variables: Any) -> dict[str, Any]:
        """A batch of one row, whose failure is raised as itself."""
        try:
            result: dict[str, Any] = (await self._change(operation, **variables))["results"][0]
        except BatchError as error:
            raise error.failures[0] from None
        return result

    async def _find(self, model: type[_Model], operation: str, id_: str) -> _Model | None:
        found = (await self._send(operation, id=id_))["found"]
        return None if found is None else model.model_validate(found)

    def _list(
        self, model: type[_Model], operation: str, /, **variables: Any
    ) -> AsyncIterator[_Model]:
        nodes = self.paginate(documents.named(operation), variables)
        return AsyncItems(model.model_validate(node) async for node in nodes)
