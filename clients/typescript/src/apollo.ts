import type { FieldPolicy, Reference, TypePolicies } from "@apollo/client";
import { relayStylePagination } from "@apollo/client/utilities";
import { lists, parts } from "./generated/shapes.js";

type Stored = { nodes?: Reference[] };

// Each filter has a list of its own, and all its pages go into that.
const relay = relayStylePagination((args) =>
  Object.keys(args ?? {}).filter((name) => name !== "first" && name !== "after").sort(),
) as FieldPolicy<Stored>;

/** Apollo's own policy joins only the pages' `edges`. This one joins their `nodes` too. */
const paged: FieldPolicy<Stored> = {
  ...relay,
  merge(existing, incoming, options) {
    const merged = typeof relay.merge === "function" ? relay.merge(existing, incoming, options) : incoming;
    if (!options.args?.after || !existing?.nodes || !incoming?.nodes) return merged;
    const repeated = new Set(incoming.nodes.map((node) => node.__ref));
    const earlier = existing.nodes.filter((node) => !node.__ref || !repeated.has(node.__ref));
    return { ...merged, nodes: [...earlier, ...incoming.nodes] };
  },
};

/** For `new InMemoryCache({ typePolicies })`. */
export const typePolicies: TypePolicies = {};
for (const type of parts) typePolicies[type] = { merge: true };
for (const [type, names] of Object.entries(lists)) {
  typePolicies[type] = { ...typePolicies[type], fields: Object.fromEntries(names.map((name) => [name, paged])) };
}
