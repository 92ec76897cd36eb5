"""Roles that the host sets, across organizations."""

from datetime import datetime

import strawberry

from app.actions.members import memberships_set
from app.api import permissions as guards
from app.api.context import Info
from app.api.descriptions import clearable, described, field, given, input_type, object_type
from app.api.mutations.base import BatchInput, In, Payload, RowResult, mutation


@input_type
class MembershipRow:
    """The direct role that someone is to have in one organization or on one project."""

    resource_id: strawberry.ID = described("The organization or the project.")
    user_id: strawberry.ID = described("The user, who may be any account.")
    role: str | None = described(
        "A role's key or a custom role's id, or null to remove it. It can't be left out.",
        default=strawberry.UNSET,
    )
    expires_at: datetime | None = clearable("When the role will expire; null for never.")


@input_type
class MembershipsSetInput(BatchInput):
    """The direct roles to give, change or remove."""

    rows: list[MembershipRow] = described("The roles.")
    notify: bool | None = described("Whether to notify the people concerned.", default=False)


@object_type
class MembershipResult(RowResult):
    """What became of one membership."""

    @field()
    def role(self) -> str | None:
        """The role that they now have there, from any source. In a dry run, the one that they would
        have.
        """
        return self.row.role


@object_type
class MembershipsPayload(Payload):
    """The outcome of setting memberships."""

    @field()
    def results(self) -> list[MembershipResult]:
        """One for each row, in order."""
        return self.results_as(MembershipResult)


@object_type
class MembershipMutations:
    """Memberships, for the host."""

    @mutation(guards.HasManageScope)
    async def memberships_set(
        self, info: Info, input: In[MembershipsSetInput]
    ) -> MembershipsPayload | None:
        """Give, change or remove direct roles at once and with no invite. A repeat is harmless."""
        rows = [
            memberships_set.MembershipRow(
                row.resource_id, row.user_id, given(row.role), given(row.expires_at)
            )
            for row in input.rows
        ]
        outcome = await info.context.write(
            memberships_set.set_memberships, rows, input.options, notify=bool(input.notify)
        )
        return MembershipsPayload(outcome=outcome)
