"""The schema as a whole: what is checked in, described and guarded."""

from pathlib import Path

from graphql import (
    GraphQLEnumType,
    GraphQLNonNull,
    GraphQLObjectType,
    build_schema,
    is_introspection_type,
    is_specified_scalar_type,
)

from app.api.schema import schema

CHECKED_IN = Path(__file__).parents[2] / "schema.graphql"

# Fields with no permission class. Whoever is handed the object may read these, because the
# field or the loader that handed it over has decided that. A new field must be guarded or listed.
OPEN = {
    "Query": """viewer node organization project roleModels invitePreview billingSummary
        signInOptions team consoleLinkPreview inviteLinkPreview _service _entities""",
    "_Service": "sdl",
    "Viewer": """user email canCreateOrganization organizations projects invites notifications
        unreadNotificationCount notificationPreferences guestOrganizations teams returnUrl
        joinableOrganizations accessRequests id session projectIds""",
    "Session": "expiresAt organizationId writes",
    "ProjectIdPage": "ids externalIds pageInfo",
    "Mutation": """signInStart signInComplete signInWithProvider signInWithLink inviteSignInStart
        inviteSignInComplete""",
    "ConsoleLinkPreview": "name isForViewer",
    "SignInOptions": "productName mailCodes providerUrl",
    "AccountPayload": "account",
    "OrganizationChange": "action organization",
    "ProjectChange": "action project",
    "AccessChange": "resourceId role organization project",
    "User": "id name jobTitle",
    "Organization": """id externalId name viewerAccess roleModel viewerCanLeave projects
        viewerCanCreateTeams viewerCanDefineRoles viewerCanSetJoinPolicy
        viewerCanConnectDirectory metadata""",
    "Project": """id name description visibility createdAt viewerAccess organization
        viewerAccessRequest viewerRequestableRoles viewerCanRequestAccess viewerCanLeave
        viewerCanManageTeams""",
    "Account": """id externalId email name jobTitle suspended createdAt organizations projects teams
        projectIds""",
    "AccountResult": "account",
    "OrganizationMember": """id user role suspended addedAt expiresAt viewerAssignableRoles
        viewerCanChangeRole viewerCanRemove teams managedByDirectory""",
    "ProjectMember": """id user role addedAt expiresAt viewerAssignableRoles viewerCanChangeRole
        viewerCanRemove directRole sources isGuest suspended customRole""",
    "Guest": "user suspended projects",
    "GuestProject": "project role customRole expiresAt",
    "Invite": """id role roleName status createdAt expiresAt membershipExpiresAt organizationName
        projectName invitedBy invitee viewerCanResend viewerCanCancel customRole""",
    "InviteLink": """id role customRole createdAt expiresAt membershipExpiresAt maxUses uses active
        viewerCanRevoke createdBy""",
    "InviteLinkPreview": "organizationName projectName roleName membershipExpiresAt",
    "InviteLinkPayload": "inviteLink",
    "JoinPolicy": "domainJoin membersFromDomainsOnly guestsFromDomainsOnly",
    "JoinableOrganization": "organizationId name",
    "DeactivatedPerson": "user since",
    "InvitePreview": """role roleName status expiresAt organizationName projectName isForViewer
        invitedByName emailHint""",
    "AccessRequest": """id role message status createdAt requester requesterIsMember customRole
        project""",
    "ProjectOffer": """id projectName sourceOrganizationName targetOrganizationName offeredByName
        status createdAt expiresAt viewerCanAnswer viewerCanWithdraw""",
    "AuditEvent": """id action details createdAt projectId projectName serviceKeyName actor subject
        sessionKeyName""",
    "Event": "id type createdAt data",
    "Notification": "id kind text url organizationId projectId createdAt readAt",
    "NotificationPreference": "kind inApp mail",
    "BillingLink": "id label createdAt expiresAt revokedAt",
    "BillingSummary": "organizationName plan expiresAt usage",
    "Team": """id name externalId createdAt viewerIsMember viewerIsMaintainer organization projects
        viewerCanManage viewerCanChangeMembers viewerCanAddMembers managedByDirectory
        viewerCanLeave""",
    "TeamMember": "user isMaintainer suspended addedAt",
    "TeamProject": "project role customRole expiresAt",
    "ProjectTeam": "team role customRole expiresAt viewerCanRemove viewerAssignableRoles",
    "CustomRole": "id name baseRole addedPermissions permissions",
    "Usage": "members guests projects",
    "Seats": "used limit",
    "Candidate": "user isGuest",
    "Access": "role permissions grantableRoles invitableRoles sources expiresAt customRole",
    "PersonAccess": "role permissions sources expiresAt missing customRole",
    "MissingPermission": "permission lowestRole",
    "ImportResult": "line email expiresAt customRoleName",
    "ImportColumn": "number heading readAs inDoubt",
    "ProjectMembersImportPayload": "columns",
    "OrganizationMembersImportPayload": "columns",
    "AccessSource": "kind role effective expiresAt customRole team",
    "RoleModel": """key name description organizationLabel projectLabel organizationRoles
        projectRoles visibilities hasGuests requestedRole hasTeams addablePermissions baseRoles""",
    "Role": "key name permissions projectRole",
    "Webhook": """id url types enabled createdAt disabledAt disabledReason failingSince backlog
        overlapEndsAt attempts""",
    "WebhookAttempt": "eventId eventType createdAt milliseconds succeeded status error",
    "WebhookPayload": "webhook secret",
    "WebhookReplayPayload": "webhook queuedCount",
    "Directory": "connected lastWriteAt lastError lastErrorAt",
    "DirectoryToken": "id domains createdAt rotatedAt revokedAt selfService",
    "DirectoryTokenPayload": "directoryToken",
    "DirectoryUser": "id user userName email externalId active attributes createdAt updatedAt",
    "UserError": "code message path",
    "PageInfo": "hasNextPage hasPreviousPage startCursor endCursor",
}
# The same for whole families of types, by the end of their names.
OPEN_IN_ANY = {
    "Connection": "nodes edges pageInfo totalCount",
    "Edge": "cursor node",
    "Result": "index status error allowed role missingPermission member invite accessRequest",
    "Payload": """userErrors results organization organizationId project viewer user invite offer
        accessRequest billingLink deletedId remainingRole plan auditEventId token url expiresAt team
        customRole""",
}


def own_types():
    return [
        each
        for each in schema._schema.type_map.values()
        if not is_introspection_type(each) and not is_specified_scalar_type(each)
    ]


def object_fields():
    for each in own_types():
        if isinstance(each, GraphQLObjectType):
            for name, field in each.fields.items():
                guards = field.extensions["strawberry-definition"].permission_classes
                yield each.name, name, field, bool(guards)


def test_the_checked_in_schema_is_the_generated_one():
    assert CHECKED_IN.read_text() == f"{schema.as_str()}\n", "Run `make schema`."
    assert build_schema(CHECKED_IN.read_text()).query_type


def test_everything_is_described():
    def parts():
        for each in own_types():
            yield each.name, each
            is_enum = isinstance(each, GraphQLEnumType)
            for name, member in (each.values if is_enum else getattr(each, "fields", {})).items():
                yield f"{each.name}.{name}", member
                for argument, value in getattr(member, "args", {}).items():
                    yield f"{each.name}.{name}({argument})", value

    assert [name for name, part in parts() if not part.description] == []


def test_every_field_is_guarded_or_listed_as_open():
    def is_listed(type_name, name):
        family = [names for end, names in OPEN_IN_ANY.items() if type_name.endswith(end)]
        # visibleEmail asks the guard of `email` itself, as tests/members/test_for_apps.py shows.
        return name in " ".join([OPEN.get(type_name, ""), *family, "visibleEmail"]).split()

    wrong = [
        f"{type_name}.{name}"
        for type_name, name, _, is_guarded in object_fields()
        if is_guarded == is_listed(type_name, name)
    ]
    assert wrong == []


def test_a_refusal_can_null_a_guarded_field_alone():
    assert [
        f"{type_name}.{name}"
        for type_name, name, field, is_guarded in object_fields()
        if is_guarded and isinstance(field.type, GraphQLNonNull) and type_name != "Subscription"
    ] == []
