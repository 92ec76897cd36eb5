"""Asking for a role, and answering."""

from datetime import datetime
from enum import Enum

import strawberry

from app.actions import access_requests
from app.api import permissions as guards
from app.api.context import Info
from app.api.descriptions import (
    clearable,
    described,
    expose_enum,
    field,
    given,
    input_type,
    object_type,
    optional,
)
from app.api.mutations.base import BatchInput, In, Input, Payload, ProjectInput, RowResult, mutation
from app.api.types.common import load_as
from app.api.types.pending import AccessRequest
from app.reads import pending


class Decision(Enum):
    APPROVE = "APPROVE"
    DENY = "DENY"


expose_enum(
    Decision, "The answer to a request.", APPROVE="Grant the role.", DENY="Turn the request down."
)


@input_type
class AccessRequestCreateInput(ProjectInput):
    """A request for a role on a project."""

    role: str | None = optional(
        "A role's key or a custom role's id, higher than your present role. If it is left "
        "out, the role model's default. Leave it out for a project that you can't see."
    )
    message: str | None = optional("A note for those who answer the request.")


@input_type
class AccessRequestWithdrawInput(Input):
    """The request to take back."""

    access_request_id: strawberry.ID = described("A pending request of your own.")


@input_type
class DecisionRow:
    """The answer to one request."""

    access_request_id: strawberry.ID = described("A pending request.")
    decision: Decision = described("The answer.")
    expires_at: datetime | None = clearable("When the requester's direct role will expire.")


@input_type
class AccessRequestsResolveInput(BatchInput):
    """Answers to requests."""

    rows: list[DecisionRow] = described("The answers.")


@object_type
class AccessRequestPayload(Payload):
    """The outcome of making or withdrawing a request."""

    @field()
    async def access_request(self, info: Info) -> AccessRequest | None:
        """The request, after the change."""
        return await load_as(AccessRequest.of, info.context, pending.requests, self.outcome.item_id)


@object_type
class AccessRequestResult(RowResult):
    """What became of one request."""

    @field()
    async def access_request(self, info: Info) -> AccessRequest | None:
        """The request, after the change."""
        return await load_as(AccessRequest.of, info.context, pending.requests, self.row.item_id)


@object_type
class AccessRequestsPayload(Payload):
    """The outcome of a batch of answers."""

    @field()
    def results(self) -> list[AccessRequestResult]:
        """One for each row, in order."""
        return self.results_as(AccessRequestResult)


@object_type
class AccessRequestMutations:
    """Access requests."""

    @mutation(guards.IsPerson, guards.MayAskForAccess)
    async def access_request_create(
        self, info: Info, input: In[AccessRequestCreateInput]
    ) -> AccessRequestPayload | None:
        """Ask for a higher role on a project. Those who answer then see your email address."""
        outcome = await info.context.write(
            access_requests.create, input.place, input.role, input.message
        )
        return AccessRequestPayload(outcome=outcome)

    @mutation(guards.IsPerson)
    async def access_request_withdraw(
        self, info: Info, input: In[AccessRequestWithdrawInput]
    ) -> AccessRequestPayload | None:
        """Take back your own access request."""
        outcome = await info.context.write(access_requests.withdraw, input.access_request_id)
        return AccessRequestPayload(outcome=outcome)

    @mutation(guards.IsActor)
    async def access_requests_resolve(
        self, info: Info, input: In[AccessRequestsResolveInput]
    ) -> AccessRequestsPayload | None:
        """Approve or deny requests. Each needs members.manage on its project."""
        rows = [
            access_requests.DecisionRow(
                row.access_request_id, row.decision is Decision.APPROVE, given(row.expires_at)
            )
            for row in input.rows
        ]
        outcome = await info.context.write(access_requests.resolve, rows, input.options)
        return AccessRequestsPayload(outcome=outcome)
