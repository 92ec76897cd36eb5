"""What the oracle's world is made of. Time is counted in whole days."""

from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

NEVER = float("inf")
SEATS = {"free": 3, "starter": 10, "enterprise": NEVER}
PENDING_DAYS = 7
DOMAINS = ("staff", "lab.staff")  # one is a subdomain of the other
_order = count()


@dataclass(eq=False)
class Person:
    number: int
    name: str
    email: str
    id: str
    own_id: str | None = None
    suspended: bool = False
    signed_in: bool = True
    domain: str = DOMAINS[0]
    kind = "user"

    def __repr__(self):
        return f"person {self.number}"


class Key:
    """A service key, acting as itself."""

    domain, suspended = None, False  # for judging a call that only a person may make

    def __init__(self, *scopes):
        self.scopes = scopes
        self.reads = "read" in scopes or "manage" in scopes

    def __repr__(self):
        return f"the key for {'+'.join(self.scopes)}"


@dataclass(eq=False)
class CustomRole:
    organization: "Place | None"  # none once it is deleted
    name: str
    base: str
    added: frozenset
    id: str = ""

    def __repr__(self):
        return f"role {self.id[-4:]} ({' + '.join([self.base, *sorted(self.added)])})"


def base(role):
    return role.base if isinstance(role, CustomRole) else role


def added(role):
    return role.added if isinstance(role, CustomRole) else frozenset()


@dataclass(eq=False)
class Team:
    organization: "Place | None"  # none once it is deleted
    name: str
    own_id: str | None = None
    members: dict = field(default_factory=dict)  # for each, whether they maintain it
    id: str = ""
    kind = "team"

    def __repr__(self):
        return f"team {self.id[-4:]}"


class Source(NamedTuple):
    kind: str
    role: str | CustomRole
    until: float
    team: Team | None = None


@dataclass
class Grant:
    role: str | CustomRole
    until: float = NEVER
    typed: bool = False  # whether their address was typed to bring them here
    since: int = field(default_factory=lambda: next(_order))


@dataclass
class Departure:
    left: bool = False  # by their own choice, from a role with no end
    order: int = field(default_factory=lambda: next(_order))


class Policy(NamedTuple):
    join: str = "OFF"
    members_only: bool = False
    guests_only: bool = False


@dataclass(eq=False)
class Record:
    """What a directory holds about someone."""

    organization: "Place"
    person: Person
    active: bool
    merged: bool = False  # so its address is no longer that of the account
    id: str = field(default="", repr=False)


@dataclass(eq=False)
class Place:
    name: str
    parent: "Place | None" = None
    visibility: str = "PRIVATE"
    plan: str = "free"
    grants: dict = field(default_factory=dict)
    team_grants: dict = field(default_factory=dict)
    id: str = ""
    own_id: str | None = None
    departures: dict = field(default_factory=dict)  # each person's last
    domains: tuple = ()
    policy: Policy = field(default_factory=Policy)
    connected: bool = False
    records: dict = field(default_factory=dict)
    barred: set = field(default_factory=set)

    def __repr__(self):
        return f"{self.kind} {self.id[-4:]}"

    @property
    def kind(self):
        return "project" if self.parent else "organization"

    @property
    def organization(self):
        return self.parent or self

    @property
    def to_list(self):
        return "members.view" if self.parent else "org.members.view"

    @property
    def to_invite(self):
        return "members.invite" if self.parent else "org.members.manage"

    @property
    def to_manage(self):
        return "members.manage" if self.parent else "org.members.manage"


@dataclass(eq=False)
class Pending:
    """An invite, a request or an offer."""

    place: Place
    sender: Person | Key
    ends: float = NEVER
    person: Person | None = None
    role: str | CustomRole | None = None
    until: float = NEVER
    typed: bool = False
    target: Place | None = None
    status: str = "PENDING"
    id: str = field(default="", repr=False)


@dataclass(eq=False)
class Link(Pending):
    most_uses: int | None = None
    uses: int = 0
    order: int = field(default_factory=lambda: next(_order))
