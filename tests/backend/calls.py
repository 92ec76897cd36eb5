"""A call that works, for each mutation and subscription, and each field that takes an id.

The two walks through the schema make these calls, and fail for what has none. To add one, give
the scopes that each allow it, its arguments, and a person of the scene who may make it too.
`$project` is the scene's project, and so on for each `make_` method of `Scene`.
"""

from dataclasses import dataclass

from app.domain.callers import Scope

READ, MANAGE, NO_KEY, ANY_KEY = "read manage", "manage", "", " ".join(Scope)


@dataclass(frozen=True)
class Call:
    scopes: str
    arguments: str = ""
    person: str | None = None


def change(scopes, input="", person=None):
    return Call(scopes, f"input: {{ {input} }}", person)


ORGANIZATION, PROJECT = "organizationId: $organization", "projectId: $project"
_ROLE_ROWS = 'rows: [{ userId: $member, role: "writer" }]'
_LOG_FILTER = "actorId: $reporter, subjectId: $reporter"

MUTATIONS = {
    "accessRequestCreate": change(NO_KEY, PROJECT, "colleague"),
    "accessRequestWithdraw": change(NO_KEY, "accessRequestId: $request", "member"),
    "accessRequestsResolve": change(
        MANAGE, "rows: [{ accessRequestId: $request, decision: APPROVE }]"
    ),
    "accountDelete": change(MANAGE, "userId: $member"),
    "accountsMerge": change(MANAGE, "userId: $guest, intoUserId: $member"),
    "accountsSet": change(MANAGE, 'rows: [{ id: $member, name: "Renamed" }]'),
    "auditEventCreate": change(
        "events", f'{PROJECT}, action: "map.drawn", actorId: $member, subjectId: $guest'
    ),
    "billingLinkCreate": change(MANAGE, ORGANIZATION, "owner"),
    "billingLinkRevoke": change(MANAGE, "billingLinkId: $billing_link"),
    "consoleLinkCreate": change(
        "sessions", f"userId: $member, resourceId: $project, {ORGANIZATION}"
    ),
    "customRoleCreate": change(
        MANAGE, f'{ORGANIZATION}, name: "New", baseRole: "reader", addedPermissions: []', "owner"
    ),
    "customRoleDelete": change(MANAGE, "customRoleId: $custom_role, force: true", "owner"),
    "customRoleUpdate": change(MANAGE, 'customRoleId: $custom_role, name: "Renamed"', "owner"),
    "deactivationLift": change(MANAGE, f"{ORGANIZATION}, userId: $leaver", "owner"),
    "directoryDisconnect": change(MANAGE, ORGANIZATION),
    "directoryTokenCreate": change(MANAGE, f'{ORGANIZATION}, domains: ["example.com"]'),
    "directoryTokenRevoke": change(MANAGE, "directoryTokenId: $directory_token"),
    "directoryTokenRotate": change(MANAGE, "directoryTokenId: $directory_token"),
    "inviteAccept": change(NO_KEY, "token: $invite_token", "outsider"),
    "inviteDecline": change(NO_KEY, "inviteId: $invite", "outsider"),
    "inviteLinkAccept": change(NO_KEY, "token: $link_token", "outsider"),
    "inviteLinkCreate": change(MANAGE, 'resourceId: $project, role: "reader"', "owner"),
    "inviteLinkRevoke": change(MANAGE, "inviteLinkId: $link"),
    "invitesCancel": change(MANAGE, "inviteIds: [$invite]"),
    "invitesResend": change(MANAGE, "inviteIds: [$invite]"),
    "membershipsSet": change(
        MANAGE,
        """rows: [{ resourceId: $organization, userId: $outsider, role: "reader" },
                  { resourceId: $project, userId: $guest, role: "writer" }]""",
    ),
    "notificationPreferenceSet": change(NO_KEY, 'kind: "map.drawn", mail: false', "member"),
    "notificationsMarkRead": change(NO_KEY, "", "member"),
    "notificationsSend": change(
        "events", f'{PROJECT}, userIds: [$member], kind: "map.drawn", text: "Done."'
    ),
    "organizationCreate": change("sessions manage", 'name: "New", ownerId: $outsider'),
    "organizationDelete": change(MANAGE, ORGANIZATION, "owner"),
    "organizationDomainsSet": change(MANAGE, f"{ORGANIZATION}, domains: [$domain]"),
    "organizationJoin": change(NO_KEY, "organizationId: $open", "local"),
    "organizationJoinPolicySet": change(MANAGE, f"{ORGANIZATION}, domainJoin: OFF", "owner"),
    "organizationLeave": change(NO_KEY, ORGANIZATION, "member"),
    "organizationMembersImport": change(MANAGE, f"{ORGANIZATION}, fileBase64: $file", "owner"),
    "organizationMembersInvite": change(
        MANAGE, f'{ORGANIZATION}, rows: [{{ userId: $guest, role: "reader" }}]', "owner"
    ),
    "organizationMembersRemove": change(MANAGE, f"{ORGANIZATION}, userIds: [$member]", "owner"),
    "organizationMembersSetRole": change(MANAGE, f"{ORGANIZATION}, {_ROLE_ROWS}", "owner"),
    "organizationPlanSet": change("plans", f'{ORGANIZATION}, plan: "gold"'),
    "organizationUpdate": change(MANAGE, f'{ORGANIZATION}, name: "Renamed"', "owner"),
    "projectCreate": change(MANAGE, 'organizationId: $works, name: "New", ownerId: $owner'),
    "projectDelete": change(MANAGE, PROJECT, "owner"),
    "projectLeave": change(NO_KEY, PROJECT, "guest"),
    "projectMembersImport": change(MANAGE, f"{PROJECT}, fileBase64: $file", "owner"),
    "projectMembersInvite": change(
        MANAGE, f'{PROJECT}, rows: [{{ userId: $colleague, role: "writer" }}]', "owner"
    ),
    "projectMembersRemove": change(MANAGE, f"{PROJECT}, userIds: [$guest]", "owner"),
    "projectMembersSetRole": change(MANAGE, f"{PROJECT}, {_ROLE_ROWS}", "owner"),
    "projectOfferAccept": change(MANAGE, "offerId: $offer"),
    "projectOfferCreate": change(MANAGE, f"{PROJECT}, organizationId: $partner", "owner"),
    "projectOfferDecline": change(MANAGE, "offerId: $offer"),
    "projectOfferWithdraw": change(MANAGE, "offerId: $offer"),
    "projectOwnershipTransfer": change(MANAGE, "projectId: $plant, userId: $heir", "owner"),
    "projectTeamsRemove": change(MANAGE, f"{PROJECT}, teamIds: [$team]", "owner"),
    "projectTeamsSetRole": change(
        MANAGE, f'{PROJECT}, rows: [{{ teamId: $team, role: "writer" }}]', "owner"
    ),
    "projectUpdate": change(MANAGE, f'{PROJECT}, name: "Renamed"', "owner"),
    "sessionCreate": change("sessions", f"userId: $member, {ORGANIZATION}"),
    "sessionsEnd": change("sessions manage", "userId: $member"),
    "signOut": change(NO_KEY, "", "member"),
    "teamCreate": change(MANAGE, f'{ORGANIZATION}, name: "New"', "owner"),
    "teamDelete": change(MANAGE, "teamId: $team", "owner"),
    "teamLeave": change(NO_KEY, "teamId: $team", "member"),
    "teamMembersAdd": change(MANAGE, "teamId: $team, rows: [{ userId: $colleague }]", "owner"),
    "teamMembersRemove": change(MANAGE, "teamId: $team, userIds: [$member]", "owner"),
    "teamUpdate": change(MANAGE, 'teamId: $team, name: "Renamed"', "owner"),
    "viewerDelete": change(NO_KEY, "", "member"),
    "viewerUpdate": change(NO_KEY, 'name: "Renamed"', "member"),
    "webhookCreate": change(MANAGE, 'url: $endpoint, types: ["never.happens"]'),
    "webhookDelete": change(MANAGE, "webhookId: $webhook"),
    "webhookReplay": change(MANAGE, 'webhookId: $webhook, since: "2020-01-01T00:00:00Z"'),
    "webhookSecretRotate": change(MANAGE, "webhookId: $webhook"),
    "webhookUpdate": change(MANAGE, "webhookId: $webhook, enabled: false"),
}
# They take no credential, so no scope bears on them. tests/sign_in has them.
SIGNING_IN = {
    "signInStart",
    "signInComplete",
    "signInWithProvider",
    "signInWithLink",
    "inviteSignInStart",
    "inviteSignInComplete",
}

CALLS = {f"Mutation.{name}": call for name, call in MUTATIONS.items()} | {
    "Subscription.notificationReceived": Call(NO_KEY),
    "Subscription.organizationChanged": Call(READ, ORGANIZATION, "member"),
    "Subscription.projectChanged": Call(READ, PROJECT, "guest"),
    "Subscription.viewerAccessChanged": Call(NO_KEY),
    "Query.account": Call(READ, "id: $member"),
    "Query.accounts": Call(READ),
    "Query.billingSummary": Call(ANY_KEY, "token: $billing_token"),
    "Query.check": Call(
        "check",
        """checks: [{ resourceId: $project, userId: $member, permission: "features.edit" },
                    { resourceId: $organization, userId: $member, permission: "org.view" }]""",
        "member",
    ),
    "Query.consoleLinkPreview": Call(ANY_KEY, "token: $console_token"),
    "Query.events": Call(READ),
    "Query.inviteLinkPreview": Call(ANY_KEY, "token: $link_token"),
    "Query.invitePreview": Call(ANY_KEY, "token: $invite_token"),
    "Query.node": Call(f"check {READ}", "id: $project", "guest"),
    "Query.organization": Call(READ, "id: $organization", "member"),
    "Query.organizations": Call(READ),
    "Query.project": Call(f"check {READ}", "id: $project", "guest"),
    "Query.team": Call(READ, "id: $team", "member"),
    "Account.projects": Call(READ, ORGANIZATION),
    "Account.projectIds": Call(READ, ORGANIZATION),
    "Viewer.projects": Call(NO_KEY, ORGANIZATION, "member"),
    "Viewer.projectIds": Call(NO_KEY, ORGANIZATION, "member"),
    "Organization.auditEvents": Call(READ, _LOG_FILTER, "owner"),
    "Organization.directoryUsers": Call(READ, "userId: $employee"),
    "Project.accessOf": Call(f"check {READ}", "userId: $member", "owner"),
    "Project.auditEvents": Call(READ, _LOG_FILTER, "owner"),
    "Project.checkFileChanges": Call(
        "check", 'userId: $member, changes: [{ path: "map.qgz", operation: UPDATE }]', "member"
    ),
    "Project.memberCandidates": Call(READ, "search: $colleague_name"),
    "Team.candidates": Call(READ, "search: $colleague_name"),
    "Project.candidates": Call(READ, "search: $colleague_name"),
}

# A field that needs more than the call that leads to it.
NEEDS_PLANS = {"BillingSummary.organizationId"}

# How to reach the object that has the field.
PARENTS = {
    "Account": "account(id: $member)",
    "Viewer": "viewer",
    "Organization": "organization(id: $organization)",
    "Project": "project(id: $project)",
    "Team": "team(id: $team)",
}

# Arguments and input fields that take the id of something with no own id.
OTHER_IDS = {
    "accessRequestId",
    "billingLinkId",
    "customRoleId",
    "directoryTokenId",
    "inviteId",
    "inviteIds",
    "inviteLinkId",
    "notificationIds",
    "offerId",
    "webhookId",
}
