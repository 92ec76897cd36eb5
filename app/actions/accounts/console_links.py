"""Links with which a product that has its own login sends a user into the console."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from urllib.parse import urlsplit

from app.actions.accounts import host_sessions, sessions
from app.actions.invites.answers import lock_invites_for_sign_in
from app.actions.transaction import Overtaken
from app.actions.transaction.change import Change
from app.db.fragments import CONSOLE_LINK_WITH_TOKEN
from app.db.tables import ConsoleLink, Organization, Project, Team
from app.domain.callers import Scope, Service, require_scope
from app.domain.errors import ErrorCode, Refusal, invalid, not_found
from app.domain.ids import Kind, parse_id
from app.domain.outcomes import Outcome
from app.domain.session_limits import Limits
from app.domain.text import storable
from app.domain.tokens import TokenKind, hash_token, new_token
from app.settings.checks import link_address

LIFETIME = timedelta(minutes=5)


async def create(
    change: Change,
    user_id: str,
    resource_id: str | None,
    return_url: str | None,
    organization_id: str | None = None,
    writes: Sequence[str] | None = None,
) -> Outcome:
    require_scope(change.caller, Scope.SESSIONS)
    assert isinstance(change.caller, Service)
    _require_console(change)
    if return_url is not None:
        _check_return_url(return_url, change.settings.app_schemes)
    found = await change.load.users([Kind.USER.parse(user_id, "userId")])
    if not found:
        raise not_found("account", "userId")
    sessions.refuse_suspended(found[0])
    limits = await host_sessions.checked_limits(change, organization_id, writes)
    token = new_token(TokenKind.CONSOLE_LINK)
    link = ConsoleLink(
        token_hash=hash_token(token),
        user_id=found[0].id,
        service_key_id=change.caller.id,
        page="" if resource_id is None else await _page_of(change, resource_id, limits),
        return_url=return_url,
        expires_at=change.now + LIFETIME,
        organization_id=limits.organization_id,
        writes=limits.listed_writes,
    )
    change.store.save(link)
    return Outcome(token=token, expires_at=link.expires_at)


async def sign_in(change: Change, token: str) -> Outcome:
    """Use a link up. The outcome's `value` is the page that it leads to."""
    _require_console(change)
    token_hash = hash_token(token)
    spent = Refusal(ErrorCode.EXPIRED, "This link has expired, or was already used.", "token")
    seen = await change.sql.fetchrow(CONSOLE_LINK_WITH_TOKEN, hash=token_hash)
    if seen is None:
        raise spent
    address = seen["email_key"]
    invites = await lock_invites_for_sign_in(change, address) if address else []
    # Whatever ends someone's links locks their row first, so the link is taken only after that.
    users = await change.load.users([seen["user_id"]], to_change=True)
    link = await change.sql.fetchrow(
        """DELETE FROM console_links WHERE token_hash = :hash
        RETURNING *, (SELECT name FROM service_keys WHERE id = service_key_id) AS key_name""",
        hash=token_hash,
    )
    if link is None or not users:
        raise spent
    if users[0].email_key != address:
        raise Overtaken  # The invites are those of an address that is no longer theirs.
    outcome = await sessions.start(
        change,
        users[0],
        invites,
        was_unclaimed=users[0].is_placeholder,
        lasting=sessions.CONSOLE_SESSION,
        return_url=link["return_url"],
        limits=Limits.of(link["organization_id"], link["writes"], link["key_name"]),
    )
    return replace(outcome, value=link["page"])


async def _page_of(change: Change, resource_id: str, limits: Limits) -> str:
    """The console's route to it. The link grants nothing: the page shows what the user may see."""
    kind, (key, *_) = parse_id(resource_id, "resourceId")
    load, where = change.store.load, "id = :id"
    if kind is Kind.ORGANIZATION:
        rows = await load(Organization, where, id=key)
        pages = {row.id: f"organizations/{resource_id}" for row in rows}
    elif kind is Kind.PROJECT:
        projects = await load(Project, where, id=key)
        pages = {row.organization_id: f"projects/{resource_id}" for row in projects}
    elif kind is Kind.TEAM:
        owners = (team.organization_id for team in await load(Team, where, id=key))
        pages = {
            each: f"organizations/{Kind.ORGANIZATION.format(each)}/teams/{resource_id}"
            for each in owners
        }
    else:
        expected = "an organization, a project or a team"
        raise invalid(f"Expected the id of {expected}, but got that of {kind.noun}.", "resourceId")
    if not pages:
        raise not_found(kind.name.lower(), "resourceId")
    organization_id, page = pages.popitem()
    if not limits.covers(organization_id):
        raise invalid("This is outside the organization that the link is limited to.", "resourceId")
    return page


def _check_return_url(url: str, app_schemes: list[str]) -> None:
    try:
        authority = urlsplit(link_address(storable(url, "returnUrl"), app_schemes)).netloc
    except ValueError:
        raise invalid(
            "The returnUrl must be an http:// or https:// address, or use ROSTER_APP_SCHEMES.",
            "returnUrl",
        ) from None
    # Either can make an address seem to name another host than the one that a browser opens.
    if "@" in authority or "\\" in authority:
        raise invalid("The returnUrl's host can't hold @ or a backslash.", "returnUrl")


def _require_console(change: Change) -> None:
    if not change.settings.console:
        raise Refusal(ErrorCode.NOT_SUPPORTED, "The console is switched off (ROSTER_CONSOLE).")
