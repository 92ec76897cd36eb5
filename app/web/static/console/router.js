// Routes live in the fragment, which no server, log or Referer header ever sees.
import { IS_EMBEDDED } from "./host.js";
import { shared } from "./view.js";

function read() {
  const [path, query] = location.hash.replace(/^#\/?/, "").split("?");
  const [page, id, tab, item] = path.split("/");
  // A console link's token signs someone in, so it stays in neither the address bar nor the history.
  if (page === "enter") history.replaceState(null, "", `${location.pathname}#/enter`);
  return { page, id, tab, item, token: new URLSearchParams(query).get("token") ?? "" };
}

export const route = shared(IS_EMBEDDED ? {} : read());
if (!IS_EMBEDDED) addEventListener("hashchange", () => route.set(read()));

export const linkTo = (kind, id, tab) => `#/${kind}s/${id}${tab ? `/${tab}` : ""}`;
// No element shows a team's page.
export const linkToTeam = (organizationId, id) =>
  IS_EMBEDDED ? undefined : linkTo("organization", organizationId, `teams/${id}`);

export function go(hash, { replace = false } = {}) {
  history[replace ? "replaceState" : "pushState"](null, "", location.pathname + hash);
  route.set(read());
}
