import pytest

from tests.directories.directory import Directory
from tests.directories.scim import Scim


@pytest.fixture
async def scim(roster, fieldwork):
    """The directory of the `fieldwork` cast's organization, for example.com."""
    return await Scim.connect(roster, fieldwork.organization)


@pytest.fixture
async def directory(workspaces, http):
    """The directory of the organization in `workspaces`, where nobody inherits a project's role."""
    return await Directory.connect(http, workspaces)


@pytest.fixture
async def other_directory(roster, http):
    """That of another organization, for the same mail domain."""
    return await Directory.connect(http, await roster.cast("workspaces"))
