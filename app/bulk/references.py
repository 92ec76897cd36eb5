"""How a file names a row, in SQL: by its own id, or else by its Roster id.

An own id that looks like a Roster id is written as the API takes it: usr:usr_0123…. So that this
can't be mistaken either, an own id of that very form gets one more prefix.
"""

from dataclasses import dataclass

from app.domain.bulk_files import files
from app.domain.ids import Kind


@dataclass(frozen=True)
class Named:
    """A file whose rows have ids."""

    file: files.File
    kind: Kind
    noun: str
    has_own_ids: bool = True

    @property
    def table(self) -> str:
        return self.file.subject

    def roster_id(self, ref: str) -> str:
        return f"CASE WHEN {self._is_like(ref, '{0}')} THEN right({ref}, 32)::uuid END"

    def own_id(self, ref: str) -> str:
        return f"""CASE WHEN {self._is_like(ref, "{0}")} THEN NULL
            WHEN {self._is_like(ref, "+")} THEN substr({ref}, 5) ELSE {ref} END"""

    def ref(self, row: str) -> str:
        prefix, own = self.kind.prefix, f"{row}.external_id"
        roster_id = f"'{prefix}_' || replace({row}.id::text, '-', '')"
        if not self.has_own_ids:
            return f"({roster_id})"
        return f"""(CASE WHEN {own} IS NULL THEN {roster_id}
            WHEN {self._is_like(own, "*")} THEN '{prefix}:' || {own} ELSE {own} END) COLLATE "C" """

    def _is_like(self, text: str, prefixes: str) -> str:
        """Whether it is a Roster id after this many prefixes. The first test spares the second."""
        pattern = f"^({self.kind.prefix}:){prefixes}{self.kind.pattern.pattern}$"
        return f"(octet_length({text}) >= 36 AND {text} ~ '{pattern}')"


USERS = Named(files.USERS, Kind.USER, "user")
ORGANIZATIONS = Named(files.ORGANIZATIONS, Kind.ORGANIZATION, "organization")
PROJECTS = Named(files.PROJECTS, Kind.PROJECT, "project")
TEAMS = Named(files.TEAMS, Kind.TEAM, "team")
CUSTOM_ROLES = Named(files.CUSTOM_ROLES, Kind.CUSTOM_ROLE, "custom role", has_own_ids=False)

# Both kinds of membership as one table, without those that have expired.
STORED_MEMBERSHIPS = """(SELECT * FROM (
    SELECT organization_id, NULL::uuid AS project_id, organization_id AS place_id, user_id, role,
        added_at, expires_at, NULL::uuid AS custom_role_id FROM organization_memberships
    UNION ALL SELECT organization_id, project_id, project_id, user_id, role, added_at, expires_at,
        custom_role_id FROM project_memberships) memberships
    WHERE expires_at IS NULL OR expires_at > now())"""
STORED_TEAM_MEMBERS = """(SELECT * FROM team_memberships tm WHERE NOT EXISTS (
    SELECT FROM organization_memberships om WHERE om.expires_at <= now()
        AND om.organization_id = tm.organization_id AND om.user_id = tm.user_id))"""
STORED_TEAM_ROLES = "(SELECT * FROM team_roles WHERE expires_at IS NULL OR expires_at > now())"
