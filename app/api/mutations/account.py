"""Ending sessions, and the viewer's own account."""

import strawberry

from app.actions import profiles
from app.actions.accounts import deletion, sessions
from app.api import permissions as guards
from app.api.context import Info
from app.api.descriptions import clearable, given, input_type, object_type, optional
from app.api.mutations.base import In, Input, Payload, mutation
from app.api.mutations.console_links import ConsoleLinkMutations
from app.api.mutations.payloads import DeletePayload, ViewerPayload
from app.api.mutations.sign_in import SignInMutations


@input_type
class SessionsEndInput(Input):
    """Whose sessions end."""

    user_id: strawberry.ID | None = optional(
        "For service keys: the user to sign out. Leave it out to end your own sessions."
    )


@input_type
class SignOutInput(Input):
    """Signing out needs no other input."""


@input_type
class ViewerUpdateInput(Input):
    """What others see of the viewer."""

    name: str | None = clearable("Their name.")
    job_title: str | None = clearable("Their job title.")


@input_type
class ViewerDeleteInput(Input):
    """Deleting your account needs no other input."""


@object_type
class SignOutPayload(Payload):
    """The outcome of signing out."""


@object_type
class AccountMutations(ConsoleLinkMutations, SignInMutations):
    """Sessions and accounts."""

    @mutation(guards.IsPerson)
    async def sign_out(
        self, info: Info, input: In[SignOutInput | None] = None
    ) -> SignOutPayload | None:
        """End the session whose token this request carries."""
        outcome = await info.context.write(sessions.sign_out)
        if not outcome.errors:
            info.context.become(None)
        return SignOutPayload(outcome=outcome)

    @mutation(guards.MayEndSessions)
    async def sessions_end(self, info: Info, input: In[SessionsEndInput]) -> SignOutPayload | None:
        """End all of a user's sessions except the one making this request, and close their
        WebSockets.
        """
        return SignOutPayload(outcome=await info.context.write(sessions.end_all, input.user_id))

    @mutation(guards.IsPerson)
    async def viewer_update(self, info: Info, input: In[ViewerUpdateInput]) -> ViewerPayload | None:
        """Change your own name or job title."""
        name, job_title = given(input.name), given(input.job_title)
        return ViewerPayload(
            outcome=await info.context.write(profiles.update_viewer, name, job_title)
        )

    @mutation(guards.IsPerson)
    async def viewer_delete(
        self, info: Info, input: In[ViewerDeleteInput | None] = None
    ) -> DeletePayload | None:
        """Delete your own account: leave every organization, and erase your details. The rules that
        protect owners apply, as when leaving.
        """
        outcome = await info.context.write(deletion.delete_own)
        if not outcome.errors:
            info.context.become(None)
        return DeletePayload(outcome=outcome)
