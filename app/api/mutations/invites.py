"""Invites, once they are sent."""

import strawberry

from app.actions.invites import answers, resend_and_cancel
from app.api import permissions as guards
from app.api.context import Info
from app.api.descriptions import described, field, input_type, object_type, optional
from app.api.mutations.base import BatchInput, In, Input, Payload, RowResult, mutation
from app.api.mutations.payloads import ProjectPayload
from app.api.types.common import load_as
from app.api.types.organization import Organization
from app.api.types.pending import Invite
from app.api.types.project import Project
from app.reads import pending


@input_type
class InvitesResendInput(BatchInput):
    """Invites to send again."""

    invite_ids: list[strawberry.ID] = described("Pending or expired invites.")


@input_type
class InvitesCancelInput(InvitesResendInput):
    """Invites to cancel."""


@input_type
class InviteAcceptInput(Input):
    """The invite to accept, by either its token or its id."""

    token: str | None = optional("The token from the link in its email.")
    invite_id: strawberry.ID | None = optional("Its id, from `viewer.invites`.")


@input_type
class InviteDeclineInput(InviteAcceptInput):
    """The invite to decline, by either its token or its id."""


@object_type
class InviteResult(RowResult):
    """What became of one invite."""

    @field()
    async def invite(self, info: Info) -> Invite | None:
        """The invite, after the change."""
        return await load_as(Invite.of, info.context, pending.invites, self.row.item_id)


@object_type
class InvitesPayload(Payload):
    """The outcome of a batch of invites."""

    @field()
    def results(self) -> list[InviteResult]:
        """One for each row, in order."""
        return self.results_as(InviteResult)


@object_type
class InvitePayload(Payload):
    """The outcome of answering an invite."""

    @field()
    async def invite(self, info: Info) -> Invite | None:
        """The invite, after the change."""
        return await load_as(Invite.of, info.context, pending.invites, self.outcome.item_id)


@object_type
class InviteAcceptPayload(InvitePayload, ProjectPayload):
    """The outcome of accepting an invite."""

    @field()
    async def organization(self, info: Info) -> Organization | None:
        """The organization, or as much of it as a guest sees."""
        if project := await Project.load(info.context, self.outcome.project_id):
            return Organization.of(info.context.reader, project.row)
        return await Organization.load(info.context, self.outcome.organization_id)


@object_type
class InviteMutations:
    """Invites."""

    @mutation(guards.IsActor)
    async def invites_resend(
        self, info: Info, input: In[InvitesResendInput]
    ) -> InvitesPayload | None:
        """Send invites again, with a new token and expiry. For each, you must be allowed to send
        such an invite.
        """
        outcome = await info.context.write(
            resend_and_cancel.resend, input.invite_ids, input.options
        )
        return InvitesPayload(outcome=outcome)

    @mutation(guards.IsActor)
    async def invites_cancel(
        self, info: Info, input: In[InvitesCancelInput]
    ) -> InvitesPayload | None:
        """Cancel invites. For each, you must be allowed to invite people to that organization or
        project, with that role.
        """
        outcome = await info.context.write(
            resend_and_cancel.cancel, input.invite_ids, input.options
        )
        return InvitesPayload(outcome=outcome)

    @mutation(guards.IsPerson)
    async def invite_accept(
        self, info: Info, input: In[InviteAcceptInput]
    ) -> InviteAcceptPayload | None:
        """Accept an invite that was sent to your verified email address. It never lowers a role."""
        outcome = await info.context.write(answers.accept, input.token, input.invite_id)
        return InviteAcceptPayload(outcome=outcome)

    @mutation(guards.IsPerson)
    async def invite_decline(
        self, info: Info, input: In[InviteDeclineInput]
    ) -> InvitePayload | None:
        """Decline an invite that was sent to your verified email address."""
        outcome = await info.context.write(answers.decline, input.token, input.invite_id)
        return InvitePayload(outcome=outcome)
