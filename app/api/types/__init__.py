"""What queries return."""

from app.api.types import enums

__all__ = ["enums"]  # Imported first, since a type that names an enum would expose it undescribed.
