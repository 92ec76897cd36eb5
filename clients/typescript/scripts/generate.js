// Writes src/generated from schema.graphql and the operations. With --check, fails if it is out of date.
import { readFileSync, writeFileSync } from "node:fs";
import process from "node:process";
import { codegen } from "@graphql-codegen/core";
import * as operationsPlugin from "@graphql-codegen/typescript-operations";
import * as graphql from "graphql";

const HEADER = "// Written by `npm run generate`. Don't edit it.\n";
const read = (path) => readFileSync(path, "utf8");

const schemaText = read("../../schema.graphql");
const schema = graphql.buildSchema(schemaText);
const document = graphql.parse(
  read("../python/src/roster_client/operations.graphql") + read("operations.graphql"),
);
const [mistake] = graphql.validate(schema, document);
if (mistake) throw mistake;

async function types() {
  const operations = await codegen({
    filename: "types.ts",
    schema: graphql.parse(schemaText),
    documents: [{ document }],
    plugins: [{ operations: {} }],
    pluginMap: { operations: operationsPlugin },
    config: { scalars: { DateTime: { input: "Date | string", output: "string" }, JSON: "Record<string, unknown>" } },
  });
  const codes = schema.getType("ErrorCode").getValues().map(({ name }) => `"${name}"`);
  const hasCodes = operations.includes("export type ErrorCode ");
  return hasCodes ? operations : `${operations}\nexport type ErrorCode = ${codes.join(" | ")};\n`;
}

function documents() {
  const lines = Object.entries(graphql.separateOperations(document)).map(([name, parts]) => {
    const { operation } = graphql.getOperationAST(parts);
    const type = `types.${name}${operation[0].toUpperCase()}${operation.slice(1)}`;
    const text = JSON.stringify(graphql.stripIgnoredCharacters(graphql.print(parts)));
    return `export const ${name}: Document<${type}, ${type}Variables> = ${text};\n`;
  });
  const imports = 'import type { Document } from "../documents.js";\nimport type * as types from "./types.js";\n\n';
  return imports + lines.join("");
}

/** What a normalizing cache must know of the schema. */
function shapes() {
  const objectOf = (field) => graphql.getNullableType(field.type);
  const has = (type, name) => graphql.isObjectType(type) && name in type.getFields();
  const lists = [];
  const parts = new Set();
  for (const type of Object.values(schema.getTypeMap()).filter(graphql.isObjectType)) {
    const fields = Object.values(type.getFields());
    const paged = fields.filter((field) => has(objectOf(field), "edges")).map(({ name }) => name);
    if (paged.length) lists.push(`  ${type.name}: ${JSON.stringify(paged)},\n`);
    for (const part of has(type, "id") ? fields.map(objectOf) : []) {
      if (graphql.isObjectType(part) && !has(part, "id") && !has(part, "pageInfo")) parts.add(part.name);
    }
  }
  return (
    `/** The paged fields of each type. */\nexport const lists = {\n${lists.join("")}};\n\n` +
    "/** Types with no id, which belong to the object that holds them. */\n" +
    `export const parts = ${JSON.stringify([...parts].sort())};\n`
  );
}

for (const [name, text] of Object.entries({ types: await types(), documents: documents(), shapes: shapes() })) {
  const path = `src/generated/${name}.ts`;
  if (!process.argv.includes("--check")) writeFileSync(path, HEADER + text);
  else if (read(path) !== HEADER + text) throw new Error(`${path} is out of date. Run \`make codegen\`.`);
}
