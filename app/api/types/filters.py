"""The arguments that narrow the lists of members, projects, invites, requests and offers."""

from datetime import datetime
from typing import Annotated

import strawberry

from app.api.descriptions import argument
from app.domain.statuses import AccessRequestStatus, InviteStatus, OfferStatus

PersonSearch = Annotated[
    str | None, argument("Part of a name, or of an email address that the viewer may see.")
]
RoleKey = Annotated[
    str | None, argument("Only the people whose role, from any source, has this key.")
]
RoleKeyOrId = Annotated[
    str | None,
    argument(
        "Only the people whose role, from any source, has this key. With a custom role's id, "
        "those who hold it directly or through a team, even if they have a higher role too."
    ),
]
InactiveSince = Annotated[
    datetime | None,
    argument(
        "Only the people who have not been active in the organization since this time. Someone who "
        "was never active counts from when they were added."
    ),
]
IncludeProjects = Annotated[
    bool | None, argument("Also the invites to its projects, where the viewer has members.invite.")
]
OnlyProjects = Annotated[
    bool | None, argument("Like includeProjects, but without the invites to the organization.")
]
InviteStatuses = Annotated[
    list[InviteStatus] | None,
    argument("Only those with one of these statuses. If it is left out, all."),
]
OfferStatuses = Annotated[
    list[OfferStatus] | None,
    argument("Only those with one of these statuses. If it is left out, all."),
]
WithPermission = Annotated[
    str | None, argument("Only the projects on which the person has this permission.")
]
InOrganization = Annotated[strawberry.ID | None, argument("Only those of this organization.")]
RequestStatuses = Annotated[
    list[AccessRequestStatus] | None,
    argument("Only those with one of these statuses. If it is left out, all."),
]
