"""Writes what was planned for a few organizations, in one transaction and under their locks."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any
from uuid import UUID

from app.actions.bulk import team_statements
from app.actions.bulk.close_pending import close_pending
from app.actions.bulk.team_statements import CHANGES, custom_role_left
from app.actions.domains import in_entry
from app.actions.locks import lock
from app.actions.place_fields import only_named
from app.actions.self_service_tokens import review_tokens
from app.actions.transaction.change import Change
from app.bulk import rules
from app.bulk.planner import ORGANIZATION_FIELDS
from app.bulk.references import STORED_MEMBERSHIPS
from app.bulk.stage import Stage
from app.db.tables import Organization
from app.delivery import live
from app.domain.access import Grant
from app.domain.bulk_files.files import (
    CUSTOM_ROLES,
    MEMBERSHIPS,
    ORGANIZATIONS,
    PROJECTS,
    TEAM_ROLES,
)
from app.domain.errors import SetupError
from app.domain.events import Action
from app.domain.join_policy import DepartureReason, gives_more
from app.domain.outcomes import Outcome
from app.domain.role_model import Visibility

# The lock keeps them from being renamed or deleted before their memberships are written.
_LOCK_USERS = f"""SELECT id, deleted_at FROM users
    WHERE id = ANY(ARRAY(SELECT user_id FROM wanted_memberships w WHERE {CHANGES}
        UNION SELECT user_id FROM wanted_team_members w WHERE {CHANGES}))
    ORDER BY id FOR KEY SHARE"""
_LOST_PLACES = f"""
    SELECT EXISTS (SELECT FROM concerned o WHERE id = ANY(:ids) AND verb <> 'add'
        AND NOT EXISTS (SELECT FROM organizations WHERE id = o.id))
    OR EXISTS (
        (SELECT organization_id, project_id FROM wanted_memberships w
            WHERE {CHANGES} AND project_id IS NOT NULL AND verb <> 'remove'
        UNION SELECT organization_id, id FROM wanted_projects w WHERE {CHANGES})
        EXCEPT SELECT organization_id, id FROM wanted_projects w WHERE {CHANGES} AND verb = 'add'
        EXCEPT SELECT organization_id, id FROM projects WHERE organization_id = ANY(:ids))"""

_ADD_ORGANIZATIONS = """
    INSERT INTO organizations (id, external_id, name, sort_name, role_model, plan, created_at,
        domains, domain_join, members_from_domains_only, guests_from_domains_only, host_metadata)
    SELECT id, own_id, name, sort_name, role_model, plan, :now::timestamptz,
        coalesce(domains, '{}'), coalesce(domain_join, 'OFF'),
        members_from_domains_only IS TRUE, guests_from_domains_only IS TRUE, host_metadata
    FROM wanted_organizations WHERE id = ANY(:ids) AND verb = 'add' RETURNING id"""
_ADD_PROJECTS = f"""
    INSERT INTO projects
        (id, external_id, organization_id, name, sort_name, description, visibility, created_at,
        host_metadata)
    SELECT id, own_id, organization_id, name, sort_name, description,
        coalesce(visibility, '{Visibility.PRIVATE}'), :now::timestamptz, host_metadata
    FROM wanted_projects w WHERE {CHANGES} AND verb = 'add' RETURNING organization_id"""
_CHANGE_PROJECTS = f"""
    UPDATE projects s SET name = w.name, sort_name = w.sort_name,
        visibility = coalesce(w.visibility, s.visibility),
        description = CASE WHEN :has_description THEN w.description ELSE s.description END,
        host_metadata = CASE WHEN :has_metadata THEN w.host_metadata ELSE s.host_metadata END
    FROM wanted_projects w WHERE {CHANGES} AND w.verb = 'change' AND s.id = w.id
    RETURNING s.organization_id, s.id"""
_KEEP_FROM_DIRECTORY = f"""UPDATE teams SET left_by_directory = FALSE WHERE id IN (
    SELECT team_id FROM wanted_team_members w WHERE {CHANGES} AND verb = 'add'
    UNION SELECT team_id FROM wanted_team_roles w WHERE {CHANGES} AND verb <> 'remove'
) AND left_by_directory"""
_REPLACED = f"""
    SELECT w.organization_id, w.project_id, w.user_id, w.verb, w.role, w.expires_at, s.role,
        s.expires_at, s.custom_role_id IS NOT NULL
            AND :has_custom_role AND w.custom_role_id IS DISTINCT FROM s.custom_role_id
    FROM wanted_memberships w JOIN {STORED_MEMBERSHIPS} s
        ON (s.organization_id, s.place_id, s.user_id) = (w.organization_id, w.place_id, w.user_id)
    WHERE {CHANGES} AND w.verb IN ('change', 'remove') AND s.organization_id = ANY(:ids)"""

NOT_YET = "not yet"
_EXPIRED_AT_ONCE = 500


class Conflict(SetupError):
    """A change made beside the load has spoilt what was checked."""


async def write(change: Change, stage: Stage, ids: list[UUID]) -> Outcome:
    await lock(change, ":ids::uuid[]", portion=_EXPIRED_AT_ONCE, ids=ids)
    if change.load.has_backlog:  # The statements below take every stored row for a live one.
        return Outcome(value=NOT_YET)
    users = await change.sql.fetch(_LOCK_USERS, ids=ids)
    if any(user["deleted_at"] for user in users):
        raise Conflict("An account was deleted or merged.")
    if await change.sql.fetchval(_LOST_PLACES, ids=ids):
        raise Conflict("An organization or a project was deleted or moved.")
    if mistakes := await rules.check(change.sql, change.models, ids, under_lock=True):
        raise Conflict(str(mistakes[0]))
    await change.store.flush()

    details = await _write_organizations(change, stage, ids)
    values = {
        "ids": ids,
        "now": change.now,
        "has_description": stage.has(PROJECTS, "description"),
        "has_metadata": stage.has(PROJECTS, "metadata"),
        "has_expiry": stage.has(MEMBERSHIPS, "expires_at"),
        "has_custom_role": stage.has(MEMBERSHIPS, "custom_role"),
        "has_permissions": stage.has(CUSTOM_ROLES, "added_permissions"),
        "team_roles_have_expiry": stage.has(TEAM_ROLES, "expires_at"),
        "team_roles_have_custom_role": stage.has(TEAM_ROLES, "custom_role"),
    }
    counts = defaultdict[UUID, Counter[str]](Counter)
    for organization_id, project_id in await change.sql.fetch(_CHANGE_PROJECTS, **values):
        counts[organization_id]["projectsChanged"] += 1
        change.outbox.announce(project_id, Action.PROJECT_UPDATED)
    await _note_departures(change, stage, ids)
    await change.sql.execute(_KEEP_FROM_DIRECTORY, ids=ids)
    for statement in team_statements.FREE_NAMES:
        await change.sql.execute(statement, ids=ids)
    for what, statement in (
        ("projectsAdded", _ADD_PROJECTS),
        *team_statements.BEFORE_MEMBERSHIPS,
        *_membership_statements(),
        *team_statements.AFTER_MEMBERSHIPS,
    ):
        counted = (
            f"WITH done AS ({statement}) SELECT organization_id, count(*) FROM done GROUP BY 1"
        )
        for organization_id, count in await change.sql.fetch(counted, **values):
            counts[organization_id][what] += count
    if await change.sql.fetchval(team_statements.TOO_MANY_CUSTOM_ROLES, ids=ids):
        raise Conflict("An organization has gained a custom role, and would have too many.")

    for each in sorted(details.keys() | counts.keys()):
        place = change.ledger.place(each)
        entry: dict[str, Any] = {**details.get(each, {}), **counts[each]}
        change.record(Action.ORGANIZATION_LOADED, place, **entry)
        change.outbox.announce(each, Action.ORGANIZATION_LOADED, live.MEMBERS)
        change.outbox.announce(each, live.ACCESS)
        if place.organization.directory_self_service:
            review_tokens(change, place)
    for user in users:
        change.outbox.announce(user["id"], live.ACCESS)
    await close_pending(change, ids)
    return Outcome()


async def _note_departures(change: Change, stage: Stage, ids: list[UUID]) -> None:
    has_custom_role = stage.has(MEMBERSHIPS, "custom_role")
    for row in await change.sql.fetch(_REPLACED, ids=ids, has_custom_role=has_custom_role):
        organization_id, project_id, user_id, verb, role, ends, held, held_ends, loses_custom = row
        model = change.ledger.place(organization_id).model
        ladder = model.project_roles if project_id else model.organization_roles
        if verb == "remove":
            reason = DepartureReason.REMOVED
        elif loses_custom or gives_more(Grant(ladder[held], held_ends), Grant(ladder[role], ends)):
            reason = DepartureReason.LOWERED
        else:
            continue
        place_id = project_id or organization_id
        change.departures.note(user_id, organization_id, place_id, reason, change.now)


async def _write_organizations(
    change: Change, stage: Stage, ids: list[UUID]
) -> dict[UUID, dict[str, Any]]:
    """Gives the `before` and `after` of each one's audit entry."""
    details: dict[UUID, dict[str, Any]] = {}
    added = [
        row["id"] for row in await change.sql.fetch(_ADD_ORGANIZATIONS, ids=ids, now=change.now)
    ]
    for new in await change.store.load(Organization, "id = ANY(:ids)", ids=added):
        change.ledger.add_new(new)
        details[new.id] = {"after": {"name": new.name, "roleModel": new.role_model}}
    for row in await change.sql.fetch(
        "SELECT * FROM wanted_organizations WHERE id = ANY(:ids) AND verb = 'change'", ids=ids
    ):
        stored = change.ledger.organizations[row["id"]]
        after = {n: row[n] for n in ORGANIZATION_FIELDS if row[n] not in (None, getattr(stored, n))}
        changed = dict(after)
        if stage.has(ORGANIZATIONS, "metadata") and row["host_metadata"] != stored.host_metadata:
            changed["host_metadata"] = row["host_metadata"]
        if changed:
            details[stored.id] = {
                "before": in_entry({n: getattr(stored, n) for n in after}),
                "after": in_entry(after),
                **only_named(changed),
            }
            change.store.save(
                stored.sqlmodel_update(changed, update={"sort_name": row["sort_name"]})
            )
            change.outbox.announce(stored.id, Action.ORGANIZATION_UPDATED)
    return details


def _membership_statements() -> Iterator[tuple[str, str]]:
    """One table at a time, as the triggers that count members need it."""
    for table, place in (("organization", "organization_id"), ("project", "project_id")):
        on_project = table == "project"
        wanted = f"{CHANGES} AND (w.project_id IS NOT NULL) = {on_project}"
        same = f"s.user_id = w.user_id AND s.{place} = w.place_id"
        sole_owner = "(SELECT sole_owner FROM concerned WHERE id = w.organization_id)"
        is_owner = f"coalesce(w.role = {sole_owner}, FALSE)"
        expiry = "CASE WHEN :has_expiry THEN w.expires_at ELSE s.expires_at END"
        custom_role = custom_role_left(":has_custom_role")
        other_custom_role = f"s.custom_role_id IS DISTINCT FROM {custom_role}"
        yield (
            "membershipsRemoved",
            f"""DELETE FROM {table}_memberships s USING wanted_memberships w
            WHERE {wanted} AND w.verb = 'remove' AND {same} RETURNING s.organization_id""",
        )
        # A project's one owner steps down before the next steps up.
        for turn in (f"NOT {is_owner}", is_owner) if on_project else ("TRUE",):
            yield (
                "membershipsChanged",
                f"""UPDATE {table}_memberships s SET role = w.role, expires_at = {expiry},
                    added_at = coalesce(w.added_at, s.added_at),
                    role_since = CASE WHEN w.role = s.role THEN s.role_since ELSE :now END,
                    warned_of_expiry = s.warned_of_expiry
                        AND s.expires_at IS NOT DISTINCT FROM {expiry}
                    {f", is_sole_owner = {is_owner}" if on_project else ""}
                    {f", custom_role_id = {custom_role}" if on_project else ""}
                FROM wanted_memberships w
                WHERE {wanted} AND w.verb <> 'remove' AND {same} AND {turn}
                    AND (w.role <> s.role OR w.added_at <> s.added_at
                        OR {other_custom_role if on_project else "FALSE"}
                        OR s.expires_at IS DISTINCT FROM {expiry})
                RETURNING s.organization_id""",
            )
        yield (
            "membershipsAdded",
            f"""INSERT INTO {table}_memberships (organization_id, user_id, sort_name, role,
                added_at, role_since, expires_at, warned_of_expiry
                {", project_id, is_sole_owner, address_typed, custom_role_id" if on_project else ""}
            )
            SELECT w.organization_id, w.user_id, (SELECT sort_name FROM users WHERE id = w.user_id),
                w.role, coalesce(w.added_at, :now), coalesce(w.added_at, :now), w.expires_at, FALSE
                {f", w.project_id, {is_owner}, FALSE, w.custom_role_id" if on_project else ""}
            FROM wanted_memberships w WHERE {wanted} AND w.verb <> 'remove'
            ON CONFLICT (user_id, {place}) DO NOTHING RETURNING organization_id""",
        )
