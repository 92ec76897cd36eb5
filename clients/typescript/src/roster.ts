// The typed calls. They match the Python client's, and send the same operations.
import type { Expiry, Items, Repeatable } from "./calls.js";
import { hasCode, invalid } from "./errors.js";
import * as documents from "./generated/documents.js";
import type * as types from "./generated/types.js";
import { externalId, isProject, optional, organizationId, projectId, resourceId, teamId, userId } from "./ids.js";
import type { Id, ResourceId } from "./ids.js";
import { isAllowed } from "./replies.js";
import { sleep } from "./retries.js";
import { WaysIn } from "./ways-in.js";
import type { RosterEvent } from "./webhooks.js";

/** The default of ROSTER_MAX_CHECKS. */
export const CHECKS_AT_ONCE = 1000;

/** A field that is left out stays as it is, and null clears it. */
export type AccountChanges = Pick<types.AccountRow, "email" | "name" | "jobTitle" | "suspended">;
export type ProjectChanges = Omit<types.UpdateProjectMutationVariables, "id" | "idempotencyKey">;

export interface FeedOptions {
  types?: string[];
  /** Never ends: asks again every `interval` seconds, also through an outage, until `signal` aborts. */
  follow?: boolean;
  interval?: number;
  signal?: AbortSignal;
}

export interface RoleOptions extends Expiry {
  /** The role that the user saw. If it is another by now, the call throws CONFLICT. */
  expectedRole?: string;
}

export interface SessionLimits {
  /** The only organization that the session sees. */
  organization?: Id;
  /** The groups of mutations that it may send. An empty list makes it read-only. */
  writes?: types.SessionWrite[];
}

/** Your own JSON object, such as a slug. Members and guests can read it. */
type Metadata = Record<string, unknown>;

interface Search {
  search?: string;
}

interface MemberFilter extends Search {
  role?: string;
}

type OwnIds = NonNullable<NonNullable<types.OwnProjectIdsOfQuery["holder"]>["page"]>;

interface Creation extends Repeatable {
  /** Your own id for it. */
  id?: Id;
}

/** Roster, as a service key sees it, or as one user does: with their token, or after `actingFor`. */
export class Roster extends WaysIn {
  // Checks

  /** True only if the user may do this. It throws if Roster can't say. */
  async check(user: Id, permission: string, resource: ResourceId): Promise<boolean> {
    return (await this.checkMany([[user, permission, resource]]))[0]!;
  }

  /** One answer for each check, in order. */
  async checkMany(checks: Iterable<readonly [user: Id, permission: string, resource: ResourceId]>): Promise<boolean[]> {
    const rows = [...checks].map(([user, permission, resource]) => ({
      userId: userId(user),
      permission,
      resourceId: resourceId(resource),
    }));
    const answers: boolean[] = [];
    while (rows.length) {
      const { check } = await this.execute(documents.Check, { checks: rows.splice(0, CHECKS_AT_ONCE) });
      answers.push(...check!.map(isAllowed));
    }
    return answers;
  }

  /** `check` for the user whose token this is, or who is acted for. */
  async can(permission: string, resource: ResourceId): Promise<boolean> {
    await this.needPerson();
    const { check } = await this.execute(documents.Check, { checks: { permission, resourceId: resourceId(resource) } });
    return isAllowed(check![0]!);
  }

  // Accounts

  async account(user: Id): Promise<types.AccountFragment | null> {
    return (await this.execute(documents.GetAccount, { id: userId(user) })).found;
  }

  accounts(filter: Search = {}): Items<types.AccountFragment> {
    return this.list(documents.Accounts, filter);
  }

  /** Creates the account with this id of yours, or changes the fields that you give. */
  async setAccount(user: Id, changes: AccountChanges = {}): Promise<types.AccountFragment> {
    return (await this.changeOne(documents.SetAccounts, { rows: accountRow(user, changes) })).account!;
  }

  /** `setAccount` for many. If any fails, it throws an error with `failures`. */
  async setAccounts(
    accounts: Iterable<readonly [Id, AccountChanges]>,
    { allOrNothing = true } = {},
  ): Promise<types.AccountFragment[]> {
    const rows = [...accounts].map((each) => accountRow(...each));
    const { results } = await this.change(documents.SetAccounts, { rows, mode: mode(allOrNothing) });
    return results.map((result) => result.account!);
  }

  async deleteAccount(user: Id): Promise<void> {
    await this.change(documents.DeleteAccount, { id: userId(user) });
  }

  // Organizations

  async organization(organization: Id): Promise<types.OrganizationFragment | null> {
    return (await this.execute(documents.GetOrganization, { id: organizationId(organization) })).found;
  }

  organizations(filter: Search = {}): Items<types.OrganizationFragment> {
    return this.list(documents.Organizations, filter);
  }

  /** Those that the user is a member of. Someone whom Roster doesn't know has none. */
  organizationsOf(user: Id): Items<types.OrganizationFragment> {
    return emptyIfNotFound(this.list(documents.OrganizationsOf, { id: userId(user) }));
  }

  organizationMembers(organization: Id, filter?: MemberFilter): Items<types.OrganizationMemberFragment> {
    return this.list(documents.OrganizationMembers, { ...filter, id: organizationId(organization) });
  }

  /** A key must name the `owner`, unless it acts for them. */
  async createOrganization(
    name: string,
    { id, owner, ...rest }: Creation & { owner?: Id; roleModel?: string; metadata?: Metadata } = {},
  ): Promise<types.OrganizationFragment> {
    const variables = { ...rest, name, externalId: externalId(id, "org"), owner: optional(owner, "usr") };
    return (await this.change(documents.CreateOrganization, variables)).organization!;
  }

  async renameOrganization(organization: Id, name: string): Promise<types.OrganizationFragment> {
    return (await this.change(documents.RenameOrganization, { id: organizationId(organization), name })).organization!;
  }

  /** Replaces it whole. Null clears it. */
  async setOrganizationMetadata(organization: Id, metadata: Metadata | null): Promise<types.OrganizationFragment> {
    return (await this.change(documents.SetOrganizationMetadata, { id: organizationId(organization), metadata })).organization!;
  }

  async deleteOrganization(organization: Id): Promise<void> {
    await this.change(documents.DeleteOrganization, { id: organizationId(organization) });
  }

  // Projects

  async project(project: Id): Promise<types.ProjectFragment | null> {
    return (await this.execute(documents.GetProject, { id: projectId(project) })).found;
  }

  projectsIn(organization: Id, filter?: Search): Items<types.ProjectFragment> {
    return this.list(documents.ProjectsIn, { ...filter, id: organizationId(organization) });
  }

  /** The user's projects, or those of them on which a check of `permission` passes. */
  projectsOf(user: Id, permission?: string): Items<types.ProjectFragment> {
    return emptyIfNotFound(this.list(documents.ProjectsOf, { id: userId(user), permission }));
  }

  /** Your own ids of `projectsOf`, 10,000 to a request. A project that has none is left out. */
  async projectIds(user: Id, permission?: string, { organization }: { organization?: Id } = {}): Promise<string[]> {
    const variables = { id: userId(user), permission, organization: optional(organization, "org") };
    const pages = this.pages<OwnIds>(documents.OwnProjectIdsOf, variables);
    const found: string[] = [];
    for await (const page of emptyIfNotFound(pages)) found.push(...page.externalIds.filter((id) => id !== null));
    return found;
  }

  /** `projectsOf` the user whose token this is, or who is acted for. */
  async *myProjects(permission?: string): Items<types.ProjectFragment> {
    await this.needPerson();
    yield* this.list(documents.MyProjects, { permission });
  }

  projectMembers(project: Id, filter?: MemberFilter): Items<types.ProjectMemberFragment> {
    return this.list(documents.ProjectMembers, { ...filter, id: projectId(project) });
  }

  /** `owner` gets the role that its creator would. */
  async createProject(
    name: string,
    options: Creation & { organization: Id; owner?: Id; description?: string; visibility?: types.Visibility; metadata?: Metadata },
  ): Promise<types.ProjectFragment> {
    const { id, organization, owner, visibility = "PRIVATE", ...rest } = options;
    const payload = await this.change(documents.CreateProject, {
      ...rest,
      name,
      visibility,
      organization: organizationId(organization),
      externalId: externalId(id, "prj"),
      owner: optional(owner, "usr"),
    });
    return payload.project!;
  }

  async updateProject(project: Id, changes: ProjectChanges): Promise<types.ProjectFragment> {
    return (await this.change(documents.UpdateProject, { ...changes, id: projectId(project) })).project!;
  }

  async deleteProject(project: Id): Promise<void> {
    await this.change(documents.DeleteProject, { id: projectId(project) });
  }

  // Roles

  /** A key gives anyone the role at once. A user changes a member's. */
  async setRole(user: Id, role: string, resource: ResourceId, options?: RoleOptions): Promise<void> {
    if (!role) throw invalid("Name a role. To take one away, use `removeRole`.", "role");
    const id = resourceId(resource);
    const row = { ...options, userId: userId(user), role };
    if (await this.isPerson()) {
      await this.changeOne(isProject(id) ? documents.SetProjectRole : documents.SetOrganizationRole, { id, row });
    } else {
      const { expectedRole, ...rest } = row;
      if (expectedRole !== undefined) throw invalid("Only a user can expect a role. Use `actingFor(user)`.", "expectedRole");
      await this.changeOne(documents.SetMemberships, { rows: { ...rest, resourceId: id } });
    }
  }

  /** Returns the role that they still have there, through a team or the organization. */
  async removeRole(user: Id, resource: ResourceId): Promise<string | null> {
    const id = resourceId(resource);
    const document = isProject(id) ? documents.RemoveProjectRole : documents.RemoveOrganizationRole;
    const result = (await this.isPerson())
      ? this.changeOne(document, { id, user: userId(user) })
      : this.changeOne(documents.SetMemberships, { rows: { userId: userId(user), role: null, resourceId: id } });
    return (await result).role;
  }

  /** Applies each row in order, as a key. The role null removes one. */
  async setRoles(
    roles: Iterable<readonly [user: Id, role: string | null, resource: ResourceId]>,
    { allOrNothing = true, notify = false } = {},
  ): Promise<void> {
    const rows = [...roles].map(([user, role, resource]) => ({ userId: userId(user), role, resourceId: resourceId(resource) }));
    await this.change(documents.SetMemberships, { rows, mode: mode(allOrNothing), notify });
  }

  // Teams

  teams(organization: Id): Items<types.TeamFragment> {
    return this.list(documents.Teams, { id: organizationId(organization) });
  }

  teamMembers(team: Id): Items<types.TeamMemberFragment> {
    return this.list(documents.TeamMembers, { id: teamId(team) });
  }

  async createTeam(name: string, { id, organization, ...rest }: Creation & { organization: Id }): Promise<types.TeamFragment> {
    const variables = { ...rest, name, organization: organizationId(organization), externalId: externalId(id, "tem") };
    return (await this.change(documents.CreateTeam, variables)).team!;
  }

  async deleteTeam(team: Id): Promise<void> {
    await this.change(documents.DeleteTeam, { id: teamId(team) });
  }

  async addToTeam(user: Id, team: Id, { maintainer }: { maintainer?: boolean } = {}): Promise<void> {
    await this.changeOne(documents.AddToTeam, { id: teamId(team), row: { userId: userId(user), isMaintainer: maintainer } });
  }

  async removeFromTeam(user: Id, team: Id): Promise<void> {
    await this.changeOne(documents.RemoveFromTeam, { id: teamId(team), user: userId(user) });
  }

  /** As the user. */
  async leaveTeam(team: Id): Promise<void> {
    await this.change(documents.LeaveTeam, { id: teamId(team) });
  }

  async setTeamRole(team: Id, role: string, project: Id, options?: RoleOptions): Promise<void> {
    await this.changeOne(documents.SetTeamRole, { id: projectId(project), row: { ...options, teamId: teamId(team), role } });
  }

  async removeTeamRole(team: Id, project: Id): Promise<void> {
    await this.changeOne(documents.RemoveTeamRole, { id: projectId(project), team: teamId(team) });
  }

  // Signing in

  /** A token for the user's browser or app. Their account must exist. */
  async createSession(
    user: Id,
    options: SessionLimits & { expiresInSeconds?: number } = {},
  ): Promise<{ token: string; expiresAt: string }> {
    const variables = { ...options, user: userId(user), organization: optional(options.organization, "org") };
    const { token, expiresAt } = await this.change(documents.CreateSession, variables);
    return { token: token!, expiresAt: expiresAt! };
  }

  /** A link that signs the user in to the console, once. Redirect their browser to it. */
  async consoleLink(user: Id, page?: ResourceId, options: SessionLimits & { returnUrl?: string } = {}): Promise<string> {
    const variables = {
      ...options,
      user: userId(user),
      resource: optional(page, "prj", "org", "tem"),
      organization: optional(options.organization, "org"),
    };
    return (await this.change(documents.CreateConsoleLink, variables)).url!;
  }

  // The feed

  /** The events after a cursor, or all of them, oldest first. */
  async *events(
    after?: string | null,
    { types, follow, interval = 1, signal }: FeedOptions = {},
  ): Items<RosterEvent & { cursor: string }> {
    while (!signal?.aborted) {
      let page;
      try {
        page = (await this.execute(documents.Events, { after, types })).events!;
      } catch (error) {
        if (!follow || !hasCode(error, "UNAVAILABLE")) throw error;
        await sleep(Math.max(interval, error.retryAfter ?? 0), signal);
        continue;
      }
      for (const { node, cursor } of page.edges) yield { ...node, cursor };
      after = page.pageInfo.endCursor ?? after;
      if (page.pageInfo.hasNextPage) continue;
      if (!follow) return;
      await sleep(interval, signal);
    }
  }
}

async function* emptyIfNotFound<Node>(items: Items<Node>): Items<Node> {
  try {
    yield* items;
  } catch (error) {
    if (!hasCode(error, "NOT_FOUND")) throw error;
  }
}

function accountRow(user: Id, changes: AccountChanges): types.AccountRow {
  const id = userId(user);
  return { ...changes, ...(id[3] === ":" ? { externalId: id.slice(4) } : { id }) };
}

const mode = (allOrNothing: boolean): types.BatchMode => (allOrNothing ? "ALL_OR_NOTHING" : "BEST_EFFORT");
