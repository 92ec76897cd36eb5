import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { WebSocket } from "ws";
import { Roster } from "../src/index.js";

assert.ok(process.env.LIVE_ROSTER, "Run `make clients`, which starts the servers.");
export const { first: url, serviceKey: key } = JSON.parse(process.env.LIVE_ROSTER);

export const backend = new Roster({ url, key, WebSocket });

export const newId = (prefix) => `${prefix}:${randomUUID()}`;

export async function person(id = newId("usr")) {
  await backend.setAccount(id, { email: `${randomUUID()}@example.com`, name: id.slice(4) });
  return id;
}

/** A project of Ada's, on which Ben is an editor. */
export async function place() {
  const [ada, ben, organization, project] = [await person(), await person(), newId("org"), newId("prj")];
  await backend.createOrganization("Acme", { id: organization, owner: ada, roleModel: "standard" });
  await backend.createProject("Atlas", { id: project, organization, owner: ada });
  await backend.setRoles([[ben, "member", organization], [ben, "editor", project]]);
  return { ada, ben, organization, project };
}

/** An app's client, with a record of its tokens, requests and sockets. */
export function app(user) {
  const seen = { user, tokens: [], renewals: [], requests: [], sockets: [], isOffline: false };
  const client = new Roster({
    url,
    retries: 0,
    getToken: async ({ renew }) => {
      seen.renewals.push(renew);
      const { token } = await backend.createSession(seen.user, { expiresInSeconds: 600 });
      seen.tokens.push(token);
      return token;
    },
    fetch: (address, request) => {
      seen.requests.push(JSON.parse(request.body));
      return seen.isOffline ? Promise.reject(new TypeError("offline")) : fetch(address, request);
    },
    WebSocket: class extends WebSocket {
      constructor(...args) {
        super(...args);
        seen.sockets.push(this);
      }
    },
  });
  return Object.assign(seen, { client });
}

export const revoke = (token) =>
  fetch(url, {
    method: "POST",
    headers: { Authorization: `Bearer ${token}`, "Content-Type": "application/json" },
    body: JSON.stringify({ query: "mutation { signOut { userErrors { code } } }" }),
  });

export async function all(items) {
  const found = [];
  for await (const each of items) found.push(each);
  return found;
}

/** The deadline is reached only when something is broken. It is shorter than the hooks' polling. */
export async function until(condition) {
  for (const deadline = Date.now() + 25_000; !(await condition()); await sleep(20)) {
    assert.ok(Date.now() < deadline, `Gave up waiting for ${condition}`);
  }
}
