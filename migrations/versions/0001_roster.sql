CREATE TABLE audit_events (
    id UUID NOT NULL,
    organization_id UUID NOT NULL,
    project_id UUID,
    project_name VARCHAR,
    action VARCHAR NOT NULL,
    actor_id UUID,
    service_key_name VARCHAR,
    subject_id UUID,
    subject_email VARCHAR,
    details JSONB NOT NULL,
    created_at TIMESTAMPTZ NOT NULL,
    PRIMARY KEY (id)
);
CREATE INDEX audit_by_actor ON audit_events (actor_id, organization_id, id);
CREATE INDEX audit_by_address ON audit_events (subject_email) WHERE subject_email IS NOT NULL;
CREATE INDEX audit_by_organization ON audit_events (organization_id, id);
CREATE INDEX audit_by_project ON audit_events (project_id, id) WHERE project_id IS NOT NULL;
CREATE INDEX audit_by_subject ON audit_events (subject_id, organization_id, id);

CREATE TABLE idempotency_keys (
    caller_id UUID NOT NULL,
    key_hash BYTEA NOT NULL,
    request_hash BYTEA NOT NULL,
    outcome BYTEA,
    expires_at TIMESTAMPTZ NOT NULL,
    PRIMARY KEY (caller_id, key_hash)
);
CREATE INDEX idempotency_keys_by_expiry ON idempotency_keys (expires_at);

CREATE TABLE organizations (
    id UUID NOT NULL,
    name VARCHAR NOT NULL,
    sort_name TEXT COLLATE "C" NOT NULL,
    role_model VARCHAR NOT NULL,
    plan VARCHAR NOT NULL,
    created_at TIMESTAMPTZ NOT NULL,
    PRIMARY KEY (id)
);

CREATE TABLE rate_limits (
    key_hash BYTEA NOT NULL,
    used INTEGER NOT NULL,
    expires_at TIMESTAMPTZ NOT NULL,
    PRIMARY KEY (key_hash)
);

CREATE TABLE service_keys (
    id UUID NOT NULL,
    name VARCHAR NOT NULL,
    token_hash BYTEA NOT NULL,
    scopes TEXT[] NOT NULL,
    created_at TIMESTAMPTZ NOT NULL,
    revoked_at TIMESTAMPTZ,
    PRIMARY KEY (id),
    UNIQUE (token_hash)
);
CREATE UNIQUE INDEX one_live_key_per_name ON service_keys (name) WHERE revoked_at IS NULL;

CREATE TABLE sign_in_codes (
    email_key VARCHAR NOT NULL,
    id UUID NOT NULL,
    email VARCHAR NOT NULL,
    code_hash BYTEA,
    attempts INTEGER NOT NULL,
    expires_at TIMESTAMPTZ NOT NULL,
    PRIMARY KEY (email_key),
    UNIQUE (id)
);

CREATE TABLE users (
    id UUID NOT NULL,
    email VARCHAR,
    email_key VARCHAR,
    name VARCHAR,
    sort_name TEXT COLLATE "C" NOT NULL,
    job_title VARCHAR,
    created_at TIMESTAMPTZ NOT NULL,
    deleted_at TIMESTAMPTZ,
    PRIMARY KEY (id),
    UNIQUE (id, sort_name),
    UNIQUE (email_key)
);

CREATE TABLE billing_links (
    id UUID NOT NULL,
    organization_id UUID NOT NULL,
    token_hash BYTEA NOT NULL,
    label VARCHAR,
    created_at TIMESTAMPTZ NOT NULL,
    expires_at TIMESTAMPTZ NOT NULL,
    revoked_at TIMESTAMPTZ,
    PRIMARY KEY (id),
    FOREIGN KEY(organization_id) REFERENCES organizations (id) ON DELETE CASCADE,
    UNIQUE (token_hash)
);
CREATE INDEX billing_links_by_organization ON billing_links (organization_id, id);

CREATE TABLE identities (
    issuer VARCHAR NOT NULL,
    subject VARCHAR NOT NULL,
    user_id UUID NOT NULL,
    PRIMARY KEY (issuer, subject),
    FOREIGN KEY(user_id) REFERENCES users (id) ON DELETE CASCADE
);
CREATE INDEX identities_by_user ON identities (user_id);

CREATE TABLE member_activity (
    organization_id UUID NOT NULL,
    user_id UUID NOT NULL,
    last_active_at TIMESTAMPTZ NOT NULL,
    PRIMARY KEY (organization_id, user_id),
    FOREIGN KEY(organization_id) REFERENCES organizations (id) ON DELETE CASCADE,
    FOREIGN KEY(user_id) REFERENCES users (id) ON DELETE CASCADE
);
CREATE INDEX activity_by_user ON member_activity (user_id);

CREATE TABLE notification_preferences (
    user_id UUID NOT NULL,
    kind VARCHAR NOT NULL,
    in_app BOOLEAN NOT NULL,
    mail BOOLEAN NOT NULL,
    PRIMARY KEY (user_id, kind),
    FOREIGN KEY(user_id) REFERENCES users (id) ON DELETE CASCADE
);

CREATE TABLE notifications (
    id UUID NOT NULL,
    user_id UUID NOT NULL,
    kind VARCHAR NOT NULL,
    actor_id UUID,
    organization_id UUID NOT NULL,
    project_id UUID,
    details JSONB NOT NULL,
    in_app BOOLEAN NOT NULL,
    created_at TIMESTAMPTZ NOT NULL,
    read_at TIMESTAMPTZ,
    PRIMARY KEY (id),
    FOREIGN KEY(user_id) REFERENCES users (id) ON DELETE CASCADE
);
CREATE INDEX notifications_by_user ON notifications (user_id, id);
CREATE INDEX unread_notifications ON notifications (user_id, id) WHERE in_app AND read_at IS NULL;

CREATE TABLE organization_memberships (
    organization_id UUID NOT NULL,
    user_id UUID NOT NULL,
    sort_name TEXT COLLATE "C" NOT NULL,
    role VARCHAR NOT NULL,
    added_at TIMESTAMPTZ NOT NULL,
    role_since TIMESTAMPTZ NOT NULL,
    expires_at TIMESTAMPTZ,
    warned_of_expiry BOOLEAN NOT NULL,
    PRIMARY KEY (user_id, organization_id),
    FOREIGN KEY(organization_id) REFERENCES organizations (id) ON DELETE CASCADE,
    FOREIGN KEY(user_id, sort_name) REFERENCES users (id, sort_name) ON UPDATE CASCADE
);
CREATE INDEX organization_members_by_expiry ON organization_memberships (organization_id, expires_at) WHERE expires_at IS NOT NULL;
CREATE INDEX organization_members_by_name ON organization_memberships (organization_id, role, sort_name, user_id);

CREATE TABLE projects (
    id UUID NOT NULL,
    organization_id UUID NOT NULL,
    name VARCHAR NOT NULL,
    sort_name TEXT COLLATE "C" NOT NULL,
    description VARCHAR,
    visibility TEXT NOT NULL,
    created_at TIMESTAMPTZ NOT NULL,
    PRIMARY KEY (id),
    UNIQUE (organization_id, id),
    FOREIGN KEY(organization_id) REFERENCES organizations (id) ON DELETE CASCADE
);
CREATE INDEX projects_by_name ON projects (organization_id, visibility, sort_name, id);

CREATE TABLE sessions (
    id UUID NOT NULL,
    token_hash BYTEA NOT NULL,
    user_id UUID NOT NULL,
    created_at TIMESTAMPTZ NOT NULL,
    expires_at TIMESTAMPTZ NOT NULL,
    ended_at TIMESTAMPTZ,
    PRIMARY KEY (id),
    UNIQUE (token_hash),
    FOREIGN KEY(user_id) REFERENCES users (id) ON DELETE CASCADE
);
CREATE INDEX sessions_by_expiry ON sessions (expires_at);
CREATE INDEX sessions_by_user ON sessions (user_id);

CREATE TABLE access_requests (
    id UUID NOT NULL,
    organization_id UUID NOT NULL,
    project_id UUID NOT NULL,
    user_id UUID NOT NULL,
    role VARCHAR NOT NULL,
    message VARCHAR,
    status TEXT NOT NULL,
    created_at TIMESTAMPTZ NOT NULL,
    PRIMARY KEY (id),
    FOREIGN KEY(organization_id, project_id) REFERENCES projects (organization_id, id) ON DELETE CASCADE ON UPDATE CASCADE,
    FOREIGN KEY(user_id) REFERENCES users (id)
);
CREATE UNIQUE INDEX one_pending_request ON access_requests (organization_id, project_id, user_id) WHERE status = 'PENDING';
CREATE INDEX requests_by_project ON access_requests (organization_id, project_id, id);
CREATE INDEX requests_by_user ON access_requests (user_id);

CREATE TABLE invites (
    id UUID NOT NULL,
    organization_id UUID NOT NULL,
    project_id UUID,
    email VARCHAR,
    email_key VARCHAR,
    named_user_id UUID,
    role VARCHAR NOT NULL,
    membership_expires_at TIMESTAMPTZ,
    sender_id UUID NOT NULL,
    status TEXT NOT NULL,
    generation INTEGER NOT NULL,
    created_at TIMESTAMPTZ NOT NULL,
    expires_at TIMESTAMPTZ NOT NULL,
    PRIMARY KEY (id),
    FOREIGN KEY(organization_id, project_id) REFERENCES projects (organization_id, id) ON DELETE CASCADE ON UPDATE CASCADE,
    FOREIGN KEY(organization_id) REFERENCES organizations (id) ON DELETE CASCADE,
    FOREIGN KEY(named_user_id) REFERENCES users (id),
    FOREIGN KEY(sender_id) REFERENCES users (id)
);
CREATE INDEX invites_by_address ON invites (email_key);
CREATE INDEX invites_by_expiry ON invites (organization_id, expires_at) WHERE status = 'PENDING';
CREATE INDEX invites_by_named_user ON invites (named_user_id) WHERE named_user_id IS NOT NULL;
CREATE INDEX invites_by_place ON invites (organization_id, project_id, id);
CREATE INDEX invites_by_sender ON invites (sender_id, organization_id);
CREATE UNIQUE INDEX one_pending_invite ON invites (organization_id, project_id, email_key) NULLS NOT DISTINCT WHERE status = 'PENDING';

CREATE TABLE member_counts (
    place_id UUID NOT NULL,
    organization_role VARCHAR NOT NULL,
    organization_id UUID NOT NULL,
    project_id UUID,
    members INTEGER NOT NULL,
    PRIMARY KEY (place_id, organization_role),
    FOREIGN KEY(organization_id, project_id) REFERENCES projects (organization_id, id) ON DELETE CASCADE ON UPDATE CASCADE,
    FOREIGN KEY(organization_id) REFERENCES organizations (id) ON DELETE CASCADE
);
CREATE INDEX member_counts_by_organization ON member_counts (organization_id, project_id);

CREATE TABLE project_memberships (
    organization_id UUID NOT NULL,
    user_id UUID NOT NULL,
    sort_name TEXT COLLATE "C" NOT NULL,
    role VARCHAR NOT NULL,
    added_at TIMESTAMPTZ NOT NULL,
    role_since TIMESTAMPTZ NOT NULL,
    expires_at TIMESTAMPTZ,
    warned_of_expiry BOOLEAN NOT NULL,
    project_id UUID NOT NULL,
    is_sole_owner BOOLEAN NOT NULL,
    address_typed BOOLEAN NOT NULL,
    PRIMARY KEY (user_id, project_id),
    FOREIGN KEY(organization_id, project_id) REFERENCES projects (organization_id, id) ON DELETE CASCADE ON UPDATE CASCADE,
    FOREIGN KEY(user_id, sort_name) REFERENCES users (id, sort_name) ON UPDATE CASCADE
);
CREATE UNIQUE INDEX one_sole_owner ON project_memberships (organization_id, project_id) WHERE is_sole_owner;
CREATE INDEX project_members_by_expiry ON project_memberships (organization_id, expires_at) WHERE expires_at IS NOT NULL;
CREATE INDEX project_members_by_name ON project_memberships (organization_id, project_id, sort_name, user_id);

CREATE TABLE project_offers (
    id UUID NOT NULL,
    organization_id UUID NOT NULL,
    project_id UUID NOT NULL,
    project_name VARCHAR NOT NULL,
    target_id UUID NOT NULL,
    sender_id UUID NOT NULL,
    status TEXT NOT NULL,
    created_at TIMESTAMPTZ NOT NULL,
    expires_at TIMESTAMPTZ NOT NULL,
    PRIMARY KEY (id),
    FOREIGN KEY(organization_id) REFERENCES organizations (id) ON DELETE CASCADE,
    FOREIGN KEY(project_id) REFERENCES projects (id) ON DELETE CASCADE,
    FOREIGN KEY(target_id) REFERENCES organizations (id) ON DELETE CASCADE,
    FOREIGN KEY(sender_id) REFERENCES users (id)
);
CREATE INDEX offers_by_project ON project_offers (project_id);
CREATE INDEX offers_by_source ON project_offers (organization_id, id);
CREATE INDEX offers_by_target ON project_offers (target_id, id);
CREATE UNIQUE INDEX one_pending_offer ON project_offers (organization_id, project_id) WHERE status = 'PENDING';

CREATE TABLE invite_mails (
    id UUID NOT NULL,
    organization_id UUID NOT NULL,
    invite_id UUID NOT NULL,
    generation INTEGER NOT NULL,
    token_hash BYTEA NOT NULL,
    state TEXT NOT NULL,
    PRIMARY KEY (id),
    FOREIGN KEY(invite_id) REFERENCES invites (id) ON DELETE CASCADE,
    UNIQUE (token_hash)
);
CREATE INDEX invite_mails_by_invite ON invite_mails (invite_id, generation, id);
