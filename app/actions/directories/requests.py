"""How each of a directory's writes begins, and the note of one that was refused."""

from app.actions.locks import lock_place
from app.actions.transaction.change import Change
from app.actions.transaction.place import Place
from app.db.sql import Sql
from app.domain.callers import DirectoryCaller
from app.domain.errors import unauthenticated
from app.domain.ids import PlaceId


async def enter_directory(change: Change, caller: DirectoryCaller) -> Place:
    """Lock its organization before reading a record, so that two patches lose nothing."""
    organization = await lock_place(change, PlaceId(caller.organization_id, is_project=False))
    still_in_use = await change.sql.fetch(
        """UPDATE directories d SET last_write_at = :now FROM directory_tokens t
        WHERE t.id = :token AND t.revoked_at IS NULL AND d.organization_id = t.organization_id
        RETURNING TRUE""",
        token=caller.id,
        now=change.now,
    )
    if not still_in_use:
        raise unauthenticated("This token was revoked.")
    # A first sync would mail the whole company, which has its own ways to tell of a new tool.
    change.tells_people = False
    return organization


async def note_error(sql: Sql, caller: DirectoryCaller, error: str) -> None:
    await sql.execute(
        """UPDATE directories SET last_error = :error, last_error_at = now()
        WHERE organization_id = :id""",
        id=caller.organization_id,
        error=error,
    )
