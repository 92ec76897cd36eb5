"""Every mutation of the schema writes to the audit log, or is exempt for a stated reason."""

from base64 import b64encode
from unittest.mock import patch

import pytest
from graphql import build_schema

from app.api.schema import schema
from tests.backend.scene import give
from tests.directories.scim import Scim
from tests.support import joining, lifecycle, merging, teams, webhooks
from tests.support.cast import address
from tests.support.client import Client
from tests.support.console_links import console_token

AUDITED = {
    "accessRequestCreate": "access_request.created",
    "accessRequestWithdraw": "access_request.withdrawn",
    "accessRequestsResolve": "access_request.approved",
    "accountDelete": "member.left",
    "accountsMerge": "member.removed",
    "auditEventCreate": "calculation.finished",
    "billingLinkCreate": "billing_link.created",
    "billingLinkRevoke": "billing_link.revoked",
    "customRoleCreate": "organization.role_created",
    "customRoleDelete": "organization.role_deleted",
    "customRoleUpdate": "organization.role_updated",
    "deactivationLift": "member.deactivation_lifted",
    "directoryDisconnect": "organization.directory_disconnected",
    "directoryTokenCreate": "organization.directory_token_created",
    "directoryTokenRevoke": "organization.directory_token_revoked",
    "directoryTokenRotate": "organization.directory_token_rotated",
    "inviteAccept": "member.joined",
    "inviteDecline": "invite.declined",
    "inviteLinkAccept": "member.joined",
    "inviteLinkCreate": "invite.link_created",
    "inviteLinkRevoke": "invite.link_revoked",
    "invitesCancel": "invite.cancelled",
    "invitesResend": "invite.resent",
    "membershipsSet": "member.role_changed",
    "organizationCreate": "organization.created",
    "organizationDelete": "organization.deleted",
    "organizationDomainsSet": "organization.domains_changed",
    "organizationJoin": "member.joined",
    "organizationJoinPolicySet": "organization.join_policy_changed",
    "organizationLeave": "member.left",
    "organizationMembersImport": "member.invited",
    "organizationMembersInvite": "member.invited",
    "organizationMembersRemove": "member.removed",
    "organizationMembersSetRole": "member.role_changed",
    "organizationPlanSet": "organization.plan_changed",
    "organizationUpdate": "organization.updated",
    "projectCreate": "project.created",
    "projectDelete": "project.deleted",
    "projectLeave": "member.left",
    "projectMembersImport": "member.invited",
    "projectMembersInvite": "member.invited",
    "projectMembersRemove": "member.removed",
    "projectMembersSetRole": "member.role_changed",
    "projectOfferAccept": "project.moved",
    "projectOfferCreate": "project.offered",
    "projectOfferDecline": "project.offer_declined",
    "projectOfferWithdraw": "project.offer_withdrawn",
    "projectOwnershipTransfer": "project.ownership_transferred",
    "projectTeamsRemove": "project.team_removed",
    "projectTeamsSetRole": "project.team_granted",
    "projectUpdate": "project.updated",
    "teamCreate": "organization.team_created",
    "teamDelete": "organization.team_deleted",
    "teamLeave": "organization.team_member_removed",
    "teamMembersAdd": "organization.team_member_added",
    "teamMembersRemove": "organization.team_member_removed",
    "teamUpdate": "organization.team_updated",
    "viewerDelete": "member.left",
}
EXEMPT = {
    "accountsSet": "an account belongs to no organization; the event feed tells of it",
    "consoleLinkCreate": "as sessionCreate",
    "inviteSignInComplete": "as sessionCreate",
    "inviteSignInStart": "as signInStart",
    "notificationPreferenceSet": "a person's own setting, in no organization",
    "notificationsMarkRead": "a person's own inbox",
    "notificationsSend": "it changes only inboxes; the host logs events with auditEventCreate",
    "sessionCreate": "a session belongs to no organization; invites that it accepts are logged",
    "sessionsEnd": "as signOut",
    "signInComplete": "as sessionCreate",
    "signInStart": "a code belongs to no organization",
    "signInWithLink": "as sessionCreate",
    "signInWithProvider": "as sessionCreate",
    "signOut": "a session belongs to no organization",
    "viewerUpdate": "an old name in the log would outlast the account's deletion",
    "webhookCreate": "a webhook belongs to no organization",
    "webhookDelete": "as webhookCreate",
    "webhookReplay": "as webhookCreate",
    "webhookSecretRotate": "as webhookCreate",
    "webhookUpdate": "as webhookCreate",
}


async def use_accounts(roster, cast):
    member = await cast.member()
    await lifecycle.notify(roster.host, cast.project, [member])
    await lifecycle.prefer(member, "member.added", mail=False)
    await member.mutate("notificationsMarkRead")
    await member.mutate("viewerUpdate", name="Renamed")
    await lifecycle.delete_account(member)
    await (await cast.member()).mutate("signOut")
    email = address()
    await roster.anonymous.mutate("signInStart", email=email)
    code = (await roster.mailbox.to(email))[-1].code
    await roster.anonymous.mutate("signInComplete", email=email, code=code)
    link = await console_token(roster.host, cast.founder)
    await roster.anonymous.mutate("signInWithLink", token=link)
    invite = await cast.founder.invite(cast.organization, address(), "reader")
    token = await roster.mailbox.token(invite.email)
    await roster.anonymous.mutate("inviteSignInStart", token=token)
    code = (await roster.mailbox.to(invite.email))[-1].code
    await roster.anonymous.mutate("inviteSignInComplete", token=token, code=code)


async def use_back_end(roster, cast):
    backend, goes, stays = roster.backend, await cast.member("reader"), await cast.outsider()
    await give(backend, cast.organization, goes, "writer")
    await merging.set_account(backend, goes, name="Renamed")
    await backend.mutate("sessionsEnd", userId=goes.id)
    await merging.merge(backend, goes, stays)
    await backend.mutate("accountDelete", userId=stays.id)


async def use_invites_and_requests(roster, cast):
    founder, project, person = cast.founder, cast.project, await cast.outsider()
    await founder.cancel(await founder.resend(await founder.invite(project, address(), "reader")))
    await person.decline(await founder.invite(project, person, "reader"))
    await person.accept(await founder.invite(project, person, "reader"))
    await person.withdraw(await person.ask(project))
    await founder.approve(await person.ask(project))


async def use_memberships(roster, cast):
    leaving, removed = [await cast.member(direct="editor") for _ in range(2)]
    for place in (cast.project, cast.organization):
        await cast.founder.set_role(place, removed, "writer")
        await cast.founder.remove(place, removed)
        await leaving.leave(place)
        file = b64encode(f"{address()},reader".encode()).decode()
        await cast.founder.mutate(f"{place.kind}MembersImport", **place.input, fileBase64=file)


async def use_teams(roster, cast):
    founder, project, member = cast.founder, cast.project, await cast.member()
    role = await teams.create_role(founder, cast.organization, "reader")
    team = await teams.create_team(founder, cast.organization, "Survey", member)
    await teams.grant(founder, project, team, role)
    await teams.take_grant(founder, project, team)
    await teams.remove_from_team(founder, team, member)
    await founder.update(team, name="Renamed")
    await founder.delete(team)
    await founder.mutate("customRoleUpdate", customRoleId=role, name="Renamed")
    await founder.mutate("customRoleDelete", customRoleId=role)


async def use_billing(roster, cast):
    await lifecycle.set_plan(roster.host, cast.organization, "gold")
    issued = await lifecycle.issue_link(cast.founder, cast.organization)
    await lifecycle.revoke_link(cast.founder, issued)


async def use_transfers(roster, cast):
    target, owned = await roster.cast("fieldwork"), await roster.cast("engineering")
    for side, verb in ((cast, "Withdraw"), (target, "Decline"), (target, "Accept")):
        offered = await lifecycle.offer(cast.founder, cast.project, target.organization)
        await lifecycle.answer(side.founder, verb, offered)
    await lifecycle.set_plan(roster.host, owned.organization, "team")
    await lifecycle.hand_over(owned.founder, owned.project, await owned.guest())


async def use_places(roster, cast):
    await lifecycle.report(roster.host, cast.project)
    for place in (cast.project, cast.organization):
        await cast.founder.update(place, name="Renamed")
        await cast.founder.delete(place)


async def use_webhooks(roster, cast):
    async with webhooks.listening() as endpoint:
        hook = await webhooks.create(roster.backend, endpoint.url, types=["never.happens"])
        await webhooks.rotate(roster.backend, hook)
        await webhooks.replay(roster.backend, hook, hook.createdAt)
        await webhooks.update(roster.backend, hook, enabled=False)
        await webhooks.delete(roster.backend, hook)


async def use_directories(roster, cast):
    backend, input = roster.backend, {**cast.organization.input, "domains": ["example.com"]}
    made = await backend.mutate("directoryTokenCreate", "directoryToken { id }", **input)
    for verb in ("Rotate", "Revoke"):
        await backend.mutate(f"directoryToken{verb}", directoryTokenId=made.directoryToken.id)
    await backend.mutate("directoryDisconnect", **cast.organization.input)


async def ways_in(roster, cast):
    founder, organization, domain = cast.founder, cast.organization, joining.own_domain()
    await joining.set_domains(roster.backend, organization, domain)
    await joining.set_policy(founder, organization, domainJoin="OFFERED")
    await joining.join(person := await roster.sign_in(email=address(domain)), organization)
    await person.leave(await teams.create_team(founder, organization, "Survey", person))
    await joining.use_link(person, link := await joining.make_link(founder, cast.project, "writer"))
    await founder.mutate("inviteLinkRevoke", inviteLinkId=link.inviteLink.id)
    await (await Scim.connect(roster, organization, domain)).user(person, active=False)
    await joining.lift(founder, organization, person)


USES = (
    ways_in,
    use_directories,
    use_webhooks,
    use_accounts,
    use_back_end,
    use_invites_and_requests,
    use_memberships,
    use_teams,
    use_billing,
    use_transfers,
    use_places,
)


@pytest.fixture(scope="module")
async def written(roster):
    """Runs the USES. For each mutation, the actions that each of its calls logged."""
    calls, mutate = {}, Client.mutate

    async def watched(client, mutation, *arguments, **input):
        start = await roster.db.fetchval("SELECT now()")
        payload = await mutate(client, mutation, *arguments, **input)
        rows = await roster.db.fetch(
            "SELECT action FROM audit_events WHERE created_at >= :t", t=start
        )
        calls.setdefault(mutation, []).append([row["action"] for row in rows])
        return payload

    with patch.object(Client, "mutate", watched):
        for use in USES:
            await use(roster, await roster.cast("fieldwork"))
    return calls


MUTATIONS = sorted(build_schema(str(schema)).mutation_type.fields)


def test_the_lists_name_only_mutations_and_each_once():
    assert AUDITED.keys() | EXEMPT.keys() <= set(MUTATIONS)
    assert not AUDITED.keys() & EXEMPT.keys()


@pytest.mark.parametrize("mutation", MUTATIONS)
def test_a_mutation_is_audited_or_exempt(written, mutation):
    assert mutation in AUDITED | EXEMPT, "List it in AUDITED, or in EXEMPT with the reason."
    needs_a_provider = mutation == "signInWithProvider"  # tests/console calls it
    assert mutation in written or needs_a_provider, "Call it in one of the USES."
    for actions in written.get(mutation, ()):
        assert AUDITED[mutation] in actions if mutation in AUDITED else actions == []
