-- A change to a team can reach its people times its projects. Where that is many, the triggers no
-- longer count: they mark each project with a row of just 'team/', and the worker counts it anew.
CREATE INDEX stale_counts ON member_counts (organization_id) WHERE organization_role = 'team/';

CREATE FUNCTION mark_team_counts_stale(project_ids uuid[]) RETURNS void LANGUAGE sql AS $$
    INSERT INTO member_counts (organization_id, project_id, place_id, organization_role, members)
    SELECT o.id, p.id, p.id, 'team/', 0 FROM projects p JOIN organizations o ON o.id = p.organization_id
    WHERE p.id = ANY(project_ids) ON CONFLICT DO NOTHING
$$;

-- `team_ids` has a team once for each of its members who changes. Says whether it marked them.
CREATE FUNCTION too_many_to_count(team_ids uuid[]) RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
    IF NOT EXISTS (
        SELECT FROM unnest(team_ids) changed(id)
        CROSS JOIN LATERAL (SELECT FROM team_roles WHERE team_id = changed.id OFFSET 0) held OFFSET 2000
    ) THEN RETURN FALSE; END IF;
    PERFORM mark_team_counts_stale(ARRAY(SELECT DISTINCT project_id FROM team_roles WHERE team_id = ANY(team_ids)));
    RETURN TRUE;
END $$;

-- Projects that have the same teams share one count, from which each takes its direct members.
CREATE OR REPLACE FUNCTION recount_team_members(project_ids uuid[]) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM member_counts WHERE place_id = ANY(project_ids) AND organization_role LIKE 'team/%';
    WITH listed AS MATERIALIZED (
        SELECT p.id, p.organization_id,
            ARRAY(SELECT team_id FROM team_roles WHERE project_id = p.id ORDER BY 1) AS team_ids
        -- Nothing is counted for a place that is being deleted.
        FROM projects p JOIN organizations o ON o.id = p.organization_id WHERE p.id = ANY(project_ids)
    ), brought AS (
        SELECT alike.organization_id, unnest(alike.ids) AS id, counted.* FROM (
            SELECT organization_id, team_ids, array_agg(id) AS ids FROM listed GROUP BY 1, 2
        ) alike CROSS JOIN LATERAL (
            SELECT (
                SELECT role FROM organization_memberships
                WHERE user_id = people.user_id AND organization_id = alike.organization_id
            ), count(*) AS members
            FROM (SELECT DISTINCT user_id FROM team_memberships WHERE team_id = ANY(alike.team_ids)) people
            GROUP BY 1
        ) counted
        UNION ALL SELECT p.organization_id, p.id, (
            SELECT role FROM organization_memberships
            WHERE user_id = pm.user_id AND organization_id = p.organization_id
        ), -1 FROM listed p CROSS JOIN LATERAL (
            SELECT user_id FROM project_memberships
            WHERE organization_id = p.organization_id AND project_id = p.id AND cardinality(p.team_ids) > 0 OFFSET 0
        ) pm WHERE p.team_ids && ARRAY(SELECT team_id FROM team_memberships WHERE user_id = pm.user_id)
    )
    INSERT INTO member_counts (organization_id, project_id, place_id, organization_role, members)
    SELECT organization_id, id, id, 'team/' || role, sum(members) FROM brought
    WHERE role IS NOT NULL GROUP BY 1, 2, 3, 4;
END $$;

CREATE OR REPLACE FUNCTION count_team_roles() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    project_ids uuid[] := ARRAY(SELECT DISTINCT project_id FROM changed);
BEGIN
    UPDATE projects p SET has_teams = NOT has_teams
    WHERE id = ANY(project_ids) AND has_teams <> EXISTS (SELECT FROM team_roles WHERE project_id = p.id);
    IF EXISTS (
        SELECT FROM team_roles tr
        CROSS JOIN LATERAL (SELECT FROM team_memberships WHERE team_id = tr.team_id OFFSET 0) people
        WHERE tr.project_id = ANY(project_ids) OFFSET 20000
    ) THEN
        PERFORM mark_team_counts_stale(project_ids);
    ELSE
        PERFORM recount_team_members(project_ids);
    END IF;
    RETURN NULL;
END $$;

CREATE OR REPLACE FUNCTION count_team_members() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF too_many_to_count(ARRAY(SELECT team_id FROM changed)) THEN RETURN NULL; END IF;
    PERFORM add_to_team_counts(ARRAY(
        SELECT (reached.organization_id, reached.project_id, reached.user_id, (
            SELECT om.role FROM organization_memberships om
            WHERE om.user_id = reached.user_id AND om.organization_id = reached.organization_id
        ), CASE TG_OP WHEN 'INSERT' THEN 1 ELSE -1 END)::membership_change
        FROM (
            SELECT c.organization_id, tr.project_id, c.user_id, array_agg(c.team_id) AS team_ids
            FROM changed c JOIN team_roles tr ON tr.team_id = c.team_id GROUP BY 1, 2, 3
        ) reached
        WHERE NOT EXISTS (
            SELECT FROM project_memberships pm
            WHERE pm.user_id = reached.user_id AND pm.project_id = reached.project_id OFFSET 0
        ) AND NOT EXISTS (
            SELECT FROM team_memberships tm JOIN team_roles tr ON tr.team_id = tm.team_id
            WHERE tm.user_id = reached.user_id AND tr.project_id = reached.project_id
                AND tm.team_id <> ALL(reached.team_ids) OFFSET 0
        )));
    RETURN NULL;
END $$;

CREATE OR REPLACE FUNCTION count_organization_roles_in_teams() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    changes membership_change[] := ARRAY(
        SELECT (organization_id, NULL, user_id, role, sum(delta))::membership_change FROM (
            SELECT organization_id, user_id, role, 1 AS delta FROM new_rows
            UNION ALL SELECT organization_id, user_id, role, -1 FROM old_rows
        ) sides GROUP BY organization_id, user_id, role HAVING sum(delta) <> 0);
BEGIN
    IF cardinality(changes) = 0 OR too_many_to_count(ARRAY(
        SELECT tm.team_id FROM unnest(changes) c CROSS JOIN LATERAL (
            SELECT * FROM team_memberships WHERE user_id = c.user_id OFFSET 0) tm
        WHERE c.delta > 0 AND tm.organization_id = c.organization_id
    )) THEN RETURN NULL; END IF;
    PERFORM add_to_team_counts(ARRAY(
        SELECT (c.organization_id, reached.project_id, c.user_id, c.role, c.delta)::membership_change
        FROM unnest(changes) c CROSS JOIN LATERAL (
            SELECT DISTINCT tr.project_id FROM team_memberships tm JOIN team_roles tr ON tr.team_id = tm.team_id
            WHERE tm.user_id = c.user_id AND tm.organization_id = c.organization_id AND NOT EXISTS (
                SELECT FROM project_memberships WHERE user_id = c.user_id AND project_id = tr.project_id OFFSET 0)
        ) reached));
    RETURN NULL;
END $$;
