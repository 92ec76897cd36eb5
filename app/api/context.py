"""What the resolvers of one request share: the caller, and loaders that batch their reads."""

from collections.abc import Awaitable, Callable, Mapping
from functools import partial, wraps
from typing import Any, Concatenate, ParamSpec, TypeAlias

import strawberry

from app.actions.transaction import transact
from app.actions.transaction.change import Change
from app.actions.transaction.idempotency import Retryable
from app.api.execution.loader import Key, Loader, Loading, Value
from app.db.replicas import FreshReads
from app.db.replicas.positions import Mark
from app.domain.callers import Caller
from app.domain.outcomes import Outcome
from app.reads.reader import Reader
from app.services import Services

Arguments = ParamSpec("Arguments")

Read = Callable[[Reader, list[Key]], Awaitable[Mapping[Key, Value]]]


class Context:
    def __init__(
        self,
        services: Services,
        caller: Caller,
        client: str | None = None,
        identify: Callable[[], Awaitable[Caller]] | None = None,
    ) -> None:
        self.services = services
        self.client = client  # its network address
        self.retryable: Retryable | None = None  # of the mutation at hand
        self.mark: Mark | None = None  # the primary's position, if it came with the credential
        self._identify = identify
        self.become(caller)

    async def renew(self) -> None:
        """For what outlasts a request: check the credential again, and forget the rest."""
        assert self._identify
        self.become(await self._identify())
        self.allow_standbys()

    def allow_standbys(self) -> None:
        """For what only reads. A mutation stays on the primary, which has what it wrote."""
        if replicas := self.services.replicas:
            self.reader.read_from(FreshReads(replicas, self.mark))
            self.mark = None

    def become(self, caller: Caller) -> None:
        self.caller = caller
        self.reader = Reader(self.services, caller)
        self.forget()

    def forget(self) -> None:
        """Drop all that was read, roles above all."""
        self._loaders: dict[object, Loader[Any, Any]] = {}
        self.made: dict[object, Any] = {}  # objects that many rows of a page lead to

    def may_send(self, mutation: str) -> bool:
        """As far as the session's limits go."""
        return self.reader.limits.allow(mutation)

    def load(self, read: Read[Key, Value], key: Key) -> Loading[Value | None]:
        """One value of a batched read, or None if there is none that the caller may see."""
        loader = self._loaders.get(read)
        if loader is None:
            loader = self._loaders[read] = Loader(partial(read, self.reader))
        return loader.load(key)

    async def write(
        self,
        action: Callable[Concatenate[Change, Arguments], Awaitable[Outcome]],
        /,
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Outcome:
        work = wraps(action, assigned=())(lambda change: action(change, *args, **kwargs))
        return await transact(self.services, self.caller, work, self.retryable)


Info: TypeAlias = strawberry.Info[Context, None]
