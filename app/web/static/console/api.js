// Everything that the console knows and does goes through /graphql.
import { IS_EMBEDDED, onServer } from "./host.js";
import { shared, useEffect, useState } from "./view.js";

const TOKEN = "roster.console.token";

export const token = shared(IS_EMBEDDED ? null : localStorage.getItem(TOKEN));
if (!IS_EMBEDDED) addEventListener("storage", () => token.set(localStorage.getItem(TOKEN)));

export function setToken(value) {
  if (value) localStorage.setItem(TOKEN, value);
  else localStorage.removeItem(TOKEN);
  token.set(value);
}

export const authorization = () => (token.get() ? { Authorization: `Bearer ${token.get()}` } : {});

// `send` takes the headers. The elements replace this with a way that renews the host's token.
export const session = { send: (send) => send(authorization()) };

export async function fetchJson(url, options) {
  try {
    const response = await fetch(url, options);
    return { status: response.status, body: await response.json() };
  } catch {
    throw new Error("The service can't be reached. Check your connection and try again.");
  }
}

const post = (query, variables, headers) =>
  fetchJson(onServer("graphql"), {
    method: "POST",
    headers: { "Content-Type": "application/json", ...headers },
    body: JSON.stringify({ query, variables }),
  });

export async function request(query, variables) {
  const sent = token.get();
  const { status, body } = await session.send((headers) => post(query, variables, headers));
  if (status === 401 && sent === token.get() && !IS_EMBEDDED) setToken(null);
  // A field that the viewer may not see is null, and the rest is still good.
  const error = body.errors?.find((e) => e.extensions?.code !== "FORBIDDEN" || e.path?.length < 2);
  if (error) throw new Error(error.message);
  return body.data;
}

export async function mutate(name, input, selection = "") {
  const type = `${name[0].toUpperCase()}${name.slice(1)}Input`;
  try {
    const { payload } = await request(
      `mutation ($input: ${type}!) {
        payload: ${name}(input: $input) { ${selection} userErrors { code message } }
      }`,
      { input },
    );
    const [refusal] = payload.userErrors;
    if (refusal) throw Object.assign(new Error(refusal.message), { code: refusal.code, payload });
    return payload;
  } finally {
    if (!input.dryRun) refresh();
  }
}

// The token goes from this browser even if the service can't be told.
export const signOut = () => mutate("signOut", {}).finally(() => setToken(null));

// For a console link. The new session is in place at once, and the old one then ends unwatched.
export function replaceSession(value, { signOut }) {
  const ending = signOut && authorization();
  setToken(value);
  if (ending) post("mutation { signOut { userErrors { code } } }", {}, ending).catch(() => {});
}

const version = shared(0);
let refreshing = null;

// Every query on the page is read again, once for a burst of changes.
export function refresh() {
  refreshing ??= setTimeout(() => {
    refreshing = null;
    version.set(version.get() + 1);
  }, 80);
}

// While other variables load, the last answer stays on the page, marked as `loading`.
export function useQuery(query, variables = {}) {
  const key = JSON.stringify([query, variables, token.use()]);
  const [answer, setAnswer] = useState({});
  useEffect(() => {
    let wanted = true;
    request(query, variables).then(
      (data) => wanted && setAnswer({ key, data }),
      (error) => wanted && setAnswer((old) => ({ key, error, data: old.key === key && old.data })),
    );
    return () => (wanted = false);
  }, [key, version.use()]);
  return { ...answer, loading: answer.key !== key };
}
