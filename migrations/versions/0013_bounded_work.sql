CREATE TABLE chore_failures (
    organization_id UUID NOT NULL REFERENCES organizations (id) ON DELETE CASCADE,
    chore VARCHAR NOT NULL,
    since TIMESTAMPTZ NOT NULL,
    PRIMARY KEY (organization_id, chore)
);

CREATE INDEX organization_members_to_warn ON organization_memberships (organization_id, expires_at)
    WHERE expires_at IS NOT NULL AND NOT warned_of_expiry;
CREATE INDEX project_members_to_warn ON project_memberships (organization_id, expires_at)
    WHERE expires_at IS NOT NULL AND NOT warned_of_expiry;

CREATE INDEX audit_by_time ON audit_events (organization_id, created_at, id);
CREATE INDEX audit_by_action ON audit_events (organization_id, action, created_at, id);

CREATE TABLE feed_starts (position BIGINT PRIMARY KEY);
