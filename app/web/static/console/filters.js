// A list's filters live in the page's address, so that a link, a reload and Back all keep them.
import { IS_EMBEDDED } from "./host.js";
import { route } from "./router.js";
import { html, useMemo, useState } from "./view.js";

export function withFilters(path, filters) {
  const query = new URLSearchParams(Object.entries(filters).filter(([, value]) => value)).toString();
  return query ? `${path}?${query}` : path;
}

const inAddress = () => Object.fromEntries(new URLSearchParams(location.hash.split("?")[1]));

function useFiltersInAddress() {
  const [changes, setChanges] = useState(0);
  const filters = useMemo(inAddress, [route.use(), changes]);
  function change(some) {
    const hash = withFilters(location.hash.split("?")[0], { ...inAddress(), ...some });
    history.replaceState(null, "", location.pathname + hash);
    setChanges((old) => old + 1);
  }
  return [filters, change];
}

// An element leaves the host's address alone.
function useFiltersInMemory() {
  const [filters, setFilters] = useState({});
  return [filters, (some) => setFilters((old) => ({ ...old, ...some }))];
}

export const useFilters = IS_EMBEDDED ? useFiltersInMemory : useFiltersInAddress;

// `choices` are pairs of a value and its words. `any` is the words for no choice.
export const Filter = ({ label, any, value = "", choices, onChoose, children }) =>
  html`<select class="filter ${value ? "is-set" : ""}" aria-label=${label} value=${value}
    onChange=${({ target }) => onChoose(target.value)}>
    <option value="">${any}</option>
    ${choices?.map(([key, words]) => html`<option key=${key} value=${key}>${words}</option>`)}${children}
  </select>`;

const DAY = 24 * 60 * 60 * 1000;

// It stays the same while `days` does, or the list would be read again without end.
export const useDaysAgo = (days) =>
  useMemo(() => (days > 0 && days < 10_000 ? new Date(Date.now() - days * DAY).toISOString() : null), [days]);
