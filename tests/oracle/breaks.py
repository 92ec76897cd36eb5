"""Deliberate faults in the service, each of which a game must notice.

Those for teams and custom roles stand beside their scenes, in test_escalations.py.
"""

from dataclasses import replace

from app.access import facts, reach
from app.access.credentials import tokens
from app.actions import place_fields
from app.actions.accounts import merged_roles
from app.actions.members import changes, memberships_set
from app.actions.roles import rows
from app.actions.transaction.ledger import Ledger
from app.domain import admission, granting
from app.domain.callers import Scope
from app.reads import own_ids, project_lists
from tests.oracle import views
from tests.oracle.callers import MANAGE, READ, RELEASED, Manner
from tests.oracle.operations.refusals import KEEP
from tests.oracle.stage import under

NOTICED = r"gave None; the rules say|reads it"
_service = tokens._service
_put_role = rows.put_role


def nothing(*_, **__):
    pass


def _always_typed(*arguments, address_typed):
    _put_role(*arguments, address_typed=True)


def _widened(held, gained):
    def service(row):
        key = _service(row)
        return replace(key, scopes=key.scopes | {gained}) if held in key.scopes else key

    return service


def _without(lookup, condition):
    return replace(lookup, sql=lookup.sql.replace(condition, ""))


async def _all_known(reader, found):
    return set(found.values())


def _as_if_viewing(models, permission):
    return reach.permission_parameters(models, "project.view")


def _forgetting_expiry(change, held, role, expires_at):
    return changes.grant_for(
        change, held, role, None if expires_at is memberships_set.KEEP else expires_at
    )


# The role model, the operations to play, and what to replace.
BREAKS = {
    "no ceiling": ("collaborative", "invite", granting, "_check_ceiling", nothing),
    "no last owner": ("workspaces", "leave", admission, "_owner_who_goes", nothing),
    "no seats": ("engineering", "invite", admission, "check_seats", nothing),
    "addresses show": ("collaborative", "set_role", rows, "put_role", _always_typed),
    "a read key manages": (
        "workspaces",
        "rename_place",
        tokens,
        "_service",
        _widened(Scope.READ, Scope.MANAGE),
    ),
    "a released key reads": (
        "workspaces",
        "rename_place",
        tokens,
        "_service",
        _widened(Scope.CHECK, Scope.READ),
    ),
    "any key acts for someone": ("workspaces", "rename", tokens, "require_scope", nothing),
    "anyone sets an own id": (
        "workspaces",
        "set_place_id",
        place_fields,
        "require_scope",
        nothing,
    ),
    "own ids can be guessed": (
        "fieldwork",
        "set_visibility",
        own_ids,
        "_known_to_caller",
        _all_known,
    ),
    "the permission filters nothing": (
        "fieldwork",
        "set_role",
        project_lists,
        "permission_parameters",
        _as_if_viewing,
    ),
    "membershipsSet drops an expiry": (
        "workspaces",
        "set_membership",
        memberships_set,
        "grant_for",
        _forgetting_expiry,
    ),
    "the suspended are acted for": (
        "workspaces",
        "set_suspended",
        tokens,
        "_KEYS_WITH_PEOPLE",
        _without(tokens._KEYS_WITH_PEOPLE, " AND u.suspended_at IS NULL"),
    ),
    "the suspended pass checks": ("workspaces", "set_suspended", facts, "suspended", lambda a: a),
    "a suspended owner counts": (
        "workspaces",
        "set_suspended set_membership leave",
        Ledger,
        "is_suspended",
        lambda *_: False,
    ),
    "a merge loses roles": ("workspaces", "merge", merged_roles, "_give", nothing),
}

# Where only a rare caller can show the fault, that one makes every move, to save time.
SHOWN_BY = {
    "a read key manages": (READ, None),
    "a released key reads": (RELEASED, None),
    "any key acts for someone": (None, MANAGE),
}


async def _inviting_too_high(s):
    await s.give(s.bo, "admin", place=s.home, until=3)
    await s.move(s.bo, "invite", "ROLE_ABOVE_OWN", person=s.cy, role="editor")


async def _inviting_beyond_the_plan(s):
    for person in (s.ada, s.bo):
        await s.give(person, "viewer")
    await s.move(s.di, "invite", "MEMBER_LIMIT", person=s.cy, role="viewer")


async def _setting_the_role_of_someone_who_inherits(s):
    await s.move(s.di, "set_role", person=s.bo, role="editor")


async def _naming_ones_organization(s):
    await s.move(s.ada, "set_place_id", "FORBIDDEN", place=s.home, own_id="7")


async def _omitting_an_expiry(s):
    await s.give(s.bo, "viewer", until=3)
    await s.give(s.bo, "collaborator", until=KEEP)


async def _leaving_a_suspended_owner(s):
    await s.give(s.cy, "admin", place=s.home)
    await s.host("set_suspended", person=s.cy, suspended=True)
    await s.move(s.ada, "leave", "LAST_OWNER", place=s.home)


async def _suspending(s):
    await s.host("set_suspended", person=s.ada, suspended=True)
    await views.compare(s.driver, s.ada, Manner(through=RELEASED), "project.view")


async def _merging(s):
    await s.give(s.cy, "collaborator")
    await s.host("merge", person=s.cy, into=s.bo)


async def _guessing_an_own_id(s):
    await s.host("set_place_id", own_id="7")
    await s.host("set_visibility", visibility="PUBLIC")
    await views.compare(s.driver, await s.stranger(), Manner(own_ids=True), "project.view")


async def _looking_around(s):
    pass  # every scene ends with that


# Where a random game would take long to meet the fault, a written one is played.
SCENES = {
    broken: under(BREAKS[broken][0])(scene)
    for broken, scene in {
        "no ceiling": _inviting_too_high,
        "no seats": _inviting_beyond_the_plan,
        "addresses show": _setting_the_role_of_someone_who_inherits,
        "anyone sets an own id": _naming_ones_organization,
        "membershipsSet drops an expiry": _omitting_an_expiry,
        "a suspended owner counts": _leaving_a_suspended_owner,
        "the suspended are acted for": _suspending,
        "the suspended pass checks": _suspending,
        "a merge loses roles": _merging,
        "own ids can be guessed": _guessing_an_own_id,
        "the permission filters nothing": _looking_around,
    }.items()
}
