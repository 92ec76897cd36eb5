import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

const read = (path: string) => readFileSync(path, "utf8");
const squeeze = (text: string) => text.replace(/\s+/g, " ").trim();

test("the snippets in docs/connecting.md are code that these tests run", () => {
  const files = ["host/backend", "host/web", "host/mobile", "apollo.test"];
  const code = squeeze(files.map((name) => read(`src/${name}.ts`)).join(""));
  const blocks = read("../../docs/connecting.md").matchAll(/^```(?:ts|graphql)\n(.*?)^```/gms);
  const snippets = [...blocks].map((block) => squeeze(block[1]));
  assert.notEqual(snippets.length, 0);
  assert.deepEqual(snippets.filter((snippet) => !code.includes(snippet)), []);
});
