"""What `create_invite_link` returns."""

from pydantic import Field
from roster_client._generated.fragments import InviteLink


class NewInviteLink(InviteLink):
    """With its secret, which Roster can't show again, and which stays out of a logged repr."""

    token: str = Field(repr=False)
    url: str = Field(repr=False)
