-- For someone in many organizations, the triggers read all their direct roles once for each, even
-- for a change of name. The functions are otherwise as they were: they can only be replaced whole.

-- Of an array, so that no other index fits. For two columns, a plan that was made while the table
-- was small may take one that reads all of the person's rows, or all of the organization's.
CREATE INDEX project_members_by_user ON project_memberships ((ARRAY[user_id, organization_id]));

CREATE FUNCTION direct_roles_in(organization uuid, person uuid) RETURNS SETOF project_memberships
LANGUAGE sql STABLE AS $$
    SELECT * FROM project_memberships WHERE ARRAY[user_id, organization_id] = ARRAY[person, organization] OFFSET 0
$$;

-- Without those that cancel out.
CREATE FUNCTION net_changes(changes membership_change[]) RETURNS membership_change[] LANGUAGE plpgsql AS $$
BEGIN
    RETURN ARRAY(
        SELECT (organization_id, project_id, user_id, role, sum(delta))::membership_change FROM unnest(changes)
        GROUP BY organization_id, project_id, user_id, role HAVING sum(delta) <> 0);
END $$;

CREATE OR REPLACE FUNCTION count_members() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    changes membership_change[];
BEGIN
    IF TG_TABLE_NAME = 'project_memberships' THEN
        IF TG_OP = 'UPDATE' THEN
            IF NOT EXISTS (
                SELECT organization_id, project_id, user_id FROM new_rows
                EXCEPT SELECT organization_id, project_id, user_id FROM old_rows
            ) THEN RETURN NULL; END IF;
        END IF;
        IF TG_OP <> 'DELETE' THEN
            changes := ARRAY(SELECT (organization_id, project_id, user_id, role, 1)::membership_change FROM new_rows);
        END IF;
        IF TG_OP <> 'INSERT' THEN
            changes := changes
                || ARRAY(SELECT (organization_id, project_id, user_id, role, -1)::membership_change FROM old_rows);
        END IF;
    ELSE
        IF TG_OP <> 'DELETE' THEN
            changes := ARRAY(SELECT (organization_id, NULL, user_id, role, 1)::membership_change FROM new_rows);
        END IF;
        IF TG_OP <> 'INSERT' THEN
            changes := changes
                || ARRAY(SELECT (organization_id, NULL, user_id, role, -1)::membership_change FROM old_rows);
        END IF;
    END IF;
    IF TG_OP = 'UPDATE' AND TG_TABLE_NAME = 'organization_memberships' THEN changes := net_changes(changes); END IF;
    IF cardinality(changes) = 0 THEN RETURN NULL; END IF;

    INSERT INTO member_counts AS counted (organization_id, project_id, place_id, organization_role, members)
    SELECT o.id, p.id, moved.place_id, moved.role, sum(moved.delta)
    FROM unnest(changes) c
    CROSS JOIN LATERAL (
        SELECT c.project_id, coalesce((
            SELECT om.role FROM organization_memberships om
            WHERE om.user_id = c.user_id AND om.organization_id = c.organization_id
        ), ''), c.delta WHERE c.project_id IS NOT NULL
        UNION ALL
        SELECT c.organization_id, c.role, c.delta WHERE c.project_id IS NULL
        UNION ALL
        -- With their organization role, their direct roles move from one count to another.
        SELECT pm.project_id, side.role, side.delta
        FROM direct_roles_in(c.organization_id, c.user_id) pm,
            (VALUES (c.role, c.delta), ('', -c.delta)) side(role, delta)
        WHERE c.project_id IS NULL
    ) moved(place_id, role, delta)
    LEFT JOIN projects p ON p.id = moved.place_id
    -- Nothing is counted for a place that is being deleted.
    JOIN organizations o ON o.id = coalesce(p.organization_id, moved.place_id)
    GROUP BY 1, 2, 3, 4 HAVING sum(moved.delta) <> 0
    ON CONFLICT (place_id, organization_role) DO UPDATE SET members = counted.members + excluded.members;
    RETURN NULL;
END $$;

CREATE OR REPLACE FUNCTION count_direct_roles() RETURNS trigger LANGUAGE plpgsql SET enable_seqscan = off SET jit = off AS $$
DECLARE
    changes membership_change[];
BEGIN
    IF TG_TABLE_NAME = 'project_memberships' THEN
        IF TG_OP <> 'DELETE' THEN
            changes := ARRAY(SELECT (organization_id, project_id, user_id, role, 1)::membership_change FROM new_rows);
        END IF;
        IF TG_OP <> 'INSERT' THEN
            changes := changes
                || ARRAY(SELECT (organization_id, project_id, user_id, role, -1)::membership_change FROM old_rows);
        END IF;
    ELSE
        IF TG_OP <> 'DELETE' THEN
            changes := ARRAY(SELECT (organization_id, NULL, user_id, role, 1)::membership_change FROM new_rows);
        END IF;
        IF TG_OP <> 'INSERT' THEN
            changes := changes
                || ARRAY(SELECT (organization_id, NULL, user_id, role, -1)::membership_change FROM old_rows);
        END IF;
    END IF;
    IF TG_OP = 'UPDATE' AND TG_TABLE_NAME = 'organization_memberships' THEN changes := net_changes(changes); END IF;
    IF cardinality(changes) = 0 THEN RETURN NULL; END IF;

    INSERT INTO direct_role_counts AS counted
    SELECT * FROM (
        SELECT moved.project_id, moved.organization_role, moved.direct_role, sum(moved.delta)
        FROM unnest(changes) c CROSS JOIN LATERAL (
            SELECT c.project_id, coalesce((
                SELECT om.role FROM organization_memberships om
                WHERE om.user_id = c.user_id AND om.organization_id = c.organization_id
            ), ''), c.role, c.delta WHERE c.project_id IS NOT NULL
            UNION ALL
            -- With their organization role, their direct roles move from one count to another.
            SELECT pm.project_id, side.role, pm.role, side.delta
            FROM direct_roles_in(c.organization_id, c.user_id) pm,
                (VALUES (c.role, c.delta), ('', -c.delta)) side(role, delta)
            WHERE c.project_id IS NULL
        ) moved(project_id, organization_role, direct_role, delta)
        GROUP BY 1, 2, 3 HAVING sum(moved.delta) <> 0 OFFSET 0
    ) summed
    -- Nothing is counted for a place that is being deleted.
    WHERE EXISTS (
        SELECT FROM projects p JOIN organizations o ON o.id = p.organization_id
        WHERE p.id = summed.project_id OFFSET 0)
    ON CONFLICT (project_id, organization_role, direct_role) DO UPDATE SET members = counted.members + excluded.members;
    RETURN NULL;
END $$;

CREATE OR REPLACE FUNCTION keep_guests() RETURNS trigger LANGUAGE plpgsql SET enable_seqscan = off SET jit = off AS $$
DECLARE
    organization_ids uuid[];
    user_ids uuid[];
BEGIN
    IF TG_OP = 'UPDATE' THEN
        -- Only a row that went to another organization or person matters.
        SELECT array_agg(organization_id), array_agg(user_id) INTO organization_ids, user_ids FROM (
            SELECT organization_id, user_id FROM (
                SELECT organization_id, user_id, 1 AS delta FROM changed
                UNION ALL SELECT organization_id, user_id, -1 FROM old_rows
            ) sides GROUP BY 1, 2 HAVING sum(delta) <> 0) moved;
    ELSE
        SELECT array_agg(organization_id), array_agg(user_id) INTO organization_ids, user_ids
        FROM (SELECT DISTINCT organization_id, user_id FROM changed) people;
    END IF;
    IF user_ids IS NULL THEN RETURN NULL; END IF;

    WITH people AS MATERIALIZED (
        SELECT c.*, EXISTS (
            SELECT FROM guests g WHERE g.user_id = c.user_id AND g.organization_id = c.organization_id OFFSET 0
        ) AS was_guest, NOT EXISTS (
            SELECT FROM organization_memberships om
            WHERE om.user_id = c.user_id AND om.organization_id = c.organization_id OFFSET 0
        ) AND EXISTS (SELECT FROM direct_roles_in(c.organization_id, c.user_id)) AS is_guest
        FROM unnest(organization_ids, user_ids) c(organization_id, user_id)
    ), turned AS MATERIALIZED (
        -- Nothing is kept for an organization that is being deleted.
        SELECT * FROM people WHERE is_guest <> was_guest
            AND EXISTS (SELECT FROM organizations WHERE id = people.organization_id OFFSET 0)
    ), gone AS (
        DELETE FROM guests g USING turned
        WHERE turned.was_guest AND g.user_id = turned.user_id AND g.organization_id = turned.organization_id
    ), come AS (
        INSERT INTO guests
        SELECT organization_id, user_id, (SELECT sort_name FROM users WHERE id = user_id FOR KEY SHARE)
        FROM turned WHERE is_guest
    )
    INSERT INTO guest_counts AS counted
    SELECT organization_id, sum(is_guest::int - was_guest::int) FROM turned GROUP BY 1
    ON CONFLICT (organization_id) DO UPDATE SET guests = counted.guests + excluded.guests;
    RETURN NULL;
END $$;
