"""Role models as TOML files: their format, their mistakes, and loading them."""

from app.domain.model_files.loader import (
    BUILT_IN_MODELS,
    load_all,
    load_folder,
    load_model,
    mistakes_in,
)

__all__ = ["BUILT_IN_MODELS", "load_all", "load_folder", "load_model", "mistakes_in"]
