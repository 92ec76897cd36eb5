ALTER TABLE organizations ADD COLUMN host_metadata varchar;
ALTER TABLE projects ADD COLUMN host_metadata varchar;
ALTER TABLE access_requests ADD COLUMN is_hidden boolean NOT NULL DEFAULT false;
