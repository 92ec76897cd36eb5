import assert from "node:assert/strict";
import { test } from "node:test";
import { serverAudits } from "graphql-http";
import { backend } from "./host/backend.js";
import { host, live, patience, team } from "./support.js";

for (const audit of serverAudits({ url: live.first })) {
  test(`graphql-http ${audit.id}: ${audit.name}`, patience, async () => {
    const result = await audit.fn();
    assert.equal(result.status, "ok", "reason" in result ? result.reason : undefined);
  });
}

test("a back end signs people in and checks what they may do", patience, async () => {
  const { guests, projectId } = await team(1);
  assert.equal(await host.may(guests[0].id, "layers.view", projectId), true);
  assert.equal(await host.may(guests[0].id, "layers.remove", projectId), false);
  await assert.rejects(host.signIn("no address"), /INVALID_EMAIL/);
  await assert.rejects(backend(live.first, "wrong").signIn("a@example.com"), /UNAUTHENTICATED/);
});

test("only a listed origin passes a browser's preflight", patience, async () => {
  const preflight = (Origin: string) =>
    fetch(live.first, {
      method: "OPTIONS",
      headers: {
        Origin,
        "Access-Control-Request-Method": "POST",
        "Access-Control-Request-Headers": "authorization,content-type",
      },
    });
  const listed = (await preflight(live.origin)).headers;
  assert.equal(listed.get("access-control-allow-origin"), live.origin);
  assert.match(listed.get("access-control-allow-headers")!, /authorization/);
  const other = (await preflight("https://other.example.com")).headers;
  assert.equal(other.get("access-control-allow-origin"), null);
});
