import assert from "node:assert/strict";
import { test } from "node:test";
import globalJsdom from "global-jsdom";
import { createElement as h, StrictMode } from "react";
import { app, backend, person, place, until } from "./support.js";

await backend.token(); // Once there is a document, a client refuses to take up a service key.
globalJsdom();
const { createRoot } = await import("react-dom/client");
const { flushSync } = await import("react-dom");
const { Can, RosterProvider, useCan, useCheck, useMembers, useNotifications, useProjects, useViewer } = await import("../src/react/index.js");

function mount(t) {
  const element = document.createElement("div");
  const root = createRoot(element);
  t.after(() => root.unmount());
  const show = (props, ...children) =>
    flushSync(() => root.render(h(StrictMode, null, h(RosterProvider, { onError: () => {}, ...props }, ...children))));
  return { element, show };
}

/** Keeps what a hook returned in each render. */
function probe(useValue) {
  const values = [];
  function Probe() {
    values.push(useValue());
    return null;
  }
  return { values, node: h(Probe), last: () => values.at(-1) };
}

test("the checks of a render go in one request, and a misspelt one fails alone", async (t) => {
  const { ben, project: resource } = await place();
  const { client, requests } = app(ben);
  const { element, show } = mount(t);
  const misspelt = probe(() => useCheck("content.edti", resource));
  const can = (permission) => h(Can, { permission, resource, fallback: "no ", loading: "… " }, "yes ");
  show({ client }, can("content.edit"), can("content.edit"), can("project.delete"), misspelt.node);
  assert.equal(element.textContent, "… … … ");
  await until(() => element.textContent === "yes yes no " && misspelt.last().error);
  assert.equal(misspelt.last().error.code, "INVALID_INPUT");
  assert.deepEqual([...new Set(requests.map(({ variables }) => variables.checks.length))], [3]);
});

test("a check follows the role, also through a lost socket, and is no while Roster can't say", async (t) => {
  const { ben, project } = await place();
  const browser = app(ben);
  const edit = probe(() => useCan("content.edit", project));
  mount(t).show({ client: browser.client }, edit.node);
  assert.equal(edit.values[0], false);
  await until(() => edit.last());
  await backend.setRole(ben, "viewer", project);
  await until(() => !edit.last());
  browser.sockets.at(-1).terminate();
  await backend.setRole(ben, "editor", project);
  await until(() => edit.last());
  browser.isOffline = true;
  browser.sockets.at(-1).terminate();
  await until(() => !edit.last());
});

for (const way of ["key", "client", "reset"]) {
  test(`nothing of one user is shown to the next, after a change by ${way}`, async (t) => {
    const [{ ada, project }, stranger] = [await place(), await person()];
    const browser = app(ada);
    const { show } = mount(t);
    const shown = probe(function useShown() {
      return [useCan("project.delete", project), useProjects().items.length, useViewer().viewer?.user.externalId];
    });
    show({ client: browser.client }, shown.node);
    await until(() => shown.last().every(Boolean));

    shown.values.length = 0;
    browser.user = stranger;
    if (way === "key") show({ client: browser.client, key: stranger }, shown.node);
    if (way === "client") show({ client: app(stranger).client }, shown.node);
    if (way === "reset") flushSync(() => browser.client.reset());
    await until(() => shown.last()?.[2] === stranger.slice(4));
    assert.deepEqual(shown.values.filter(([can, projects, id]) => can || projects || id === ada.slice(4)), []);
  });
}

test("members load by the page, follow changes, and go when access does", async (t) => {
  const { ben, organization, project } = await place();
  const members = probe(() => useMembers(project, { pageSize: 1 }));
  const colleagues = probe(() => useMembers(organization));
  mount(t).show({ client: app(ben).client }, members.node, colleagues.node);
  await until(() => members.last().hasMore && colleagues.last().items.length === 2);
  await until(() => members.last().loadMore() ?? members.last().items.length === 2);
  await backend.setRole(await person(), "viewer", project);
  await until(() => members.last().totalCount === 3);
  await backend.removeRole(ben, project);
  await until(() => members.last().error);
  assert.deepEqual([members.last().items, members.last().error.code], [[], "NOT_FOUND"]);
});

test("a notification arrives, and can be marked as read", async (t) => {
  const { ben, project } = await place();
  const inbox = probe(() => useNotifications());
  mount(t).show({ client: app(ben).client }, inbox.node);
  await until(() => !inbox.last().loading);
  const send = `mutation ($project: ID!, $ben: ID!) { notificationsSend(input: {
    projectId: $project, userIds: [$ben], kind: "app.mention", text: "Look" }) { userErrors { code message } results { error { code message } } } }`;
  await backend.execute(send, { project, ben });
  await until(() => inbox.last().unreadCount === 1 && inbox.last().items[0]?.text === "Look");
  await inbox.last().markRead();
  await until(() => inbox.last().unreadCount === 0 && inbox.last().items[0].readAt);
});
