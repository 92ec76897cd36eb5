"""Member lists from files."""

import base64
from dataclasses import replace
from datetime import datetime

from app.access.facts import Question
from app.actions.invites import file_import
from app.api import permissions as guards
from app.api.context import Info
from app.api.descriptions import described, expose_enum, field, input_type, object_type, optional
from app.api.execution.long_mutations import takes_long
from app.api.mutations.base import (
    BatchInput,
    In,
    OrganizationInput,
    Payload,
    ProjectInput,
    RowResult,
    mutation,
)
from app.api.mutations.payloads import ProjectPayload, WithOrganization
from app.domain.errors import ErrorCode, Refusal, invalid, not_found
from app.domain.ids import PlaceId
from app.domain.member_files import read_members
from app.domain.member_files.lines import MAX_ROWS
from app.domain.outcomes import ColumnUse, Outcome
from app.reads import places, teams

_PIECE = 1 << 18  # characters of base64

expose_enum(
    ColumnUse,
    "What a column of an imported file is read as.",
    EMAIL="The email address. Of several such columns, each line uses the first that has one.",
    EMAIL_LABEL="Whether the email address in the next column is for work or private.",
    ROLE="The role.",
    CUSTOM_ROLE=(
        "A custom role, by name or id. The line's role must then be blank or its base role."
    ),
    EXPIRY="When the access ends.",
    NAME="The full name. Beside a column of first or last names, the other part of the name.",
    FIRST_NAME="The first name.",
    LAST_NAME="The last name.",
    USER_ID="Roster's id of the person, for a line with no email address.",
    STATUS="Whether this is an active person. Other lines are left out.",
    PLACE="The project or group that a line is about. It must be the same on all lines.",
)


@input_type
class ImportColumnInput:
    """What to read one column as, whatever its heading says."""

    number: int = described("The column's position in the file, counted from 1.")
    read_as: list[ColumnUse] = described("What the column holds. An empty list ignores it.")


@object_type
class ImportColumn:
    """A column of an imported file."""

    number: int = described("The column's position in the file, counted from 1.")
    heading: str | None = described("Its heading, shortened if it is long. Null if it has none.")
    read_as: list[ColumnUse] = described("What it was read as. Empty if it was ignored.")
    in_doubt: bool = described(
        "Whether Roster can't tell what it holds, and refuses the file until you say so in "
        "`columns`."
    )


@input_type
class _Importing(BatchInput):
    """A file to import."""

    file_base64: str = described("CSV, TSV or xlsx, of at most 10,000 rows and 5 MB.")
    default_role: str | None = optional(
        "The role for lines that name none: a role's key or a custom role's id."
    )
    encoding: str | None = optional(
        "The file's text encoding, such as windows-1250. Needed only if Roster can't detect it."
    )
    columns: list[ImportColumnInput] | None = optional(
        "What some of the columns hold. Roster works out the others."
    )

    @property
    def choices(self) -> dict[int, list[ColumnUse]]:
        choices = {column.number: column.read_as for column in self.columns or ()}
        if len(choices) < len(self.columns or ()):
            raise invalid("A column is listed twice.", "columns")
        return choices


@input_type
class ProjectMembersImportInput(_Importing, ProjectInput):
    """A list of people to bring onto a project."""


@input_type
class OrganizationMembersImportInput(_Importing, OrganizationInput):
    """A list of people to bring into an organization."""


@object_type
class ImportResult(RowResult):
    """What became of one line of the file."""

    @field()
    def line(self) -> int:
        """The line's number in the file, counted from 1."""
        return self.row.line.number

    @field()
    def email(self) -> str | None:
        """The email address, as it was read."""
        return self.row.line.email

    @field()
    def role(self) -> str | None:
        """The role, as it was read. For a custom role, its base role."""
        return self.row.line.role

    @field()
    def custom_role_name(self) -> str | None:
        """The name of the custom role that the line gives, if it gives one."""
        return self.row.line.custom_role_name

    @field()
    def expires_at(self) -> datetime | None:
        """The expiry, as it was read. Null if the line has none, or no column was read as the
        expiry.
        """
        return self.row.line.expires_at


@object_type
class _Imported(Payload):
    """The outcome of an import."""

    @field()
    def results(self) -> list[ImportResult]:
        """One for each line with anything on it, below the header."""
        return self.results_as(ImportResult)

    @field()
    def columns(self) -> list[ImportColumn]:
        """Which column was read as what. Also given when the file is refused and setting `columns`
        could fix that.
        """
        return [
            ImportColumn(
                number=column.number,
                heading=column.heading,
                read_as=list(column.uses),
                in_doubt=column.in_doubt,
            )
            for column in self.outcome.columns
        ]


@object_type
class ProjectMembersImportPayload(_Imported, ProjectPayload):
    """The outcome of an import into a project."""


@object_type
class OrganizationMembersImportPayload(_Imported, WithOrganization):
    """The outcome of an import into an organization."""


@object_type
class ImportMutations:
    """Imports."""

    @mutation(guards.MayInvite)
    @takes_long
    async def project_members_import(
        self, info: Info, input: In[ProjectMembersImportInput]
    ) -> ProjectMembersImportPayload | None:
        """Invite everyone in a file. It changes no member's role, so doing it twice is harmless."""
        return ProjectMembersImportPayload(outcome=await _import(info, input.place, input))

    @mutation(guards.MayManageOrganizationMembers)
    @takes_long
    async def organization_members_import(
        self, info: Info, input: In[OrganizationMembersImportInput]
    ) -> OrganizationMembersImportPayload | None:
        """Invite everyone in a file. It changes no member's role, so doing it twice is harmless."""
        return OrganizationMembersImportPayload(outcome=await _import(info, input.place, input))


async def _import(info: Info, place: PlaceId, given: _Importing) -> Outcome:
    answer = await info.context.load(places.answers, Question(place, info.context.reader.user_id))
    if answer is None:
        raise not_found(place.noun)
    # Before the organization is locked: a workbook takes a while.
    lines = read_members(
        _decoded(given.file_base64),
        answer.access.ladder,
        given.default_role,
        given.encoding,
        with_names=file_import.uses_names(place),
        choices=given.choices,
        custom_roles=await teams.custom_roles_for(info.context.reader, place, answer.access.model),
    )
    options = replace(given.options, max_rows=MAX_ROWS)
    return await info.context.write(file_import.import_members, place, lines, options)


def _decoded(text: str) -> bytes:
    """Also with line breaks, with no padding, in the URL-safe alphabet, or as a data: URL."""
    bare = "".join(text.rpartition(";base64,")[2].split()).rstrip("=")
    # In pieces, because no other thread runs while one is decoded.
    pieces = (bare[at : at + _PIECE] for at in range(0, len(bare), _PIECE))
    padded = (piece + "=" * (-len(piece) % 4) for piece in pieces)
    try:
        return b"".join(base64.b64decode(piece, b"-_", validate=True) for piece in padded)
    except ValueError:
        raise Refusal(ErrorCode.INVALID_FILE, "This is not base64.", "fileBase64") from None
