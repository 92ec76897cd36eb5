"""Points in time that callers give and that people read."""

from datetime import UTC, datetime

from app.domain.errors import invalid

_YEARS = range(1970, 9000)


def parse_moment(moment: datetime, field: str) -> datetime:
    if moment.tzinfo is None:
        raise invalid(f"The {field} needs a time zone, as in 2030-01-31T17:00:00Z.", field)
    if moment.year not in _YEARS:
        raise invalid(f"The {field} must lie in the years {_YEARS[0]} to {_YEARS[-1]}.", field)
    return moment.astimezone(UTC)


def parse_expiry(
    moment: datetime | None, now: datetime, field: str = "expiresAt"
) -> datetime | None:
    if moment is None:
        return None
    expiry = parse_moment(moment, field)
    if expiry <= now:
        raise invalid("The end date must be in the future.", field)
    return expiry


def earliest(moment: datetime, other: datetime | None) -> datetime:
    return min(moment, other) if other else moment


def in_words(moment: datetime) -> str:
    utc = moment.astimezone(UTC)
    return f"{utc.day} {utc:%B %Y at %H:%M} UTC"
