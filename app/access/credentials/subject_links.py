"""Whether an account may have more than one subject of the provider's."""

import logging

from app.db.sql import Sql
from app.settings import Settings

log = logging.getLogger(__name__)


async def links_any_subject(sql: Sql, settings: Settings) -> bool:
    """As the operator says. Until they do, as this database has always had it."""
    linking = settings.oidc_linking or await sql.fetchval(
        "SELECT value FROM kept_defaults WHERE setting = 'oidc_linking'"
    )
    return bool(linking == "any-subject")


async def warn_if_unchosen(sql: Sql, settings: Settings) -> None:
    if (
        settings.oidc_issuer
        and not settings.oidc_linking
        and await links_any_subject(sql, settings)
    ):
        log.warning(
            "As before the upgrade, anyone to whom the identity provider gives an address gets the "
            "account that has it, even if that was someone else's. Set ROSTER_OIDC_LINKING to "
            "first-subject to stop that, or to any-subject if one person can have several subjects."
        )
