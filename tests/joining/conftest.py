import pytest

from tests.support.joining import own_domain, set_domains


@pytest.fixture
async def acme(roster):
    """A cast under `standard`, with a `domain` that is the organization's."""
    cast = await roster.cast("standard")
    cast.domain = own_domain()
    await set_domains(roster.backend, cast.organization, cast.domain)
    return cast
