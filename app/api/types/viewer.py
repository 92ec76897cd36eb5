"""The signed-in person, and what is theirs."""

from typing import Annotated, Self
from uuid import UUID

import strawberry

from app.actions.organizations import check_may_create
from app.api.context import Context, Info
from app.api.descriptions import argument, field, object_type
from app.api.types.common import User
from app.api.types.connection import DEFAULT_PAGE_SIZE, After, Connection, First, Search, connect
from app.api.types.filters import InOrganization, RequestStatuses, WithPermission
from app.api.types.history import Notification, NotificationPreference
from app.api.types.organization import Organization
from app.api.types.pending import AccessRequest, Invite
from app.api.types.project import Project
from app.api.types.project_ids import MOST_IDS, HowMany, ProjectIdPage
from app.api.types.session import Session
from app.api.types.teams import Team
from app.api.types.ways_in import JoinableOrganization
from app.db.sql import Row
from app.domain.events import Notice
from app.domain.granting import passes
from app.reads import (
    console_links,
    guests,
    history,
    pages,
    pending,
    places,
    project_lists,
    teams,
    users,
    ways_in,
)


@object_type
class Viewer:
    """The signed-in person."""

    key: strawberry.Private[UUID]

    @field()
    def id(self) -> strawberry.ID:
        """For a client's cache. It is not the user's id, and `node` doesn't take it."""
        return strawberry.ID(f"vwr_{self.key.hex}")

    @field()
    def session(self, info: Info) -> Session | None:
        """The session of this request. Null if a service key acts for them."""
        return Session.of(info.context.caller)

    @field()
    async def user(self, info: Info) -> User:
        """What others see of them."""
        return User.of(info.context.reader, await self._row(info))

    @field()
    async def email(self, info: Info) -> str:
        """Their verified address, or an empty string if they have none."""
        return (await self._row(info))["email"] or ""

    @field()
    async def return_url(self, info: Info) -> str | None:
        """The way back to your app, if this session began with a console link that had one."""
        return await console_links.return_url(info.context.reader)

    @field()
    def can_create_organization(self, info: Info) -> bool:
        """Whether the settings let them create one."""
        return info.context.may_send("organizationCreate") and passes(
            lambda: check_may_create(info.context.caller, info.context.services.settings)
        )

    @field()
    def organizations(
        self, first: First = DEFAULT_PAGE_SIZE, after: After = None
    ) -> Connection[Organization]:
        """Those that they are a member of, by name."""
        return connect(Organization.of, places.organizations_of(), self.key, first, after)

    @field()
    def guest_organizations(
        self, info: Info, first: First = DEFAULT_PAGE_SIZE, after: After = None
    ) -> Connection[Organization]:
        """Those in which they are a guest, by name. Each shows what a guest may see of it."""
        listing = guests.organizations_of(info.context.reader)
        return connect(Organization.of_guest, listing, self.key, first, after)

    @field()
    async def joinable_organizations(self, info: Info) -> list[JoinableOrganization]:
        """Those that they may join because of their email domain: the first 200, by name."""
        return [JoinableOrganization.of(row) for row in await ways_in.joinable(info.context.reader)]

    @field()
    def teams(self, first: First = DEFAULT_PAGE_SIZE, after: After = None) -> Connection[Team]:
        """The teams that they are in, by name."""
        return connect(Team.of, teams.of_person(), self.key, first, after)

    @field()
    def projects(
        self,
        info: Info,
        first: First = DEFAULT_PAGE_SIZE,
        after: After = None,
        search: Search = None,
        permission: WithPermission = None,
        organization_id: InOrganization = None,
    ) -> Connection[Project]:
        """Those that they see in their organizations or have a role on, by name."""
        listing = project_lists.of_user(
            info.context.reader, search, permission, organization_id, is_caller=True
        )
        return connect(Project.of, listing, self.key, first, after)

    @field()
    async def project_ids(
        self,
        info: Info,
        permission: WithPermission = None,
        organization_id: InOrganization = None,
        first: HowMany = MOST_IDS,
        after: After = None,
    ) -> ProjectIdPage:
        """The ids of `projects`, in long pages, with which to filter your own data."""
        reader, fields = info.context.reader, project_lists.FOR_IDS
        listing = project_lists.of_user(
            reader, None, permission, organization_id, is_caller=True, fields=fields
        )
        return await ProjectIdPage.read(info, listing, self.key, first, after)

    @field()
    def invites(self, first: First = DEFAULT_PAGE_SIZE, after: After = None) -> Connection[Invite]:
        """Pending invites to their address, newest first."""
        return connect(Invite.of, pending.OWN_INVITES, self.key, first, after)

    @field()
    def access_requests(
        self, first: First = DEFAULT_PAGE_SIZE, after: After = None, status: RequestStatuses = None
    ) -> Connection[AccessRequest]:
        """Their own requests for access, answered ones too, newest first."""
        return connect(AccessRequest.of, pending.own_requests(status), self.key, first, after)

    @field()
    def notifications(
        self,
        first: First = DEFAULT_PAGE_SIZE,
        after: After = None,
        unread_only: Annotated[bool | None, argument("Leave out what was read.")] = False,
    ) -> Connection[Notification]:
        """Their inbox, newest first."""
        listing = history.inbox(unread_only=bool(unread_only))
        return connect(Notification.of, listing, self.key, first, after)

    @field()
    async def unread_notification_count(self, info: Info) -> int:
        """How many notifications they have not read."""
        return (
            await info.context.load(pages.counts, (history.inbox(unread_only=True), self.key)) or 0
        )

    @field()
    async def notification_preferences(self, info: Info) -> list[NotificationPreference]:
        """Roster's kinds, then the host's: declared in a role model, received, or already set."""
        chosen = await history.preferences(info.context.reader)
        hosts = sorted({*chosen, *await history.hosts_kinds(info.context.reader)})
        return [
            NotificationPreference(
                kind=kind,
                in_app=kind not in chosen or chosen[kind]["in_app"],
                mail=kind not in chosen or chosen[kind]["mail"],
            )
            for kind in dict.fromkeys([*map(str, Notice), *hosts])
        ]

    async def _row(self, info: Info) -> Row:
        row = await info.context.load(users.named, self.key)
        assert row, "a user's row is never deleted"
        return row

    @classmethod
    def of(cls, context: Context) -> Self | None:
        return cls(key=context.reader.user_id) if context.reader.user_id else None
