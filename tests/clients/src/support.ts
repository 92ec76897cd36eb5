import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { CombinedGraphQLErrors } from "@apollo/client";
import { graphql } from "./generated/index.js";
import { backend } from "./host/backend.js";
import { webClient } from "./host/web.js";

assert.ok(process.env.LIVE_ROSTER, "Run `make clients`, which starts the servers.");

/** Two instances on one database. */
export const live: { first: string; second: string; serviceKey: string; origin: string } =
  JSON.parse(process.env.LIVE_ROSTER);

export const host = backend(live.first, live.serviceKey);

/** Reached only when something is broken. */
export const patience = { timeout: 90_000 };

const CreateOrganization = graphql(`
  mutation CreateOrganization {
    organizationCreate(input: { name: "Heron Works", roleModel: "collaborative" }) {
      organization { id }
    }
  }
`);

export const CreateProject = graphql(`
  mutation CreateProject($input: ProjectCreateInput!) {
    projectCreate(input: $input) { project { id name } userErrors { code } }
  }
`);

const Invite = graphql(`
  mutation Invite($projectId: ID!, $rows: [InviteRow!]!) {
    projectMembersInvite(input: { projectId: $projectId, rows: $rows }) { results { status } }
  }
`);

const newAddress = () => `${randomUUID()}@example.com`;

export async function person(email = newAddress()) {
  const { token, user } = await host.signIn(email);
  return { id: user.id, email, token, client: webClient(live.first, () => token) };
}

/** A new project with its owner and some guests, who are viewers. */
export async function team(size: number) {
  const owner = await person();
  const created = await owner.client.mutate({ mutation: CreateOrganization });
  const organizationId = created.data!.organizationCreate!.organization!.id;
  const { data } = await owner.client.mutate({
    mutation: CreateProject,
    variables: { input: { organizationId, name: "River Survey" } },
  });
  const projectId = data!.projectCreate!.project!.id;
  const rows = Array.from({ length: size }, () => ({ email: newAddress(), role: "viewer" }));
  if (size) await owner.client.mutate({ mutation: Invite, variables: { projectId, rows } });
  // In this role model, signing in accepts the invite.
  const guests = await Promise.all(rows.map(({ email }) => person(email)));
  return { owner, guests, organizationId, projectId };
}

export const hasCode = (code: string) => (error: unknown) =>
  CombinedGraphQLErrors.is(error) && error.errors[0].extensions?.code === code;
