"""One action's transaction: its rows, its audit entries, and whom it will tell."""

from collections.abc import Awaitable, Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import lru_cache
from typing import Any
from uuid import UUID

from app.access.reach import Audience, audience, members_where, some_members
from app.access.resolver import with_scopes
from app.actions.transaction.departures import Departures
from app.actions.transaction.ledger import Ledger
from app.actions.transaction.loader import Loader
from app.actions.transaction.place import Place
from app.db.sql import Transaction, in_portions
from app.db.steps import Steps
from app.db.store import Store
from app.db.tables import Team, User
from app.delivery import feed
from app.delivery.outbox import Outbox, ProjectsNoticeJob, QueuedNotice
from app.domain.access import Access, Grant
from app.domain.callers import Caller, Service, key_of, limits_of, require_person, user_id_of
from app.domain.errors import unauthenticated
from app.domain.events import Action
from app.domain.ids import Kind, new_id
from app.domain.moments import in_words
from app.domain.notices import HIDDEN_PLACE
from app.domain.outcomes import Outcome
from app.domain.role_model import RoleModel
from app.domain.session_limits import Limits
from app.services import Services

# A write that loads more rows, or tells more people, runs in a thread.
MOST_ROWS_BESIDE_REQUESTS = 5000
_MOST_TOLD_AT_ONCE = 25

# These can change what anyone in the organization reaches.
_RESHAPING = (
    Action.TEAM_GRANTED,
    Action.TEAM_REMOVED,
    Action.TEAM_EXPIRED,
    Action.CUSTOM_ROLE_UPDATED,
    Action.ORGANIZATION_DELETED,
    Action.PROJECT_CREATED,
    Action.PROJECT_UPDATED,
    Action.PROJECT_DELETED,
    Action.PROJECT_MOVED,
)


class Change:
    def __init__(
        self, services: Services, sql: Transaction, caller: Caller, *, waits_for_locks: bool
    ) -> None:
        self.settings = services.settings
        self.models = services.models
        self.sql = sql
        self.caller = caller
        self.waits_for_locks = waits_for_locks
        self.store = Store(sql, MOST_ROWS_BESIDE_REQUESTS if services.shares_loop else None)
        self.ledger = Ledger(self.store, services.models)
        self.load = Loader(self.store, self.ledger)
        self.outbox = Outbox(services.settings)
        self.departures = Departures(sql)
        self.afterwards: dict[object, Callable[[], Awaitable[None]]] = {}  # each once, at the end
        self.is_discarded = False
        self.tells_people = True
        self._entries: list[dict[str, Any]] = []
        self._account_entries: dict[UUID, dict[str, Any]] = {}
        self._to_tell: list[tuple[dict[str, Any], Audience]] = []
        self._to_tell_others: dict[tuple[RoleModel, UUID], list[dict[str, Any]]] = {}

    @property
    def now(self) -> datetime:
        return self.ledger.now

    @property
    def actor_id(self) -> UUID | None:
        """None for a service key that acts as itself."""
        return user_id_of(self.caller)

    @property
    def limits(self) -> Limits:
        return limits_of(self.caller)

    def actor_access(self, place: Place) -> Access:
        return with_scopes(self.ledger.access(place, self.actor_id), self.caller)

    async def load_actor(self, *, to_change: bool = False) -> User:
        users = await self.load.users([require_person(self.caller).id], to_change=to_change)
        if not users:
            raise unauthenticated("This account was deleted.")
        return users[0]

    def record(
        self,
        action: str,
        place: Place,
        *,
        subject_id: UUID | None = None,
        subject_email: str | None = None,
        **details: object,
    ) -> dict[str, Any]:
        """Add an audit entry, which is an event too.

        `details` holds `before` and `after`, and never a person's name or an address.
        """
        actor_id = self.actor_id
        entry = {
            "id": new_id(),
            "organization_id": place.organization.id,
            "project_id": place.project_id,
            "project_name": place.project.name if place.project else None,
            "action": action,
            "actor_id": actor_id,
            "service_key_name": key.name if (key := key_of(self.caller)) else None,
            "session_key_name": self.limits.key_name,
            "subject_id": subject_id,
            "subject_email": subject_email,
            "details": details,
            "created_at": self.now,
            "organization_own_id": place.organization.external_id,
            "project_own_id": place.project.external_id if place.project else None,
            "actor_own_id": self._own_id(actor_id),
            "subject_own_id": self._own_id(subject_id),
        }
        self._entries.append(entry)
        self.outbox.announce(place.id, action)
        if action in _RESHAPING:
            self.outbox.announce_access(place.organization_id, place.public_id)
        return entry

    def record_account(self, action: str, user: User, **details: object) -> None:
        """Add an event about an account. It has no organization, and so no audit entry.

        It holds the own id that `user` has now. `details` may name a field that changed, but
        never holds a person's name or an address.
        """
        earlier = self._account_entries.get(user.id)
        if earlier and action == Action.ACCOUNT_UPDATED:
            _add_update(earlier, user, details)
            return
        actor_id, key = user_id_of(self.caller), key_of(self.caller)
        entry = {
            "id": new_id(),
            "action": action,
            "actor_id": actor_id,
            "actor_own_id": self._own_id(actor_id),
            "service_key_name": key.name if key else None,
            "session_key_name": self.limits.key_name,
            "subject_id": user.id,
            "subject_own_id": user.external_id,
            "details": details,
            "created_at": self.now,
        }
        self._entries.append(entry)
        if action in (Action.ACCOUNT_CREATED, Action.ACCOUNT_UPDATED):
            self._account_entries[user.id] = entry

    def _own_id(self, user_id: UUID | None) -> str | None:
        """As it is now: by the time that the event is written, the account may have lost it."""
        user = self.ledger.user_if_loaded(user_id)
        return user.external_id if user else None

    def tell(self, user_ids: Iterable[UUID], kind: str, place: Place, /, **details: str) -> None:
        """Notify these people, but nobody of their own action."""
        if self.tells_people:
            others = [each for each in user_ids if each != self.actor_id]
            self.store.count(2 * len(others[1:]))
            self.outbox.notify(others, self._notice(kind, place, details))

    def tell_outsider(self, user_id: UUID, kind: str, /, **details: str) -> None:
        """Notify someone of a project that is hidden from them, naming no place and no actor."""
        if self.tells_people:
            notice = {
                "kind": kind,
                "actor_id": None,
                "organization_id": UUID(int=0),
                "project_id": None,
                "details": {"place": HIDDEN_PLACE, **details},
                "created_at": self.now,
            }
            self.outbox.notify([user_id], notice)

    def tell_team(self, kind: str, place: Place, team: Team, /, **details: str) -> None:
        """Notify a team's members from the queue, since there may be thousands."""
        if self.tells_people:
            notice = QueuedNotice(**self._notice(kind, place, {"team": team.name, **details}))
            self.outbox.notify_team(team.id, notice)

    def _notice(self, kind: str, place: Place, details: dict[str, str]) -> dict[str, Any]:
        by_key = {"actor": self.settings.product_name} if isinstance(self.caller, Service) else {}
        return {
            "kind": kind,
            "actor_id": self.actor_id,
            "organization_id": place.organization.id,
            "project_id": place.project_id,
            "details": {"place": place.name, **details, **by_key},
            "created_at": self.now,
        }

    def tell_members(
        self, kind: str, project: Place, wanted: Callable[[Access], bool], /, **details: str
    ) -> None:
        """Notify those who are members of a project when the action has done its work."""
        if self.tells_people:
            notice = self._notice(kind, project, details)
            self._to_tell.append((notice, audience(project.model, wanted)))

    def tell_others(self, kind: str, project: Place, but: UUID, /, **details: str) -> None:
        """Notify all of a project's members but one. A change may do that for thousands."""
        if self.tells_people:
            alike = self._to_tell_others.setdefault((project.model, but), [])
            alike.append(self._notice(kind, project, details))

    @contextmanager
    def telling_people(self, wanted: bool) -> Iterator[None]:
        """Whether what is done inside sends notifications and welcome mails."""
        before, self.tells_people = self.tells_people, wanted
        try:
            yield
        finally:
            self.tells_people = before

    def discard(self) -> None:
        """Answer as the action says, but write and send nothing."""
        self.is_discarded = True

    async def write(self) -> None:
        """Write all that has gathered so far."""
        while self.afterwards:
            await self.afterwards.popitem()[1]()
        await self.departures.flush_teams()
        await self._tell_members()
        await self.outbox.sum_up(self.sql)
        *earlier, last = list(in_portions(self._entries)) or [[]]
        self._entries, self._account_entries = [], {}
        steps = Steps(self.sql)
        for entries in earlier:
            await self.store.flush()
            feed.publish(steps, entries)
            await steps.run()
        feed.publish(steps, last)
        self.departures.write_with(steps)
        self.outbox.dispatch(steps)
        await self.store.flush(ahead_of=steps)
        await self.outbox.send(steps)

    async def _tell_members(self) -> None:
        some, alike = self._to_tell, self._to_tell_others
        self._to_tell, self._to_tell_others = [], {}
        if some or alike:
            await self.store.flush()
        for notice, who in some:
            for members in (await members_where(self.sql, [notice["project_id"]], who)).values():
                self.store.count(2 * len(members))
                self.outbox.notify(set(members) - {notice["actor_id"]}, notice)
        for (model, but), notices in alike.items():
            await self._tell_others(model, but, {each["project_id"]: each for each in notices})

    async def _tell_others(
        self, model: RoleModel, but: UUID, notices: dict[UUID, dict[str, Any]]
    ) -> None:
        """If the people times the projects are many, they are told from the queue."""
        everyone = audience(model, lambda _: True)
        pairs = await some_members(self.sql, list(notices), everyone, _MOST_TOLD_AT_ONCE)
        if len(pairs) < _MOST_TOLD_AT_ONCE:
            for project_id, user_id in pairs:
                self.outbox.notify(
                    {user_id} - {but, notices[project_id]["actor_id"]}, notices[project_id]
                )
            return
        job = ProjectsNoticeJob(
            notice=QueuedNotice(**next(iter(notices.values()))),
            project_ids=list(notices),
            left_out=but,
            has_guests=model.has_guests,
            inheriting_roles=list(dict(everyone)["inheriting_roles"]),
        )
        self.outbox.mail(job)


def _add_update(entry: dict[str, Any], user: User, details: dict[str, Any]) -> None:
    """An action that makes or updates an account in several steps causes one event."""
    entry["subject_own_id"] = user.external_id
    if entry["action"] == Action.ACCOUNT_UPDATED:
        fields = {*entry["details"].get("fields", ()), *details.get("fields", ())}
        entry["details"] |= {**details, "fields": sorted(fields)}


def outcome_at(place: Place, **values: Any) -> Outcome:
    return Outcome(place.organization.id, place.project_id, **values)


@lru_cache(maxsize=256)  # The rows of a batch share these, so nothing may change one.
def described(grant: Grant | None) -> dict[str, object] | None:
    """A role as an audit entry's `before` or `after`."""
    if grant is None:
        return None
    role = grant.role
    custom = (
        {"customRole": named(Kind.CUSTOM_ROLE, role.custom_id, role.name)} if role.custom_id else {}
    )
    return {"role": role.key, "expiresAt": grant.expires_at, **custom}


def named(kind: Kind, key: UUID, name: str) -> dict[str, str | None]:
    """A team or a custom role in an entry's details, which outlive it."""
    return {"id": kind.format(key), "name": name}


def team_in_entry(team: Team) -> dict[str, str | None]:
    return {**named(Kind.TEAM, team.id, team.name), "externalId": team.external_id}


@lru_cache(maxsize=256)
def in_a_notice(grant: Grant) -> dict[str, str]:
    until = {"until": in_words(grant.expires_at)} if grant.expires_at else {}
    return {"role": grant.role.name.lower(), **until}


def account_ids(user: User) -> dict[str, str | None]:
    """A further account in an event's details, in the form of its `user` and `actor`."""
    return {"id": Kind.USER.format(user.id), "externalId": user.external_id}
