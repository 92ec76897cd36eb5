"""Fills an organization by SQL, which makes thousands of rows far sooner than the API would."""

from app.domain.ids import Kind, new_id
from tests.support.client import Place


def key(thing):
    return Kind.USER.parse(f"usr_{thing.id[4:]}")


class Seed:
    """`people`, `projects` and `teams` give lists of UUIDs, which the other methods take."""

    def __init__(self, cast):
        self.db, self.organization = cast.roster.db, key(cast.organization)
        self._cast = cast

    async def people(self, count, *, ends=None, mailed=False):
        """Members. `ends` is an interval from now, as text."""
        ids = [new_id() for _ in range(count)]
        await self.db.execute(
            """INSERT INTO users (id, email, email_key, name, sort_name, created_at)
            SELECT id, address, address, 'Person', 'person', now() FROM unnest(:ids::uuid[]) id,
                LATERAL (SELECT CASE WHEN :mailed THEN id || '@example.com' END) its(address)""",
            ids=ids,
            mailed=mailed,
        )
        await self.db.execute(
            """INSERT INTO organization_memberships (organization_id, user_id, sort_name, role,
                added_at, role_since, expires_at, warned_of_expiry)
            SELECT :organization, id, 'person', :role, now(), now(), now() + :ends::text::interval,
                FALSE FROM unnest(:ids::uuid[]) id""",
            organization=self.organization,
            role=self._cast.model.organization.lowest,
            ids=ids,
            ends=ends,
        )
        return ids

    async def projects(self, count):
        ids = [new_id() for _ in range(count)]
        await self.db.execute(
            """INSERT INTO projects (id, organization_id, name, sort_name, visibility, created_at)
            SELECT id, :organization, 'Project ' || n, 'project ' || n, 'PRIVATE', now()
            FROM unnest(:ids::uuid[]) WITH ORDINALITY each(id, n)""",
            organization=self.organization,
            ids=ids,
        )
        return ids

    async def roles(self, people, projects, role, *, sole_owner=False):
        await self.db.execute(
            """INSERT INTO project_memberships (organization_id, project_id, user_id, sort_name,
                role, added_at, role_since, warned_of_expiry, is_sole_owner, address_typed)
            SELECT p.organization_id, p.id, u.id, u.sort_name, :role, now(), now(), FALSE, :sole,
                FALSE FROM users u, projects p WHERE u.id = ANY(:people) AND p.id = ANY(:ids)""",
            people=people,
            ids=projects,
            role=role,
            sole=sole_owner,
        )

    async def teams(self, count):
        ids = [new_id() for _ in range(count)]
        await self.db.execute(
            """INSERT INTO teams (id, organization_id, name, name_key, sort_name, created_at)
            SELECT id, :organization, id, id, id, now() FROM unnest(:ids::uuid[]) id""",
            organization=self.organization,
            ids=ids,
        )
        return ids

    async def join(self, people, teams):
        """Deals the people out to the teams."""
        await self.db.execute(
            """INSERT INTO team_memberships
                (organization_id, team_id, user_id, sort_name, is_maintainer, added_at)
            SELECT :organization, team_id, user_id, 'person', FALSE, now()
            FROM unnest(:people::uuid[], :teams::uuid[]) each(user_id, team_id)""",
            organization=self.organization,
            people=people,
            teams=[teams[n % len(teams)] for n in range(len(people))],
        )

    async def grant(self, teams, projects, role):
        await self.db.execute(
            """INSERT INTO team_roles (organization_id, project_id, team_id, role, added_at)
            SELECT :organization, project_id, team_id, :role, now()
            FROM unnest(:teams::uuid[]) team_id, unnest(:projects::uuid[]) project_id""",
            organization=self.organization,
            teams=teams,
            projects=projects,
            role=role,
        )

    async def team_on(self, people, project_count):
        teams = await self.teams(1)
        await self.join(people, teams)
        await self.grant(teams, await self.projects(project_count), "viewer")
        return Place("team", Kind.TEAM.format(teams[0]))

    async def organizations_of(self, person, count):
        """Further ones, with this one member."""
        ids = [new_id() for _ in range(count)]
        await self.db.execute(
            """INSERT INTO organizations (id, name, sort_name, role_model, plan, created_at)
            SELECT each, name, sort_name, role_model, plan, now()
            FROM organizations, unnest(:ids::uuid[]) each WHERE id = :organization""",
            organization=self.organization,
            ids=ids,
        )
        await self.db.execute(
            """INSERT INTO organization_memberships
                (organization_id, user_id, sort_name, role, added_at, role_since, warned_of_expiry)
            SELECT each, id, sort_name, 'owner', now(), now(), FALSE
            FROM users, unnest(:ids::uuid[]) each WHERE id = :user""",
            user=key(person),
            ids=ids,
        )

    async def audit_entries(self, count):
        """One a minute, back from now. Only the oldest is a `plan.changed`."""
        await self.db.execute(
            """INSERT INTO audit_events (id, organization_id, action, details, created_at)
            SELECT (lpad(to_hex((extract(epoch FROM at) * 1000)::bigint), 12, '0')
                    || left(md5(random()::text), 20))::uuid, :organization,
                CASE WHEN n = :count THEN 'plan.changed' ELSE 'member.left' END, '{}', at
            FROM generate_series(:count::int, 1, -1) n,
                LATERAL (SELECT now() - n * interval '1 minute') its(at)""",
            organization=self.organization,
            count=count,
        )

    async def end_memberships(self, people, after="0 s"):
        await self.db.execute(
            """UPDATE organization_memberships SET expires_at = now() + :after::text::interval
            WHERE user_id = ANY(:people)""",
            people=people,
            after=after,
        )

    async def count(self, table, where="TRUE"):
        return await self.db.fetchval(
            f"SELECT count(*) FROM {table} WHERE organization_id = :id AND {where}",
            id=self.organization,
        )
