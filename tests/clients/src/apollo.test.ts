import assert from "node:assert/strict";
import { test } from "node:test";
import { graphql } from "./generated/index.js";
import { mobileClient, withRetries } from "./host/mobile.js";
import { Members, SetRoles, webClient } from "./host/web.js";
import { CreateProject, hasCode, live, patience, person, team } from "./support.js";

const Projects = graphql(`
  query Projects($organizationId: ID!) {
    organization(id: $organizationId) { id projects { nodes { id name } } }
  }
`);
const OverPost = graphql(`query OverPost { viewer { email } }`);
const OverGet = graphql(`query OverGet { viewer { email } }`);

/** A fetch that notes each request's method, and whether it carried the document's text. */
function recorder() {
  const sent: string[] = [];
  const recording: typeof fetch = (url, init) => {
    const hasText = init?.body
      ? "query" in JSON.parse(String(init.body))
      : new URL(String(url)).searchParams.has("query");
    sent.push(`${init?.method} ${hasText ? "text" : "hash"}`);
    return fetch(url, init);
  };
  return { sent, fetch: recording };
}

test("pages merge into one list in the cache", patience, async () => {
  const { owner, guests, projectId } = await team(4);
  const variables = { projectId, first: 2 };
  const watched = owner.client.watchQuery({ query: Members, variables });
  const cached = () => owner.client.readQuery({ query: Members, variables })!.project!.members!;

  await watched.refetch();
  const sizes = [cached().edges.length];
  while (cached().pageInfo.hasNextPage) {
    await watched.fetchMore({ variables: { after: cached().pageInfo.endCursor } });
    sizes.push(cached().edges.length);
  }

  assert.deepEqual(sizes, [2, 4, 5]);
  assert.deepEqual(
    new Set(cached().edges.map(({ node }) => node.user.id)),
    new Set([owner, ...guests].map(({ id }) => id)),
  );
});

test("a batch updates the cached list with no second query", patience, async () => {
  const { owner, guests, projectId } = await team(3);
  const { sent, fetch } = recorder();
  const client = webClient(live.first, () => owner.token, { fetch });
  async function roles() {
    const { data } = await client.query({ query: Members, variables: { projectId } });
    const members = data!.project!.members!.edges.map(({ node }) => node);
    return guests.map(({ id }) => members.find(({ user }) => user.id === id)?.role);
  }
  assert.deepEqual(await roles(), ["viewer", "viewer", "viewer"]);

  const rows = ["editor", "pilot", "contributor"].map((role, i) => ({ userId: guests[i].id, role }));
  const variables = { input: { projectId, rows } };
  const { data } = await client.mutate({ mutation: SetRoles, variables });

  assert.deepEqual(
    data!.projectMembersSetRole!.results.map(({ status, error }) => error?.code ?? status),
    ["APPLIED", "UNKNOWN_ROLE", "APPLIED"],
  );
  assert.deepEqual(await roles(), ["editor", "viewer", "contributor"]);
  assert.equal(sent.length, 2);
});

for (const [method, query] of [["POST", OverPost], ["GET", OverGet]] as const) {
  test(`over ${method}, each instance needs a persisted query's text once`, patience, async () => {
    const people = [await person(), await person()];
    for (const url of [live.first, live.second]) {
      const { sent, fetch } = recorder();
      for (const { token, email } of people) {
        const client = mobileClient(url, () => token, { fetch }, method === "GET");
        assert.equal((await client.query({ query })).data!.viewer!.email, email);
      }
      assert.deepEqual(sent, [`${method} hash`, "POST text", `${method} hash`]);
    }
  });
}

test("a retry on another instance, after a lost reply, has no second effect", patience, async () => {
  const { owner, organizationId } = await team(0);
  let lostId: string | undefined;
  const losingOneReply: typeof fetch = async (_, init) => {
    if (lostId) return fetch(live.second, init);
    const response = await fetch(live.first, init);
    lostId = (await response.clone().json()).data?.projectCreate.project.id;
    if (lostId) throw new TypeError("Network request failed");
    return response;
  };
  const client = mobileClient(live.first, () => owner.token, { fetch: losingOneReply });

  const { data } = await withRetries((idempotencyKey) =>
    client.mutate({
      mutation: CreateProject,
      variables: { input: { idempotencyKey, organizationId, name: "Dunes" } },
    }),
  );

  assert.equal(data!.projectCreate!.project!.id, lostId);
  const listed = await owner.client.query({ query: Projects, variables: { organizationId } });
  const names = listed.data!.organization!.projects.nodes.map(({ name }) => name);
  assert.deepEqual(names.sort(), ["Dunes", "River Survey"]);
});

test("other input under a used key is a user error", patience, async () => {
  const { owner, organizationId } = await team(0);
  const codes = [];
  for (const name of ["Dunes", "Marsh"]) {
    const input = { idempotencyKey: "one-key", organizationId, name };
    const { data } = await owner.client.mutate({ mutation: CreateProject, variables: { input } });
    codes.push(data!.projectCreate!.userErrors.map(({ code }) => code));
  }
  assert.deepEqual(codes, [[], ["IDEMPOTENCY_MISMATCH"]]);
});

test("a bad token reaches the app as a code, and is not retried", patience, async () => {
  const { sent, fetch } = recorder();
  const client = webClient(live.first, () => "wrong", { fetch });
  await assert.rejects(
    withRetries(() => client.query({ query: OverPost })),
    hasCode("UNAUTHENTICATED"),
  );
  assert.equal(sent.length, 1);
});
