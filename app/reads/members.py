"""The people in an organization or on a project. Callers have checked the permission to list."""

from datetime import datetime
from functools import cache, partial
from uuid import UUID

from app.access import facts
from app.access.facts import live
from app.access.reach import member_parameters, people_on_project
from app.db.sql import Constants, Row
from app.domain.access import Access, sees_listed_addresses, sees_typed_addresses
from app.domain.ids import Kind
from app.domain.moments import parse_moment
from app.domain.role_model import RoleModel
from app.reads import tallies
from app.reads.pages import Listing, after_name, by_name, once_each
from app.reads.reader import Reader
from app.reads.search import People, narrowed, person_matches, search_values

Pair = tuple[UUID, UUID]  # a place and a user

_PERSON = "u.id, u.name, u.suspended_at IS NOT NULL AS suspended"
_OF_FIELDS = {
    "externalId": "u.external_id",
    "jobTitle": "u.job_title",
    "email": "CASE WHEN u.email_key IS NOT NULL THEN u.email END AS email",
}
PERSON = ", ".join([_PERSON, *_OF_FIELDS.values()])
OPTIONAL = frozenset({*_OF_FIELDS, "addedAt"})  # the fields for which a page reads a column more
_SHOWING_EMAIL = frozenset({"visibleEmail"})

AFTER, BY_NAME = after_name("m", "user_id"), by_name("m", "user_id")
SEES_ADDRESS = ":sees_listed_addresses OR m.user_id = :user_id"
PAIRS = "unnest(:places::uuid[], :users::uuid[]) asked(place_id, user_id)"
_IN_ORGANIZATION = "organization_role, organization_expires_at"
_ON_PROJECT = f"""direct_role, direct_expires_at, address_typed,
    {facts.further_facts("parent", "m.user_id", "m.direct_custom_id", of_many=True)}"""
_ORGANIZATION_MEMBER = f"om.user_id, om.sort_name, om.added_at, {facts.ORGANIZATION_FACTS}"
# By any source, even one that another outranks. A team's role counts only for members.
_HOLDS_CUSTOM_ROLE = f"""(m.direct_custom_id = :custom_role OR m.organization_role IS NOT NULL
    AND m.user_id IN (SELECT tm.user_id FROM team_roles tr JOIN team_memberships tm USING (team_id)
        WHERE tr.project_id = parent.id AND tr.custom_role_id = :custom_role AND {live("tr")}))"""


def with_people(
    people: str, columns: str = "", fields: frozenset[str] = OPTIONAL, *, repeated: bool = False
) -> str:
    """The first page of `people`, joined to the users only once it has been cut to size."""
    person = ", ".join([_PERSON, *(sql for name, sql in _OF_FIELDS.items() if name in fields)])
    page = f"SELECT * FROM ({people}) m {BY_NAME}"
    if repeated:
        page = once_each(people, "user_id")
    return f"""SELECT {columns} m.sort_name, {person} FROM ({page}) m
        CROSS JOIN LATERAL (SELECT * FROM users WHERE id = m.user_id LIMIT 1) u
        ORDER BY m.sort_name, m.user_id"""


def _asked_for(reader: Reader) -> frozenset[str]:
    asked = reader.asked_among(OPTIONAL)
    return asked | {"email"} if reader.asked_among(_SHOWING_EMAIL) else asked


def _added_if_in(fields: frozenset[str]) -> str:
    return f"{added_epoch('added_at')}," if "addedAt" in fields else ""


def added_epoch(moment: str) -> str:
    """As a number: making a datetime for each row is slow, and it is seldom asked for."""
    return f"date_part('epoch', {moment}) AS added_epoch"


def search_as(viewer: Access, search: str | None) -> dict[str, str | bool | None]:
    terms = search_values(search)
    sight = {
        "sees_listed_addresses": sees_listed_addresses(viewer),
        "sees_typed_addresses": sees_typed_addresses(viewer),
    }
    return {**terms, **sight} if terms else {}


def _inactive(organization_id: str) -> str:
    """Whoever was never active counts from when they were added."""
    return f"""coalesce((SELECT last_active_at FROM member_activity a
        WHERE a.organization_id = {organization_id} AND a.user_id = m.user_id), m.added_at)
        < :inactive_since"""


def _since(moment: datetime | None) -> dict[str, datetime]:
    return {"inactive_since": parse_moment(moment, "inactiveSince")} if moment else {}


def of_project(
    reader: Reader,
    viewer: Access,
    search: str | None = None,
    role: str | None = None,
    inactive_since: datetime | None = None,
) -> Listing:
    terms = search_as(viewer, search)
    if not (terms or inactive_since) and role is None:
        return everyone(viewer.model, _asked_for(reader), on_project=True)
    key, custom = None, {}
    if role and Kind.CUSTOM_ROLE.pattern.fullmatch(role):
        custom = {"custom_role": Kind.CUSTOM_ROLE.parse(role, "role")}
    elif role is not None:
        key = viewer.ladder.parse(role).key
    listing = _of_project(
        searching=bool(terms),
        inactive=bool(inactive_since),
        by_role=key is not None,
        by_custom_role=bool(custom),
    ).given(**custom)
    return listing.given(**terms, **_since(inactive_since), **member_parameters(viewer.model, key))


@cache
def _of_project(
    fields: frozenset[str] = OPTIONAL,
    *,
    searching: bool,
    inactive: bool,
    by_role: bool,
    by_custom_role: bool = False,
) -> Listing:
    people: People = partial(people_on_project, "parent", by_role=by_role)
    if searching:
        people = partial(narrowed, people, "parent.organization_id")
    sees_address = f"{SEES_ADDRESS} OR :sees_typed_addresses AND m.address_typed"
    where = person_matches("m", sees_address) if searching else "TRUE"
    if inactive:
        where += f" AND {_inactive('parent.organization_id')}"
    if by_custom_role:
        where += f" AND {_HOLDS_CUSTOM_ROLE}"
    total = f"SELECT count(*) FROM ({people(where, '')}) m"
    if by_role and not (searching or inactive):
        total = tallies.on_project("parent", one_by_one=total)
    if repeated := not (searching or by_role):
        people = partial(people_on_project, "parent", may_repeat=True)
    page = with_people(
        people(f"{where} AND {AFTER}", BY_NAME),
        f"{_IN_ORGANIZATION}, {_ON_PROJECT}, {_added_if_in(fields)}",
        fields,
        repeated=repeated,
    )
    return Listing("project-members", "projects", page, total, by_name=True)


def of_organization(
    reader: Reader,
    viewer: Access,
    search: str | None = None,
    role: str | None = None,
    inactive_since: datetime | None = None,
) -> Listing:
    terms = search_as(viewer, search)
    if not (terms or inactive_since) and role is None:
        return everyone(viewer.model, _asked_for(reader), on_project=False)
    roles = viewer.ladder if role is None else [viewer.ladder.parse(role)]
    listing = _of_organization(searching=bool(terms), inactive=bool(inactive_since))
    return listing.given(**terms, **_since(inactive_since), roles=tuple(r.key for r in roles))


def holders_of_roles(organization_id: str, where: str, tail: str = "") -> str:
    """The holders of `:roles`. With a `tail`, each role reads just one page of the index."""
    return f"""SELECT page.* FROM unnest(:roles::text[]) listed(role) CROSS JOIN LATERAL (
        SELECT * FROM (
            SELECT {_ORGANIZATION_MEMBER} FROM organization_memberships om
            WHERE om.organization_id = {organization_id} AND om.role = listed.role AND {live("om")}
        ) m WHERE {where} {tail}) page"""


@cache
def _of_organization(
    fields: frozenset[str] = OPTIONAL, *, searching: bool, inactive: bool
) -> Listing:
    people: People = partial(holders_of_roles, "parent.id")
    if searching:
        people = partial(narrowed, people, "parent.id")
    where = person_matches("m", SEES_ADDRESS) if searching else "TRUE"
    if inactive:
        where += f" AND {_inactive('parent.id')}"
    return Listing(
        "organization-members",
        "organizations",
        with_people(
            people(f"{where} AND {AFTER}", BY_NAME),
            f"{_IN_ORGANIZATION}, {_added_if_in(fields)}",
            fields,
        ),
        f"SELECT count(*) FROM ({people(where, '')}) m"
        if searching or inactive
        else tallies.in_organization("parent", ":roles"),
        by_name=True,
    )


@cache
def everyone(model: RoleModel, fields: frozenset[str] = OPTIONAL, *, on_project: bool) -> Listing:
    if on_project:
        listing = _of_project(fields, searching=False, inactive=False, by_role=False)
        return listing.given(**member_parameters(model)).as_shared()
    roles = Constants(role.key for role in model.organization_roles)
    return _of_organization(fields, searching=False, inactive=False).given(roles=roles).as_shared()


async def last_activity(reader: Reader, pairs: list[Pair]) -> dict[Pair, Row]:
    return await _by_pair(
        reader,
        pairs,
        f"""SELECT asked.*, a.last_active_at FROM {PAIRS} JOIN member_activity a
        ON a.organization_id = asked.place_id AND a.user_id = asked.user_id""",
    )


async def welcome_mails(reader: Reader, pairs: list[Pair]) -> dict[Pair, Row]:
    return await _by_pair(
        reader,
        pairs,
        f"""SELECT asked.*, w.state FROM {PAIRS} JOIN welcome_mails w
        ON w.organization_id = asked.place_id AND w.user_id = asked.user_id""",
    )


async def _by_pair(reader: Reader, pairs: list[Pair], sql: str) -> dict[Pair, Row]:
    rows = await reader.fetch(sql, places=[p[0] for p in pairs], users=[p[1] for p in pairs])
    return {(row["place_id"], row["user_id"]): row for row in rows}


async def lasting_holders(
    reader: Reader, keys: list[tuple[UUID, str]]
) -> dict[tuple[UUID, str], Row]:
    """How many hold this role in this organization with no expiry: in `total`, and `active`."""
    rows = await reader.fetch(
        """SELECT organization_id, role, count(*) AS total,
            count(*) FILTER (WHERE u.suspended_at IS NULL) AS active
        FROM organization_memberships
        JOIN unnest(:ids::uuid[], :roles::text[]) asked(organization_id, role)
        USING (organization_id, role) JOIN users u ON u.id = user_id
        WHERE expires_at IS NULL GROUP BY 1, 2""",
        ids=[key[0] for key in keys],
        roles=[key[1] for key in keys],
    )
    return {(row["organization_id"], row["role"]): row for row in rows}
