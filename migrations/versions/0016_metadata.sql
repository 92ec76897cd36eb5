ALTER TABLE organizations ADD COLUMN host_metadata varchar;
ALTER TABLE projects ADD COLUMN host_metadata varchar;
