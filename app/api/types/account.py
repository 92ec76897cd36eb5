"""A user as the host sees them."""

from datetime import datetime
from typing import Self
from uuid import UUID

import strawberry

from app.api.context import Context, Info
from app.api.descriptions import described, field, object_type
from app.api.types.common import load_as, public_id
from app.api.types.connection import DEFAULT_PAGE_SIZE, After, Connection, First, Search, connect
from app.api.types.filters import InOrganization, WithPermission
from app.api.types.organization import Organization
from app.api.types.project import Project
from app.api.types.project_ids import MOST_IDS, HowMany, ProjectIdPage
from app.api.types.teams import Team
from app.db.sql import Row
from app.domain.addresses import parse_address
from app.domain.errors import invalid
from app.domain.ids import Kind
from app.reads import accounts, places, project_lists, teams
from app.reads.reader import Reader


@object_type
class Account:
    """A user as the host sees them. Only a service key with the read scope gets one."""

    key: strawberry.Private[UUID]

    id: strawberry.ID = described("The user's id.")
    external_id: str | None = described("The host's own id of them.")
    email: str | None = described("Their verified address, if they have one.")
    name: str | None = described("Null until it is given.")
    job_title: str | None = described("As they or the host gave it.")
    suspended: bool = described("Whether they are locked out, and every check about them says no.")
    created_at: datetime = described("When the account was made.")

    @field()
    def organizations(
        self, first: First = DEFAULT_PAGE_SIZE, after: After = None
    ) -> Connection[Organization]:
        """Those that they are a member of, by name. Each is read with the key's access."""
        return connect(Organization.of, places.organizations_of(), self.key, first, after)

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
        """Those that they see in their organizations or have a role on, by name. Each is read
        with the key's access.
        """
        listing = project_lists.of_user(
            info.context.reader, search, permission, organization_id, is_caller=False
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
            reader, None, permission, organization_id, is_caller=False, fields=fields
        )
        return await ProjectIdPage.read(info, listing, self.key, first, after)

    @classmethod
    def of(cls, _: Reader, row: Row) -> Self:
        return cls(
            key=row["id"],
            id=public_id(Kind.USER, row["id"]),
            external_id=row["external_id"],
            email=row["email"],
            name=row["name"],
            job_title=row["job_title"],
            suspended=row["suspended_at"] is not None,
            created_at=row["created_at"],
        )

    @classmethod
    async def load(cls, context: Context, key: UUID | None) -> Self | None:
        return await load_as(cls.of, context, accounts.by_id, key)

    @classmethod
    async def find(cls, context: Context, id_: str | None, email: str | None) -> Self | None:
        if id_ is not None and email is None:
            return await cls.load(context, Kind.USER.parse(id_, "id"))
        if email is not None and id_ is None:
            row = await context.load(accounts.by_address, parse_address(email).key)
            return cls.of(context.reader, row) if row else None
        raise invalid("Give either an id or an email.")
