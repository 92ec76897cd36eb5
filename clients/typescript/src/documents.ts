// What makes a document safe to send twice. A GraphQL parser would be larger than this whole client.

/** A document's text. It has types if it comes from GraphQL Code Generator with `documentMode: "string"`. */
export interface Document<Data = unknown, Input = Variables> {
  __apiType?: (variables: Input) => Data;
  toString(): string;
}

export type Variables = Record<string, unknown>;

export interface Operation {
  query: string;
  variables: Variables;
  isMutation: boolean;
  /** A query is. A mutation is if each of its fields has an idempotency key. */
  isRepeatable: boolean;
}

const TEXT_OR_COMMENT = /"""(?:\\"""|[^])*?"""|"(?:\\.|[^"\\])*"|#.*/g;

/** Fills in `$idempotencyKey`, if the document declares it and the caller gave none. */
export function prepare(query: string, given: Variables = {}): Operation {
  const code = query.replace(TEXT_OR_COMMENT, (found) => (found[0] === "#" ? "" : '""'));
  const variables = { ...given };
  if (/\$idempotencyKey\b/.test(code)) variables.idempotencyKey ??= newKey();
  const outline = code.replace(/\([^()]*\)/g, (args) => (hasKey(args, variables) ? "!" : " "));
  const body = /(?:^|})[\s,]*mutation\b[^{]*{([^]*)/.exec(outline)?.[1];
  const isRepeatable = !body || /^([\s,]*\w+\s*!)+[\s,]*$/.test(fieldsIn(body));
  return { query, variables, isMutation: !!body, isRepeatable };
}

function hasKey(args: string, variables: Variables): boolean {
  const [, text, name, input] = /\bidempotencyKey\s*:\s*(?:("")|\$(\w+))|\binput\s*:\s*\$(\w+)/.exec(args) ?? [];
  const key = input ? (variables[input] as Variables | undefined)?.idempotencyKey : name ? variables[name] : text;
  return typeof key === "string";
}

/** The outermost fields of a selection whose opening brace is gone, without their aliases. */
function fieldsIn(body: string): string {
  let depth = 0;
  let fields = "";
  for (const character of body) {
    if (character === "{") depth++;
    else if (character === "}" && !depth--) break;
    else if (!depth && character !== "}") fields += character;
  }
  return fields.replace(/\w+\s*:/g, "");
}

// React Native and pages served without TLS have no randomUUID. A key must be unique, not secret.
const newKey = (): string => globalThis.crypto?.randomUUID?.() ?? `${Date.now()}${Math.random()}${Math.random()}`;
