-- Keeps member_counts equal to a count of the membership rows, expired ones included.
-- A row is counted under its place, and under the organization role of its user ('' for none).

CREATE TYPE membership_change AS (organization_id uuid, project_id uuid, user_id uuid, role text, delta int);

CREATE FUNCTION count_members() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    changes membership_change[];
BEGIN
    -- to_jsonb, because only one of the two tables has a project_id.
    IF TG_OP <> 'DELETE' THEN
        changes := ARRAY(
            SELECT (organization_id, to_jsonb(t) ->> 'project_id', user_id, role, 1)::membership_change
            FROM new_rows t);
    END IF;
    IF TG_OP <> 'INSERT' THEN
        changes := changes || ARRAY(
            SELECT (organization_id, to_jsonb(t) ->> 'project_id', user_id, role, -1)::membership_change
            FROM old_rows t);
    END IF;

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
        FROM project_memberships pm, (VALUES (c.role, c.delta), ('', -c.delta)) side(role, delta)
        WHERE c.project_id IS NULL AND pm.user_id = c.user_id AND pm.organization_id = c.organization_id
    ) moved(place_id, role, delta)
    LEFT JOIN projects p ON p.id = moved.place_id
    -- Nothing is counted for a place that is being deleted.
    JOIN organizations o ON o.id = coalesce(p.organization_id, moved.place_id)
    GROUP BY 1, 2, 3, 4 HAVING sum(moved.delta) <> 0
    ON CONFLICT (place_id, organization_role) DO UPDATE SET members = counted.members + excluded.members;
    RETURN NULL;
END $$;

CREATE TRIGGER count_added AFTER INSERT ON organization_memberships
    REFERENCING NEW TABLE AS new_rows EXECUTE FUNCTION count_members();
CREATE TRIGGER count_changed AFTER UPDATE ON organization_memberships
    REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows EXECUTE FUNCTION count_members();
CREATE TRIGGER count_removed AFTER DELETE ON organization_memberships
    REFERENCING OLD TABLE AS old_rows EXECUTE FUNCTION count_members();
CREATE TRIGGER count_added AFTER INSERT ON project_memberships
    REFERENCING NEW TABLE AS new_rows EXECUTE FUNCTION count_members();
CREATE TRIGGER count_changed AFTER UPDATE ON project_memberships
    REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows EXECUTE FUNCTION count_members();
CREATE TRIGGER count_removed AFTER DELETE ON project_memberships
    REFERENCING OLD TABLE AS old_rows EXECUTE FUNCTION count_members();
