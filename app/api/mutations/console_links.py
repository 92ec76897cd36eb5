"""Sending a user of a product with its own login into the console."""

from datetime import datetime

import strawberry

from app.actions.accounts import console_links
from app.api import permissions as guards
from app.api.context import Info
from app.api.descriptions import described, field, input_type, object_type, optional
from app.api.mutations.base import In, Input, Payload, mutation
from app.api.mutations.sign_in import LimitsInput, SessionPayload, SignedOutInput


@input_type
class ConsoleLinkCreateInput(LimitsInput, Input):
    """Whom the link signs in, and where it leads."""

    user_id: strawberry.ID = described("The user, whom your app has signed in.")
    resource_id: strawberry.ID | None = optional(
        "The organization, project or team to open. Without it, the user's dashboard opens."
    )
    return_url: str | None = optional(
        "An http:// or https:// address in your app, which the console offers as the way back. "
        "It may also use one of ROSTER_APP_SCHEMES."
    )


@input_type
class SignInWithLinkInput(SignedOutInput):
    """What the console found in a link from `consoleLinkCreate`."""

    token: str = described("The token in the link's fragment.")


@object_type
class ConsoleLinkPayload(Payload):
    """The outcome of making a link into the console."""

    @field()
    def url(self, info: Info) -> str | None:
        """Redirect the user's browser here. Whoever opens it first is signed in as the user."""
        token = self.outcome.token
        return token and _console_url(info, f"enter?token={token}")

    @field()
    def expires_at(self) -> datetime | None:
        """Until when the link works: five minutes after it was made."""
        return self.outcome.expires_at


@object_type
class SignInWithLinkPayload(SessionPayload):
    """The outcome of using a link into the console."""

    @field()
    def url(self, info: Info) -> str | None:
        """The console's page that the link leads to."""
        page = self.outcome.value
        return None if page is None else _console_url(info, page)


def _console_url(info: Info, route: str) -> str:
    return f"{info.context.services.settings.public_url}/#/{route}"


@object_type
class ConsoleLinkMutations:
    """Links into the console."""

    @mutation(guards.HasSessionsScope)
    async def console_link_create(
        self, info: Info, input: In[ConsoleLinkCreateInput]
    ) -> ConsoleLinkPayload | None:
        """Make a link that opens the console once, signed in as this user."""
        outcome = await info.context.write(
            console_links.create,
            input.user_id,
            input.resource_id,
            input.return_url,
            input.organization_id,
            input.writes,
        )
        return ConsoleLinkPayload(outcome=outcome)

    @mutation()
    async def sign_in_with_link(
        self, info: Info, input: In[SignInWithLinkInput]
    ) -> SignInWithLinkPayload | None:
        """Trade a console link's token for a session of 12 hours. The console calls this."""
        outcome = await info.context.write(console_links.sign_in, input.token)
        return SignInWithLinkPayload(outcome=outcome)
