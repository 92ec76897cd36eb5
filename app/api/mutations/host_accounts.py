"""The host creates, changes and deletes accounts."""

import strawberry

from app.actions.accounts import accounts_set, deletion
from app.api import permissions as guards
from app.api.context import Info
from app.api.descriptions import (
    clearable,
    described,
    field,
    given,
    input_type,
    object_type,
    optional,
)
from app.api.mutations.base import BatchInput, In, Input, Payload, RowResult, mutation
from app.api.mutations.payloads import DeletePayload
from app.api.types.account import Account


@input_type
class AccountRow:
    """One account to create or change. It is found by `id`, else by `externalId`, else by an
    `email` whose account has no `externalId`. If none is found, it is created.
    """

    id: strawberry.ID | None = optional("The id of an existing account.")
    external_id: str | None = clearable(
        "The user's id in your app. Together with `id`, null removes it."
    )
    email: str | None = clearable("An email address that your app has verified. Null removes it.")
    name: str | None = clearable("Their name.")
    job_title: str | None = clearable("Their job title.")
    suspended: bool | None = optional("Lock them out, or let them back in. Left out, it stays.")

    def for_action(self) -> accounts_set.AccountRow:
        return accounts_set.AccountRow(
            self.id,
            given(self.external_id),
            given(self.email),
            given(self.name),
            given(self.job_title),
            self.suspended,
        )


@input_type
class AccountsSetInput(BatchInput):
    """The accounts to create or change."""

    rows: list[AccountRow] = described("One for each account. They apply in this order.")


@input_type
class AccountDeleteInput(Input):
    """Names an account."""

    user_id: strawberry.ID = described("The account.")


@object_type
class AccountResult(RowResult):
    """What became of one account."""

    @field()
    async def account(self, info: Info) -> Account | None:
        """The account as it now stands. Null if the row failed, or there is none yet."""
        return await Account.load(info.context, self.row.user_id)


@object_type
class AccountsPayload(Payload):
    """The outcome of setting accounts."""

    @field()
    def results(self) -> list[AccountResult]:
        """One for each row, in order."""
        return self.results_as(AccountResult)


@object_type
class HostAccountMutations:
    """Accounts, as the host manages them."""

    @mutation(guards.HasManageScope)
    async def accounts_set(self, info: Info, input: In[AccountsSetInput]) -> AccountsPayload | None:
        """Create or change accounts. It signs nobody in, and sends no mail."""
        rows = [row.for_action() for row in input.rows]
        return AccountsPayload(
            outcome=await info.context.write(accounts_set.set_accounts, rows, input.options)
        )

    @mutation(guards.HasManageScope)
    async def account_delete(
        self, info: Info, input: In[AccountDeleteInput]
    ) -> DeletePayload | None:
        """Delete a user's account, as `viewerDelete` does. Their `externalId` can then be used
        again.
        """
        return DeletePayload(
            outcome=await info.context.write(deletion.delete_for_host, input.user_id)
        )
