"""Tells the members of teams, or of many projects, from the queue, so that no write waits for that.

Each person gets a few notifications at most, and the work for one doesn't grow with the projects.
"""

from collections import defaultdict
from itertools import chain, islice
from uuid import UUID

from app.db.connection import Database
from app.db.fragments import is_still_member
from app.db.sql import Sql
from app.delivery.outbox import GroupJob, Outbox, ProjectsNoticeJob, TeamNoticeJob
from app.delivery.summaries import Notice, as_one
from app.domain.notices import FEW
from app.settings import Settings

AT_A_TIME = 200

_LIVE = "(expires_at IS NULL OR expires_at > now())"
_IS_MEMBER = is_still_member("m")
_NEXT_PEOPLE = "user_id > :after AND user_id <> ALL(:left_out) GROUP BY 1 ORDER BY 1 LIMIT :limit"
_TEAMS_OF_PEOPLE = f"""SELECT user_id, array_agg(team_id) FROM team_memberships m
    WHERE team_id = ANY(:teams) AND added_at <= :created_at AND {_IS_MEMBER} AND {_NEXT_PEOPLE}"""
# A group is an organization, a team, or one project. Each comes with its share of the projects.
_GROUPS = f"""
    SELECT organization_id, TRUE, array_agg(id) FROM projects WHERE id = ANY(:ids) GROUP BY 1
    UNION ALL SELECT team_id, FALSE, array_agg(project_id) FROM team_roles
    WHERE project_id = ANY(:ids) AND {_LIVE} GROUP BY 1"""
_GROUPS_OF_PEOPLE = f"""
    SELECT user_id, array_agg(group_id) FROM (
        SELECT user_id, organization_id FROM organization_memberships
        WHERE organization_id = ANY(:organizations) AND {_LIVE} AND role = ANY(:inheriting)
        UNION ALL SELECT user_id, team_id FROM team_memberships m
        WHERE team_id = ANY(:teams) AND {_IS_MEMBER}
        UNION ALL SELECT user_id, project_id FROM project_memberships m
        WHERE organization_id = ANY(:organizations) AND project_id = ANY(:ids) AND {_LIVE}
            AND (:has_guests OR {_IS_MEMBER})
    ) members (user_id, group_id) WHERE {_NEXT_PEOPLE}"""


async def tell_group(db: Database, settings: Settings, job_id: int, job: GroupJob) -> None:
    """Tells some and queues the rest. The job ends in that transaction, so nobody is told twice."""
    async with db.transaction() as sql:
        if not await sql.fetch("DELETE FROM pgqueuer WHERE id = :id RETURNING id", id=job_id):
            return
        if isinstance(job, TeamNoticeJob):
            told = await _of_teams(sql, job)
        else:
            told = await _of_projects(sql, job)
        outbox = Outbox(settings)
        for person, notices in told.items():
            for notice in notices:
                outbox.notify([person], notice)
        if len(told) == AT_A_TIME:
            outbox.mail(job.model_copy(update={"after": max(told)}))
        await outbox.flush(sql)


def _next(job: GroupJob, *left_out: UUID) -> dict[str, object]:
    people = filter(None, (job.notice.actor_id, *left_out))
    return {"after": job.after, "left_out": list(people), "limit": AT_A_TIME}


async def _of_teams(sql: Sql, job: TeamNoticeJob) -> dict[UUID, list[Notice]]:
    by_team = defaultdict[UUID, list[Notice]](list)
    for each in (job, *job.others):
        by_team[each.team_id].append(dict(each.notice))
    rows = await sql.fetch(
        _TEAMS_OF_PEOPLE, teams=list(by_team), created_at=job.notice.created_at, **_next(job)
    )
    told = {}
    for person, team_ids in rows:
        lists = [by_team[each] for each in team_ids]
        told[person] = as_one(list(islice(chain(*lists), FEW)), sum(map(len, lists)))
    return told


async def _of_projects(sql: Sql, job: ProjectsNoticeJob) -> dict[UUID, list[Notice]]:
    groups = await sql.fetch(_GROUPS, ids=job.project_ids)
    projects = {key: frozenset(ids) for key, _, ids in groups}
    rows = await sql.fetch(
        _GROUPS_OF_PEOPLE,
        ids=job.project_ids,
        organizations=[key for key, is_organization, _ in groups if is_organization],
        teams=[key for key, is_organization, _ in groups if not is_organization],
        inheriting=job.inheriting_roles,
        has_guests=job.has_guests,
        **_next(job, job.left_out),
    )
    unions: dict[frozenset[UUID], frozenset[UUID]] = {}  # Most people are in the same groups.
    theirs = {}
    for person, keys in rows:
        shared = frozenset(key for key in keys if key in projects)
        if shared not in unions:
            unions[shared] = frozenset[UUID]().union(*(projects[key] for key in shared))
        direct = set(keys) - shared - unions[shared]
        first = list(islice(chain(direct, unions[shared]), FEW))
        theirs[person] = first, len(direct) + len(unions[shared])
    named = await sql.fetch(
        "SELECT id, organization_id, name FROM projects WHERE id = ANY(:ids)",
        ids={each for first, _ in theirs.values() for each in first},
    )
    notices = {
        key: dict(job.notice)
        | {"project_id": key, "organization_id": organization_id}
        | {"details": job.notice.details | {"place": name}}
        for key, organization_id, name in named
    }
    return {
        person: as_one([notices[each] for each in first], count)
        for person, (first, count) in theirs.items()
    }
