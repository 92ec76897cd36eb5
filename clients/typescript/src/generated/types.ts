// Written by `npm run generate`. Don't edit it.
/** Internal type. DO NOT USE DIRECTLY. */
type Exact<T extends { [key: string]: unknown }> = { [K in keyof T]: T[K] };
/** Internal type. DO NOT USE DIRECTLY. */
export type Incremental<T> = T | { [P in keyof T]?: P extends ' $fragmentName' | '__typename' ? T[P] : never };
/** One account to create or change. It is found by `id`, else by `externalId`, else by an `email` whose account has no `externalId`. If none is found, it is created. */
export type AccountRow = {
  /** The id of an existing account. */
  id?: string | number | null | undefined;
  /** The user's id in your app. Together with `id`, null removes it. Left out, it stays as it is. */
  externalId?: string | null | undefined;
  /** An email address that your app has verified. Null removes it. Left out, it stays as it is. */
  email?: string | null | undefined;
  /** Their name. Left out, it stays as it is. */
  name?: string | null | undefined;
  /** Their job title. Left out, it stays as it is. */
  jobTitle?: string | null | undefined;
  /** Lock them out, or let them back in. Left out, it stays. */
  suspended?: boolean | null | undefined;
};

/** What a failed row does to the others. */
export type BatchMode =
  /** Nothing: each row applies or fails by itself. */
  | 'BEST_EFFORT'
  /** It undoes them, unless it is an import's line that was LEFT_OUT. */
  | 'ALL_OR_NOTHING';

/** One question: does this person have this permission on this resource? */
export type CheckInput = {
  /** The id of a project or an organization. */
  resourceId: string | number;
  /** A permission of its role model. An unknown name is an error. */
  permission: string;
  /** For service keys: the user to ask about. If it is left out, the caller. */
  userId?: string | number | null | undefined;
};

/** Whether people whose verified address is in an organization's domains can join it. */
export type DomainJoin =
  /** They need an invite. */
  | 'OFF'
  /** They see it in `joinableOrganizations`, and may join. */
  | 'OFFERED'
  /** Their next sign-in also joins them, unless they have been in it before. */
  | 'AUTOMATIC';

/** Why something was refused. Later versions may add values. */
export type ErrorCode =
  /** The credential is missing, unknown, expired or revoked. */
  | 'UNAUTHENTICATED'
  /** The caller can see it, but may not do this. */
  | 'FORBIDDEN'
  /** It doesn't exist, or the caller may not see it. */
  | 'NOT_FOUND'
  /** Too many requests in too short a time. Try again later. */
  | 'RATE_LIMITED'
  /** The request is past a limit, which the message names. */
  | 'TOO_LARGE'
  /** A fault in Roster. It has been logged. */
  | 'INTERNAL'
  /** Something that Roster depends on is unreachable or busy. Try again shortly. */
  | 'UNAVAILABLE'
  /** A value is malformed or makes no sense here. */
  | 'INVALID_INPUT'
  /** This is not an email address, or the person has none to send an invite to. */
  | 'INVALID_EMAIL'
  /** The file can't be read, or could be read in more than one way. */
  | 'INVALID_FILE'
  /** An import left this line out: the person is not active, or has no usable email address. */
  | 'LEFT_OUT'
  /** The role model has no such role. */
  | 'UNKNOWN_ROLE'
  /** An earlier row of the batch is about the same person or thing. */
  | 'DUPLICATE_ROW'
  /** The role model or the settings don't offer this. */
  | 'NOT_SUPPORTED'
  /** This idempotency key was used with other input. */
  | 'IDEMPOTENCY_MISMATCH'
  /** The role or the person ranks above the caller, or the role would outlast the caller's own access. */
  | 'ROLE_ABOVE_OWN'
  /** The person inherits a higher role from the organization, so this one would have no effect. */
  | 'ROLE_BELOW_INHERITED'
  /** The role of a project's single owner can't be given, changed or removed. Transfer the ownership instead. */
  | 'OWNER_PROTECTED'
  /** The organization would be left with nobody who holds its highest role permanently. */
  | 'LAST_OWNER'
  /** The caller may not make this change to their own membership. */
  | 'OWN_MEMBERSHIP'
  /** The person has no direct role to remove. */
  | 'INHERITED_ACCESS'
  /** The person already has a direct role here. */
  | 'ALREADY_MEMBER'
  /** The email address already has a pending invite here. */
  | 'ALREADY_INVITED'
  /** A request or an offer is already pending. */
  | 'ALREADY_REQUESTED'
  /** The invite, access request or offer is no longer pending. */
  | 'ALREADY_RESOLVED'
  /** The invite, offer or sign-in code has expired. */
  | 'EXPIRED'
  /** The invite is for another email address, or the caller's is not verified. */
  | 'WRONG_RECIPIENT'
  /** Only a member of the organization can join a team, or a project under a role model without guests. */
  | 'NOT_IN_ORGANIZATION'
  /** The plan has no free seat on this project. */
  | 'MEMBER_LIMIT'
  /** Something else already has this name, email address or externalId. */
  | 'ALREADY_TAKEN'
  /** Members, teams or pending invites still hold this role. */
  | 'IN_USE'
  /** The organization takes new members, or guests, only from its domains. */
  | 'DOMAIN_NOT_ALLOWED'
  /** The organization's directory has deactivated this person. */
  | 'DEACTIVATED'
  /** The role is no longer the `expectedRole`. Someone has changed it meanwhile. */
  | 'CONFLICT';

/** Someone to bring in, by either `email` or `userId`. */
export type InviteRow = {
  /** Their address. */
  email?: string | null | undefined;
  /** A member or a guest of the organization. */
  userId?: string | number | null | undefined;
  /** The key of their role or, on a project, the id of a custom role. */
  role: string;
  /** Used only if this creates their account. */
  name?: string | null | undefined;
  /** When their membership is to end. */
  expiresAt?: Date | string | null | undefined;
};

/** The status of an invite. */
export type InviteStatus =
  /** It waits for an answer. */
  | 'PENDING'
  /** The invited person accepted it. */
  | 'ACCEPTED'
  /** The invited person declined it. */
  | 'DECLINED'
  /** Someone cancelled it, or Roster did because a change made it invalid. */
  | 'CANCELLED'
  /** It expired. It can be resent. */
  | 'EXPIRED';

/** The direct role that someone is to have in one organization or on one project. */
export type MembershipRow = {
  /** The organization or the project. */
  resourceId: string | number;
  /** The user, who may be any account. */
  userId: string | number;
  /** A role's key or a custom role's id, or null to remove it. It can't be left out. */
  role?: string | null | undefined;
  /** When the role will expire; null for never. Left out, it stays as it is. */
  expiresAt?: Date | string | null | undefined;
};

/** A member's new role. */
export type RoleRow = {
  /** The member. */
  userId: string | number;
  /** The key of the role or, on a project, the id of a custom role. */
  role: string;
  /** When the role is to end; null for never. Left out, it stays as it is. */
  expiresAt?: Date | string | null | undefined;
  /** The role that you saw, named like `role`. If it is another by now, the row is CONFLICT. */
  expectedRole?: string | null | undefined;
};

/** A group of mutations that a session may send. */
export type SessionWrite =
  /** Members, guests, invites, links, requests, teams, custom roles, and leaving. */
  | 'MEMBERS'
  /** Creating, changing and deleting organizations and projects, and billing links. */
  | 'SETTINGS'
  /** Marking notifications as read, and preferences. */
  | 'NOTIFICATIONS'
  /** One's own profile, sessions and deletion; answering invites, and joining. */
  | 'ACCOUNT';

/** Someone who is to be in the team. */
export type TeamMemberRow = {
  /** A member of the organization. */
  userId: string | number;
  /** Whether they maintain the team, and so may change its members. Left out, it stays as it is, or is false for someone new. */
  isMaintainer?: boolean | null | undefined;
};

/** A team's role on the project. */
export type TeamRoleRow = {
  /** A team of the project's organization. */
  teamId: string | number;
  /** The key of the role, or the id of a custom role. */
  role: string;
  /** When the role will expire; null for never. Left out, it stays as it is. */
  expiresAt?: Date | string | null | undefined;
  /** The role that you saw, named like `role`. If it is another by now, the row is CONFLICT. */
  expectedRole?: string | null | undefined;
};

/** Who sees a project without being a member. Each role model offers some of these. */
export type Visibility =
  /** Nobody. */
  | 'PRIVATE'
  /** The organization's members. */
  | 'ORGANIZATION'
  /** Anyone, signed in or not. */
  | 'PUBLIC';

export type AccountFragment = { id: string, externalId: string | null, email: string | null, name: string | null, jobTitle: string | null, suspended: boolean, createdAt: string };

export type UserFragment = { id: string, externalId: string | null, name: string | null };

export type OrganizationFragment = { id: string, externalId: string | null, name: string, metadata: Record<string, unknown> | null };

export type ProjectFragment = { id: string, externalId: string | null, name: string, description: string | null, visibility: Visibility, createdAt: string, metadata: Record<string, unknown> | null };

export type TeamFragment = { id: string, externalId: string | null, name: string };

export type OrganizationMemberFragment = { email: string | null, role: string, suspended: boolean, expiresAt: string | null, user: { id: string, externalId: string | null, name: string | null } };

export type ProjectMemberFragment = { email: string | null, role: string, directRole: string | null, isGuest: boolean, suspended: boolean, expiresAt: string | null, user: { id: string, externalId: string | null, name: string | null } };

export type TeamMemberFragment = { email: string | null, isMaintainer: boolean, user: { id: string, externalId: string | null, name: string | null } };

export type InviteFragment = { id: string, email: string | null, role: string, status: InviteStatus, expiresAt: string };

export type InviteLinkFragment = { id: string, role: string, expiresAt: string, membershipExpiresAt: string | null, maxUses: number | null, uses: number, active: boolean };

export type JoinPolicyFragment = { domainJoin: DomainJoin, membersFromDomainsOnly: boolean, guestsFromDomainsOnly: boolean };

export type JoinableOrganizationFragment = { name: string, id: string };

export type DeactivatedPersonFragment = { since: string, email: string | null, user: { id: string, externalId: string | null, name: string | null } };

export type CheckQueryVariables = Exact<{
  checks: Array<CheckInput> | CheckInput;
}>;


export type CheckQuery = { check: Array<{ allowed: boolean, role: string | null, error: { code: ErrorCode, message: string, path: Array<string> | null } | null }> | null };

export type EventsQueryVariables = Exact<{
  after?: string | null | undefined;
  types?: Array<string> | string | null | undefined;
}>;


export type EventsQuery = { events: { edges: Array<{ cursor: string, node: { id: string, type: string, createdAt: string, data: Record<string, unknown> } }>, pageInfo: { hasNextPage: boolean, endCursor: string | null } } | null };

export type GetAccountQueryVariables = Exact<{
  id: string | number;
}>;


export type GetAccountQuery = { found: { id: string, externalId: string | null, email: string | null, name: string | null, jobTitle: string | null, suspended: boolean, createdAt: string } | null };

export type AccountsQueryVariables = Exact<{
  search?: string | null | undefined;
  after?: string | null | undefined;
}>;


export type AccountsQuery = { page: { nodes: Array<{ id: string, externalId: string | null, email: string | null, name: string | null, jobTitle: string | null, suspended: boolean, createdAt: string }>, pageInfo: { hasNextPage: boolean, endCursor: string | null } } | null };

export type SetAccountsMutationVariables = Exact<{
  idempotencyKey?: string | null | undefined;
  rows: Array<AccountRow> | AccountRow;
  mode?: BatchMode | null | undefined;
}>;


export type SetAccountsMutation = { payload: { results: Array<{ error: { code: ErrorCode, message: string, path: Array<string> | null } | null, account: { id: string, externalId: string | null, email: string | null, name: string | null, jobTitle: string | null, suspended: boolean, createdAt: string } | null }>, userErrors: Array<{ code: ErrorCode, message: string, path: Array<string> | null }> } | null };

export type DeleteAccountMutationVariables = Exact<{
  idempotencyKey?: string | null | undefined;
  id: string | number;
}>;


export type DeleteAccountMutation = { payload: { userErrors: Array<{ code: ErrorCode, message: string, path: Array<string> | null }> } | null };

export type GetOrganizationQueryVariables = Exact<{
  id: string | number;
}>;


export type GetOrganizationQuery = { found: { id: string, externalId: string | null, name: string, metadata: Record<string, unknown> | null } | null };

export type OrganizationsQueryVariables = Exact<{
  search?: string | null | undefined;
  after?: string | null | undefined;
}>;


export type OrganizationsQuery = { page: { nodes: Array<{ id: string, externalId: string | null, name: string, metadata: Record<string, unknown> | null }>, pageInfo: { hasNextPage: boolean, endCursor: string | null } } | null };

export type OrganizationsOfQueryVariables = Exact<{
  id: string | number;
  after?: string | null | undefined;
}>;


export type OrganizationsOfQuery = { holder: { page: { nodes: Array<{ id: string, externalId: string | null, name: string, metadata: Record<string, unknown> | null }>, pageInfo: { hasNextPage: boolean, endCursor: string | null } } } | null };

export type OrganizationMembersQueryVariables = Exact<{
  id: string | number;
  search?: string | null | undefined;
  role?: string | null | undefined;
  after?: string | null | undefined;
}>;


export type OrganizationMembersQuery = { holder: { page: { nodes: Array<{ email: string | null, role: string, suspended: boolean, expiresAt: string | null, user: { id: string, externalId: string | null, name: string | null } }>, pageInfo: { hasNextPage: boolean, endCursor: string | null } } | null } | null };

export type CreateOrganizationMutationVariables = Exact<{
  idempotencyKey?: string | null | undefined;
  name: string;
  externalId?: string | null | undefined;
  owner?: string | number | null | undefined;
  roleModel?: string | null | undefined;
  metadata?: Record<string, unknown> | null | undefined;
}>;


export type CreateOrganizationMutation = { payload: { organization: { id: string, externalId: string | null, name: string, metadata: Record<string, unknown> | null } | null, userErrors: Array<{ code: ErrorCode, message: string, path: Array<string> | null }> } | null };

export type SetOrganizationMetadataMutationVariables = Exact<{
  idempotencyKey?: string | null | undefined;
  id: string | number;
  metadata?: Record<string, unknown> | null | undefined;
}>;


export type SetOrganizationMetadataMutation = { payload: { organization: { id: string, externalId: string | null, name: string, metadata: Record<string, unknown> | null } | null, userErrors: Array<{ code: ErrorCode, message: string, path: Array<string> | null }> } | null };

export type RenameOrganizationMutationVariables = Exact<{
  idempotencyKey?: string | null | undefined;
  id: string | number;
  name: string;
}>;


export type RenameOrganizationMutation = { payload: { organization: { id: string, externalId: string | null, name: string, metadata: Record<string, unknown> | null } | null, userErrors: Array<{ code: ErrorCode, message: string, path: Array<string> | null }> } | null };

export type DeleteOrganizationMutationVariables = Exact<{
  idempotencyKey?: string | null | undefined;
  id: string | number;
}>;


export type DeleteOrganizationMutation = { payload: { userErrors: Array<{ code: ErrorCode, message: string, path: Array<string> | null }> } | null };

export type GetProjectQueryVariables = Exact<{
  id: string | number;
}>;


export type GetProjectQuery = { found: { id: string, externalId: string | null, name: string, description: string | null, visibility: Visibility, createdAt: string, metadata: Record<string, unknown> | null } | null };

export type ProjectsInQueryVariables = Exact<{
  id: string | number;
  search?: string | null | undefined;
  after?: string | null | undefined;
}>;


export type ProjectsInQuery = { holder: { page: { nodes: Array<{ id: string, externalId: string | null, name: string, description: string | null, visibility: Visibility, createdAt: string, metadata: Record<string, unknown> | null }>, pageInfo: { hasNextPage: boolean, endCursor: string | null } } } | null };

export type ProjectsOfQueryVariables = Exact<{
  id: string | number;
  permission?: string | null | undefined;
  after?: string | null | undefined;
}>;


export type ProjectsOfQuery = { holder: { page: { nodes: Array<{ id: string, externalId: string | null, name: string, description: string | null, visibility: Visibility, createdAt: string, metadata: Record<string, unknown> | null }>, pageInfo: { hasNextPage: boolean, endCursor: string | null } } } | null };

export type OwnProjectIdsOfQueryVariables = Exact<{
  id: string | number;
  permission?: string | null | undefined;
  organization?: string | number | null | undefined;
  after?: string | null | undefined;
}>;


export type OwnProjectIdsOfQuery = { holder: { page: { externalIds: Array<string | null>, pageInfo: { hasNextPage: boolean, endCursor: string | null } } } | null };

export type MyProjectsQueryVariables = Exact<{
  permission?: string | null | undefined;
  after?: string | null | undefined;
}>;


export type MyProjectsQuery = { holder: { page: { nodes: Array<{ id: string, externalId: string | null, name: string, description: string | null, visibility: Visibility, createdAt: string, metadata: Record<string, unknown> | null }>, pageInfo: { hasNextPage: boolean, endCursor: string | null } } } | null };

export type ProjectMembersQueryVariables = Exact<{
  id: string | number;
  search?: string | null | undefined;
  role?: string | null | undefined;
  after?: string | null | undefined;
}>;


export type ProjectMembersQuery = { holder: { page: { nodes: Array<{ email: string | null, role: string, directRole: string | null, isGuest: boolean, suspended: boolean, expiresAt: string | null, user: { id: string, externalId: string | null, name: string | null } }>, pageInfo: { hasNextPage: boolean, endCursor: string | null } } | null } | null };

export type CreateProjectMutationVariables = Exact<{
  idempotencyKey?: string | null | undefined;
  organization: string | number;
  name: string;
  externalId?: string | null | undefined;
  owner?: string | number | null | undefined;
  description?: string | null | undefined;
  visibility: Visibility;
  metadata?: Record<string, unknown> | null | undefined;
}>;


export type CreateProjectMutation = { payload: { project: { id: string, externalId: string | null, name: string, description: string | null, visibility: Visibility, createdAt: string, metadata: Record<string, unknown> | null } | null, userErrors: Array<{ code: ErrorCode, message: string, path: Array<string> | null }> } | null };

export type UpdateProjectMutationVariables = Exact<{
  idempotencyKey?: string | null | undefined;
  id: string | number;
  name?: string | null | undefined;
  description?: string | null | undefined;
  visibility?: Visibility | null | undefined;
  metadata?: Record<string, unknown> | null | undefined;
}>;


export type UpdateProjectMutation = { payload: { project: { id: string, externalId: string | null, name: string, description: string | null, visibility: Visibility, createdAt: string, metadata: Record<string, unknown> | null } | null, userErrors: Array<{ code: ErrorCode, message: string, path: Array<string> | null }> } | null };

export type DeleteProjectMutationVariables = Exact<{
  idempotencyKey?: string | null | undefined;
  id: string | number;
}>;


export type DeleteProjectMutation = { payload: { userErrors: Array<{ code: ErrorCode, message: string, path: Array<string> | null }> } | null };

export type SetMembershipsMutationVariables = Exact<{
  idempotencyKey?: string | null | undefined;
  rows: Array<MembershipRow> | MembershipRow;
  mode?: BatchMode | null | undefined;
  notify?: boolean | null | undefined;
}>;


export type SetMembershipsMutation = { payload: { results: Array<{ role: string | null, error: { code: ErrorCode, message: string, path: Array<string> | null } | null }>, userErrors: Array<{ code: ErrorCode, message: string, path: Array<string> | null }> } | null };

export type SetOrganizationRoleMutationVariables = Exact<{
  idempotencyKey?: string | null | undefined;
  id: string | number;
  row: RoleRow;
}>;


export type SetOrganizationRoleMutation = { payload: { results: Array<{ role: string | null, error: { code: ErrorCode, message: string, path: Array<string> | null } | null }>, userErrors: Array<{ code: ErrorCode, message: string, path: Array<string> | null }> } | null };

export type SetProjectRoleMutationVariables = Exact<{
  idempotencyKey?: string | null | undefined;
  id: string | number;
  row: RoleRow;
}>;


export type SetProjectRoleMutation = { payload: { results: Array<{ role: string | null, error: { code: ErrorCode, message: string, path: Array<string> | null } | null }>, userErrors: Array<{ code: ErrorCode, message: string, path: Array<string> | null }> } | null };

export type RemoveOrganizationRoleMutationVariables = Exact<{
  idempotencyKey?: string | null | undefined;
  id: string | number;
  user: string | number;
}>;


export type RemoveOrganizationRoleMutation = { payload: { results: Array<{ role: string | null, error: { code: ErrorCode, message: string, path: Array<string> | null } | null }>, userErrors: Array<{ code: ErrorCode, message: string, path: Array<string> | null }> } | null };

export type RemoveProjectRoleMutationVariables = Exact<{
  idempotencyKey?: string | null | undefined;
  id: string | number;
  user: string | number;
}>;


export type RemoveProjectRoleMutation = { payload: { results: Array<{ role: string | null, error: { code: ErrorCode, message: string, path: Array<string> | null } | null }>, userErrors: Array<{ code: ErrorCode, message: string, path: Array<string> | null }> } | null };

export type OrganizationInvitesQueryVariables = Exact<{
  id: string | number;
  after?: string | null | undefined;
}>;


export type OrganizationInvitesQuery = { holder: { page: { nodes: Array<{ id: string, email: string | null, role: string, status: InviteStatus, expiresAt: string }>, pageInfo: { hasNextPage: boolean, endCursor: string | null } } | null } | null };

export type ProjectInvitesQueryVariables = Exact<{
  id: string | number;
  after?: string | null | undefined;
}>;


export type ProjectInvitesQuery = { holder: { page: { nodes: Array<{ id: string, email: string | null, role: string, status: InviteStatus, expiresAt: string }>, pageInfo: { hasNextPage: boolean, endCursor: string | null } } | null } | null };

export type InviteToOrganizationMutationVariables = Exact<{
  idempotencyKey?: string | null | undefined;
  id: string | number;
  row: InviteRow;
}>;


export type InviteToOrganizationMutation = { payload: { results: Array<{ invite: { id: string, email: string | null, role: string, status: InviteStatus, expiresAt: string } | null, error: { code: ErrorCode, message: string, path: Array<string> | null } | null }>, userErrors: Array<{ code: ErrorCode, message: string, path: Array<string> | null }> } | null };

export type InviteToProjectMutationVariables = Exact<{
  idempotencyKey?: string | null | undefined;
  id: string | number;
  row: InviteRow;
}>;


export type InviteToProjectMutation = { payload: { results: Array<{ invite: { id: string, email: string | null, role: string, status: InviteStatus, expiresAt: string } | null, error: { code: ErrorCode, message: string, path: Array<string> | null } | null }>, userErrors: Array<{ code: ErrorCode, message: string, path: Array<string> | null }> } | null };

export type AcceptInviteMutationVariables = Exact<{
  idempotencyKey?: string | null | undefined;
  id: string | number;
}>;


export type AcceptInviteMutation = { payload: { userErrors: Array<{ code: ErrorCode, message: string, path: Array<string> | null }> } | null };

export type ResendInviteMutationVariables = Exact<{
  idempotencyKey?: string | null | undefined;
  id: string | number;
}>;


export type ResendInviteMutation = { payload: { results: Array<{ error: { code: ErrorCode, message: string, path: Array<string> | null } | null }>, userErrors: Array<{ code: ErrorCode, message: string, path: Array<string> | null }> } | null };

export type CancelInviteMutationVariables = Exact<{
  idempotencyKey?: string | null | undefined;
  id: string | number;
}>;


export type CancelInviteMutation = { payload: { results: Array<{ error: { code: ErrorCode, message: string, path: Array<string> | null } | null }>, userErrors: Array<{ code: ErrorCode, message: string, path: Array<string> | null }> } | null };

export type OrganizationInviteLinksQueryVariables = Exact<{
  id: string | number;
  after?: string | null | undefined;
}>;


export type OrganizationInviteLinksQuery = { holder: { page: { nodes: Array<{ id: string, role: string, expiresAt: string, membershipExpiresAt: string | null, maxUses: number | null, uses: number, active: boolean }>, pageInfo: { hasNextPage: boolean, endCursor: string | null } } | null } | null };

export type ProjectInviteLinksQueryVariables = Exact<{
  id: string | number;
  after?: string | null | undefined;
}>;


export type ProjectInviteLinksQuery = { holder: { page: { nodes: Array<{ id: string, role: string, expiresAt: string, membershipExpiresAt: string | null, maxUses: number | null, uses: number, active: boolean }>, pageInfo: { hasNextPage: boolean, endCursor: string | null } } | null } | null };

export type CreateInviteLinkMutationVariables = Exact<{
  idempotencyKey?: string | null | undefined;
  id: string | number;
  role: string;
  expiresAt?: Date | string | null | undefined;
  membershipExpiresAt?: Date | string | null | undefined;
  maxUses?: number | null | undefined;
}>;


export type CreateInviteLinkMutation = { payload: { token: string | null, url: string | null, inviteLink: { id: string, role: string, expiresAt: string, membershipExpiresAt: string | null, maxUses: number | null, uses: number, active: boolean } | null, userErrors: Array<{ code: ErrorCode, message: string, path: Array<string> | null }> } | null };

export type RevokeInviteLinkMutationVariables = Exact<{
  idempotencyKey?: string | null | undefined;
  id: string | number;
}>;


export type RevokeInviteLinkMutation = { payload: { userErrors: Array<{ code: ErrorCode, message: string, path: Array<string> | null }> } | null };

export type AcceptInviteLinkMutationVariables = Exact<{
  idempotencyKey?: string | null | undefined;
  token: string;
}>;


export type AcceptInviteLinkMutation = { payload: { userErrors: Array<{ code: ErrorCode, message: string, path: Array<string> | null }> } | null };

export type JoinableOrganizationsQueryVariables = Exact<{ [key: string]: never; }>;


export type JoinableOrganizationsQuery = { viewer: { joinableOrganizations: Array<{ name: string, id: string }> } | null };

export type DeactivatedPeopleQueryVariables = Exact<{
  id: string | number;
  after?: string | null | undefined;
}>;


export type DeactivatedPeopleQuery = { holder: { page: { nodes: Array<{ since: string, email: string | null, user: { id: string, externalId: string | null, name: string | null } }>, pageInfo: { hasNextPage: boolean, endCursor: string | null } } | null } | null };

export type SetDomainsMutationVariables = Exact<{
  idempotencyKey?: string | null | undefined;
  id: string | number;
  domains: Array<string> | string;
  directorySelfService?: boolean | null | undefined;
}>;


export type SetDomainsMutation = { payload: { userErrors: Array<{ code: ErrorCode, message: string, path: Array<string> | null }> } | null };

export type SetJoinPolicyMutationVariables = Exact<{
  idempotencyKey?: string | null | undefined;
  id: string | number;
  domainJoin?: DomainJoin | null | undefined;
  membersFromDomainsOnly?: boolean | null | undefined;
  guestsFromDomainsOnly?: boolean | null | undefined;
}>;


export type SetJoinPolicyMutation = { payload: { organization: { joinPolicy: { domainJoin: DomainJoin, membersFromDomainsOnly: boolean, guestsFromDomainsOnly: boolean } | null } | null, userErrors: Array<{ code: ErrorCode, message: string, path: Array<string> | null }> } | null };

export type JoinOrganizationMutationVariables = Exact<{
  idempotencyKey?: string | null | undefined;
  id: string | number;
}>;


export type JoinOrganizationMutation = { payload: { userErrors: Array<{ code: ErrorCode, message: string, path: Array<string> | null }> } | null };

export type LiftDeactivationMutationVariables = Exact<{
  idempotencyKey?: string | null | undefined;
  id: string | number;
  user: string | number;
}>;


export type LiftDeactivationMutation = { payload: { userErrors: Array<{ code: ErrorCode, message: string, path: Array<string> | null }> } | null };

export type TeamsQueryVariables = Exact<{
  id: string | number;
  after?: string | null | undefined;
}>;


export type TeamsQuery = { holder: { page: { nodes: Array<{ id: string, externalId: string | null, name: string }>, pageInfo: { hasNextPage: boolean, endCursor: string | null } } | null } | null };

export type TeamMembersQueryVariables = Exact<{
  id: string | number;
  after?: string | null | undefined;
}>;


export type TeamMembersQuery = { holder: { page: { nodes: Array<{ email: string | null, isMaintainer: boolean, user: { id: string, externalId: string | null, name: string | null } }>, pageInfo: { hasNextPage: boolean, endCursor: string | null } } | null } | null };

export type CreateTeamMutationVariables = Exact<{
  idempotencyKey?: string | null | undefined;
  organization: string | number;
  name: string;
  externalId?: string | null | undefined;
}>;


export type CreateTeamMutation = { payload: { team: { id: string, externalId: string | null, name: string } | null, userErrors: Array<{ code: ErrorCode, message: string, path: Array<string> | null }> } | null };

export type DeleteTeamMutationVariables = Exact<{
  idempotencyKey?: string | null | undefined;
  id: string | number;
}>;


export type DeleteTeamMutation = { payload: { userErrors: Array<{ code: ErrorCode, message: string, path: Array<string> | null }> } | null };

export type AddToTeamMutationVariables = Exact<{
  idempotencyKey?: string | null | undefined;
  id: string | number;
  row: TeamMemberRow;
}>;


export type AddToTeamMutation = { payload: { results: Array<{ error: { code: ErrorCode, message: string, path: Array<string> | null } | null }>, userErrors: Array<{ code: ErrorCode, message: string, path: Array<string> | null }> } | null };

export type RemoveFromTeamMutationVariables = Exact<{
  idempotencyKey?: string | null | undefined;
  id: string | number;
  user: string | number;
}>;


export type RemoveFromTeamMutation = { payload: { results: Array<{ error: { code: ErrorCode, message: string, path: Array<string> | null } | null }>, userErrors: Array<{ code: ErrorCode, message: string, path: Array<string> | null }> } | null };

export type LeaveTeamMutationVariables = Exact<{
  idempotencyKey?: string | null | undefined;
  id: string | number;
}>;


export type LeaveTeamMutation = { payload: { userErrors: Array<{ code: ErrorCode, message: string, path: Array<string> | null }> } | null };

export type SetTeamRoleMutationVariables = Exact<{
  idempotencyKey?: string | null | undefined;
  id: string | number;
  row: TeamRoleRow;
}>;


export type SetTeamRoleMutation = { payload: { results: Array<{ error: { code: ErrorCode, message: string, path: Array<string> | null } | null }>, userErrors: Array<{ code: ErrorCode, message: string, path: Array<string> | null }> } | null };

export type RemoveTeamRoleMutationVariables = Exact<{
  idempotencyKey?: string | null | undefined;
  id: string | number;
  team: string | number;
}>;


export type RemoveTeamRoleMutation = { payload: { results: Array<{ error: { code: ErrorCode, message: string, path: Array<string> | null } | null }>, userErrors: Array<{ code: ErrorCode, message: string, path: Array<string> | null }> } | null };

export type CreateSessionForMutationVariables = Exact<{
  user: string | number;
  seconds?: number | null | undefined;
  organization?: string | number | null | undefined;
  writes?: Array<SessionWrite> | SessionWrite | null | undefined;
}>;


export type CreateSessionForMutation = { payload: { token: string | null, userErrors: Array<{ code: ErrorCode, message: string, path: Array<string> | null }> } | null };

export type CreateConsoleLinkMutationVariables = Exact<{
  idempotencyKey?: string | null | undefined;
  user: string | number;
  resource?: string | number | null | undefined;
  returnUrl?: string | null | undefined;
  organization?: string | number | null | undefined;
  writes?: Array<SessionWrite> | SessionWrite | null | undefined;
}>;


export type CreateConsoleLinkMutation = { payload: { url: string | null, userErrors: Array<{ code: ErrorCode, message: string, path: Array<string> | null }> } | null };

export type CreateSessionMutationVariables = Exact<{
  user: string | number;
  expiresInSeconds?: number | null | undefined;
  organization?: string | number | null | undefined;
  writes?: Array<SessionWrite> | SessionWrite | null | undefined;
}>;


export type CreateSessionMutation = { payload: { token: string | null, expiresAt: string | null, userErrors: Array<{ code: ErrorCode, message: string, path: Array<string> | null }> } | null };

export type ViewerSummaryQueryVariables = Exact<{ [key: string]: never; }>;


export type ViewerSummaryQuery = { viewer: { email: string, canCreateOrganization: boolean, user: { id: string, externalId: string | null, name: string | null } } | null };

export type ViewerProjectsQueryVariables = Exact<{
  permission?: string | null | undefined;
  search?: string | null | undefined;
  first?: number | null | undefined;
  after?: string | null | undefined;
}>;


export type ViewerProjectsQuery = { holder: { page: { totalCount: number, nodes: Array<{ id: string, externalId: string | null, name: string, description: string | null, visibility: Visibility, createdAt: string, metadata: Record<string, unknown> | null, viewerAccess: { role: string | null } }>, pageInfo: { hasNextPage: boolean, endCursor: string | null } } } | null };

export type VisibleProjectMembersQueryVariables = Exact<{
  id: string | number;
  search?: string | null | undefined;
  role?: string | null | undefined;
  first?: number | null | undefined;
  after?: string | null | undefined;
}>;


export type VisibleProjectMembersQuery = { holder: { page: { totalCount: number, nodes: Array<{ role: string, expiresAt: string | null, email: string | null, user: { id: string, name: string | null, jobTitle: string | null } }>, pageInfo: { hasNextPage: boolean, endCursor: string | null } } | null } | null };

export type VisibleOrganizationMembersQueryVariables = Exact<{
  id: string | number;
  search?: string | null | undefined;
  role?: string | null | undefined;
  first?: number | null | undefined;
  after?: string | null | undefined;
}>;


export type VisibleOrganizationMembersQuery = { holder: { page: { totalCount: number, nodes: Array<{ role: string, expiresAt: string | null, email: string | null, user: { id: string, name: string | null, jobTitle: string | null } }>, pageInfo: { hasNextPage: boolean, endCursor: string | null } } | null } | null };

export type InboxQueryVariables = Exact<{
  unreadOnly?: boolean | null | undefined;
  first?: number | null | undefined;
  after?: string | null | undefined;
}>;


export type InboxQuery = { holder: { page: { totalCount: number, nodes: Array<{ id: string, kind: string, text: string, url: string | null, organizationId: string, projectId: string | null, createdAt: string, readAt: string | null }>, pageInfo: { hasNextPage: boolean, endCursor: string | null } } } | null };

export type UnreadCountQueryVariables = Exact<{ [key: string]: never; }>;


export type UnreadCountQuery = { viewer: { unreadNotificationCount: number } | null };

export type MarkReadMutationVariables = Exact<{
  idempotencyKey?: string | null | undefined;
  ids?: Array<string | number> | string | number | null | undefined;
}>;


export type MarkReadMutation = { payload: { userErrors: Array<{ code: ErrorCode, message: string, path: Array<string> | null }> } | null };

export type AccessChangedSubscriptionVariables = Exact<{ [key: string]: never; }>;


export type AccessChangedSubscription = { viewerAccessChanged: { resourceId: string } };

export type NotificationReceivedSubscriptionVariables = Exact<{ [key: string]: never; }>;


export type NotificationReceivedSubscription = { notificationReceived: { id: string } };

export type ProjectChangedSubscriptionVariables = Exact<{
  id: string | number;
}>;


export type ProjectChangedSubscription = { projectChanged: { action: string } };

export type OrganizationChangedSubscriptionVariables = Exact<{
  id: string | number;
}>;


export type OrganizationChangedSubscription = { organizationChanged: { action: string } };
