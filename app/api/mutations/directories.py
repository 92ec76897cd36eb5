"""Connecting a company's directory, and disconnecting it."""

import strawberry

from app.actions.directories import tokens
from app.api import permissions as guards
from app.api.context import Info
from app.api.descriptions import described, field, input_type, object_type, optional
from app.api.mutations.base import In, Input, OrganizationInput, Payload, mutation
from app.api.mutations.organizations import OrganizationPayload
from app.api.types.common import load_as
from app.api.types.directories import DirectoryToken
from app.domain.directories import SCIM_PATH
from app.reads import directories


@input_type
class DirectoryTokenCreateInput(OrganizationInput):
    """A new token for an organization's directory."""

    domains: list[str] | None = optional(
        "The email domains that you have verified to be the organization's. A subdomain needs an "
        "entry of its own. If it is left out, those that the organization has."
    )


@input_type
class DirectoryTokenInput(Input):
    """Names a directory token."""

    directory_token_id: strawberry.ID = described("The token's id.")


@input_type
class DirectoryTokenRotateInput(DirectoryTokenInput):
    """The token that gets a new secret."""


@input_type
class DirectoryTokenRevokeInput(DirectoryTokenInput):
    """The token to revoke."""


@input_type
class DirectoryDisconnectInput(OrganizationInput):
    """The organization whose directory to disconnect."""


@object_type
class DirectoryTokenPayload(Payload):
    """The outcome of creating, rotating or revoking a directory token."""

    @field()
    def token(self) -> str | None:
        """The secret, if a new one was made. It can't be shown again."""
        return self.outcome.token

    @field()
    def url(self, info: Info) -> str | None:
        """The SCIM URL to enter in the directory, together with the secret."""
        return info.context.services.settings.public_url + SCIM_PATH if self.outcome.token else None

    @field()
    async def directory_token(self, info: Info) -> DirectoryToken | None:
        """The token, after the change."""
        key = self.outcome.item_id
        return await load_as(DirectoryToken.of, info.context, directories.tokens, key)


@object_type
class DirectoryMutations:
    """Directories."""

    @mutation(guards.IsActor)
    async def directory_token_create(
        self, info: Info, input: In[DirectoryTokenCreateInput]
    ) -> DirectoryTokenPayload | None:
        """Let a company's directory manage an organization's members and teams through SCIM. It
        needs a manage key or, with `directorySelfService`, the highest role with no end date.
        """
        outcome = await info.context.write(tokens.create, input.place, input.domains)
        return DirectoryTokenPayload(outcome=outcome)

    @mutation(guards.IsActor)
    async def directory_token_rotate(
        self, info: Info, input: In[DirectoryTokenRotateInput]
    ) -> DirectoryTokenPayload | None:
        """Replace a token's secret at once. To have two secrets work for a while, create a second
        token instead.
        """
        outcome = await info.context.write(tokens.rotate, input.directory_token_id)
        return DirectoryTokenPayload(outcome=outcome)

    @mutation(guards.IsActor)
    async def directory_token_revoke(
        self, info: Info, input: In[DirectoryTokenRevokeInput]
    ) -> DirectoryTokenPayload | None:
        """Revoke a token at once. The directory's records stay, for its next token."""
        outcome = await info.context.write(tokens.revoke, input.directory_token_id)
        return DirectoryTokenPayload(outcome=outcome)

    @mutation(guards.HasManageScope)
    async def directory_disconnect(
        self, info: Info, input: In[DirectoryDisconnectInput]
    ) -> OrganizationPayload | None:
        """Delete a directory's tokens and records. Members stay, and people can edit its teams."""
        return OrganizationPayload(outcome=await info.context.write(tokens.disconnect, input.place))
