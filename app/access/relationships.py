"""How a person is related to a place. That decides who sees their address there.

It is read afresh and never stored, so a changed or erased address leaves no copy behind.
"""

from collections.abc import Sequence
from typing import NamedTuple
from uuid import UUID

from app.access import facts
from app.access.facts import PROJECT_FACTS, Question, join_memberships, live, one_organization
from app.db.sql import Row, Sql
from app.domain.access import Relationship, sees_address
from app.domain.events import Notice
from app.domain.ids import PlaceId
from app.domain.notices import actor_in_words
from app.domain.role_model import RoleModel, RoleModels


class PersonAt(NamedTuple):
    user_id: UUID
    organization_id: UUID
    project_id: UUID | None

    @classmethod
    def named_in(cls, row: Row, column: str) -> "PersonAt":
        return cls(row[column], row["organization_id"], row["project_id"])


_RELATIONSHIPS = f"""
    SELECT asked.number, CASE WHEN u.email_key IS NOT NULL THEN u.email END AS email,
        o.role_model, p.visibility, {PROJECT_FACTS}, pm.address_typed,
        EXISTS (SELECT FROM project_memberships held WHERE held.user_id = u.id
            AND held.organization_id = o.id AND {live("held")}) AS has_a_project,
        EXISTS (SELECT FROM access_requests r WHERE r.organization_id = o.id
            AND r.project_id = p.id AND r.user_id = u.id AND r.status = 'PENDING') AS is_asking
    FROM unnest(:users::uuid[], :organizations::uuid[], :projects::uuid[])
        WITH ORDINALITY asked(user_id, organization_id, project_id, number)
    JOIN users u ON u.id = asked.user_id {one_organization("asked.organization_id")}
    LEFT JOIN projects p ON p.id = asked.project_id AND p.organization_id = o.id
    {join_memberships("u.id")}"""


async def relationships_of(
    sql: Sql, models: RoleModels, people: Sequence[PersonAt]
) -> dict[PersonAt, Relationship]:
    """One statement for any number. Nobody has a relationship to an organization that is gone."""
    rows = await sql.fetch(
        _RELATIONSHIPS,
        users=[each.user_id for each in people],
        organizations=[each.organization_id for each in people],
        projects=[each.project_id for each in people],
    )
    return {
        people[row["number"] - 1]: _relationship(models[row["role_model"]], row) for row in rows
    }


def _relationship(model: RoleModel, row: Row) -> Relationship:
    held = facts.access_from(model, row)
    is_member = held.organization_role is not None
    return Relationship(
        address=row["email"],
        is_in_organization=is_member,
        is_guest=not is_member and model.has_guests and row["has_a_project"],
        is_on_project=held.is_on_project and held.is_member,
        address_typed=bool(row["address_typed"]),
        is_asking=row["is_asking"],
    )


def name_is_not_enough(notice: Row) -> bool:
    """Whether a notification's actor has no name, or could have taken a colleague's."""
    is_request = notice["kind"] == Notice.ACCESS_REQUESTED
    return notice["actor_id"] is not None and (is_request or not notice["actor_name"])


async def actors_of(
    sql: Sql, models: RoleModels, recipient_id: UUID | None, notices: Sequence[Row]
) -> dict[UUID, str | None]:
    """What each of one person's notifications calls its actor, by the notification's id."""
    actors = {notice["id"]: notice["actor_name"] for notice in notices}
    unclear = [notice for notice in notices if name_is_not_enough(notice)]
    if not unclear:
        return actors
    people = [PersonAt.named_in(notice, "actor_id") for notice in unclear]
    asked = [Question(PlaceId.of(p.organization_id, p.project_id), recipient_id) for p in people]
    relationships, answers = (
        await relationships_of(sql, models, people),
        await facts.answer(sql, models, asked),
    )
    for notice, person, question in zip(unclear, people, asked, strict=True):
        relationship, answer = relationships.get(person, Relationship()), answers.get(question)
        is_there = answer is not None and answer.organization_id == person.organization_id
        is_shown = answer is not None and is_there and sees_address(answer.access, relationship)
        is_outside = (
            notice["kind"] == Notice.ACCESS_REQUESTED and not relationship.is_in_organization
        )
        actors[notice["id"]] = actor_in_words(
            notice["actor_name"],
            relationship.address if is_shown else None,
            outside_of=answer.access.model.organization_label if answer and is_outside else None,
        )
    return actors
