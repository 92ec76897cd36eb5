"""Verbs for plans, transfers, the inbox and the audit log. Each takes the caller first."""

import asyncio
from datetime import UTC, datetime, timedelta

OFFER = """id status projectName sourceOrganizationName targetOrganizationName offeredByName
    createdAt expiresAt viewerCanAnswer viewerCanWithdraw"""
ENTRY = """id action details createdAt projectId projectName serviceKeyName subjectEmail
    actor { id name } subject { id name }"""
NOTIFICATION = "id kind text url organizationId projectId readAt"


def in_days(days):
    return (datetime.now(UTC) + timedelta(days=days)).isoformat()


def lifetime(thing):
    return datetime.fromisoformat(thing.expiresAt) - datetime.fromisoformat(thing.createdAt)


async def eventually(read):
    """Wait for background work: the first true value that `read` gives."""
    async with asyncio.timeout(60):
        while not (value := await read()):
            await asyncio.sleep(0.02)
    return value


async def set_plan(caller, organization, plan):
    changed = await caller.mutate("organizationPlanSet", "plan", **organization.input, plan=plan)
    return changed.plan


async def issue_link(caller, organization, **input):
    selection = "token url billingLink { id label createdAt expiresAt revokedAt }"
    return await caller.mutate("billingLinkCreate", selection, **organization.input, **input)


async def revoke_link(caller, issued):
    selection, id = "billingLink { revokedAt }", issued.billingLink.id
    return (await caller.mutate("billingLinkRevoke", selection, billingLinkId=id)).billingLink


async def hand_over(caller, project, person):
    await caller.mutate("projectOwnershipTransfer", **project.input, userId=person.id)


async def offer(caller, project, organization):
    input = project.input | organization.input
    return (await caller.mutate("projectOfferCreate", f"offer {{ {OFFER} }}", **input)).offer


async def answer(caller, verb, offered):
    """The verb is Accept, Decline or Withdraw."""
    selection = f"offer {{ {OFFER} }}"
    return (await caller.mutate(f"projectOffer{verb}", selection, offerId=offered.id)).offer


async def audit_log(caller, place, **filters):
    return await caller.nodes(place, "auditEvents", ENTRY, **filters)


async def report(caller, project, action="calculation.finished", **input):
    input |= project.input
    return (
        await caller.mutate("auditEventCreate", "auditEventId", action=action, **input)
    ).auditEventId


async def inbox(caller, **arguments):
    return await caller.nodes(None, "notifications", NOTIFICATION, **arguments)


async def notify(caller, project, people, kind="calculation.finished", text="Done.", **input):
    input |= project.input | {"userIds": [person.id for person in people]}
    return await caller.batch("notificationsSend", kind=kind, text=text, **input)


async def prefer(caller, kind, **channels):
    await caller.mutate("notificationPreferenceSet", kind=kind, **channels)


async def delete_account(caller):
    return (await caller.mutate("viewerDelete", "deletedId")).deletedId
