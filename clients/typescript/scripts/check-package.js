// Packs the built client, and uses it from outside the checkout, as an app would.
import { execFileSync } from "node:child_process";
import console from "node:console";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import process from "node:process";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";

const MOST_GZIPPED_BYTES = 10_000;
const MOST_LOADED_LATER = 5_000; // graphql-ws's main entry would bring all of graphql with it.

const APP = `
import { Roster, type Project } from "roster-client";
import { typePolicies } from "roster-client/apollo";
import { useCan } from "roster-client/react";

const roster = new Roster({ url: "http://127.0.0.1:8000", key: "rsk_example" });
export const allowed = (): Promise<boolean> => roster.check(42, "content.edit", "prj:7");
export const projects = (): AsyncIterable<Project> => roster.projectsOf(42);
// @ts-expect-error A number doesn't say whether it is a project or an organization.
export const mistake = () => useCan("content.edit", 7);
if (!typePolicies.Access) throw new Error("The Apollo entry is empty.");
`;

const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, stdio: ["ignore", "inherit", "inherit"] });
const tool = (name) => resolve("node_modules/.bin", name);

/** The app gets only what the package declares, so an undeclared import fails. */
function install(app) {
  const { name, version, dependencies, peerDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
  const tarball = join(app, `${name}-${version}.tgz`);
  const installed = join(app, "node_modules", name);
  run(".", "npm", "pack", "--ignore-scripts", "--silent", "--pack-destination", app);
  run(".", tool("publint"), "run", tarball, "--strict");
  mkdirSync(installed, { recursive: true });
  run(installed, "tar", "-xzf", tarball, "--strip-components=1");
  for (const each of [...Object.keys({ ...dependencies, ...peerDependencies }), "@types/react"]) {
    const link = join(app, "node_modules", each);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(resolve("node_modules", each), link);
  }
}

/** graphql-ws is a chunk of its own, which the first subscription loads. */
async function gzippedSizes(app) {
  writeFileSync(join(app, "entry.js"), 'export * from "roster-client";');
  const options = { bundle: true, minify: true, splitting: true, format: "esm", platform: "browser", write: false };
  const { outputFiles } = await build({ ...options, absWorkingDir: app, entryPoints: ["entry.js"], outdir: "out" });
  const sizes = { entry: 0, later: 0 };
  for (const { path, contents } of outputFiles) {
    sizes[/\/(entry|chunk-\w+)\.js$/.test(path) ? "entry" : "later"] += gzipSync(contents).length;
  }
  return sizes;
}

const app = mkdtempSync(join(tmpdir(), "roster-client-"));
try {
  install(app);
  writeFileSync(join(app, "app.mts"), APP);
  run(app, tool("tsc"), "--strict", "--skipLibCheck", "--module", "nodenext", "app.mts");
  run(app, process.execPath, "app.mjs");
  const { entry, later } = await gzippedSizes(app);
  console.log(`The browser entry is ${entry} bytes gzipped. Subscribing loads ${later} more.`);
  if (!entry || entry >= MOST_GZIPPED_BYTES) throw new Error(`It must be under ${MOST_GZIPPED_BYTES} bytes.`);
  if (later >= MOST_LOADED_LATER) throw new Error(`Subscribing must load under ${MOST_LOADED_LATER} bytes.`);
} finally {
  rmSync(app, { recursive: true });
}
