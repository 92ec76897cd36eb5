"""The ASGI application. Its database must already be migrated."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from starlette.applications import Starlette
from starlette.routing import Route

from app import demo
from app.background import in_background
from app.services import open_services
from app.settings import Settings
from app.web import admin, endpoint, graphiql, health


def create_app(settings: Settings, database_url: str) -> Starlette:
    @asynccontextmanager
    async def lifespan(app: Starlette) -> AsyncIterator[None]:
        async with (
            open_services(settings, database_url) as services,
            in_background(services, worker=settings.worker),
        ):
            app.state.services = services
            if settings.demo:
                await demo.fill(services)
            yield

    routes = [
        Route("/graphql", endpoint.graphql, methods=["GET", "POST"]),
        Route("/api/admin/members", admin.add_member, methods=["POST"]),
        Route("/healthz", health.healthz),
        Route("/readyz", health.readyz),
        *graphiql.routes(settings),
        *(demo.routes() if settings.demo else []),
    ]
    return Starlette(routes=routes, lifespan=lifespan)
