"""The ASGI application. Its database must already be migrated."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, nullcontext

from starlette.applications import Starlette
from starlette.middleware import Middleware
from starlette.middleware.cors import CORSMiddleware
from starlette.routing import Route, WebSocketRoute

from app import demo
from app.access.credentials.subject_links import warn_if_unchosen
from app.api.execution.documents import Documents
from app.background import in_background
from app.services import open_services
from app.settings import Settings
from app.web import admin, console, endpoint, export, graphiql, health
from app.web.request_ids import WithRequestIds
from app.web.responses import COMPRESSED
from app.web.scim import route as scim
from app.web.sockets import GraphQLSocket


def create_app(settings: Settings, database_url: str) -> Starlette:
    metrics = None
    if settings.metrics_token:
        from app.web.metrics import Metrics  # Its library takes memory, so only when asked for.

        metrics = Metrics(settings.metrics_token)

    @asynccontextmanager
    async def lifespan(app: Starlette) -> AsyncIterator[None]:
        async with (
            open_services(settings, database_url) as services,
            in_background(services, worker=settings.worker, serving=True),
            metrics.sampling(services.db, services.replicas) if metrics else nullcontext(),
        ):
            app.state.services = services
            app.state.documents = Documents(settings)
            await warn_if_unchosen(services.db, settings)
            if settings.demo:
                await demo.fill(services)
            yield

    routes = [
        endpoint.ROUTE,
        WebSocketRoute("/graphql", GraphQLSocket(settings.cors_origins)),
        Route("/api/admin/members", admin.add_member, methods=["POST"]),
        Route("/api/projects/{id:path}/members.csv", export.of_project, middleware=COMPRESSED),
        Route(
            "/api/organizations/{id:path}/members.csv",
            export.of_organization,
            middleware=COMPRESSED,
        ),
        *scim.routes(),
        Route("/healthz", health.healthz),
        Route("/readyz", health.readyz),
        *([metrics.route()] if metrics else []),
        *console.routes(settings),
        *graphiql.routes(settings),
        *(demo.routes() if settings.demo else []),
    ]
    middleware = []
    if settings.cors_origins:
        cors = Middleware(
            CORSMiddleware,
            allow_origins=settings.cors_origins,
            allow_methods=["GET", "POST"],
            allow_headers=["*"],
            expose_headers=["X-Request-Id", "Retry-After"],
            max_age=7200,
        )
        middleware.append(cors)
    middleware.append(Middleware(endpoint.PastTheRouter))
    app = Starlette(routes=routes, middleware=middleware, lifespan=lifespan)
    # Around Starlette's own middleware, so that they see the 500 that it sends too.
    stack = app.build_middleware_stack()
    app.middleware_stack = WithRequestIds(metrics.around(stack) if metrics else stack)
    return app
