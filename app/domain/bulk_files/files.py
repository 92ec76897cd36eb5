"""Each file's columns, and what a cell of each may hold."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, time

import orjson

from app.domain.addresses import parse_address
from app.domain.errors import invalid
from app.domain.ids import Kind, parse_external_id
from app.domain.join_policy import DomainJoin, parse_domains
from app.domain.json_objects import metadata_text
from app.domain.member_files.cells import mailbox
from app.domain.member_files.dates import END_OF_DAY
from app.domain.member_files.rows import quoted
from app.domain.text import name_key, optional_line, optional_prose, required_line, sort_name

Progress = Callable[[str, int, int | None], None]  # a step, how much of it is done, and of how much

Values = tuple[object, ...]

_YES_OR_NO = {
    **dict.fromkeys(("t", "true", "y", "yes", "1"), True),
    **dict.fromkeys(("f", "false", "n", "no", "0", ""), False),
}


@dataclass(frozen=True)
class Column:
    name: str
    staged: tuple[str, ...]  # the SQL columns that a cell becomes
    parse: Callable[[str, str], Values] | None  # from a cell and the column's name; None for dates
    is_optional: bool = False
    is_id: bool = False
    usual_time: time | None = None  # of a date that has none


@dataclass(frozen=True)
class File:
    subject: str
    columns: tuple[Column, ...]
    one_of: tuple[str, ...] = ()  # optional columns, of which each row must fill one

    @property
    def name(self) -> str:
        return f"{self.subject}.csv"


def _id(name: str, staged: str, *, is_optional: bool = False) -> Column:
    def parse(cell: str, field: str) -> Values:
        return (None if is_optional and not cell else parse_external_id(cell, field),)

    return Column(name, (f'{staged} text COLLATE "C"',), parse, is_optional, is_id=True)


def _text(
    name: str, clean: Callable[[str, str], str | None] = optional_line, *, is_optional: bool = True
) -> Column:
    return Column(name, (f"{name} text",), lambda cell, field: (clean(cell, field),), is_optional)


def _name(clean: Callable[[str, str], str | None], *, is_optional: bool = False) -> Column:
    def parse(cell: str, field: str) -> Values:
        name = clean(cell, field)
        return name, sort_name(name)

    return Column("name", ("name text", "sort_name text"), parse, is_optional)


def _required_name(cell: str, field: str) -> str:
    """An older dump may have a name of only invisible characters, and every dump must load."""
    return optional_line(cell, field) or cell.strip() or required_line(cell, field)


def _unique_name(cell: str, field: str) -> Values:
    name = _required_name(cell, field)
    return name, sort_name(name), name_key(name)


def _custom_role(cell: str, field: str) -> Values:
    name = optional_line(cell, field) or cell.strip() or None
    return name, name and name_key(name)


def _custom_role_id(cell: str, field: str) -> Values:
    if cell and not Kind.CUSTOM_ROLE.pattern.fullmatch(cell):
        raise invalid("A custom role has no own id. Leave this blank, or give Roster's id.", field)
    return (Kind.CUSTOM_ROLE.parse(cell, field) if cell else None,)


def _date(name: str, usual_time: time) -> Column:
    return Column(name, (f"{name} timestamptz",), None, is_optional=True, usual_time=usual_time)


def _address(cell: str, field: str) -> Values:
    if not cell.strip():
        return None, None
    address = parse_address(mailbox(cell).address if "<" in cell or ":" in cell else cell, field)
    return address.text, address.key


def _yes_or_no(cell: str, field: str) -> Values:
    answer = _YES_OR_NO.get(cell.strip().lower())
    if answer is None:
        raise invalid(f"Write true or false for {field}, not {quoted(cell)}.", field)
    return (answer,)


def _yes_no_or_blank(cell: str, field: str) -> Values:
    return _yes_or_no(cell, field) if cell.strip() else (None,)


def _domains(cell: str, _: str) -> Values:
    return (parse_domains(cell.replace(",", " ").replace(";", " ").split(), fewest=0),)


def _domain_join(cell: str, field: str) -> Values:
    word = cell.strip().upper()
    if word and word not in DomainJoin.__members__:
        raise invalid(
            f"Write one of {', '.join(DomainJoin)} for {field}, not {quoted(cell)}.", field
        )
    return (word or None,)


def _metadata(cell: str, field: str) -> Values:
    try:
        return (metadata_text(orjson.loads(cell)) if cell.strip() else None,)
    except orjson.JSONDecodeError:
        raise invalid(f"Write a JSON object for {field}, not {quoted(cell)}.", field) from None


METADATA = Column("metadata", ("host_metadata text",), _metadata, is_optional=True)
_UNIQUE_NAME = Column("name", ("name text", "sort_name text", "name_key text"), _unique_name)
_ROLE = _text("role", required_line, is_optional=False)
_CUSTOM_ROLE = Column(
    "custom_role", ("custom_role text", "custom_role_key text"), _custom_role, is_optional=True
)
_ADDED_AT = _date("added_at", time(0, tzinfo=UTC))
_EXPIRES_AT = _date("expires_at", END_OF_DAY)

# A blank one keeps what is stored, but for `domains`.
POLICY_COLUMNS = (
    Column("domains", ("domains text[]",), _domains, is_optional=True),
    Column("domain_join", ("domain_join text",), _domain_join, is_optional=True),
    *(
        Column(name, (f"{name} bool",), _yes_no_or_blank, is_optional=True)
        for name in ("members_from_domains_only", "guests_from_domains_only")
    ),
)

USERS = File(
    "users",
    (
        _id("id", "ref"),
        Column("email", ("email text", "email_key text"), _address),
        _name(optional_line, is_optional=True),
        _text("job_title"),
        Column("suspended", ("suspended bool",), _yes_or_no, is_optional=True),
    ),
)
ORGANIZATIONS = File(
    "organizations",
    (
        _id("id", "ref"),
        _name(_required_name),
        _text("role_model"),
        _text("plan"),
        *POLICY_COLUMNS,
        METADATA,
    ),
)
PROJECTS = File(
    "projects",
    (
        _id("id", "ref"),
        _id("organization_id", "organization_ref"),
        _name(_required_name),
        _text("description", optional_prose),
        _text("visibility"),
        METADATA,
    ),
)
MEMBERSHIPS = File(
    "memberships",
    (
        _id("user_id", "user_ref"),
        _id("organization_id", "organization_ref", is_optional=True),
        _id("project_id", "project_ref", is_optional=True),
        _ROLE,
        _ADDED_AT,
        _EXPIRES_AT,
        _CUSTOM_ROLE,
    ),
    one_of=("organization_id", "project_id"),
)
CUSTOM_ROLES = File(
    "custom_roles",
    (
        Column("id", ("roster_id uuid",), _custom_role_id, is_optional=True),
        _id("organization_id", "organization_ref"),
        _UNIQUE_NAME,
        _text("base_role", required_line, is_optional=False),
        _text("added_permissions", optional_prose),
    ),
)
TEAMS = File("teams", (_id("id", "ref"), _id("organization_id", "organization_ref"), _UNIQUE_NAME))
TEAM_MEMBERS = File(
    "team_members",
    (
        _id("team_id", "team_ref"),
        _id("user_id", "user_ref"),
        Column("maintainer", ("maintainer bool",), _yes_or_no, is_optional=True),
        _ADDED_AT,
    ),
)
TEAM_ROLES = File(
    "team_roles",
    (
        _id("team_id", "team_ref"),
        _id("project_id", "project_ref"),
        _ROLE,
        _ADDED_AT,
        _EXPIRES_AT,
        _CUSTOM_ROLE,
    ),
)

BASIC_FILES = (USERS, ORGANIZATIONS, PROJECTS, MEMBERSHIPS)  # Every product has these.
FILES = (*BASIC_FILES, CUSTOM_ROLES, TEAMS, TEAM_MEMBERS, TEAM_ROLES)
