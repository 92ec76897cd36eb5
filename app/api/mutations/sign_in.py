"""The ways to get a session."""

from datetime import datetime

import strawberry

from app.access.credentials.code_flow import trade_code
from app.actions.accounts import host_sessions, provider_sign_in, sign_in_codes
from app.api import permissions as guards
from app.api.context import Info
from app.api.descriptions import described, field, input_type, object_type, optional
from app.api.mutations.base import In, Payload, mutation
from app.api.types.common import User
from app.domain.session_limits import SessionWrite


@input_type
class LimitsInput:
    """What a session is limited to."""

    organization_id: strawberry.ID | None = optional(
        "The one organization that the session sees. Left out, it sees all of the user's."
    )
    writes: list[SessionWrite] | None = optional(
        "The groups of mutations that the session may send. Empty for none; left out for all."
    )


@input_type
class SessionCreateInput(LimitsInput):
    """The person for whom the host vouches."""

    email: str | None = optional("An address that the host has verified. Give this or `userId`.")
    user_id: strawberry.ID | None = optional("An account that exists.")
    expires_in_seconds: int | None = optional("From 60 up to the ordinary length of a session.")
    name: str | None = optional("Replaces their name, if given.")
    job_title: str | None = optional("Replaces their job title, if given.")
    external_id: str | None = optional(
        "The host's own id of them. It then finds the account, and `email` becomes its address."
    )


@input_type
class SignInStartInput:
    """Who wants a code."""

    email: str = described("Where to send it.")


@input_type
class SignInCompleteInput:
    """The code, and the address that it was sent to."""

    email: str = described("The address.")
    code: str = described("From the latest mail. It lasts 10 minutes and takes 5 attempts.")


@input_type
class SignedOutInput:
    """What a mutation takes that needs no credential."""

    idempotency_key: str | None = optional(
        "Makes a retry safe if the request carries a credential. Without one, it is ignored."
    )


@input_type
class InviteSignInStartInput(SignedOutInput):
    """The invite whose recipient wants a code."""

    token: str = described("From the link of a pending invite.")


@input_type
class InviteSignInCompleteInput(InviteSignInStartInput):
    """The code, and the invite to whose address it was sent."""

    code: str = described("From the latest mail. It lasts 10 minutes and takes 5 attempts.")


@input_type
class SignInWithProviderInput:
    """What came back from `signInOptions.providerUrl`."""

    code: str = described("The authorization code.")
    code_verifier: str = described("The secret from which the `code_challenge` was made.")


@object_type
class SessionPayload(Payload):
    """The outcome of signing in."""

    @field()
    def token(self) -> str | None:
        """Send it as `Authorization: Bearer`. It can't be shown again."""
        return self.outcome.token

    @field()
    def expires_at(self) -> datetime | None:
        """When the session ends."""
        return self.outcome.expires_at

    @field()
    async def user(self, info: Info) -> User | None:
        """Whose session it is."""
        user = await User.named(info, self.outcome.user_id)
        if user:
            user.is_signing_in = True
        return user


@object_type
class SignInStartPayload(Payload):
    """The same whether or not the address has an account."""


@object_type
class SignInMutations:
    """Signing in."""

    @mutation(guards.HasSessionsScope)
    async def session_create(
        self, info: Info, input: In[SessionCreateInput]
    ) -> SessionPayload | None:
        """Sign in a user of a host that has its own login, creating the account if need be."""
        whose = host_sessions.Whose(
            input.email, input.user_id, input.name, input.job_title, input.external_id
        )
        outcome = await info.context.write(
            host_sessions.create,
            whose,
            input.organization_id,
            input.writes,
            input.expires_in_seconds,
        )
        return SessionPayload(outcome=outcome)

    @mutation()
    async def sign_in_start(
        self, info: Info, input: In[SignInStartInput]
    ) -> SignInStartPayload | None:
        """Mail a code with which to sign in."""
        outcome = await info.context.write(sign_in_codes.start, input.email, info.context.client)
        return SignInStartPayload(outcome=outcome)

    @mutation()
    async def sign_in_complete(
        self, info: Info, input: In[SignInCompleteInput]
    ) -> SessionPayload | None:
        """Trade a mailed code for a session, creating the account if need be."""
        outcome = await info.context.write(
            sign_in_codes.complete, input.email, input.code, info.context.client
        )
        return SessionPayload(outcome=outcome)

    @mutation()
    async def invite_sign_in_start(
        self, info: Info, input: In[InviteSignInStartInput]
    ) -> SignInStartPayload | None:
        """Mail a sign-in code to an invite's address, which the caller need not know."""
        outcome = await info.context.write(
            sign_in_codes.start_for_invite, input.token, info.context.client
        )
        return SignInStartPayload(outcome=outcome)

    @mutation()
    async def invite_sign_in_complete(
        self, info: Info, input: In[InviteSignInCompleteInput]
    ) -> SessionPayload | None:
        """Trade that code for a session, as `signInComplete` does. Then call `inviteAccept`."""
        outcome = await info.context.write(
            sign_in_codes.complete_for_invite, input.token, input.code, info.context.client
        )
        return SessionPayload(outcome=outcome)

    @mutation()
    async def sign_in_with_provider(
        self, info: Info, input: In[SignInWithProviderInput]
    ) -> SessionPayload | None:
        """Trade the identity provider's code for a session of 12 hours."""
        services = info.context.services
        claims = await trade_code(
            services.provider, services.settings, input.code, input.code_verifier
        )
        return SessionPayload(
            outcome=await info.context.write(provider_sign_in.start_session, claims)
        )
