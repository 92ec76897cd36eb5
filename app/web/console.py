"""The members console's page. Its files are in static/console, and it is a client of /graphql."""

from starlette.requests import Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import BaseRoute, Route

from app.settings import Settings
from app.web import graphiql

HEADERS = {
    **graphiql.HEADERS,
    "Content-Security-Policy": "; ".join(
        [
            "default-src 'none'",
            "script-src 'self'",
            "style-src 'self'",
            "img-src data:",
            "connect-src 'self'",
            "base-uri 'none'",
            "form-action 'none'",
            "frame-ancestors 'none'",
            "require-trusted-types-for 'script'",
        ]
    ),
    "Referrer-Policy": "no-referrer",  # The provider sends its code back in the query string.
}


def routes(settings: Settings) -> list[BaseRoute]:
    text = (graphiql.STATIC / "console" / "index.html").read_text(encoding="utf-8")
    if settings.demo:
        text = text.replace("<body>", "<body data-demo>")

    async def page(request: Request) -> Response:
        return HTMLResponse(text, headers=HEADERS)

    return [Route("/", page)] if settings.console else []
