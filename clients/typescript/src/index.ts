export type { Items } from "./calls.js";
export type { Options } from "./connection.js";
export type { Document } from "./documents.js";
export { RosterError } from "./errors.js";
export type {
  AccountFragment as Account,
  DeactivatedPersonFragment as DeactivatedPerson,
  ErrorCode,
  InviteFragment as Invite,
  InviteLinkFragment as InviteLink,
  JoinableOrganizationFragment as JoinableOrganization,
  JoinPolicyFragment as JoinPolicy,
  OrganizationFragment as Organization,
  OrganizationMemberFragment as OrganizationMember,
  ProjectFragment as Project,
  ProjectMemberFragment as ProjectMember,
  SessionWrite,
  TeamFragment as Team,
  TeamMemberFragment as TeamMember,
  UserFragment as User,
  Visibility,
} from "./generated/types.js";
export type { Id, ResourceId } from "./ids.js";
export { Roster, type AccountChanges, type ProjectChanges } from "./roster.js";
export type { Listener } from "./sockets.js";
export type { GetToken } from "./tokens.js";
export { verifyWebhook, type RosterEvent } from "./webhooks.js";
