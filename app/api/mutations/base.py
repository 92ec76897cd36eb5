"""What every mutation shares: how it is declared, and the common parts of inputs and payloads."""

from collections.abc import Callable
from enum import Enum
from typing import Annotated, Any, TypeVar

import strawberry
from strawberry.extensions import FieldExtension
from strawberry.extensions.field_extension import AsyncExtensionResolver
from strawberry.types.field import StrawberryField

from app.actions.transaction.batch import BatchOptions
from app.api.context import Info
from app.api.descriptions import (
    argument,
    described,
    expose_enum,
    field,
    input_type,
    interface,
    object_type,
    optional,
)
from app.api.mutations.retries import retryable
from app.api.permissions import Guard
from app.api.types.common import UserError
from app.domain.callers import limits_of
from app.domain.errors import ErrorCode, Refusal
from app.domain.ids import PlaceId
from app.domain.outcomes import Outcome, RowOutcome, RowStatus
from app.domain.session_limits import SIGNING_IN

Given = TypeVar("Given")
Result = TypeVar("Result", bound="RowResult")

OWN_ID = "The host's own id of it. Only a request with a manage key may set it."
METADATA = (
    "A JSON object of up to 8 kB, replaced whole. Only a request with a manage key may set it. "
    "Guests can read it."
)

In = Annotated[Given, argument("What to do.")]


class AsMutation(FieldExtension):
    """Wraps the permission classes too, so that their complaints about input become userErrors."""

    def apply(self, field: StrawberryField) -> None:
        optional_payload: Any = field.type
        self._payload = optional_payload.of_type

    async def resolve_async(
        self, next_: AsyncExtensionResolver, source: Any, info: Info, **kwargs: Any
    ) -> Any:
        context, services = info.context, info.context.services
        context.retryable = None
        if info.field_name in SIGNING_IN and limits_of(context.caller).are_set:
            context.become(None)
        try:
            context.retryable = retryable(context.caller, info.field_name, kwargs.get("input"))
            limits_of(context.caller).require(info.field_name)
            return await next_(source, info, **kwargs)
        except Refusal as refusal:
            # The first time may itself have taken away the right to do it: a deletion does.
            if context.retryable and refusal.code is not ErrorCode.UNAVAILABLE:
                first = await context.retryable.first_outcome(services.db, services.models)
                if first:
                    return self._payload(outcome=first)
            if not refusal.is_user_error:
                raise
            return self._payload(outcome=Outcome.of_refusal(refusal))
        finally:
            context.forget()


def mutation(*guards: type[Guard]) -> Callable[[Callable[..., Any]], Any]:
    def decorate(resolver: Callable[..., Any]) -> Any:
        declared = field(*guards)(resolver)
        declared.extensions.append(AsMutation())
        return declared

    return decorate


class BatchMode(Enum):
    BEST_EFFORT = "BEST_EFFORT"
    ALL_OR_NOTHING = "ALL_OR_NOTHING"


expose_enum(
    BatchMode,
    "What a failed row does to the others.",
    BEST_EFFORT="Nothing: each row applies or fails by itself.",
    ALL_OR_NOTHING="It undoes them, unless it is an import's line that was LEFT_OUT.",
)


@input_type
class Input:
    """What any mutation takes."""

    idempotency_key: str | None = optional(
        "Makes a retry safe: for a day, a repeat with this key gives the first outcome."
    )


@input_type
class OrganizationInput(Input):
    """Names an organization."""

    organization_id: strawberry.ID = described("The organization.")

    @property
    def place(self) -> PlaceId:
        return PlaceId.organization(self.organization_id)


@input_type
class ProjectInput(Input):
    """Names a project."""

    project_id: strawberry.ID = described("The project.")

    @property
    def place(self) -> PlaceId:
        return PlaceId.project(self.project_id)


@input_type
class BatchInput(Input):
    """How a batch runs."""

    mode: BatchMode | None = described("What a failed row does.", default=BatchMode.BEST_EFFORT)
    dry_run: bool | None = described(
        "Give the results, but change and send nothing.", default=False
    )

    @property
    def options(self) -> BatchOptions:
        return BatchOptions(self.mode is BatchMode.ALL_OR_NOTHING, bool(self.dry_run))


@object_type
class Payload:
    """Holds only ids. What it shows is read afresh, with the access that the caller now has."""

    outcome: strawberry.Private[Outcome]

    @field()
    def user_errors(self) -> list[UserError]:
        """Why nothing was done. Empty on success."""
        return [UserError.of(error) for error in self.outcome.errors]

    def results_as(self, result: type[Result]) -> list[Result]:
        return [
            result(
                index=row.index,
                status=row.status,
                error=UserError.of(row.error) if row.error else None,
                outcome=self.outcome,
                row=row,
            )
            for row in self.outcome.rows
        ]


@interface
class RowResult:
    """The result of one row of a batch."""

    outcome: strawberry.Private[Outcome]
    row: strawberry.Private[RowOutcome]

    index: int = described("The row's place in the input, from 0.")
    status: RowStatus = described("What became of it.")
    error: UserError | None = described("Why it failed.")
