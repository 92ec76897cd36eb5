"""Has the admission judge each organization as the files and the stored rows would leave it.

It is asked before anything is written, and again under the organizations' locks.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial
from typing import NamedTuple
from uuid import UUID

from app.access.resolver import resolve_organization, resolve_project
from app.bulk.references import (
    PROJECTS,
    STORED_MEMBERSHIPS,
    STORED_TEAM_MEMBERS,
    STORED_TEAM_ROLES,
    USERS,
)
from app.db.sql import Row, Sql
from app.domain.access import Grant
from app.domain.admission import (
    Gain,
    Loss,
    OtherOwners,
    is_lasting_owner,
    judge_gain,
    judge_loss,
    unknown,
)
from app.domain.bulk_files.files import MEMBERSHIPS, TEAM_MEMBERS
from app.domain.bulk_files.reader import Finding
from app.domain.errors import ErrorCode, Refusal
from app.domain.join_policy import Entrant, JoinPolicy
from app.domain.role_model import RoleModel, RoleModels, Visibility
from app.domain.seats import Seats, seat_limit, seats_used
from app.domain.ways import Way

_COUNTS = "organization_id = ANY(:ids) AND (verb <> 'keep' OR :with_kept)"
_MEMBERSHIPS = f"""
    SELECT * FROM (
        SELECT DISTINCT ON (place_id, user_id) * FROM (
            SELECT organization_id, project_id, place_id, user_id, role, expires_at, line, verb
            FROM wanted_memberships WHERE {_COUNTS}
            UNION ALL SELECT organization_id, project_id, place_id, user_id, role, expires_at,
                NULL, NULL
            FROM {STORED_MEMBERSHIPS} s WHERE organization_id = ANY(:ids)
        ) wanted_or_stored ORDER BY place_id, user_id, verb NULLS LAST
    ) m WHERE verb IS DISTINCT FROM 'remove'"""
_PROJECTS = f"""SELECT organization_id, id FROM projects WHERE organization_id = ANY(:ids)
    UNION SELECT organization_id, id FROM wanted_projects WHERE {_COUNTS} AND verb = 'add'"""
_JOINING_TEAMS = f"""SELECT organization_id, user_id, line FROM wanted_team_members
    WHERE {_COUNTS} AND verb <> 'remove'"""
_POLICY = ", ".join(f"coalesce(g.{name}, o.{name}) AS {name}" for name in JoinPolicy._fields)
# Only where the organization keeps anyone out.
_ENTRANTS = f"""
    SELECT organization_id, line, project_id, user_id, policy.*, coalesce(
            (SELECT email_key FROM wanted_users WHERE id = w.user_id LIMIT 1),
            (SELECT email_key FROM users WHERE id = w.user_id)) AS address_key,
        EXISTS (SELECT FROM guests g
            WHERE (g.user_id, g.organization_id) = (w.user_id, w.organization_id)) AS was_guest,
        EXISTS (SELECT FROM departures d WHERE d.user_id = w.user_id
            AND d.place_id = w.organization_id AND deactivated_at IS NOT NULL) AS is_deactivated
    FROM (
        SELECT id, {_POLICY} FROM unnest(:ids::uuid[]) id
        LEFT JOIN wanted_organizations g USING (id) LEFT JOIN organizations o USING (id)
    ) policy JOIN wanted_memberships w ON w.organization_id = policy.id AND w.verb = 'add'
    WHERE :with_kept AND (members_from_domains_only OR guests_from_domains_only OR policy.id IN (
        SELECT organization_id FROM departures
        WHERE organization_id = ANY(:ids) AND deactivated_at IS NOT NULL))"""
_SUSPENDED = """SELECT ARRAY(SELECT asked FROM unnest(:ids::uuid[]) asked WHERE coalesce(
    (SELECT suspended FROM wanted_users WHERE id = asked LIMIT 1),
    (SELECT suspended_at IS NOT NULL FROM users WHERE id = asked)))"""


def _resulting(wanted: str, stored: str, key: str) -> str:
    """The teams' members or projects, where seats are limited."""
    rows, there = f"SELECT organization_id, team_id, {key} FROM", "organization_id = ANY(:limited)"
    return f"""{rows} {stored} s WHERE {there} UNION {rows} {wanted} WHERE {there}
        EXCEPT {rows} {wanted} WHERE {there} AND verb = 'remove'"""


_STATE = {
    "memberships": _MEMBERSHIPS,
    "projects": _PROJECTS,
    "joining_teams": _JOINING_TEAMS,
    "entrants": _ENTRANTS,
    "team_members": _resulting("wanted_team_members", STORED_TEAM_MEMBERS, "user_id"),
    "team_roles": _resulting("wanted_team_roles", STORED_TEAM_ROLES, "project_id"),
}

# Fills in %1$L, the organization, %2$L, the project, and %3$L, the user.
_AS_FINDINGS = f"""
    SELECT at.file, at.line, format(f.message, o.ref,
        coalesce(w.ref, (SELECT {PROJECTS.ref("p")} FROM projects p WHERE p.id = f.project_id)),
        (SELECT {USERS.ref("u")} FROM users u WHERE u.id = f.user_id)), f.is_mistake
    FROM jsonb_to_recordset(:found) f (organization_id uuid, message text, project_id uuid,
        line int, is_mistake bool, file text, user_id uuid)
    JOIN concerned o ON o.id = f.organization_id LEFT JOIN wanted_projects w ON w.id = f.project_id
    -- The line that is closest to the cause.
    CROSS JOIN LATERAL (SELECT * FROM (VALUES
        (1, f.file, f.line), (2, 'projects.csv', w.line), (3, 'organizations.csv', o.line),
        (4, 'memberships.csv', CASE WHEN coalesce(f.line, w.line, o.line) IS NULL THEN (
            SELECT min(line) FROM wanted_memberships m WHERE m.organization_id = o.id
            AND m.place_id = coalesce(f.project_id, o.id)) END),
        (5, 'team_roles.csv', CASE WHEN coalesce(f.line, w.line, o.line) IS NULL THEN (
            SELECT min(line) FROM wanted_team_roles r
            WHERE r.organization_id = o.id AND r.project_id = f.project_id) END),
        (6, 'team_members.csv', CASE WHEN coalesce(f.line, w.line, o.line) IS NULL THEN (
            SELECT min(line) FROM wanted_team_members m
            WHERE m.organization_id = o.id AND f.project_id IS NOT NULL) END)
    ) lines (rank, file, line) ORDER BY line IS NULL, rank LIMIT 1) at"""

# The admission's refusals, as they concern a line of memberships.csv.
_WORDING = {
    ErrorCode.DEACTIVATED: "The directory of %1$L has deactivated this user. The role is loaded.",
    ErrorCode.DOMAIN_NOT_ALLOWED: "This user's address is outside the domains to which %1$L keeps. "
    "The role is loaded.",
    ErrorCode.NOT_IN_ORGANIZATION: "A role on the project %2$L needs a membership of the "
    "organization %1$L, whose role model has no guests.",
    ErrorCode.ROLE_BELOW_INHERITED: "This role on the project %2$L is below the one that they "
    "inherit from the organization. It is loaded, but has no effect.",
}
_OUTSIDER = "A team has only members of its organization, and this user is no member of %1$L."

Verdict = Sequence[tuple[Refusal, bool]]  # each refusal, and whether it stops the load


class _Found(NamedTuple):
    message: str
    project_id: UUID | None = None
    line: int | None = None
    is_mistake: bool = True
    file: str = MEMBERSHIPS.name
    user_id: UUID | None = None


async def check(
    sql: Sql, models: RoleModels, organization_ids: list[UUID], *, under_lock: bool = False
) -> list[Finding]:
    """Under the lock, a row that needed no change isn't written, so it counts only as stored."""
    concerned = "SELECT id, role_model, plan FROM concerned WHERE id = ANY(:ids)"
    organizations = {
        key: _Organization(models[model], plan)
        for key, model, plan in await sql.fetch(concerned, ids=organization_ids)
    }
    limited = [key for key, each in organizations.items() if seat_limit(each.model, each.plan)]
    for name, query in _STATE.items():
        values = {"ids": list(organizations), "limited": limited, "with_kept": not under_lock}
        for row in await sql.fetch(query, **values):
            organizations[row[0]].rows[name].append(row)
    owners = [owner for each in organizations.values() for owner in each.lasting_owners()]
    suspended = set(await sql.fetchval(_SUSPENDED, ids=owners))
    found = [
        {"organization_id": key, **each._asdict()}
        for key, organization in organizations.items()
        for each in organization.judge(suspended)
        if each.is_mistake or not under_lock
    ]
    return [Finding(*row) for row in await sql.fetch(_AS_FINDINGS, found=found)] if found else []


@dataclass
class _Organization:
    model: RoleModel
    plan: str
    rows: defaultdict[str, list[Row]] = field(default_factory=lambda: defaultdict(list))

    def lasting_owners(self) -> list[UUID]:
        return [
            row["user_id"]
            for row in self.rows["memberships"]
            if row["project_id"] is None
            and is_lasting_owner(resolve_organization(self.model, row["role"], row["expires_at"]))
        ]

    def judge(self, suspended: set[UUID]) -> Iterator[_Found]:
        model, lowest = self.model, self.model.organization_roles.lowest.key
        members: dict[UUID, str] = {}
        on_projects: dict[UUID, list[Row]] = {row["id"]: [] for row in self.rows["projects"]}
        for row in self.rows["memberships"]:
            if row["project_id"]:
                on_projects.setdefault(row["project_id"], []).append(row)
            else:
                members[row["user_id"]] = row["role"] or lowest  # None if it is unknown
        for _, project_id, _, user_id, role, _, line, verb in self.rows["memberships"]:
            joined, is_new = members.get(user_id), verb in ("add", "change")
            for refusal, stops in _of_role(model, joined, role, project_id is not None, is_new):
                message = _WORDING.get(refusal.code) or refusal.message.replace("%", "%%")
                yield _Found(message, project_id, line, stops)
        for _, user_id, line in self.rows["joining_teams"]:
            for _, stops in _of_joining_a_team(model, members.get(user_id)):
                yield _Found(_OUTSIDER, None, line, stops, TEAM_MEMBERS.name)
        yield from self._entrants(members)
        yield from self._last_owner(suspended)
        if model.project_roles.top_is_unique:
            for project_id, rows in on_projects.items():
                yield from self._one_owner(project_id, rows)
        if seat_limit(model, self.plan):
            yield from self._seats(on_projects, members)

    def _entrants(self, members: dict[UUID, str]) -> Iterator[_Found]:
        for row in self.rows["entrants"]:
            policy = JoinPolicy(row["domains"] or (), *(row[n] for n in JoinPolicy._fields[1:]))
            is_guest = row["user_id"] not in members and not row["was_guest"]
            facts = row["address_key"], not row["project_id"], is_guest, row["is_deactivated"]
            entrants = [Entrant(policy, *facts)]
            gain = Gain(Way.LOAD, self.model, None, None, unknown, unknown, tuple, entrants.copy)
            for refusal, stops in _verdict(partial(judge_gain, gain)):
                yield _Found(_WORDING[refusal.code], row["project_id"], row["line"], stops)

    def _last_owner(self, suspended: set[UUID]) -> Iterator[_Found]:
        """As if an owner had just left it in this state."""
        top, owners = self.model.organization_roles.top.key, set(self.lasting_owners())
        others = OtherOwners(len(owners), len(owners - suspended))
        loss = Loss(Way.LOAD, resolve_organization(self.model, top), unknown, lambda: others)
        for _, stops in _verdict(partial(judge_loss, loss)):
            if stops:
                yield _Found(
                    f"The organization %1$L needs a member with the role {top} and no expiry."
                )
            else:
                message = f"Every lasting {top} of the organization %1$L is suspended."
                yield _Found(message, is_mistake=False)

    def _one_owner(self, project_id: UUID, rows: list[Row]) -> Iterator[_Found]:
        """The files appoint the owners, which no other way may. So here they are counted."""
        role = self.model.project_roles.top.key
        owners = sorted((r for r in rows if r["role"] == role), key=lambda r: r["line"] or 0)
        if not owners:
            yield _Found(f"The project %2$L needs one member with the role {role}.", project_id)
        for row in owners:
            if row["expires_at"]:
                message = f"The role of a project's one {role} cannot expire."
                yield _Found(message, project_id, row["line"])
            if row is not (first := owners[0]):
                stored = "in Roster. Give the user %3$L another role, or load with --prune."
                where = f"on line {first['line']}." if first["line"] else stored
                message = f"The project %2$L can have only one {role}, and has one {where}"
                yield _Found(message, project_id, row["line"], user_id=first["user_id"])

    def _seats(self, projects: dict[UUID, list[Row]], members: dict[UUID, str]) -> Iterator[_Found]:
        in_team, teams_on = defaultdict[UUID, set[UUID]](set), defaultdict[UUID, list[UUID]](list)
        for _, team_id, user_id in self.rows["team_members"]:
            if user_id in members:
                in_team[team_id].add(user_id)
        for _, team_id, project_id in self.rows["team_roles"]:
            teams_on[project_id].append(team_id)
        for project_id, rows in projects.items():
            people = {r["user_id"] for r in rows}.union(*(in_team[t] for t in teams_on[project_id]))
            seats = [Seats(self.plan, people, set(), set())]
            gain = Gain(Way.LOAD, self.model, None, None, unknown, unknown, seats.copy, tuple)
            for _, stops in _verdict(partial(judge_gain, gain)):
                used, limit = (
                    seats_used(self.model, len(people), 0),
                    seat_limit(self.model, self.plan),
                )
                message = (
                    f"The project %2$L takes {used} seats, and its plan has {limit}. "
                    "All are loaded, but nobody more can join."
                )
                yield _Found(message, project_id, is_mistake=stops)


@lru_cache(maxsize=1024)
def _of_role(
    model: RoleModel, joined: str | None, key: str | None, on_project: bool, is_new: bool
) -> Verdict:
    """Half a million rows have only a few combinations. Seats and owners are judged as a whole."""
    ladder = model.project_roles if on_project else model.organization_roles
    grant = Grant(ladder[key] if key else ladder.top)
    held = resolve_organization(model, None)
    if on_project:
        direct = None if is_new else grant.role
        held = resolve_project(model, Visibility.PRIVATE, joined, None, direct, None)
    return _verdict(
        partial(judge_gain, Gain(Way.LOAD, model, held, grant, unknown, unknown, tuple, tuple))
    )


@lru_cache(maxsize=256)
def _of_joining_a_team(model: RoleModel, joined: str | None) -> Verdict:
    held = resolve_organization(model, joined)
    return _verdict(
        partial(judge_gain, Gain(Way.LOAD, model, held, None, unknown, unknown, tuple, tuple))
    )


def _verdict(judge: Callable[[], Sequence[Refusal]]) -> Verdict:
    try:
        return [(warning, False) for warning in judge()]
    except Refusal as refusal:
        return [(refusal, True)]
