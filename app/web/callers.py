"""Who is calling. A credential that is bad is refused, and never taken for none."""

from app.access.credentials import holder_of
from app.domain.callers import Caller
from app.domain.errors import unauthenticated
from app.services import Services


async def identify(services: Services, authorization: str | None) -> Caller:
    if authorization is None:
        return None
    scheme, _, token = authorization.strip().partition(" ")
    if scheme.lower() != "bearer":
        raise unauthenticated("Send the token as `Authorization: Bearer TOKEN`.")
    return await holder_of(services.db, token.strip())
