"""Making one account of two."""

import strawberry

from app.actions.accounts import merges
from app.api import permissions as guards
from app.api.context import Info
from app.api.descriptions import described, field, input_type, object_type
from app.api.mutations.base import In, Input, Payload, mutation
from app.api.types.account import Account


@input_type
class AccountsMergeInput(Input):
    """Two accounts of one person."""

    user_id: strawberry.ID = described("The account that is merged away.")
    into_user_id: strawberry.ID = described("The account that stays.")


@object_type
class AccountPayload(Payload):
    """The outcome of merging two accounts."""

    @field()
    async def account(self, info: Info) -> Account | None:
        """The account that stays."""
        return await Account.load(info.context, self.outcome.user_id)


@object_type
class MergingMutations:
    """Merging accounts."""

    @mutation(guards.HasManageScope)
    async def accounts_merge(
        self, info: Info, input: In[AccountsMergeInput]
    ) -> AccountPayload | None:
        """Merge two accounts. In each organization and project, the higher of their roles is kept.
        It can't be undone.
        """
        outcome = await info.context.write(merges.merge_for_host, input.user_id, input.into_user_id)
        return AccountPayload(outcome=outcome)
