import assert from "node:assert/strict";
import { test } from "node:test";
import { ApolloClient, gql, HttpLink, InMemoryCache } from "@apollo/client";
import { typePolicies } from "../src/apollo.js";
import { backend, place, url } from "./support.js";

async function apollo(user, policies = typePolicies) {
  const headers = { Authorization: `Bearer ${(await backend.createSession(user)).token}` };
  return new ApolloClient({ link: new HttpLink({ uri: url, headers }), cache: new InMemoryCache({ typePolicies: policies }) });
}

test("two queries that select different parts of Access both stay cached", async (t) => {
  t.mock.method(console, "warn", () => {});
  const { ben, project: id } = await place();
  const access = (field) => ({ query: gql(`query ($id: ID!) { project(id: $id) { id viewerAccess { ${field} } } }`), variables: { id } });
  for (const [policies, expected] of [[typePolicies, "editor"], [{}, undefined]]) {
    const client = await apollo(ben, policies);
    await client.query(access("role"));
    await client.query(access("permissions"));
    assert.equal(client.readQuery(access("role"))?.project.viewerAccess.role, expected);
  }
});

test("pages are joined, and each filter has its own list", async () => {
  const { ada, project: id } = await place();
  const client = await apollo(ada);
  const query = gql`query ($id: ID!, $role: String, $after: String) { project(id: $id) { id
    members(first: 1, role: $role, after: $after) { nodes { id role } edges { cursor node { id } } pageInfo { endCursor } } } }`;
  const watched = client.watchQuery({ query, variables: { id } });
  const { data } = await client.query({ query, variables: { id } });
  await watched.fetchMore({ variables: { after: data.project.members.pageInfo.endCursor } });
  const editors = await client.query({ query, variables: { id, role: "editor" } });
  const { nodes, edges } = client.readQuery({ query, variables: { id } }).project.members;
  assert.deepEqual([nodes.map(({ role }) => role).sort(), edges.length], [["admin", "editor"], 2]);
  assert.deepEqual(editors.data.project.members.nodes.map(({ role }) => role), ["editor"]);
});
