// All that the page sends. Addresses are relative to the page's own, which is the endpoint's.

export async function fetchJson(path, body) {
  const post = {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(body),
  };
  const response = await fetch(path, body ? post : {});
  if (response.ok) return response.json();
  const reply = await response.json().catch(() => ({}));
  throw new Error(reply.error ?? `the server answered ${response.status}`);
}

// Subscriptions use graphql-transport-ws, and GraphiQL sends the headers as connection params.
export function createFetcher({ getToken, onReply }) {
  const url = location.origin + location.pathname;
  const send = GraphiQL.createFetcher({
    url,
    subscriptionUrl: url.replace(/^http/, "ws"),
    enableIncrementalDelivery: false,
  });
  return async (operation, options) => {
    const headers = withAuthorization(options?.headers ?? {}, getToken());
    const reply = await send(operation, { ...options, headers });
    if (reply?.data) onReply(reply);
    return reply;
  };
}

// A tab's own Authorization header, in any letter case, goes before the bar's token.
function withAuthorization(typed, token) {
  const headers = token ? { Authorization: `Bearer ${token}` } : {};
  for (const [name, value] of Object.entries(typed)) {
    headers[name.toLowerCase() === "authorization" ? "Authorization" : name] = value;
  }
  return headers;
}
