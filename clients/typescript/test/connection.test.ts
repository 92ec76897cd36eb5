import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { test } from "node:test";
import { inspect } from "node:util";
import { WebSocket } from "ws";
import { prepare } from "../src/documents.js";
import { Roster, verifyWebhook } from "../src/index.js";
import { all, app, backend, key, place, revoke, until, url } from "./support.js";

const ACCESS = "subscription { viewerAccessChanged { role } }";

async function listening(t, handle) {
  const server = createServer(handle).listen(0, "127.0.0.1");
  t.after(() => server.close().closeAllConnections());
  await once(server, "listening");
  return `http://127.0.0.1:${server.address().port}`;
}

/** Roster gets the first request, but its reply is lost. */
function losingOneReply() {
  let sent = 0;
  const lossy = async (...request) => {
    const response = await fetch(...request);
    if (!sent++) throw new TypeError("The connection broke.");
    return response;
  };
  return new Roster({ url, key, fetch: lossy });
}

test("a change whose reply is lost is made once, and is retried only if it has a key", async () => {
  const { organization } = await place();
  await losingOneReply().createProject("Once", { organization });
  const byHand = 'mutation ($id: ID!) { projectCreate(input: { organizationId: $id, name: "Bare" }) { project { id } } }';
  await assert.rejects(losingOneReply().execute(byHand, { id: organization }), { code: "UNAVAILABLE" });
  assert.deepEqual((await all(backend.projectsIn(organization))).map(({ name }) => name).sort(), ["Atlas", "Bare", "Once"]);
});

test("a mutation is repeatable only if each of its fields has a key", () => {
  const keyed = "(input: { idempotencyKey: $idempotencyKey }) { id }";
  for (const [document, variables, expected] of [
    ['# mutation {\n{ a(text: "} mutation {") }', {}, true],
    [`mutation M($idempotencyKey: String) { x: a${keyed}, b${keyed} }`, {}, true],
    ["mutation ($i: I!) { a(input: $i) { id } }", { i: { idempotencyKey: "k" } }, true],
    ["mutation ($i: I!) { a(input: $i) { id } }", { i: {} }, false],
    [`mutation ($idempotencyKey: String) { a${keyed} signOut { id } }`, {}, false],
    [`mutation ($idempotencyKey: String) { ...F a${keyed} }`, {}, false],
    ['fragment F on T { id } mutation { a(input: { name: "idempotencyKey: $x" }) { ...F } }', { x: "k" }, false],
  ]) {
    assert.equal(prepare(document, variables).isRepeatable, expected, document);
  }
});

test("a check throws if a proxy answers in Roster's place, or nothing does", async (t) => {
  let requests = 0;
  const proxy = await listening(t, (_, response) => response.writeHead(502).end(`<p>${++requests}`));
  const silent = await listening(t, () => {});
  for (const options of [{ url: proxy, retries: 2 }, { url: silent, retries: 0, timeout: 0.05 }]) {
    await assert.rejects(new Roster({ key, ...options }).check(1, "content.edit", "prj:7"), { code: "UNAVAILABLE" });
  }
  assert.equal(requests, 3);
});

test("calls share one token, and one renewal when it has ended", async () => {
  const { ben, project } = await place();
  const { client, tokens, renewals } = app(ben);
  const ask = () => Promise.all([1, 2, 3].map(() => client.can("content.edit", project)));
  await ask();
  await revoke(tokens[0]);
  assert.deepEqual(await ask(), [true, true, true]);
  assert.deepEqual(renewals, [false, true]);
  assert.equal(await client.token(), tokens[1]);
  assert.equal(await client.token({ renew: true }), tokens[2]);
});

test("a token is renewed only once for a call or a subscription", async () => {
  const { ben } = await place();
  const { token } = await backend.createSession(ben);
  await revoke(token);
  let asked = 0;
  const stuck = () => new Roster({ url, WebSocket, getToken: () => ++asked && token });
  await assert.rejects(stuck().project(7), { code: "UNAUTHENTICATED" });
  assert.equal(asked, 2);
  const error = await new Promise((onEnd) => stuck().subscribe(ACCESS, {}, { onData: assert.fail, onEnd }));
  assert.deepEqual([error.code, asked], ["UNAUTHENTICATED", 4]);
});

test("a call that began before a reset is not sent again as the next user", async () => {
  const { ada, ben, project } = await place();
  const browser = app(ben);
  await revoke(await browser.client.token());
  const deleting = browser.client.deleteProject(project);
  browser.user = ada;
  browser.client.reset();
  await assert.rejects(deleting, { code: "UNAUTHENTICATED" });
  assert.equal(await browser.client.can("project.delete", project), true);
});

test("a service key is refused in a browser, and never printed", async (t) => {
  assert.ok(!inspect(backend, { depth: 9, showHidden: true }).includes(key));
  assert.throws(() => new Roster({ url, key: undefined }), { code: "INVALID_INPUT" });
  assert.throws(() => new Roster({ url: "roster.example.com", key }), { code: "INVALID_INPUT" });
  globalThis.document = {};
  t.after(() => delete globalThis.document);
  assert.throws(() => new Roster({ url, key }), /must stay on your server/);
  await assert.rejects(new Roster({ url, getToken: () => key }).project(7), /must stay on your server/);
});

test("a subscription outlives its socket and its token", async (t) => {
  const { ben, project } = await place();
  const { client, sockets, tokens } = app(ben);
  let [connections, heard] = [0, 0];
  const document = "subscription ($project: ID!) { projectChanged(projectId: $project) { action } }";
  t.after(client.subscribe(document, { project }, { onData: () => heard++, onConnect: () => connections++ }));
  for (const [index, interrupt] of [() => {}, () => sockets[0].terminate(), () => revoke(tokens[0])].entries()) {
    await interrupt();
    await until(() => connections === index + 1);
    heard = 0;
    await until(async () => (await backend.updateProject(project, { name: `${Math.random()}` })) && heard);
  }
  assert.equal(tokens.length, 2);
});

test("a subscription for someone who is acted for has only their rights", async () => {
  const [{ ben }, { project }] = [await place(), await place()];
  const document = "subscription ($project: ID!) { projectChanged(projectId: $project) { action } }";
  const error = await new Promise((onEnd) => backend.actingFor(ben).subscribe(document, { project }, { onData: assert.fail, onEnd }));
  assert.equal(error.code, "NOT_FOUND");
});

test("an event is the same by webhook as in the feed, and a changed request is refused", async (t) => {
  const { ben, project } = await place();
  const requests = [];
  const address = await listening(t, async (request, response) => {
    requests.push({ body: Buffer.concat(await all(request)), headers: request.headers });
    response.end();
  });
  const create = 'mutation ($address: String!) { webhookCreate(input: { url: $address, types: ["member.removed"] }) { secret } }';
  const { secret } = (await backend.execute(create, { address })).webhookCreate;
  await backend.removeRole(ben, project);
  const ours = () => requests.find(({ body }) => body.includes(ben.slice(4)));
  await until(ours);

  const { body, headers } = ours();
  const event = await verifyWebhook(body, headers, secret);
  assert.equal(event.data.user.externalId, ben.slice(4));
  assert.deepEqual(await verifyWebhook(`${body}`, new Headers(headers), secret), event);
  const stop = new AbortController();
  for await (const each of backend.events(null, { types: ["member.removed"], follow: true, interval: 0.05, signal: stop.signal })) {
    if (each.id !== event.id) continue;
    assert.deepEqual(each.data, event.data);
    assert.ok((await all(backend.events(each.cursor))).every(({ id }) => id !== event.id));
    stop.abort();
  }

  const refused = { code: "UNAUTHENTICATED" };
  await assert.rejects(verifyWebhook(`${body} `, headers, secret), refused);
  await assert.rejects(verifyWebhook(body, {}, secret), refused);
  await assert.rejects(verifyWebhook(body, { ...headers, "webhook-signature": "v1,*" }, secret), refused);
  await assert.rejects(verifyWebhook(body, headers, "whsec_b3RoZXI="), refused);
  await assert.rejects(verifyWebhook(body, headers, undefined), { code: "INVALID_INPUT" });
  await assert.rejects(verifyWebhook(JSON.parse(body), headers, secret), { code: "INVALID_INPUT" });
  const later = Date.now() + 400_000;
  t.mock.method(Date, "now", () => later);
  await assert.rejects(verifyWebhook(body, headers, secret), refused);
});
