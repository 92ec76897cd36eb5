"""Where a notification leads, in its mail and in the inbox."""

from collections.abc import Mapping
from uuid import UUID

from app.domain.events import Notice
from app.domain.ids import Kind
from app.settings import Settings

_NOTHING_TO_OPEN = (
    Notice.TEAM_REMOVED,
    Notice.REMOVED_FROM_TEAM,
    Notice.REMOVED,
    Notice.PROJECT_DELETED,
    Notice.ORGANIZATION_DELETED,
)


def notification_url(
    settings: Settings, kind: str, project_id: UUID | None, details: Mapping[str, str]
) -> str | None:
    if "url" in details or kind in _NOTHING_TO_OPEN:
        return details.get("url")
    if project_id is None and kind == Notice.REQUEST_DENIED:  # The project is hidden from them.
        return None
    if project_id is None:
        return settings.link(settings.sign_in_url)
    return settings.link(settings.project_url, project_id=Kind.PROJECT.format(project_id))
