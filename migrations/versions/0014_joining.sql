ALTER TABLE organizations
    ADD domains TEXT[] NOT NULL DEFAULT '{}',
    ADD domain_join TEXT NOT NULL DEFAULT 'OFF',
    ADD members_from_domains_only BOOLEAN NOT NULL DEFAULT false,
    ADD guests_from_domains_only BOOLEAN NOT NULL DEFAULT false,
    ADD directory_self_service BOOLEAN NOT NULL DEFAULT false;
CREATE INDEX joinable_by_domain ON organizations USING gin (domains) WHERE domain_join <> 'OFF';

ALTER TABLE teams ADD left_by_directory BOOLEAN NOT NULL DEFAULT false, ADD former_group_id VARCHAR;
ALTER TABLE directory_groups ADD display_name VARCHAR;
ALTER TABLE directory_tokens ADD holder_id UUID REFERENCES users (id);

CREATE TABLE invite_links (
    id UUID PRIMARY KEY,
    organization_id UUID NOT NULL REFERENCES organizations (id) ON DELETE CASCADE,
    project_id UUID,
    token_hash BYTEA NOT NULL UNIQUE,
    role VARCHAR NOT NULL,
    custom_role_id UUID REFERENCES custom_roles (id) ON DELETE SET NULL,
    membership_expires_at TIMESTAMPTZ,
    max_uses INTEGER,
    uses INTEGER NOT NULL,
    sender_id UUID REFERENCES users (id),
    status TEXT NOT NULL,
    created_at TIMESTAMPTZ NOT NULL,
    expires_at TIMESTAMPTZ NOT NULL,
    FOREIGN KEY (organization_id, project_id) REFERENCES projects (organization_id, id)
        ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE INDEX invite_links_by_custom_role ON invite_links (custom_role_id) WHERE custom_role_id IS NOT NULL;
CREATE INDEX invite_links_by_place ON invite_links (organization_id, project_id, id);
CREATE INDEX invite_links_by_sender ON invite_links (sender_id, organization_id);
