// Live updates: whatever a subscription says, the page reads its queries again.
import { authorization, refresh, token } from "./api.js";
import { onServer } from "./host.js";
import { useEffect } from "./view.js";

const AFTER_GIVING_UP_MS = 5000;
const clients = new Map();

function clientFor(key) {
  if (!clients.has(key)) {
    const url = onServer("graphql");
    url.protocol = url.protocol.replace("http", "ws");
    const client = graphqlWs.createClient({
      url: url.href,
      connectionParams: authorization(),
      retryAttempts: Infinity,
      retryWait: (tries) => new Promise((go) => setTimeout(go, Math.min(2 ** tries, 20) * 1000)),
      shouldRetry: () => token.get() === key,
      on: { connected: refresh, closed: refresh },
    });
    clients.set(key, client);
  }
  return clients.get(key);
}

export function useLive(query, variables = {}) {
  const key = token.use();
  useEffect(() => {
    if (!key) return undefined;
    let stop, timer;
    // The client gives up after some close codes, such as a proxy's 1011. An open page must not.
    const error = (reason) => {
      if (reason instanceof CloseEvent) timer = setTimeout(listen, AFTER_GIVING_UP_MS);
    };
    const listen = () => {
      const sink = { next: refresh, complete: refresh, error };
      stop = clientFor(key).subscribe({ query, variables }, sink);
    };
    listen();
    return () => {
      clearTimeout(timer);
      stop();
    };
  }, [key, query, JSON.stringify(variables)]);
}
