"""Connects an organization's directory, and makes its first sync.

It calls the actions that /scim/v2 calls, since the route would load the SCIM library.
"""

from app.access.credentials.tokens import directory_of
from app.actions.directories import groups, people
from app.actions.directories.requests import enter_directory
from app.actions.transaction import transact
from app.actions.transaction.change import Change
from app.demo.cast import Organization
from app.demo.client import Client
from app.domain.directories import MemberEdit, SentUser
from app.domain.errors import SetupError
from app.domain.outcomes import Outcome


async def add_directory(host: Client, organization: Organization, organization_id: str) -> None:
    directory = organization.directory
    if directory is None:
        return
    issued = await host.write(
        "directoryTokenCreate",
        "token",
        organizationId=organization_id,
        domains=[organization.domain],
    )
    caller = await directory_of(host.services.db, issued["token"])

    async def sync(change: Change) -> Outcome:
        place, records = await enter_directory(change, caller), {}
        for key in (*directory.people, *directory.deactivated):
            name, email = organization.people[key].name, organization.email_of(key)
            is_active = key in directory.people
            user = SentUser({"userName": email, "displayName": name, "active": is_active})
            records[key] = await people.create(change, place, user, caller.domains)
        for name, keys in directory.groups.items():
            members = MemberEdit(added={records[key] for key in keys})
            await groups.create(change, place, groups.SentGroup(name, None, members))
        return Outcome()

    for error in (await transact(host.services, caller, sync)).errors:
        raise SetupError(f"The demo's directory was refused: {error.message}")
