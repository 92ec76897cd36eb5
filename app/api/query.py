"""The roots of every read. Their loaders hide what the caller may not see."""

from typing import Annotated

import strawberry

from app.api.context import Info
from app.api.descriptions import argument, field, object_type
from app.api.nodes import load_node
from app.api.permissions import CanCheck, HasManageScope, HasReadScope
from app.api.subgraph.entities import Entity, Representation, load_entities
from app.api.subgraph.sdl import Service
from app.api.types.access import CheckInput, CheckResult, RoleModel, role_model_of
from app.api.types.account import Account
from app.api.types.billing import BillingSummary
from app.api.types.common import Node
from app.api.types.connection import DEFAULT_PAGE_SIZE, After, Connection, First, Search, connect
from app.api.types.feed import EventConnection, Types
from app.api.types.organization import Organization
from app.api.types.pending import Invite, InvitePreview
from app.api.types.project import Project
from app.api.types.sign_in import ConsoleLinkPreview, SignInOptions
from app.api.types.teams import Team
from app.api.types.viewer import Viewer
from app.api.types.ways_in import InviteLinkPreview
from app.api.types.webhooks import Webhook
from app.domain.errors import Refusal
from app.domain.ids import Kind
from app.reads import accounts, billing, console_links, pending, places, ways_in, webhooks
from app.reads.checks import run_checks

Id = Annotated[
    strawberry.ID, argument("Roster's id, or your own behind its prefix, such as org:acme.")
]
Token = Annotated[str, argument("The token from the link.")]


@object_type
class Query:
    """What the caller may not see is null, exactly like what does not exist."""

    @field()
    def viewer(self, info: Info) -> Viewer | None:
        """The signed-in person; null for a service key and for a signed-out visitor."""
        return Viewer.of(info.context)

    @field()
    async def node(self, info: Info, id: Id) -> Node | None:
        """Any object, by its id. Null if the caller may not see it."""
        return await load_node(info.context, id)

    @field()
    async def organization(self, info: Info, id: Id) -> Organization | None:
        """An organization of which the caller is a member. A key with the read scope gets any."""
        return await Organization.load(info.context, Kind.ORGANIZATION.parse(id, "id"))

    @field(HasReadScope)
    def organizations(
        self,
        info: Info,
        first: First = DEFAULT_PAGE_SIZE,
        after: After = None,
        search: Search = None,
    ) -> Connection[Organization] | None:
        """Every organization, sorted by name."""
        assert info.context.caller
        return connect(
            Organization.of, places.all_organizations(search), info.context.caller.id, first, after
        )

    @field()
    async def project(self, info: Info, id: Id) -> Project | None:
        """A project that the caller sees. A key with the check or the read scope gets any."""
        return await Project.load(info.context, Kind.PROJECT.parse(id, "id"))

    @field(HasReadScope)
    async def account(
        self,
        info: Info,
        id: Annotated[strawberry.ID | None, argument("The user's id.")] = None,
        email: Annotated[str | None, argument("Their email address, in place of the id.")] = None,
    ) -> Account | None:
        """One account. Looking it up signs nobody in, and creates nothing."""
        return await Account.find(info.context, id, email)

    @field(HasReadScope)
    def accounts(
        self,
        info: Info,
        first: First = DEFAULT_PAGE_SIZE,
        after: After = None,
        search: Annotated[
            str | None, argument("Part of a name or of an email address, or a whole externalId.")
        ] = None,
    ) -> Connection[Account] | None:
        """All accounts, sorted by name."""
        assert info.context.caller
        return connect(
            Account.of, accounts.account_list(search), info.context.caller.id, first, after
        )

    @field()
    async def team(self, info: Info, id: Id) -> Team | None:
        """A team of an organization that the caller sees."""
        return await Team.load(info.context, Kind.TEAM.parse(id, "id"))

    @field()
    def role_models(self, info: Info) -> list[RoleModel]:
        """The role models that a new organization can choose from, the default first."""
        models = info.context.services.models
        return [
            role_model_of(m) for m in sorted(models.offered, key=lambda m: m is not models.default)
        ]

    @field()
    def sign_in_options(self, info: Info) -> SignInOptions:
        """The ways to sign in that this server offers, for a sign-in page."""
        settings = info.context.services.settings
        return SignInOptions(
            product_name=settings.product_name, mail_codes=settings.offers_mail_codes
        )

    @field(CanCheck, reads_own_ids=True)
    async def check(
        self, info: Info, checks: Annotated[list[CheckInput], argument("What to check.")]
    ) -> list[CheckResult] | None:
        """Ask whether people have permissions on organizations or projects. There is one result for
        each check, in order.
        """
        found = await run_checks(info.context.reader, checks)
        return [
            CheckResult.of(each, check.permission)
            for each, check in zip(found, checks, strict=True)
        ]

    @field(HasReadScope)
    async def events(
        self, info: Info, first: First = DEFAULT_PAGE_SIZE, after: After = None, types: Types = None
    ) -> EventConnection | None:
        """The feed of all changes, oldest first. Follow the cursor to get each event once."""
        return await EventConnection.read(info.context.reader, first, after, types)

    @field(HasManageScope)
    async def webhooks(self, info: Info) -> list[Webhook] | None:
        """The endpoints to which Roster posts events, oldest first."""
        rows = await webhooks.every_webhook(info.context.services.db)
        return [Webhook.of(info.context.reader, row) for row in rows]

    @field()
    async def invite_preview(self, info: Info, token: Token) -> InvitePreview | None:
        """For the page that an invite mail links to. Null if the token is unknown or replaced."""
        row = await pending.invite_with_token(info.context.reader, token)
        return InvitePreview.of(Invite.of(info.context.reader, row)) if row else None

    @field()
    async def console_link_preview(self, info: Info, token: Token) -> ConsoleLinkPreview | None:
        """For the page that a console link opens. Null if the link is unknown, used or expired."""
        reader = info.context.reader
        row = await console_links.link_with_token(reader, token)
        if row is None:
            return None
        return ConsoleLinkPreview(name=row["name"], is_for_viewer=reader.is_caller(row["user_id"]))

    @field()
    async def invite_link_preview(self, info: Info, token: Token) -> InviteLinkPreview | None:
        """Where an invite link leads. Null if it is unknown, revoked, expired or used up."""
        row = await ways_in.active_link(info.context.reader, token)
        return InviteLinkPreview.of(info.context.reader, row) if row else None

    @field()
    async def billing_summary(self, info: Info, token: Token) -> BillingSummary | None:
        """What a billing link shows. Null if the link is unknown, expired or revoked."""
        row = await billing.link_with_token(info.context.reader, token)
        return BillingSummary.of(row) if row else None

    @field(name="_service")
    def service(self) -> Service:
        """For a federation gateway, which composes this schema with your own."""
        return Service()

    @field(name="_entities", graphql_type=list[Entity | None])
    async def entities(
        self,
        info: Info,
        representations: Annotated[list[Representation], argument("What to fetch.")],
    ) -> list[Node | Refusal | None]:
        """For a federation gateway: what `node` gives for each representation, in order."""
        return await load_entities(info.context, representations)
