"""The kinds of fact that a ledger can load, and its record of which it has loaded."""

from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from enum import IntEnum, auto
from typing import NamedTuple
from uuid import UUID

from sqlmodel import SQLModel

from app.db import tables


class NotLoaded(Exception):
    """A fault in an action: it read a fact that it had not loaded. Nothing is stored."""


class Fact(IntEnum):  # A batch hashes these many times for each row, and a plain Enum is slow.
    USER = auto()
    SUSPENSION = auto()
    PROJECT = auto()
    CUSTOM_ROLES = auto()
    TEAM = auto()
    TEAM_ROLES = auto()  # on a project
    TEAM_PROJECTS = auto()  # of a team
    MEMBERSHIP = auto()  # of an organization
    DIRECT_ROLES = auto()  # on projects
    TEAM_MEMBERSHIPS = auto()
    GUEST = auto()
    OWNERS = auto()
    INVITEES = auto()  # the accounts that a project's pending invites are addressed to
    INVITES_TO = auto()
    INVITES_FROM = auto()
    REQUESTS = auto()
    OFFERS = auto()
    LINKS = auto()
    DEACTIVATION = auto()  # of a person, or of the address of a deleted account


class Load(NamedTuple):
    """One condition on one table. `keys` and `places` name the values that it is complete for."""

    facts: tuple[Fact, ...]
    table: type[SQLModel]
    where: str
    keys: tuple[str, ...] = ()  # none: for everyone
    places: tuple[str, ...] = ()  # none: everywhere


class Coverage:
    """A key is someone's id or address, and None stands for everyone. A place is any row's id."""

    def __init__(self) -> None:
        self.created: set[UUID] = set()  # in this transaction, so the ledger knows all about them
        self._loaded: dict[Fact, dict[Hashable, Sequence[Set[UUID] | None]]] = {f: {} for f in Fact}

    def add(self, fact: Fact, keys: Iterable[Hashable], places: Set[UUID] | None = None) -> None:
        loaded, more = self._loaded[fact], dict.fromkeys(keys, (places,))
        merged = {key: (places, *loaded[key]) for key in more.keys() & loaded.keys()}
        loaded.update(more | merged)

    def has(self, fact: Fact, key: Hashable, *places: UUID | None) -> bool:
        """Any of the places will do: what is loaded for an organization includes its projects."""
        loaded = self._loaded[fact]
        for each in (key, None):
            for known in loaded.get(each, ()):
                if known is None or not known.isdisjoint(places):
                    return True
        return not self.created.isdisjoint((key, *places))

    def places_by_key(self, fact: Fact) -> Mapping[Hashable, Sequence[Set[UUID] | None]]:
        return self._loaded[fact]

    def require(self, fact: Fact, key: Hashable, *places: UUID | None) -> None:
        if not self.has(fact, key, *places):
            raise NotLoaded(
                f"{fact.name} was read, but not loaded. Name the person and the place to `enter` "
                "or `change.load.people`, with `leaving=True` for all their roles in an "
                "organization."
            )

    def keep_only(self, fact: Fact) -> None:
        self._loaded = {each: self._loaded[each] if each is fact else {} for each in Fact}
        self.created.clear()


def _of(people: str, where: str) -> str:
    # IS TRUE keeps PostgreSQL from the index by organization, which would read all its members.
    return f"user_id = ANY({people}) AND ({where}) IS TRUE"


# `:organizations` are those of all the places. `:whole` are those that are places themselves, and
# count with all their projects. `:limited` are the `:projects` whose seats must be counted.
_IN_ORGANIZATIONS = "organization_id = ANY(:organizations)"
_ON_PROJECTS = "project_id = ANY(:projects)"
_PENDING = f"status = 'PENDING' AND {_IN_ORGANIZATIONS}"
_PENDING_THERE = f"{_PENDING} AND (organization_id = ANY(:whole) OR {_ON_PROJECTS})"
_INVITED = f"{_PENDING} AND project_id = ANY(:limited)"
_THERE = ("whole", "projects")

IS_AMONG_PEOPLE = "id = ANY(:people) AND deleted_at IS NULL"
_INVITE_KEYS = f""":addresses::text[] || ARRAY(
    SELECT coalesce(email_key, replace(id::text, '-', '')) FROM users WHERE {IS_AMONG_PEOPLE})"""
_USERS = "(id = ANY(:people) OR email_key = ANY(:addresses)) AND deleted_at IS NULL"

# The lock keeps them from being renamed or deleted before their memberships are written.
USERS = Load((Fact.USER,), tables.User, f"{_USERS} FOR KEY SHARE", ("people", "addresses"))
USERS_TO_CHANGE = USERS._replace(where=f"{_USERS} FOR UPDATE")
LOCKED_USERS = Load((Fact.USER,), tables.User, IS_AMONG_PEOPLE, ("people",))
# With no lock: a suspension that comes meanwhile counts as coming after this action.
SUSPENSIONS = Load(
    (Fact.SUSPENSION,), tables.User, "id = ANY(:ids) AND suspended_at IS NOT NULL", ("ids",)
)
PROJECTS = Load((Fact.PROJECT,), tables.Project, "id = ANY(:projects)", ("projects",))
TEAM_ROLES = Load((Fact.TEAM_ROLES,), tables.TeamRole, _ON_PROJECTS, ("projects",))
TEAM_PROJECTS = Load((Fact.TEAM_PROJECTS,), tables.TeamRole, "team_id = ANY(:ids)", ("ids",))
TEAMS = Load((Fact.TEAM,), tables.Team, "id = ANY(:ids)", ("ids",))
CUSTOM_ROLES = Load(
    (Fact.CUSTOM_ROLES,), tables.CustomRole, "organization_id = ANY(:locked)", ("locked",)
)
OWNERS = Load(
    (Fact.OWNERS,),
    tables.OrganizationMembership,
    "(organization_id, role) IN (SELECT * FROM unnest(:ids::uuid[], :top_roles::text[]))",
    ("ids",),
)

# What `:users` may do.
MEMBERSHIPS = Load(
    (Fact.MEMBERSHIP,),
    tables.OrganizationMembership,
    _of(":users", _IN_ORGANIZATIONS),
    ("users",),
    ("organizations",),
)
TEAM_MEMBERSHIPS = Load(
    (Fact.TEAM_MEMBERSHIPS,),
    tables.TeamMembership,
    f"{_of(':users', _IN_ORGANIZATIONS)} AND EXISTS (SELECT FROM teams WHERE {_IN_ORGANIZATIONS})",
    ("users",),
    ("organizations",),
)
DIRECT_ROLES = Load(
    (Fact.DIRECT_ROLES,),
    tables.ProjectMembership,
    f"user_id = ANY(:users) AND {_ON_PROJECTS}",
    ("users",),
    ("projects",),
)

GUESTS = MEMBERSHIPS._replace(facts=(Fact.GUEST,), table=tables.Guest)

# What can follow from changing the roles of `:people`.
ALL_DIRECT_ROLES = Load(
    (Fact.DIRECT_ROLES,),
    tables.ProjectMembership,
    _of(":people", "organization_id = ANY(:whole)"),
    ("people",),
    ("whole",),
)
INVITES = Load(
    (Fact.INVITES_TO, Fact.INVITES_FROM),
    tables.Invite,
    f"{_PENDING_THERE} AND (email_key = ANY({_INVITE_KEYS}) OR sender_id = ANY(:people))",
    ("people", "addresses", "invite_keys"),
    _THERE,
)
REQUESTS = Load(
    (Fact.REQUESTS,),
    tables.AccessRequest,
    f"{_PENDING_THERE} AND user_id = ANY(:people)",
    ("people",),
    _THERE,
)
OFFERS = Load(
    (Fact.OFFERS,),
    tables.ProjectOffer,
    f"{_PENDING_THERE} AND sender_id = ANY(:people)",
    ("people",),
    _THERE,
)
LINKS = OFFERS._replace(facts=(Fact.LINKS,), table=tables.InviteLink)
DEACTIVATIONS = Load(
    (Fact.DEACTIVATION,),
    tables.Departure,
    f"{_IN_ORGANIZATIONS} AND user_id = ANY(:people) AND deactivated_at IS NOT NULL",
    ("people",),
    ("organizations",),
)

# All that is pending on `:projects`, whoever's it is.
ALL_INVITES, ALL_REQUESTS, ALL_OFFERS, ALL_LINKS = (
    Load(each.facts, each.table, f"{_PENDING} AND {_ON_PROJECTS}", (), ("projects",))
    for each in (INVITES, REQUESTS, OFFERS, LINKS)
)

# Who takes a seat.
SEATED = Load(
    (Fact.DIRECT_ROLES,),
    tables.ProjectMembership,
    f"{_IN_ORGANIZATIONS} AND project_id = ANY(:limited)",
    places=("limited",),
)
INVITED = Load(INVITES.facts, tables.Invite, _INVITED, places=("limited",))
INVITEES = Load(
    (Fact.INVITEES,),
    tables.User,
    f"email_key = ANY(ARRAY(SELECT email_key FROM invites WHERE {_INVITED}))",
    ("limited",),
)
TEAM_MEMBERS = Load(
    (Fact.TEAM_MEMBERSHIPS,), tables.TeamMembership, "team_id = ANY(:ids)", places=("ids",)
)
