from contextlib import ExitStack

import httpx
import pytest

from tests.drills.deployment import Deployment
from tests.operations.processes import PATIENCE


@pytest.fixture
async def without_mail():
    """A deployment whose mail server is down."""
    # A connection for each request, so that a failure is never one of the client's own pool.
    limits = httpx.Limits(max_keepalive_connections=0)
    async with httpx.AsyncClient(timeout=PATIENCE, trust_env=False, limits=limits) as http:
        with ExitStack() as stack:
            deployment = Deployment(stack, http)
            yield deployment
            print(*deployment.logs(), sep="\n")  # shown if the drill failed


@pytest.fixture
async def deployment(without_mail):
    await without_mail.mail.start()
    return without_mail
