import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { Roster } from "../src/index.js";
import { all, backend, newId, person, place, url } from "./support.js";

test("every call of the Python client has a twin", () => {
  const folder = "../python/src/roster_client/_async";
  const source = readdirSync(folder).filter((name) => name.endsWith(".py")).map((name) => readFileSync(`${folder}/${name}`));
  const twins = { project_ids_of: "projectIds", session_token: "createSession" };
  const names = [...source.join("").matchAll(/^ {4}(?:async )?def ([a-z]\w+)/gm)]
    .map(([, name]) => twins[name] ?? name.replace(/_(.)/g, (_, letter) => letter.toUpperCase()))
    .filter((name) => !["aclose", "current"].includes(name));
  assert.ok(names.includes("checkMany"));
  assert.deepEqual(names.filter((name) => !(name in backend)), []);
});

test("a check is a boolean, and a mistake in one throws", async () => {
  const { ben, project } = await place();
  assert.equal(await backend.check(ben, "content.edit", project), true);
  assert.equal(await backend.check(ben, "project.delete", project), false);
  assert.equal(await backend.check(ben, "content.edit", newId("prj")), false);
  assert.equal(await backend.check(newId("usr"), "content.edit", project), false);
  assert.equal(await backend.actingFor(ben).can("content.edit", project), true);
  await assert.rejects(backend.check(ben, "content.edti", project), { code: "INVALID_INPUT" });
  await assert.rejects(backend.can("content.edit", project), { code: "INVALID_INPUT" });
  for (const user of ["42", undefined, null, NaN, project]) {
    await assert.rejects(backend.check(user, "content.edit", project), { code: "INVALID_INPUT" });
  }
  const many = Array.from({ length: 1001 }, (_, index) => [ben, index % 2 ? "project.delete" : "content.edit", project]);
  assert.deepEqual(await backend.checkMany(many), many.map((_, index) => index % 2 === 0));
});

test("acting for a user has their rights, whatever letters their id has", async () => {
  const { project } = await place();
  const user = await person(newId("usr") + "é山");
  await backend.setRole(user, "viewer", project);
  assert.deepEqual((await all(backend.actingFor(user).myProjects())).map(({ name }) => name), ["Atlas"]);
  await assert.rejects(backend.actingFor(user).deleteProject(project), { code: "FORBIDDEN" });
  assert.throws(() => backend.actingFor(`${user} `), { code: "INVALID_INPUT" });
});

test("places are made, listed, changed and deleted", async () => {
  const { ben, organization, project } = await place();
  await backend.updateProject(project, { description: "Maps" });
  assert.equal((await backend.updateProject(project, { name: "Globe" })).description, "Maps");
  assert.equal((await backend.updateProject(project, { description: null })).description, null);
  assert.deepEqual((await backend.setOrganizationMetadata(organization, { slug: "apex" })).metadata, { slug: "apex" });
  await backend.renameOrganization(organization, "Apex");
  assert.deepEqual((await all(backend.organizationsOf(ben))).map(({ name }) => name), ["Apex"]);
  assert.deepEqual(await backend.projectIds(ben, "content.edit", { organization }), [project.slice(4)]);
  assert.deepEqual(await backend.projectIds(ben, "project.delete"), []);
  assert.deepEqual(await backend.projectIds(newId("usr")), []);
  assert.deepEqual(await all(backend.projectsOf(newId("usr"))), []);
  await backend.deleteProject(await backend.project(project));
  assert.equal(await backend.project(project), null);
  await assert.rejects(all(backend.projectMembers(project)), { code: "NOT_FOUND" });
});

test("roles come directly and through teams, and a stale change is a conflict", async () => {
  const { ada, ben, organization, project } = await place();
  const asAda = backend.actingFor(ada);
  await assert.rejects(asAda.setRole(ben, "admin", project, { expectedRole: "viewer" }), { code: "CONFLICT" });
  await assert.rejects(backend.setRole(ben, "admin", project, { expectedRole: "editor" }), { code: "INVALID_INPUT" });
  await asAda.setRole(ben, "admin", project, { expectedRole: "editor", expiresAt: new Date("2099-01-01") });
  const team = await backend.createTeam("Design", { organization });
  await backend.addToTeam(ben, team, { maintainer: true });
  await backend.setTeamRole(team, "viewer", project);
  assert.deepEqual((await all(backend.teamMembers(team))).map(({ isMaintainer }) => isMaintainer), [true]);
  assert.equal(await asAda.removeRole(ben, project), "viewer");
  await backend.removeTeamRole(team, project);
  assert.equal(await backend.check(ben, "project.view", project), false);
});

test("a batch's error names the rows that failed, and nothing changes", async () => {
  const { ada, ben, project } = await place();
  const error = await backend.setRoles([[ben, "viewer", project], [ada, "boss", project]]).catch((error) => error);
  assert.deepEqual([error.code, [...error.failures.keys()]], ["UNKNOWN_ROLE", [1]]);
  assert.equal(await backend.check(ben, "content.edit", project), true);
});

test("people get in by an invite or a link", async () => {
  const { ada, organization, project } = await place();
  const [cy, di, asAda] = [await person(), await person(), backend.actingFor(ada)];
  const invite = await asAda.invite((await backend.account(cy)).email, "member", organization);
  assert.deepEqual(await all(asAda.pendingInvites(organization)), [invite]);
  await asAda.cancelInvite(invite);
  assert.deepEqual(await all(asAda.pendingInvites(organization)), []);
  const link = await asAda.createInviteLink("editor", project, { maxUses: 1 });
  await new Roster({ url, key: (await backend.createSession(di)).token }).acceptInviteLink(link.token);
  assert.equal(await backend.check(di, "content.edit", project), true);
});

test("a session keeps to its limits", async () => {
  const { ada, organization, project } = await place();
  const other = await backend.createOrganization("Other", { owner: ada });
  const { token, expiresAt } = await backend.createSession(ada, { organization, writes: [], expiresInSeconds: 600 });
  const limited = new Roster({ url, getToken: () => token });
  assert.ok(Date.parse(expiresAt) <= Date.now() + 601_000);
  assert.equal((await limited.project(project)).name, "Atlas");
  assert.equal(await limited.organization(other), null);
  await assert.rejects(limited.deleteProject(project), { code: "FORBIDDEN" });
  assert.match(await backend.consoleLink(ada, project, { organization, writes: ["MEMBERS"] }), /^http/);
});

test("any query can be paged through, and one that can't go on says so", async () => {
  const { organization: id } = await place();
  const query = (after) => `query ($id: ID!${after && ", $after: String"}) { organization(id: $id) {
    members(first: 1${after}) { nodes { role } pageInfo { hasNextPage endCursor } } } }`;
  const members = await all(backend.paginate(query(", after: $after"), { id }));
  assert.deepEqual(members.map(({ role }) => role).sort(), ["member", "owner"]);
  await assert.rejects(all(backend.paginate(query(""), { id })), { code: "INVALID_INPUT" });
  await assert.rejects(all(backend.paginate("{ roleModels { key } }")), { code: "INVALID_INPUT" });
});
