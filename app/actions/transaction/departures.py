"""The departures that a change causes. They are written with its other last steps."""

from datetime import datetime
from typing import Any, NamedTuple
from uuid import UUID

from app.db.sql import Sql
from app.db.steps import Steps
from app.domain.join_policy import DepartureReason

# A guest who leaves doesn't undo how their membership once ended. The organization may be gone.
_WRITE = """departed AS (
    INSERT INTO departures AS kept (user_id, place_id, organization_id, reason, departed_at)
    SELECT user_id, place_id, organization_id, coalesce(reason, (
        SELECT reason FROM departures WHERE user_id = d.user_id AND place_id = d.place_id), 'LEFT'),
        departed_at
    FROM jsonb_to_recordset(:departures)
        d (user_id uuid, place_id uuid, organization_id uuid, reason text, departed_at timestamptz)
    WHERE EXISTS (SELECT FROM organizations WHERE id = organization_id)
    ON CONFLICT (user_id, place_id) DO UPDATE SET reason = excluded.reason,
        organization_id = excluded.organization_id,
        departed_at = greatest(kept.departed_at, excluded.departed_at)
)"""
# Those who were taken out of the team earlier had the role too.
_OF_TEAMS = """INSERT INTO departures (user_id, place_id, organization_id, reason, departed_at)
    SELECT user_id, project_id, t.organization_id, 'LOWERED', max(at)
    FROM jsonb_to_recordset(:teams) t (team_id uuid, organization_id uuid, project_id uuid,
        at timestamptz)
    CROSS JOIN LATERAL (
        SELECT user_id FROM team_memberships WHERE team_id = t.team_id
        UNION SELECT user_id FROM departures
        WHERE organization_id = t.organization_id AND place_id = t.team_id) people
    WHERE EXISTS (SELECT FROM organizations WHERE id = t.organization_id) GROUP BY 1, 2, 3
    ON CONFLICT (user_id, place_id) DO UPDATE SET departed_at = excluded.departed_at"""
_LAST = """SELECT max(departed_at), min(reason) FILTER (WHERE place_id = :organization)
    FROM departures WHERE user_id = :user AND place_id = ANY(:places)"""


class LastDeparture(NamedTuple):
    at: datetime | None
    from_organization: DepartureReason | None


class Departures:
    def __init__(self, sql: Sql) -> None:
        self._sql = sql
        self._noted: dict[tuple[UUID, UUID], dict[str, Any]] = {}
        self._of_teams: list[dict[str, Any]] = []

    def note(
        self,
        user_id: UUID,
        organization_id: UUID,
        place_id: UUID,
        reason: DepartureReason | None,
        at: datetime,
    ) -> None:
        """With no `reason`, they have left, unless an earlier reason is known."""
        earlier = self._noted.get((user_id, place_id))
        self._noted[user_id, place_id] = {
            "user_id": user_id,
            "place_id": place_id,
            "organization_id": organization_id,
            "reason": reason or (earlier and earlier["reason"]),
            "departed_at": at,
        }

    def note_team(
        self, team_id: UUID, organization_id: UUID, project_id: UUID, at: datetime
    ) -> None:
        """For all its members, who must still be in it at `flush_teams`."""
        ids = {"team_id": team_id, "organization_id": organization_id, "project_id": project_id}
        self._of_teams.append({**ids, "at": at})

    async def flush_teams(self) -> None:
        if teams := self._of_teams:
            self._of_teams = []
            await self._sql.execute(_OF_TEAMS, teams=teams)

    def write_with(self, steps: Steps) -> None:
        if self._noted:
            steps.add(_WRITE, departures=list(self._noted.values()))
            self._noted = {}

    async def flush(self) -> None:
        await self.flush_teams()
        self.write_with(steps := Steps(self._sql))
        await steps.run()

    async def last(self, user_id: UUID, organization_id: UUID, *within: UUID) -> LastDeparture:
        """From the organization, or from any of these places in it."""
        await self.flush()
        places = [organization_id, *within]
        [row] = await self._sql.fetch(
            _LAST, user=user_id, organization=organization_id, places=places
        )
        return LastDeparture(*row)
