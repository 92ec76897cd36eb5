"""Whom a picker offers for a project or a team. Callers have checked the permission to list."""

from functools import cache

from app.access.facts import live
from app.access.reach import guests_of, project_parameters
from app.db.fragments import FENCE
from app.domain.access import Access
from app.reads.members import BY_NAME, SEES_ADDRESS, holders_of_roles, search_as, with_people
from app.reads.pages import Listing
from app.reads.reader import Reader
from app.reads.search import People, narrowed, person_matches


def of_project(reader: Reader, viewer: Access, search: str) -> Listing:
    """Members and guests of the organization with no role of their own on the project."""
    terms = search_as(viewer, search)
    page = _page(_for_project, searching=bool(terms))
    listing = Listing("candidates", "projects", page, total="", by_name=True)
    roles = tuple(role.key for role in viewer.model.organization_roles)
    return listing.given(roles=roles, **terms, **project_parameters(reader.models))


def of_team(viewer: Access, search: str) -> Listing:
    """Members of the organization who are not in the team."""
    terms = search_as(viewer, search)
    page = _page(_for_team, searching=bool(terms))
    listing = Listing("team-candidates", "teams", page, total="", by_name=True)
    return listing.given(roles=tuple(role.key for role in viewer.model.organization_roles), **terms)


@cache
def _page(people: People, *, searching: bool) -> str:
    if not searching:
        return with_people(people("TRUE", BY_NAME), "is_guest,")
    whole_address = "m.user_id = (SELECT id FROM users WHERE email_key = :address)"
    where = f"({person_matches('m', SEES_ADDRESS)} OR {whole_address})"
    return with_people(narrowed(people, "parent.organization_id", where, BY_NAME), "is_guest,")


def _for_project(where: str, tail: str) -> str:
    where += f""" AND NOT EXISTS (SELECT FROM project_memberships pm
        WHERE pm.user_id = m.user_id AND pm.project_id = parent.id AND {live("pm")} {FENCE})"""
    return f"""{_members(where, tail)} UNION ALL SELECT m.user_id, m.sort_name, TRUE
        FROM organizations o, LATERAL ({guests_of("o", where, tail)}) m
        WHERE o.id = parent.organization_id"""


def _for_team(where: str, tail: str) -> str:
    where += f""" AND NOT EXISTS (SELECT FROM team_memberships tm
        WHERE tm.user_id = m.user_id AND tm.team_id = parent.id {FENCE})"""
    return _members(where, tail)


def _members(where: str, tail: str) -> str:
    return f"""SELECT user_id, sort_name, FALSE AS is_guest
        FROM ({holders_of_roles("parent.organization_id", where, tail)}) m"""
