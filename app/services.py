"""What every request shares: the settings, the role models and the database."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass

from app.access.credentials.claims import Provider
from app.db.connection import Database, open_database
from app.db.replicas import Replicas
from app.delivery.activity import ActivityRecorder
from app.delivery.live import Hub
from app.domain.errors import SetupError
from app.domain.model_files import load_all
from app.domain.role_model import RoleModels
from app.settings import Settings


@dataclass(frozen=True, slots=True)
class Services:
    settings: Settings
    models: RoleModels
    db: Database
    activity: ActivityRecorder
    hub: Hub
    provider: Provider | None
    replicas: Replicas | None = None
    shares_loop: bool = True  # with other requests, which a large write would hold up


@asynccontextmanager
async def open_services(settings: Settings, database_url: str) -> AsyncIterator[Services]:
    models = load_models(settings)
    async with open_database(database_url, settings) as db:
        provider = Provider(settings.oidc_issuer, settings) if settings.oidc_issuer else None
        replicas = Replicas(db, settings) if settings.database_replica_urls else None
        yield Services(
            settings, models, db, ActivityRecorder(db), Hub(db.direct_url), provider, replicas
        )


def load_models(settings: Settings) -> RoleModels:
    models = load_all(settings.role_models_dir)
    known = [model.key for model in models]
    offered = list(dict.fromkeys(settings.role_models)) or known
    if unknown := [key for key in offered if key not in known]:
        raise SetupError(
            f"ROSTER_ROLE_MODELS names {unknown[0]}, but there is no such role model. "
            f"Choose from: {', '.join(known)}."
        )
    default = settings.default_role_model
    if default not in offered:
        if "default_role_model" in settings.model_fields_set:
            raise SetupError(f"ROSTER_DEFAULT_ROLE_MODEL must be one of {', '.join(offered)}.")
        default = offered[0]
    return RoleModels(models, offered, default)
