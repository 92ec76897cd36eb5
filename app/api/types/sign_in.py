"""What a sign-in page needs to know."""

from app.access.credentials.code_flow import authorization_url
from app.api.context import Info
from app.api.descriptions import described, field, object_type


@object_type
class SignInOptions:
    """The ways in which people can sign in without the host's help."""

    product_name: str = described("What to call the product.")
    mail_codes: bool = described("Whether `signInStart` works.")

    @field()
    async def provider_url(self, info: Info) -> str | None:
        """Where to send a browser, after adding `state` and an S256 `code_challenge`. It comes back
        to the public URL with a code for `signInWithProvider`. Null if there is no such provider,
        or it can't be reached.
        """
        return await authorization_url(
            info.context.services.provider, info.context.services.settings
        )


@object_type
class ConsoleLinkPreview:
    """Whom a console link would sign in. Asking doesn't use the link up."""

    name: str | None = described("Their name, if they have one.")
    is_for_viewer: bool = described("Whether the caller is already signed in as them.")
