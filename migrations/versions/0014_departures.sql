CREATE TABLE departures (
    user_id UUID NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    place_id UUID NOT NULL,
    organization_id UUID NOT NULL REFERENCES organizations (id) ON DELETE CASCADE,
    reason TEXT NOT NULL,
    departed_at TIMESTAMPTZ NOT NULL,
    deactivated_at TIMESTAMPTZ,
    address_hashes BYTEA[],
    PRIMARY KEY (user_id, place_id)
);

-- From the audit log. Lowerings are left out: they only bar older links, and there are none yet.
-- A guest's going from the organization has no `before`, and doesn't hide how a membership ended.
INSERT INTO departures (user_id, place_id, organization_id, reason, departed_at)
SELECT DISTINCT ON (1, 2) subject_id, coalesce(project_id, o.id), o.id, CASE
        WHEN action = 'member.removed' THEN 'REMOVED'
        WHEN action = 'member.expired' OR details #>> '{before,expiresAt}' IS NOT NULL THEN 'EXPIRED'
        ELSE 'LEFT' END, a.created_at
FROM audit_events a JOIN organizations o ON o.id = a.organization_id JOIN users u ON u.id = a.subject_id
WHERE action IN ('member.removed', 'member.left', 'member.expired') AND u.deleted_at IS NULL
ORDER BY 1, 2, details ->> 'before' IS NULL, a.id DESC;

-- Someone who holds a role although their record is inactive was brought back on purpose.
INSERT INTO departures (user_id, place_id, organization_id, reason, departed_at, deactivated_at)
SELECT user_id, organization_id, organization_id, 'REMOVED', max(updated_at), max(updated_at)
FROM directory_users r WHERE NOT EXISTS (
    SELECT FROM organization_memberships m WHERE (m.user_id, m.organization_id) = (r.user_id, r.organization_id)
) AND NOT EXISTS (
    SELECT FROM project_memberships m WHERE (m.user_id, m.organization_id) = (r.user_id, r.organization_id)
) GROUP BY 1, 2 HAVING NOT bool_or(is_active)
ON CONFLICT (user_id, place_id) DO UPDATE SET reason = 'REMOVED', deactivated_at = excluded.deactivated_at;

CREATE INDEX departures_by_organization ON departures (organization_id);
CREATE INDEX deactivated ON departures (organization_id, user_id) WHERE deactivated_at IS NOT NULL;
CREATE INDEX departures_by_address ON departures USING gin (address_hashes) WITH (fastupdate = off)
    WHERE address_hashes IS NOT NULL;

CREATE TABLE address_hash_keys (is_the_one BOOLEAN PRIMARY KEY, key BYTEA NOT NULL);

CREATE FUNCTION hash_address(email_key text) RETURNS bytea LANGUAGE sql STABLE AS $$
    SELECT sha256(key || sha256(key || convert_to(email_key, 'UTF8'))) FROM address_hash_keys
$$;

-- The key's 244 bits are random. It is made when it is first needed.
CREATE FUNCTION with_address(hashes bytea[], email_key text) RETURNS bytea[] LANGUAGE plpgsql AS $$
BEGIN
    IF email_key IS NULL THEN RETURN hashes; END IF;
    INSERT INTO address_hash_keys VALUES (TRUE, uuid_send(gen_random_uuid()) || uuid_send(gen_random_uuid()))
    ON CONFLICT DO NOTHING;
    RETURN array_remove(hashes, hash_address(email_key)) || hash_address(email_key);
END $$;

UPDATE departures d SET address_hashes = with_address(NULL, lower(r.email)) FROM directory_users r
WHERE d.deactivated_at IS NOT NULL AND (r.user_id, r.organization_id) = (d.user_id, d.place_id);

-- Where they have departed from that place too, the later time and the stricter reason stay.
CREATE FUNCTION add_departure(person uuid, d departures) RETURNS void LANGUAGE sql AS $$
    INSERT INTO departures AS kept
    VALUES (person, d.place_id, d.organization_id, d.reason, d.departed_at, d.deactivated_at, d.address_hashes)
    ON CONFLICT (user_id, place_id) DO UPDATE SET
        reason = CASE WHEN kept.reason IN ('REMOVED', 'EXPIRED') THEN kept.reason ELSE excluded.reason END,
        departed_at = greatest(kept.departed_at, excluded.departed_at),
        deactivated_at = greatest(kept.deactivated_at, excluded.deactivated_at),
        address_hashes = kept.address_hashes || excluded.address_hashes
$$;

-- An account that gets an address gets the departures kept under it. A deleted account gives them up.
CREATE FUNCTION inherit_departures() RETURNS trigger LANGUAGE plpgsql SET enable_seqscan = off SET jit = off AS $$
DECLARE
    hashed bytea := hash_address(NEW.email_key);
    d departures;
BEGIN
    IF hashed IS NULL THEN RETURN NULL; END IF;
    FOR d IN SELECT * FROM departures WHERE address_hashes @> ARRAY[hashed] AND user_id <> NEW.id LOOP
        PERFORM add_departure(NEW.id, d);
        DELETE FROM departures WHERE (user_id, place_id) = (d.user_id, d.place_id)
            AND EXISTS (SELECT FROM users WHERE id = d.user_id AND deleted_at IS NOT NULL);
    END LOOP;
    RETURN NULL;
END $$;

CREATE TRIGGER inherit_departures AFTER INSERT ON users FOR EACH ROW
    WHEN (NEW.email_key IS NOT NULL) EXECUTE FUNCTION inherit_departures();
CREATE TRIGGER inherit_departures_with_address AFTER UPDATE OF email_key ON users FOR EACH ROW
    WHEN (NEW.email_key IS NOT NULL AND NEW.email_key IS DISTINCT FROM OLD.email_key)
    EXECUTE FUNCTION inherit_departures();
