// The typed calls with which people get in: invites, invite links and email domains.
import { Calls, type Expiry, type Items, type Repeatable } from "./calls.js";
import * as documents from "./generated/documents.js";
import type * as types from "./generated/types.js";
import { isProject, organizationId, plainId, resourceId, userId, type Id, type ResourceId } from "./ids.js";

export interface InviteLinkOptions extends Repeatable {
  maxUses?: number;
  /** When the link ends. */
  expiresAt?: Date | string;
  /** When the roles that it gives end. */
  membershipExpiresAt?: Date | string;
}

export class WaysIn extends Calls {
  /** Mails an invite. Returns null if the role model added the person at once instead. */
  async invite(
    email: string,
    role: string,
    resource: ResourceId,
    { idempotencyKey, expiresAt }: Expiry & Repeatable = {},
  ): Promise<types.InviteFragment | null> {
    const id = resourceId(resource);
    const document = isProject(id) ? documents.InviteToProject : documents.InviteToOrganization;
    return (await this.changeOne(document, { id, row: { email, role, expiresAt }, idempotencyKey })).invite;
  }

  pendingInvites(resource: ResourceId): Items<types.InviteFragment> {
    const id = resourceId(resource);
    return this.list(isProject(id) ? documents.ProjectInvites : documents.OrganizationInvites, { id });
  }

  /** As the invited user. */
  async acceptInvite(invite: string | { id: string }): Promise<void> {
    await this.change(documents.AcceptInvite, { id: plainId(invite) });
  }

  async resendInvite(invite: string | { id: string }): Promise<void> {
    await this.changeOne(documents.ResendInvite, { id: plainId(invite) });
  }

  async cancelInvite(invite: string | { id: string }): Promise<void> {
    await this.changeOne(documents.CancelInvite, { id: plainId(invite) });
  }

  /** Roster can't show the link's `token` and `url` again. */
  async createInviteLink(
    role: string,
    resource: ResourceId,
    options?: InviteLinkOptions,
  ): Promise<types.InviteLinkFragment & { token: string; url: string }> {
    const made = await this.change(documents.CreateInviteLink, { ...options, id: resourceId(resource), role });
    return { ...made.inviteLink!, token: made.token!, url: made.url! };
  }

  /** Newest first, with those that are no longer `active`. */
  inviteLinks(resource: ResourceId): Items<types.InviteLinkFragment> {
    const id = resourceId(resource);
    return this.list(isProject(id) ? documents.ProjectInviteLinks : documents.OrganizationInviteLinks, { id });
  }

  async revokeInviteLink(link: string | { id: string }): Promise<void> {
    await this.change(documents.RevokeInviteLink, { id: plainId(link) });
  }

  /** As the user. */
  async acceptInviteLink(token: string): Promise<void> {
    await this.change(documents.AcceptInviteLink, { token });
  }

  /** Replaces its email domains. Roster takes your word that they are its own. */
  async setDomains(organization: Id, domains: string[], options?: { directorySelfService?: boolean }): Promise<void> {
    await this.change(documents.SetDomains, { ...options, id: organizationId(organization), domains });
  }

  async setJoinPolicy(organization: Id, changes: Partial<types.JoinPolicyFragment>): Promise<types.JoinPolicyFragment> {
    const payload = await this.change(documents.SetJoinPolicy, { ...changes, id: organizationId(organization) });
    return payload.organization!.joinPolicy!;
  }

  /** Those that the user may join by their email domain. */
  async joinableOrganizations(): Promise<types.JoinableOrganizationFragment[]> {
    await this.needPerson();
    return (await this.execute(documents.JoinableOrganizations)).viewer!.joinableOrganizations;
  }

  /** As the user, who gets its lowest role. */
  async joinOrganization(organization: Id): Promise<void> {
    await this.change(documents.JoinOrganization, { id: organizationId(organization) });
  }

  /** Those whom a directory keeps out. */
  deactivatedPeople(organization: Id): Items<types.DeactivatedPersonFragment> {
    return this.list(documents.DeactivatedPeople, { id: organizationId(organization) });
  }

  /** Lets them be given a role there again. It gives them none. */
  async liftDeactivation(user: Id, organization: Id): Promise<void> {
    await this.change(documents.LiftDeactivation, { id: organizationId(organization), user: userId(user) });
  }
}
