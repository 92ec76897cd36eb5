import { ApolloClient, ApolloLink, HttpLink, InMemoryCache } from "@apollo/client";
import { SetContextLink } from "@apollo/client/link/context";
import { relayStylePagination } from "@apollo/client/utilities";
import { createClient, type ClientOptions } from "graphql-ws";
import { graphql } from "../generated/index.js";

/** Asked before each request and each connection, so it can hand out a new token. */
export type GetToken = () => string | Promise<string>;

export function apollo(getToken: GetToken, transport: ApolloLink) {
  const authorize = new SetContextLink(async ({ headers }) => ({
    headers: { ...headers, Authorization: `Bearer ${await getToken()}` },
  }));
  const cache = new InMemoryCache({
    typePolicies: {
      Access: { merge: true },
      Project: { fields: { members: relayStylePagination(["search", "role"]) } },
    },
  });
  return new ApolloClient({ link: authorize.concat(transport), cache });
}

export function webClient(url: string, getToken: GetToken, options: HttpLink.Options = {}) {
  return apollo(getToken, new HttpLink({ uri: url, ...options }));
}

export function socket(url: string, getToken: GetToken, options: Partial<ClientOptions> = {}) {
  return createClient({
    url: url.replace(/^http/, "ws"),
    connectionParams: async () => ({ Authorization: `Bearer ${await getToken()}` }),
    ...options,
  });
}

export const Members = graphql(`
  query Members($projectId: ID!, $first: Int, $after: String) {
    project(id: $projectId) {
      id
      members(first: $first, after: $after) {
        edges { cursor node { id role user { id } } }
        pageInfo { hasNextPage endCursor }
      }
    }
  }
`);

export const SetRoles = graphql(`
  mutation SetRoles($input: ProjectMembersSetRoleInput!) {
    projectMembersSetRole(input: $input) {
      userErrors { code message }
      results { status error { code } member { id role } }
    }
  }
`);

export const ProjectChanged = graphql(`
  subscription ProjectChanged($projectId: ID!) {
    projectChanged(projectId: $projectId) { action project { id name } }
  }
`);
