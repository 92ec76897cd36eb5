"""SQL that counts people from the counters that triggers keep, rather than one by one.

The counters include a row that has expired until it is swept away, seconds later. After a large
change to a team they are marked as stale, until the worker has counted anew.
"""

from app.access.reach import guests_of, standing_on
from app.db.fragments import COUNTS_ARE_STALE, FENCE

_LARGE_TEAM = 200  # a team is counted only this far, to see which is the largest


def are_stale(organization_id: str) -> str:
    """Then people are counted one by one."""
    expired = f"organization_id = {organization_id} AND expires_at <= now() {FENCE}"
    return f"""(EXISTS (SELECT FROM organization_memberships WHERE {expired})
        OR EXISTS (SELECT FROM project_memberships WHERE {expired})
        OR EXISTS (SELECT FROM team_roles WHERE {expired})
        OR EXISTS (SELECT FROM member_counts
            WHERE organization_id = {organization_id} AND {COUNTS_ARE_STALE} {FENCE}))"""


def inheriting(organization_id: str, role_model: str) -> str:
    """Those whose role in the organization puts them on all its projects."""
    return _counted(organization_id, role_model, ":counted_inheriting")


def not_inheriting(project_id: str, role_model: str) -> str:
    """The project's other members. Both take `count_parameters`."""
    return _counted(project_id, role_model, ":counted_direct")


def _counted(place_id: str, role_model: str, which: str) -> str:
    return f"""(SELECT coalesce(sum(members), 0) FROM member_counts WHERE place_id = {place_id}
        AND {role_model} || '/' || organization_role = ANY({which}))"""


def in_organization(organization: str, roles: str | None = None) -> str:
    """The members of the organization row, or those who hold one of the array `roles`."""
    return f"""SELECT coalesce(sum(members), 0)::bigint FROM (
            SELECT organization_role, members FROM member_counts WHERE place_id = {organization}.id
            UNION ALL (SELECT role, -1 FROM organization_memberships
                WHERE organization_id = {organization}.id AND expires_at <= now() {FENCE})
        ) counted(role, members) WHERE {f"role = ANY({roles}::text[])" if roles else "TRUE"}"""


def guests(organization: str) -> str:
    return f"""SELECT CASE
        WHEN {organization}.role_model <> ALL(:guest_models) THEN 0
        WHEN {are_stale(f"{organization}.id")}
            THEN (SELECT count(*) FROM ({guests_of(organization)}) m)
        ELSE (SELECT coalesce(sum(guests), 0) FROM guest_counts
            WHERE organization_id = {organization}.id)
        END"""


def on_project(project: str, *, one_by_one: str) -> str:
    """The members of the project row who have one of `:standings`.

    All are first counted by their organization role alone. Direct roles and teams correct that.
    """
    return f"""SELECT CASE WHEN {are_stale(f"{project}.organization_id")} THEN ({one_by_one})
        ELSE (
            SELECT coalesce(sum(members), 0) FROM member_counts
            WHERE place_id = {project}.organization_id AND {_wanted("organization_role")} = 1
        ) + ({_by_direct_roles(project)}) + coalesce(({_by_teams(project)}), 0) END"""


def _by_direct_roles(project: str) -> str:
    """Holders are read one by one only if a team on the project could outrank their role."""
    counted = f"direct_role_counts c WHERE c.project_id = {project}.id"
    as_counted = _wanted("c.organization_role", "c.direct_role")
    holders = f"""SELECT user_id, role AS direct_role FROM project_memberships
        WHERE organization_id = {project}.organization_id AND project_id = {project}.id
            AND cardinality(doubtful.roles) > 0 AND role = ANY(doubtful.roles)"""
    return f"""SELECT (
            SELECT coalesce(sum(members * ({as_counted} - {_wanted("c.organization_role")})), 0)
            FROM {counted} AND c.direct_role <> ALL(doubtful.roles)
        ) + ({_one_by_one(project, holders, counted_as=_wanted("m.role"))})
        FROM (SELECT ARRAY(
            SELECT c.direct_role FROM {counted} AND c.members > 0 AND c.organization_role <> ''
            AND EXISTS (SELECT FROM team_roles tr WHERE tr.project_id = {project}.id
                AND {as_counted} <> {_wanted("c.organization_role", "c.direct_role", "tr.role")})
        ) AS roles {FENCE}) doubtful"""


def _by_teams(project: str) -> str:
    """Those with no direct role are counted as if every team had the role of the largest.

    Only the people in a team with another role are read one by one.
    """
    as_usual = _wanted("m.role", "NULL", "usual.role")
    others = f"""SELECT DISTINCT tm.user_id, NULL AS direct_role
        FROM team_roles other CROSS JOIN LATERAL (
            SELECT user_id FROM team_memberships WHERE team_id = other.team_id {FENCE}) tm
        WHERE other.project_id = {project}.id AND other.role <> usual.role AND NOT EXISTS (
            SELECT FROM project_memberships
            WHERE user_id = tm.user_id AND project_id = {project}.id {FENCE})"""
    return f"""SELECT (
            SELECT coalesce(sum(members * ({as_usual} - {_wanted("m.role")})), 0)
            FROM member_counts, substring(organization_role FROM '^team/(.*)') m(role)
            WHERE place_id = {project}.id AND m.role IS NOT NULL
        ) + ({_one_by_one(project, others, counted_as=as_usual)})
        FROM (
            SELECT role FROM team_roles held WHERE project_id = {project}.id ORDER BY (
                SELECT count(*) FROM (SELECT FROM team_memberships WHERE team_id = held.team_id
                    ORDER BY sort_name LIMIT {_LARGE_TEAM}) some_of_it) DESC LIMIT 1
        ) usual"""


def _one_by_one(project: str, people: str, counted_as: str) -> str:
    """By how much the count is off for these people, each a `user_id` and a `direct_role`."""
    standing = standing_on(project, "m.user_id", "m.role", "m.direct_role")
    return f"""SELECT coalesce(sum(({standing} = ANY(:standings))::int - {counted_as}), 0) FROM (
        SELECT people.*, (SELECT role FROM organization_memberships
            WHERE user_id = people.user_id AND organization_id = {project}.organization_id)
        FROM ({people}) people {FENCE}) m"""


def _wanted(organization_role: str, direct_role: str = "NULL", team_role: str = "NULL") -> str:
    """1 if someone with these roles is to be counted, and else 0."""
    standing = f"concat({organization_role}, '/', {direct_role}, '/', {team_role})"
    return f"({standing} = ANY(:standings))::int"
