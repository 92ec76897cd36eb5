"""Makes the demo's organizations through the API, so that they obey every rule."""

import logging
from contextlib import AsyncExitStack
from typing import Any

from app.demo.cast import Organization, Project
from app.demo.client import Client, PersonClient, organizations_on_offer, signed_in
from app.demo.directories import add_directory
from app.demo.teams import add_teams
from app.services import Services

progress = logging.getLogger("roster.progress")

People = dict[str, PersonClient]


async def fill(services: Services) -> None:
    """Make each organization that is missing, and leave those that exist as they are."""
    for organization in await organizations_on_offer(services):
        async with signed_in(services, organization, organization.founder) as founder:
            exists = await _has_organization(founder, organization.role_model)
        if not exists and not await _has_its_own_id(Client(services), organization):
            progress.info("Adding %s, with its people and projects...", organization.name)
            await _make(services, organization)


async def _has_its_own_id(host: Client, organization: Organization) -> bool:
    """True also of one whose founder has left. An earlier version's demo gave no own ids."""
    data = await host.read(f'{{ organization(id: "org:{organization.external_id}") {{ id }} }}')
    return data["organization"] is not None


async def _has_organization(founder: Client, role_model: str) -> bool:
    # Not by name, which a visitor may have changed.
    data = await founder.read("{ viewer { organizations { nodes { roleModel { key } } } } }")
    nodes = data["viewer"]["organizations"]["nodes"]
    return any(node["roleModel"]["key"] == role_model for node in nodes)


async def _make(services: Services, organization: Organization) -> None:
    host = Client(services)
    async with AsyncExitStack() as sessions:
        # Everyone signs in first, since a later sign-in could accept an invite meant to be pending.
        people = {
            key: await sessions.enter_async_context(signed_in(services, organization, key))
            for key in organization.people
        }
        created = await host.write(
            "organizationCreate",
            "organizationId",
            externalId=organization.external_id,
            metadata={"slug": organization.external_id},
            name=organization.name,
            roleModel=organization.role_model,
            ownerEmail=organization.email_of(organization.founder),
        )
        organization_id = created["organizationId"]
        try:
            if organization.plan:
                await host.write(
                    "organizationPlanSet", organizationId=organization_id, plan=organization.plan
                )
            await _add_members(organization, organization_id, people)
            for project in organization.projects:
                await _add_project(organization, organization_id, project, people)
            await add_teams(organization, organization_id, people)
            await add_directory(host, organization, organization_id)
            await _add_ways_in(host, organization, organization_id, people)
        except BaseException:
            # Half an organization would pass for a whole one at the next start.
            founder = people[organization.founder]
            await founder.write("organizationDelete", organizationId=organization_id)
            raise


async def _add_members(organization: Organization, organization_id: str, people: People) -> None:
    founder = people[organization.founder]
    roles = {
        key: person.role
        for key, person in organization.people.items()
        if person.role and key != organization.founder
    }
    # Some models let people join only in the lowest role.
    lowest = await _lowest_role(founder, organization.role_model)
    results = await founder.write_rows(
        "organizationMembersInvite",
        organizationId=organization_id,
        rows=_by_email(organization, dict.fromkeys(roles, lowest)),
    )
    await _accept_invites([people[key] for key in roles], results)
    await founder.write_rows(
        "organizationMembersSetRole", organizationId=organization_id, rows=_by_id(people, roles)
    )


async def _add_ways_in(
    host: Client, organization: Organization, organization_id: str, people: People
) -> None:
    founder = people[organization.founder]
    if organization.offers_joining or organization.directory:
        await host.write(
            "organizationDomainsSet",
            organizationId=organization_id,
            domains=[organization.domain],
            directorySelfService=organization.directory is not None,
        )
    if organization.offers_joining:
        await founder.write(
            "organizationJoinPolicySet", organizationId=organization_id, domainJoin="OFFERED"
        )
    if link := organization.invite_link:
        await founder.write(
            "inviteLinkCreate", resourceId=organization_id, role=link.role, maxUses=link.max_uses
        )


async def _lowest_role(client: Client, role_model: str) -> str:
    models = (await client.read("{ roleModels { key organizationRoles { key } } }"))["roleModels"]
    roles = next(model["organizationRoles"] for model in models if model["key"] == role_model)
    return str(roles[0]["key"])


async def _add_project(
    organization: Organization, organization_id: str, project: Project, people: People
) -> None:
    founder = people[organization.founder]
    created = await founder.write(
        "projectCreate",
        "project { id }",
        organizationId=organization_id,
        name=project.name,
        description=project.description,
        visibility=project.visibility,
    )
    project_id = created["project"]["id"]
    await Client(founder.services).write(
        "projectUpdate", projectId=project_id, externalId=organization.external_id_of(project)
    )
    if project.members:
        rows = _by_email(organization, project.members)
        results = await founder.write_rows("projectMembersInvite", projectId=project_id, rows=rows)
        await _accept_invites([people[key] for key in project.members], results)
        # Accepting never lowers a role, so one below the inherited role has to be set.
        rows = _by_id(people, project.members)
        await founder.write_rows("projectMembersSetRole", projectId=project_id, rows=rows)
    if project.invites:
        rows = _by_email(organization, project.invites)
        await founder.write_rows("projectMembersInvite", projectId=project_id, rows=rows)
    for key, message in project.requests.items():
        await people[key].write("accessRequestCreate", projectId=project_id, message=message)


async def _accept_invites(invited: list[PersonClient], results: list[Any]) -> None:
    for person, result in zip(invited, results, strict=True):
        if result["invite"]:
            await person.write("inviteAccept", inviteId=result["invite"]["id"])


def _by_email(organization: Organization, roles: dict[str, str]) -> list[dict[str, str]]:
    return [{"email": organization.email_of(key), "role": role} for key, role in roles.items()]


def _by_id(people: People, roles: dict[str, str]) -> list[dict[str, str]]:
    return [{"userId": people[key].user_id, "role": role} for key, role in roles.items()]
