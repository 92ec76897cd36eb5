"""Verbs for domains, invite links and deactivations."""

import secrets

LINK = "id role uses maxUses active viewerCanRevoke createdBy { id } customRole { id }"


def own_domain():
    """One that no other test's organization has."""
    return f"{secrets.token_hex(6)}.example"


async def set_domains(key, organization, *domains, **input):
    await key.mutate("organizationDomainsSet", **organization.input, domains=domains, **input)


async def set_policy(caller, organization, **policy):
    await caller.mutate("organizationJoinPolicySet", **organization.input, **policy)


async def join(caller, organization):
    await caller.mutate("organizationJoin", **organization.input)


async def joinable(person):
    found = await person.viewer("joinableOrganizations { organizationId }")
    return [each.organizationId for each in found.joinableOrganizations]


async def make_link(caller, place, role, **input):
    selection = f"token url inviteLink {{ {LINK} }}"
    return await caller.mutate(
        "inviteLinkCreate", selection, resourceId=place.id, role=role, **input
    )


async def use_link(person, link):
    await person.mutate("inviteLinkAccept", token=link.token)


async def link_now(caller, link):
    return await caller.node(link.inviteLink.id, f"... on InviteLink {{ {LINK} }}")


async def lift(caller, organization, person):
    await caller.mutate("deactivationLift", **organization.input, userId=person.id)


async def deactivated(caller, organization):
    nodes = await caller.nodes(organization, "deactivatedPeople", "user { id }")
    return [each.user.id for each in nodes]
